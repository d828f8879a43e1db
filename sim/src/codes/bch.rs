//! The benches of the BCH encoder and decoder.

use rand::Rng;
use spacefec_gateware::codes::bch::{DecoderSpec, EncoderSpec};
use spacefec_model::codes::bch::{self, Decision, Decoded};
use spacefec_model::codes::single;
use spacefec_model::links::tc::cltu::FILL;
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;

use crate::links::tc::any_level;
use crate::{Beat, Expect, Load, Workload};

/// A codeblock is short, so each of a load's frames stands for this many.
const CODEBLOCKS_A_FRAME: usize = 8;

pub(crate) fn encoding(EncoderSpec(code): &EncoderSpec, load: &Load) -> Result<Workload, Error> {
    let octets = code.length.information_bytes();
    let (mut rng, mut input, mut output) = (load.rng(), Vec::new(), Symbols::default());
    let mut encoder = single::Encoder::bch(code.length, FILL);
    for _ in 0..load.frames {
        let longest = CODEBLOCKS_A_FRAME * octets;
        let length = if load.full { longest } else { rng.gen_range(1..=longest) };
        let data = Load::bytes(&mut rng, length);
        input.extend(Beat::frame(&data));
        encoder.push(&data, &mut output)?;
    }
    let info_bits = 8 * input.len();
    Ok(Workload::new(input, Expect::Beats(Beat::channel(&output, 8)), info_bits))
}

pub(crate) fn decoding(
    &DecoderSpec { code, width }: &DecoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let bits = code.length.bits();
    let (mut rng, mut input, mut output) = (load.rng(), Vec::new(), Vec::new());
    for _ in 0..load.frames * CODEBLOCKS_A_FRAME {
        let information = Load::bytes(&mut rng, code.length.information_bytes());
        let mut codeblock =
            bch::pack(&information) << 8 | u64::from(bch::error_control(&information));
        for _ in 0..if load.full { 1 } else { rng.gen_range(0..=4) } {
            codeblock ^= 1 << rng.gen_range(0..bits);
        }
        // A filler bit of 1 beside one error tells whether augmentation is on.
        codeblock ^= u64::from(!load.full && rng.gen_ratio(1, 4));
        let mut symbols = Symbols::default();
        symbols.push_bits(codeblock, bits);
        let soft = any_level(&symbols, &mut rng);
        if !load.full && rng.gen_ratio(1, 6) {
            let cut_short = width * rng.gen_range(1..bits / width);
            input.extend(Beat::soft(&soft[..cut_short], width, true));
        }
        input.extend(Beat::soft(&soft, width, load.full || rng.r#gen()));
        let decoded = code.decode(codeblock);
        output.extend(
            Beat::frame(decoded.information()).map(|beat| Beat { user: tuser(&decoded), ..beat }),
        );
    }
    let info_bits = 8 * output.len();
    Ok(Workload::new(input, Expect::Beats(output), info_bits))
}

fn tuser(decoded: &Decoded) -> u64 {
    let (decision, checks) = (decoded.decision, decoded.checks);
    let bits = [
        decision == Decision::Rejected,
        decision == Decision::Corrected,
        checks.odd,
        checks.syndrome != 0,
    ];
    bits.iter().rfold(0, |tuser, &bit| tuser << 1 | u64::from(bit))
}
