//! Which LDPC codes exist, and their lengths.

use std::fmt;

use crate::choices;

choices! {
    /// The rate of an AR4JA code.
    pub enum Ar4jaRate {
        /// Rate 1/2.
        Half = "1/2",
        /// Rate 2/3.
        TwoThirds = "2/3",
        /// Rate 4/5.
        FourFifths = "4/5",
    }
}

choices! {
    /// The information block length k of an AR4JA code.
    pub enum Ar4jaLength {
        /// 1024 bits.
        K1024 = "1024",
        /// 4096 bits.
        K4096 = "4096",
        /// 16384 bits.
        K16384 = "16384",
    }
}

impl Ar4jaRate {
    /// K of the standard: the message's length in blocks of M bits.
    fn message_blocks(self) -> usize {
        match self {
            Self::Half => 2,
            Self::TwoThirds => 4,
            Self::FourFifths => 8,
        }
    }
}

/// One of the twelve codes. It prints as `(n,k)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LdpcCode {
    /// The deep-space family.
    Ar4ja(Ar4jaRate, Ar4jaLength),
    /// The near-earth code, sent as (8160,7136).
    C2,
    /// The (128,64) telecommand code.
    Tc128,
    /// The (512,256) telecommand code.
    Tc512,
}

impl LdpcCode {
    /// The (2048,1024) code, which Proximity-1 uses.
    pub const PROXIMITY_1: Self = Self::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K1024);

    /// Every code.
    pub const ALL: [Self; 12] = [
        Self::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K1024),
        Self::Ar4ja(Ar4jaRate::TwoThirds, Ar4jaLength::K1024),
        Self::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K1024),
        Self::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K4096),
        Self::Ar4ja(Ar4jaRate::TwoThirds, Ar4jaLength::K4096),
        Self::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K4096),
        Self::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K16384),
        Self::Ar4ja(Ar4jaRate::TwoThirds, Ar4jaLength::K16384),
        Self::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K16384),
        Self::C2,
        Self::Tc128,
        Self::Tc512,
    ];

    /// k: the bits of a message.
    pub fn message_bits(self) -> usize {
        match self {
            Self::Ar4ja(_, Ar4jaLength::K1024) => 1024,
            Self::Ar4ja(_, Ar4jaLength::K4096) => 4096,
            Self::Ar4ja(_, Ar4jaLength::K16384) => 16384,
            Self::C2 => 7136,
            Self::Tc128 => 64,
            Self::Tc512 => 256,
        }
    }

    /// The bytes of a message.
    pub fn message_bytes(self) -> usize {
        self.message_bits() / 8
    }

    /// n: the symbols of a codeword as it is sent. Always a whole number of bytes.
    pub fn codeword_symbols(self) -> usize {
        let k = self.message_bits();
        match self {
            Self::Ar4ja(rate, _) => k + 2 * k / rate.message_blocks(),
            Self::C2 => 8160,
            Self::Tc128 | Self::Tc512 => 2 * k,
        }
    }

    /// The zeros that precede the message in the parity checks and are not sent.
    pub fn fill_bits(self) -> usize {
        if self == Self::C2 { 18 } else { 0 }
    }

    /// The zeros that are sent behind the parity and are in no parity check.
    pub fn padding_bits(self) -> usize {
        if self == Self::C2 { 2 } else { 0 }
    }

    /// The last bits of the parity checks, which are not sent.
    pub fn punctured_bits(self) -> usize {
        match self {
            Self::Ar4ja(rate, _) => self.message_bits() / rate.message_blocks(),
            Self::C2 | Self::Tc128 | Self::Tc512 => 0,
        }
    }

    /// Z: the size of the circulants that the parity checks and the generator are made of.
    pub fn circulant_size(self) -> usize {
        match self {
            Self::Ar4ja(..) => self.punctured_bits() / 4,
            Self::C2 => 511,
            Self::Tc128 | Self::Tc512 => self.message_bits() / 4,
        }
    }

    /// The log-likelihood ratio of a symbol of mean magnitude where the code begins to work.
    ///
    /// The decoders assume this noise level. Less noise than assumed does no harm, and with more
    /// the code fails whatever is assumed.
    pub(super) fn mean_llr(self) -> f32 {
        match self {
            Self::Ar4ja(Ar4jaRate::Half, _) => 3.0,
            Self::Ar4ja(Ar4jaRate::TwoThirds, _) => 4.5,
            Self::Ar4ja(Ar4jaRate::FourFifths, _) => 6.5,
            Self::C2 => 8.0,
            Self::Tc128 => 4.5,
            Self::Tc512 => 3.9,
        }
    }
}

impl fmt::Display for LdpcCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.codeword_symbols(), self.message_bits())
    }
}
