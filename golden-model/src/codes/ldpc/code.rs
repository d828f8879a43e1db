//! Which LDPC codes exist, and their lengths.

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

/// One of the twelve codes.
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
    /// The length of the message.
    pub fn message_bytes(self) -> usize {
        match self {
            Self::Ar4ja(_, Ar4jaLength::K1024) => 128,
            Self::Ar4ja(_, Ar4jaLength::K4096) => 512,
            Self::Ar4ja(_, Ar4jaLength::K16384) => 2048,
            Self::C2 => 892,
            Self::Tc128 => 8,
            Self::Tc512 => 32,
        }
    }

    /// The length of the codeword as it is sent, always a multiple of 8.
    pub fn codeword_symbols(self) -> usize {
        let k = 8 * self.message_bytes();
        match self {
            Self::Ar4ja(Ar4jaRate::Half, _) | Self::Tc128 | Self::Tc512 => 2 * k,
            Self::Ar4ja(Ar4jaRate::TwoThirds, _) => k * 3 / 2,
            Self::Ar4ja(Ar4jaRate::FourFifths, _) => k * 5 / 4,
            Self::C2 => 8160,
        }
    }
}
