//! Seeded recordings: frames, a transmitter, and what a ground station does to the symbols.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use spacefec_identify::Trials;
use spacefec_identify::{Finding, Link, Search, search};
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_model::symbols::Symbols;

pub use crate::payloads::Data;

/// What frames hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    Random,
    /// Random data behind an AOS header that counts.
    Counted,
    /// A TM header that counts, some data, and then zeros.
    Sparse,
    /// A TM header that counts, and a stream of this data that runs through the frames.
    Carrying(Data),
}

pub fn link(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

pub fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

pub fn pick<T: Copy>(rng: &mut StdRng, among: &[T]) -> T {
    *among.choose(rng).unwrap()
}

pub fn random_bytes(rng: &mut StdRng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.r#gen()).collect()
}

/// Runs `case` on the first `sample` seeds, or on `whole` of them if `SPACEFEC_EVIDENCE` is set,
/// and reports all that fail.
pub fn sweep(sample: u64, whole: u64, case: impl Fn(&mut StdRng) -> Result<(), String>) {
    let count = if std::env::var_os("SPACEFEC_EVIDENCE").is_some() { whole } else { sample };
    let failure = |seed| case(&mut rng(seed)).err().map(|error| format!("seed {seed}: {error}"));
    let only = std::env::var("SPACEFEC_SEED").ok().map(|seed| seed.parse().unwrap());
    let seeds = only.map_or(0..count, |seed| seed..seed + 1);
    let failures =
        Vec::from_iter(seeds.filter_map(failure).inspect(|failure| eprintln!("{failure}")));
    assert!(
        failures.is_empty(),
        "{} of {count} seeds fail; SPACEFEC_SEED runs one",
        failures.len()
    );
}

pub fn frames(rng: &mut StdRng, link: &Settings, payload: Payload, count: usize) -> Vec<Vec<u8>> {
    let (bytes, first) = (link.frame_bytes(), rng.r#gen::<u8>());
    let stream = match payload {
        Payload::Carrying(data) => data.bytes(rng, count * bytes),
        _ => Vec::new(),
    };
    let frame = |number: usize| {
        let (mut frame, count) = (random_bytes(rng, bytes), first.wrapping_add(number as u8));
        match payload {
            Payload::Random => {}
            Payload::Counted => frame[..6].copy_from_slice(&[0x67, 0x50, 1, 2, count, 0]),
            Payload::Carrying(_) => {
                frame.copy_from_slice(&stream[number * bytes..][..bytes]);
                frame[..6].copy_from_slice(&[0x12, 0x30, count, count, 0x18, 0]);
            }
            Payload::Sparse => {
                frame[..6].copy_from_slice(&[0x12, 0x30, count, count, 0x18, 0]);
                frame[6 + bytes / 4..].fill(0);
            }
        }
        if link.fecf() {
            FRAME_CRC.seal(&mut frame);
        }
        frame
    };
    (0..count).map(frame).collect()
}

/// The symbols of `count` telemetry frames.
pub fn telemetry(rng: &mut StdRng, flags: &str, payload: Payload, count: usize) -> Symbols {
    let link = link(flags);
    transmit(&mut TmTransmitter::new(&link), &frames(rng, &link, payload, count)).unwrap()
}

/// The symbols at an Es/N0 in dB, from `skipped` on, between two stretches of noise.
pub fn record(rng: &mut StdRng, symbols: &Symbols, esn0_db: f64, skipped: usize) -> Vec<i8> {
    let signal = Channel::new(Noise::at_ebn0(esn0_db, 1.0), rng.r#gen()).soft(symbols);
    let mut noise = || noise_alone(pick(rng, &[0, 0, 77, 1000, 20_001]), rng.r#gen());
    [&noise(), &signal[skipped..], &noise()].concat()
}

pub fn inverted(symbols: &[i8]) -> Vec<i8> {
    symbols.iter().map(|&symbol| -symbol).collect()
}

/// The symbols with their constellation a quarter turn on.
pub fn turned(symbols: &[i8]) -> Vec<i8> {
    symbols.chunks_exact(2).flat_map(|pair| [-pair[1], pair[0]]).collect()
}

/// The link that is proven, or else the guess.
pub fn best(search: Search) -> Result<Finding, String> {
    search.finding.or(search.guess).ok_or(format!("found nothing; {:?}", search.clues))
}

/// The finding, which must be of `link` and give each setting of `flags` or leave it open.
pub fn expect(link: Link, flags: &str, symbols: &[i8]) -> Result<Finding, String> {
    let search = search(symbols);
    let finding = search.finding.ok_or(format!("{flags}: found no link; {:?}", search.clues))?;
    agreeing(link, flags, finding)
}

/// The same for a finding or a guess that is at hand.
pub fn agreeing(link: Link, flags: &str, finding: Finding) -> Result<Finding, String> {
    let wanted = link.effective(&Options::from_flags(flags)).unwrap();
    let is_wrong = |&(name, value): &(&str, &str)| {
        finding.options.text(name) != Some(value) && finding.open(name).is_none()
    };
    match wanted.iter().find(is_wrong) {
        None if finding.link == link => Ok(finding),
        _ => {
            Err(format!("{flags}: found {} {}", finding.link, finding.link.brief(&finding.options)))
        }
    }
}

/// Insists that the settings `names` are settled.
pub fn settled(finding: &Finding, names: &[&str]) -> Result<(), String> {
    match names.iter().find(|name| finding.open(name).is_some()) {
        Some(name) => {
            Err(format!("{}: --{name} is left open", finding.link.brief(&finding.options)))
        }
        None => Ok(()),
    }
}
