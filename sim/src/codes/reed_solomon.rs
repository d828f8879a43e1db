//! The benches of the Reed-Solomon cores.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::index::sample;
use spacefec_gateware::codes::reed_solomon::{RsCorrector, Speed};
use spacefec_model::codes::reed_solomon::{Decoder, Encoder, ReedSolomonCode};
use spacefec_model::stream::Error;

use crate::{Beat, Expect, GuardedFrames, Load, Workload};

pub(crate) fn encoding(code: ReedSolomonCode, load: &Load) -> Result<Workload, Error> {
    let GuardedFrames { steps, frames, status, info_bits } =
        GuardedFrames::new(load, code.frame_bytes());
    let (encoder, mut output) = (Encoder::new(code), Vec::new());
    frames.iter().for_each(|frame| output.extend(Beat::frame(&encoder.encode(frame))));
    Ok(Workload { status, ..Workload::new(steps, Expect::Beats(output), info_bits) })
}

/// At full load every codeword has E errors. Otherwise any number, most often near that limit; and
/// a codeblock may have the wrong length.
pub(crate) fn decoding(code: ReedSolomonCode, load: &Load) -> Result<Workload, Error> {
    let (mut rng, mut input, mut output, mut wrong_lengths) = (load.rng(), vec![], vec![], 0);
    for _ in 0..load.frames {
        let mut block = damaged_codeblock(code, load.full, &mut rng)?;
        if !load.full && rng.gen_ratio(1, 8) {
            block.resize(
                block.len().saturating_add_signed([-3, -1, 1, 40][rng.gen_range(0..4)]),
                0x55,
            );
            wrong_lengths += 1;
        }
        input.extend(Beat::frame(&block));
        block.resize(code.codeblock_bytes(), 0);
        let results = Decoder::new(code).decode(&mut block);
        let each = results.iter().rfold(0, |all, result| all << 6 | result.unwrap_or(32) as u64);
        let total = results.iter().flatten().sum::<usize>() as u64;
        let user = each << 16 | total << 8 | u64::from(results.contains(&None));
        output.extend(Beat::frame(&block[..code.frame_bytes()]).map(|beat| Beat { user, ..beat }));
    }
    Ok(Workload {
        status: vec![("length_errors", wrong_lengths)],
        patience: (RsCorrector::latency(code, Speed::ByteAClock) + code.codeblock_bytes()) as u64,
        ..Workload::new(input, Expect::Beats(output), 8 * code.frame_bytes() * load.frames)
    })
}

/// A codeblock with errors, one of which may lie in the virtual fill.
fn damaged_codeblock(
    code: ReedSolomonCode,
    full: bool,
    rng: &mut StdRng,
) -> Result<Vec<u8>, Error> {
    let whole = ReedSolomonCode::new(code.strength(), code.depth(), code.basis(), None)?;
    let fill = whole.frame_bytes() - code.frame_bytes();
    let mut frame = [vec![0; fill], Load::bytes(rng, code.frame_bytes())].concat();
    if !full && fill > 0 && rng.gen_ratio(1, 6) {
        frame[rng.gen_range(0..fill)] = 1;
    }
    let mut block = Encoder::new(whole).encode(&frame).split_off(fill);
    let (limit, symbols) = (code.correctable(), code.codeword_symbols());
    for codeword in 0..code.depth() {
        let choices =
            [0, limit, limit + 1, rng.gen_range(0..=limit), rng.gen_range(0..=limit), symbols];
        let errors = if full { limit } else { choices[rng.gen_range(0..choices.len())] };
        for place in sample(rng, symbols, errors) {
            block[place * code.depth() + codeword] ^= rng.gen_range(1..=255);
        }
    }
    Ok(block)
}
