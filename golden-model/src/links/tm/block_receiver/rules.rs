//! The lengths, thresholds and number formats that the soft synchronizer and its core share.

use crate::codes::ldpc::LdpcCode;
use crate::codes::randomizer::Sequence;
use crate::links::tm::thresholds;
use crate::links::tm::verdict::RUN_BYTES;
use crate::links::tm::{Coding, Modulation, Settings};
use crate::options::{Options, SettingsError};

/// The low bits of a soft symbol's magnitude that the correlator rounds away.
const WEIGHT_SHIFT: usize = 3;
/// The largest weight of a symbol in the correlator. The mean is about 4.
pub const MOST_WEIGHT: i16 = 7;
/// A threshold is a share of the weight under the marker, with this many bits of fraction.
pub const SHARE_BITS: usize = 5;
/// A marker that came where it was due can be displaced during this many symbols, and no later.
pub const PROBATION: usize = 16;
/// A byte of an LDPC message counts as corrected if this many of its bits are. Noise leaves fewer.
pub const CORRECTED_BITS: u32 = 4;
/// A codeword of the (8160,7136) code has faded if [`ERASED_GROUPS`] of its groups of this many
/// symbols are all erasures. A circulant that is erased whole decodes as zeros without a correction,
/// and the checks also hold if it was sent as ones.
pub const GROUP_SYMBOLS: usize = 16;
/// That is half of a circulant.
pub const ERASED_GROUPS: usize = 16;
/// The longest delay of a rail. As many erasures end a stream.
pub const MOST_DELAY: usize = 4;

/// The delays that bring the even and the odd symbols of a codeblock back into turn: for rails in
/// order, then for the odd rail one pair early or late, which includes exchanged rails, then two.
const DELAYS: [[usize; 2]; 5] = [[1, 1], [0, 2], [3, 1], [0, MOST_DELAY], [MOST_DELAY, 0]];

/// The signed weight of a soft symbol in the correlator.
#[inline]
pub fn weight(symbol: i8) -> i16 {
    let rounded = (i16::from(symbol).abs() + (1 << (WEIGHT_SHIFT - 1))) >> WEIGHT_SHIFT;
    i16::from(symbol.signum()) * rounded.min(MOST_WEIGHT)
}

/// The corrected bytes of a message that show a fade, after which a decoder can settle on another
/// codeword. Noise leaves far fewer. It is a power of two: a quarter of the bytes in a block column
/// of an AR4JA code, and a mere run in the (8160,7136) code, where any circulant may come inverted.
pub fn faded_bytes(code: LdpcCode) -> usize {
    (code.punctured_bits() / 32).max(RUN_BYTES)
}

/// What the synchronizer accepts. Errors count the wrong symbols of a marker, each by its
/// magnitude over the mean magnitude.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyncRules {
    /// The length of the marker.
    pub marker_symbols: usize,
    /// The length of a codeword.
    pub codeword_symbols: usize,
    /// The codewords behind each marker.
    pub codewords: usize,
    /// With at most this many errors, a marker starts a codeblock wherever it is.
    pub search: usize,
    /// With at most this many, a marker counts where one is due.
    pub lock: usize,
    /// The missing markers in a row that lock outlasts.
    pub flywheel: usize,
    /// For each way in which the rails may lie, the delays of the even and the odd symbols.
    pub delays: &'static [[usize; 2]],
    /// Whether each rail has a polarity of its own.
    pub two_rails: bool,
    /// Whether a codeword waits for the marker behind it. Nothing but its CRC confirms a turbo frame.
    pub looks_behind: bool,
    /// Whether a slipped codeword can decode as another.
    pub slips_decode: bool,
    /// Whether a codeword that is inverted from some place on can. In the (8160,7136) code, all the
    /// bits of any one circulant are a codeword.
    pub flips_decode: bool,
    /// Whether the data can be read in the symbols, and so can hold the marker.
    pub shows_data: bool,
    /// Whether constant data is sent as constant symbols. If not, those are a dead signal.
    pub may_be_constant: bool,
}

impl SyncRules {
    pub(super) fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let length = 8 * link.marker().len();
        // The errors that lie so many deviations below those of random hard symbols. Soft symbols
        // spread about a fifth wider, which makes 5.9 one position in two million.
        let below_chance = |deviations: f64| {
            ((length as f64 - deviations * (length as f64).sqrt()) / 2.0) as usize
        };
        let usual = (below_chance(5.9).max(length / 8 - 2), below_chance(4.0).max(3 * length / 16));
        let (search, lock) = thresholds::read(options, length, usual)?;
        let codewords = match link.coding() {
            Coding::SlicedLdpc { codewords, .. } => codewords,
            _ => 1,
        };
        let ldpc = match link.coding() {
            Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. } => Some(code),
            _ => None,
        };
        // A slip spoils about half as many symbols in each circulant, and a randomizer all the
        // others unless the slip is a whole period of it.
        let slips_decode = ldpc.is_some_and(|code| match link.randomizer() {
            Some(sequence) => sequence == Sequence::TM_255 && code.circulant_size() >= 8 * 255,
            None => true,
        });
        Ok(Self {
            marker_symbols: length,
            codeword_symbols: link.coding().codeblock_bits() / codewords,
            codewords,
            search,
            lock,
            flywheel: thresholds::FLYWHEEL.read(options)?,
            delays: match link.modulation() {
                Modulation::Bpsk => &DELAYS[..1],
                Modulation::Qpsk => &DELAYS[..3],
                Modulation::Oqpsk => &DELAYS,
            },
            two_rails: link.modulation() != Modulation::Bpsk,
            looks_behind: ldpc.is_some(),
            slips_decode,
            flips_decode: ldpc == Some(LdpcCode::C2),
            shows_data: ldpc.is_some() && link.randomizer().is_none(),
            may_be_constant: link.randomizer().is_none(),
        })
    }

    /// What a marker's score counts for more once it is past [`PROBATION`]. Where the data can hold
    /// the marker, noise alone must not decide between the two.
    pub fn handicap(&self) -> i16 {
        if self.shows_data { self.marker_symbols as i16 / 2 } else { 0 }
    }

    /// The symbols from one marker to the next.
    pub fn period(&self) -> usize {
        self.marker_symbols + self.codewords * self.codeword_symbols
    }

    /// The correlation that a marker with `errors` has, as a share of the weight under it.
    pub fn share(&self, errors: usize) -> usize {
        let length = self.marker_symbols;
        (((length - 2 * errors) << SHARE_BITS) / length).max(1)
    }

    /// The least weight that a threshold assumes, so that a few symbols among erasures are no marker.
    pub fn least_weight(&self) -> usize {
        self.marker_symbols
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn thresholds(flags: &str) -> Result<[usize; 2], SettingsError> {
        let options = Options::from_flags(flags);
        SyncRules::new(&Settings::new(&options)?, &options).map(|rules| [rules.search, rules.lock])
    }

    #[test]
    fn thresholds_follow_the_length_of_the_marker() {
        assert_eq!(thresholds("--ldpc 7/8"), Ok([2, 6]));
        for (rate, expected) in
            [("1/2", [8, 16]), ("1/3", [19, 28]), ("1/4", [30, 41]), ("1/6", [55, 68])]
        {
            assert_eq!(thresholds(&format!("--turbo {rate} --frame-bytes 223")), Ok(expected));
        }
    }

    #[test]
    fn lock_cannot_be_stricter_than_search() {
        assert_eq!(thresholds("--ldpc 7/8 --lock-errors 1"), Ok([1, 1]));
        assert!(thresholds("--ldpc 7/8 --search-errors 4 --lock-errors 2").is_err());
    }
}
