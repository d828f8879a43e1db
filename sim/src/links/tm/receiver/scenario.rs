//! Streams with the faults that a telemetry receiver must survive.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::channel::noise_alone;
use spacefec_model::codes::convolutional::Rate;
use spacefec_model::links::tm::{Coding, Modulation, Settings};

use crate::links::payload::Payload;

/// The Eb/N0 in dB at which some frames fail, on a link without turbo or LDPC code.
pub fn threshold_db(link: &Settings) -> f64 {
    let concatenated = match link.convolutional().map(|code| code.rate()) {
        Some(Rate::Half) => 2.0,
        Some(Rate::TwoThirds) => 2.7,
        Some(Rate::ThreeQuarters) => 3.3,
        Some(Rate::FiveSixths) => 4.0,
        Some(Rate::SevenEighths) => 4.5,
        None => 5.5,
    };
    match link.coding() {
        Coding::ReedSolomon(code) => {
            // Virtual fill lowers the rate, not the noise that each symbol can bear.
            let rate = code.frame_bytes() as f64 / code.codeblock_bytes() as f64;
            concatenated + 10.0 * (0.875 / rate).log10()
        }
        _ => concatenated + 1.0,
    }
}

/// What the frames of a stream hold: at full load random bytes, and otherwise anything.
pub fn payload(full_load: bool, rng: &mut StdRng) -> Payload {
    if full_load {
        Payload::Random
    } else {
        Payload::TELEMETRY[rng.gen_range(0..Payload::TELEMETRY.len())]
    }
}

/// Joins CADUs into a stream behind some noise, in any polarity and mapping. About every other one
/// suffers a slip, a flip, a turn of one rail, a dropout, a damaged or false marker, fill before it,
/// or is lost.
pub fn impair(cadus: Vec<Vec<i8>>, link: &Settings, rng: &mut StdRng) -> Vec<i8> {
    let bits = 8 * link.marker().len() + link.coding().codeblock_bits();
    let mut stream = noise_alone(rng.gen_range(8..300), rng.r#gen());
    let mut sign = if rng.r#gen() { 1 } else { -1 };
    // The rail whose sign has changed, if one has.
    let mut turned_rail = None;
    for mut cadu in cadus {
        let length = cadu.len();
        let bytes = |count: usize| (8 * count * length / bits).min(length);
        let marker = bytes(link.marker().len());
        // The traps lie in the first bytes, so half of the faults do.
        let reach = if rng.r#gen() { bytes(12) } else { length };
        let place = rng.gen_range(0..reach);
        let span = if rng.r#gen() { bytes(rng.gen_range(1..6)) } else { rng.gen_range(1..40) };
        let end = length.min(place + span);
        cadu.iter_mut().for_each(|symbol| *symbol = symbol.saturating_mul(sign));
        if let Some(rail) = turned_rail {
            let first = (stream.len() + rail) % 2;
            cadu[first..].iter_mut().step_by(2).for_each(|s| *s = s.saturating_neg());
        }
        match rng.gen_range(0..22) {
            0 => drop(cadu.drain(place..end)),
            1 => drop(cadu.splice(place..place, noise_alone(span, rng.r#gen()))),
            2 => {
                cadu[place..].iter_mut().for_each(|symbol| *symbol = symbol.saturating_neg());
                sign = -sign;
            }
            3 => cadu[place..].fill([0, 32, -32][rng.gen_range(0..3)]),
            4 | 10 | 11 => {
                cadu[..marker].iter_mut().step_by(rng.gen_range(2..9)).for_each(|s| *s = !*s)
            }
            5 => cadu.copy_within(..marker, place.min(length - marker)),
            6 => stream.extend(noise_alone(span, rng.r#gen())),
            7 => stream.extend(noise_alone(rng.gen_range(0..2 * length), rng.r#gen())),
            8 if link.modulation() != Modulation::Bpsk => {
                cadu[place..].iter_mut().step_by(2).for_each(|s| *s = s.saturating_neg());
                turned_rail = Some((stream.len() + place) % 2).filter(|_| turned_rail.is_none());
            }
            9 if stream.len() > length => cadu.clear(),
            _ => {}
        }
        stream.extend(cadu);
    }
    if rng.r#gen() {
        stream.extend(noise_alone(rng.gen_range(0..200), rng.r#gen()));
    }
    remap(&stream, link.modulation(), rng)
}

/// The stream as a demodulator gives it that has locked in any of its ways.
fn remap(stream: &[i8], modulation: Modulation, rng: &mut StdRng) -> Vec<i8> {
    let skew = match modulation {
        Modulation::Bpsk => return stream.to_vec(),
        Modulation::Qpsk => 0,
        Modulation::Oqpsk => rng.gen_range(-1..=1),
    };
    let (swapped, sign) = (rng.r#gen::<bool>(), if rng.r#gen() { 1 } else { -1 });
    let symbol = |index: usize| stream.get(index).copied().unwrap_or(0);
    let pair = |first: usize| {
        let q = symbol((first + 1).wrapping_add_signed(2 * skew)).saturating_mul(sign);
        if swapped { [q, symbol(first)] } else { [symbol(first), q] }
    };
    (0..stream.len()).step_by(2).flat_map(pair).collect()
}
