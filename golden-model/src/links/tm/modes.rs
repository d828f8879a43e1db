//! The modes among which a transmitter can change in flight, and the word that names each.

use std::ops::RangeInclusive;

use super::coding::{BASIS, CONV, FRAME_BYTES, INTERLEAVE, RS};
use super::{Coding, NRZ_M, Period, RANDOMIZER, Settings, TmTransmitter};
use crate::codes::convolutional::{Order, Rate};
use crate::codes::nrz_m::Nrz;
use crate::codes::reed_solomon::{Basis, Strength};
use crate::options::{Choice, Options, SettingsError};
use crate::refuse;
use crate::setting::Key;
use crate::stream::{Error, Transmitter};
use crate::symbols::Symbols;

/// The longest TM or AOS frame.
pub const MOST_FRAME_BYTES: usize = 2048;
/// A header, a byte of data and a CRC.
pub const LEAST_FRAME_BYTES: usize = 9;

/// `--switchable`.
pub const SWITCHABLE: Key<bool> =
    Key::new("switchable", "Take the codes and the frame length from the input mode");
/// `--max-frame-bytes`.
pub const MAX_FRAME_BYTES: Key<Option<usize>> =
    Key::new("max-frame-bytes", "The longest frame of any mode")
        .within(LEAST_FRAME_BYTES..=MOST_FRAME_BYTES)
        .usually("1115, or --frame-bytes if that is more");

/// The link at reset, and the frame lengths of the others. All share its marker and its CRC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Modes {
    /// The link while the mode is 0.
    pub first: Settings,
    /// The frame lengths that a mode may have.
    pub lengths: RangeInclusive<usize>,
}

impl Modes {
    /// Reads [`MAX_FRAME_BYTES`], for frames of `least` bytes or more.
    pub fn new(first: &Settings, least: usize, options: &Options) -> Result<Self, SettingsError> {
        let is_plain = first.convolutional().is_none_or(|code| code.order() == Order::Ccsds);
        if first.coding().is_iterative() || !is_plain || first.nrz() == Some(Nrz::Space) {
            refuse!(
                "only Reed-Solomon, the convolutional code in its standard order and NRZ-M can \
                 change in flight: drop --turbo, --ldpc, --conv-order and --nrz-s"
            );
        }
        let length = first.frame_bytes();
        let most = MAX_FRAME_BYTES.read(options)?.unwrap_or(length.clamp(1115, MOST_FRAME_BYTES));
        if !(least..=most).contains(&length) {
            refuse!(
                "--frame-bytes cannot be {length}: use {least} to {most}, or a --max-frame-bytes \
                 of up to {MOST_FRAME_BYTES}"
            );
        }
        Ok(Self { first: first.clone(), lengths: least..=most })
    }

    /// The link that a word names, unless the word is illegal. See [`word`].
    pub fn link(&self, word: u32) -> Option<Settings> {
        if word == 0 {
            return Some(self.first.clone());
        }
        let field = |low: usize, bits: usize| (word as usize >> low) % (1 << bits);
        let options = (self.first.options())
            .and(FRAME_BYTES, Some(field(0, 12)))
            .and(INTERLEAVE, field(12, 4))
            .and(RS, numbered::<Strength>(field(16, 2))?)
            .and(BASIS, Basis::ALL[field(18, 1)])
            .and(NRZ_M, field(19, 1) == 1)
            .and(CONV, numbered::<Rate>(field(20, 3))?)
            .and(RANDOMIZER, numbered::<Period>(field(23, 2))?);
        Settings::new(&options).ok().filter(|link| self.lengths.contains(&link.frame_bytes()))
    }
}

/// None for 0, and from 1 on a choice's values in their order.
fn numbered<T: Choice>(number: usize) -> Option<Option<T>> {
    number.checked_sub(1).map_or(Some(None), |index| T::ALL.get(index).copied().map(Some))
}

/// The word of a link's mode. From bit 0 up it has the frame's bytes in 12 bits, the depth in 4, the
/// Reed-Solomon code in 2, the basis, NRZ-M, the convolutional rate in 3 and the randomizer in 2.
pub fn word(link: &Settings) -> u32 {
    let (depth, strength, basis) = match link.coding() {
        Coding::ReedSolomon(code) => (code.depth(), code.strength() as usize + 1, code.basis()),
        _ => (1, 0, Basis::Dual),
    };
    let rate = link.convolutional().map_or(0, |code| code.rate() as usize + 1);
    let period = Period::ALL.iter().position(|period| Some(period.sequence()) == link.randomizer());
    let fields = [
        (link.frame_bytes(), 0),
        (depth, 12),
        (strength, 16),
        (basis as usize, 18),
        (link.nrz().is_some().into(), 19),
        (rate, 20),
        (period.map_or(0, |index| index + 1), 23),
    ];
    fields.iter().map(|(value, low)| (value << low) as u32).sum()
}

/// Sends each mode as a transmitter of that mode alone would from reset, and ends a convolutionally
/// coded one with the [`TAIL`](crate::links::bypass::TAIL).
#[derive(Clone, Debug)]
pub struct SwitchableTransmitter {
    link: Settings,
    now: TmTransmitter,
}

impl SwitchableTransmitter {
    /// A transmitter at the start of a stream.
    pub fn new(link: &Settings) -> Self {
        Self { link: link.clone(), now: TmTransmitter::new(link) }
    }

    /// The link in force.
    pub fn link(&self) -> &Settings {
        &self.link
    }

    /// Goes on as `link`, unless that is in force already.
    pub fn switch(&mut self, link: &Settings, out: &mut Symbols) {
        if *link != self.link {
            self.now.end_mode(out);
            *self = Self::new(link);
        }
    }
}

impl Transmitter for SwitchableTransmitter {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.now.push(frame, out)
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.now.finish(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_names_its_link_and_an_illegal_one_none() {
        let link = |flags| Settings::new(&Options::from_flags(flags)).unwrap();
        let modes = Modes::new(&link("--rs 223"), 9, &Options::default()).unwrap();
        let other = link("--rs 223 --interleave 5 --conv 1/2");
        assert_eq!((word(&other), modes.link(0x91_545B)), (0x91_545B, Some(other)));
        // No multiple of the depth, beyond the code, too short, depth without a code, no such rate.
        for word in [0x91_545A, 0x91_10E0, 0x91_1008, 0x90_545B, 0xE1_545B] {
            assert_eq!(modes.link(word), None, "{word:x}");
        }
    }
}
