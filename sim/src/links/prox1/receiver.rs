//! The bench of `prox1-rx`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::links::prox1::receiver::CoreSettings;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::links::prox1::pltu::{MARKER, pltu};
use spacefec_model::links::prox1::{Code, Prox1Receiver, Prox1Transmitter, Settings};
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;

use super::ends::tuser_of;
use super::{frame_of_length, random_frame};
use crate::{Beat, Expect, Load, Workload};

/// The least acquisition sequence in which the Viterbi decoder surely finds the pairing.
const NODE_SYNC_BYTES: usize = 96;

pub(crate) fn workload(&settings: &CoreSettings, load: &Load) -> Result<Workload, Error> {
    let mut rng = load.rng();
    let link = settings.receiver.link;
    let streams = match load.full {
        true => vec![hardest(link, load.frames, &mut rng)?],
        // The second stream finds the core as the first has left it.
        false => vec![varied(link, load.frames, &mut rng)?, varied(link, 1, &mut rng)?],
    };
    let (mut input, mut frames) = (Vec::new(), Vec::new());
    for mut symbols in streams {
        symbols.resize(symbols.len().next_multiple_of(settings.width), 0);
        input.extend(Beat::soft(&symbols, settings.width, true));
        frames.extend(Prox1Receiver::receive_all(&settings.receiver, &symbols));
    }
    let beats = frames.iter().flat_map(|frame| {
        Beat::frame(&frame.data).map(|beat| Beat { user: tuser_of(frame), ..beat })
    });
    let bad = frames.iter().filter(|frame| frame.bad).count() as u64;
    let mut status = vec![("good_frames", frames.len() as u64 - bad), ("bad_frames", bad)];
    status.extend(frames.last().map(|frame| ("tag_clock", frame.tag.clock)));
    let info_bits = 8 * link.max_frame_bytes * load.frames;
    let workload = Workload::new(input, Expect::Beats(beats.collect()), info_bits);
    Ok(Workload { patience: settings.longest_silence(), status, ..workload })
}

/// The longest frames back to back. Every LDPC codeword has noise for parity, so that the decoder
/// runs all its iterations, and a message too strong for it to change.
fn hardest(link: Settings, frames: usize, rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    let (mut model, mut symbols) = (Prox1Transmitter::new(&link), Symbols::default());
    for _ in 0..frames {
        model.push(&frame_of_length(&link, link.max_frame_bytes, rng), &mut symbols)?;
    }
    model.finish(&mut symbols)?;
    let mut soft = symbols.to_soft(i8::MAX);
    if link.code == Code::Ldpc {
        for &end in symbols.ends() {
            let parity = &mut soft[end - Code::BLOCK_BITS..end];
            parity.fill_with(|| if rng.r#gen() { 8 } else { -8 });
        }
    }
    Ok(soft)
}

/// Transmissions at any offset and polarity, with noise, false markers and damaged PLTUs.
fn varied(mut link: Settings, frames: usize, rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    link.acquisition_bytes = if link.code == Code::Convolutional { NODE_SYNC_BYTES } else { 0 };
    let ebn0_db = if link.code == Code::None { 9.0 } else { 6.0 };
    let rate = if link.code == Code::None { 1.0 } else { 0.5 };
    let mut channel = Channel::new(Noise::at_ebn0(ebn0_db, rate), rng.r#gen());
    let (mut soft, mut left) = (Vec::new(), frames);
    while left > 0 {
        (link.idle_bytes, link.tail_bytes) = (rng.gen_range(0..3), rng.gen_range(0..3));
        let (mut model, mut symbols) = (Prox1Transmitter::new(&link), Symbols::default());
        let count = rng.gen_range(1..=left);
        for _ in 0..count {
            model.send(&troubled_frame(&link, rng), &mut symbols);
        }
        left -= count;
        model.finish(&mut symbols)?;
        let sign = if rng.r#gen() { 1 } else { -1 };
        soft.extend(noise_alone(rng.gen_range(0..100), rng.r#gen()));
        soft.extend(channel.soft(&symbols).iter().map(|symbol| sign * symbol));
    }
    if rng.gen_ratio(1, 3) {
        soft.truncate(soft.len() - rng.gen_range(0..100.min(soft.len())));
    }
    Ok(soft)
}

/// What the transmitter is given: a frame, or bytes that only look like one.
fn troubled_frame(link: &Settings, rng: &mut StdRng) -> Vec<u8> {
    let (mut frame, inner) = (random_frame(link, rng), pltu(&random_frame(link, rng)));
    match rng.gen_range(0..10) {
        // The length field is wrong.
        0 | 1 => frame[rng.gen_range(2..5)] ^= 1 << rng.gen_range(0..8),
        // The header is no frame's, and a PLTU follows closely.
        2 => frame = [&Load::bytes(rng, 1), &inner[..]].concat(),
        // A marker, or a whole PLTU, lies within a good frame.
        3 | 4 => {
            let pattern = if rng.r#gen() { &inner[..] } else { &MARKER };
            if pattern.len() + 8 <= link.max_frame_bytes {
                frame = frame_of_length(link, pattern.len() + 8, rng);
                frame[8..].copy_from_slice(pattern);
            }
        }
        // Constant data says nothing of the pairing of convolutional symbols.
        5 => frame.iter_mut().skip(6).for_each(|byte| *byte = 0),
        _ => {}
    }
    frame
}
