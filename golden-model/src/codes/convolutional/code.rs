//! Which symbols the convolutional code sends.

use crate::options::SettingsError;
use crate::{choices, refuse};

/// The number of earlier bits that a symbol depends on.
pub const MEMORY: usize = 6;
/// Connection vector G1 (2.1.2). The highest of the seven bits taps the newest input.
pub const G1: u8 = 0o171;
/// Connection vector G2 (2.1.2).
pub const G2: u8 = 0o133;

choices! {
    /// The code rate: the basic code (2.1) or a punctured one (2.2).
    pub enum Rate {
        /// The basic code.
        Half = "1/2",
        /// Punctured to 2/3.
        TwoThirds = "2/3",
        /// Punctured to 3/4.
        ThreeQuarters = "3/4",
        /// Punctured to 5/6.
        FiveSixths = "5/6",
        /// Punctured to 7/8.
        SevenEighths = "7/8",
    }
}

choices! {
    /// The order and sense of the two symbols at rate 1/2.
    pub enum Order {
        /// G1, then G2 inverted: the standard.
        Ccsds = "ccsds",
        /// G1, then G2.
        CcsdsUninverted = "ccsds-uninverted",
        /// G2 inverted, then G1.
        NasaDsn = "nasa-dsn",
        /// G2, then G1.
        NasaDsnUninverted = "nasa-dsn-uninverted",
    }
}

/// One of the two symbols that the encoder makes for each bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output {
    /// Its connection vector, [`G1`] or [`G2`].
    pub taps: u8,
    /// Whether it is sent inverted.
    pub inverted: bool,
}

/// A rate and an order that go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConvolutionalCode {
    rate: Rate,
    order: Order,
}

impl ConvolutionalCode {
    /// The basic code of 2.1.
    pub const BASIC: Self = Self { rate: Rate::Half, order: Order::Ccsds };

    /// Checks the pair. A punctured code has one order: G1 then G2, neither inverted (2.2.3).
    pub fn new(rate: Rate, order: Order) -> Result<Self, SettingsError> {
        match (rate, order) {
            (Rate::Half, _) => Ok(Self { rate, order }),
            (_, Order::Ccsds | Order::CcsdsUninverted) => Ok(Self { rate, order: Order::Ccsds }),
            _ => refuse!(
                "--conv-order {order} exists only at --conv 1/2: at {rate} use ccsds, \
                 which sends G1 then G2 with neither inverted"
            ),
        }
    }

    /// The code rate.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// The symbol order.
    pub fn order(&self) -> Order {
        self.order
    }

    /// The flag that takes this code outside the standard, if one does.
    pub fn non_standard(&self) -> Option<String> {
        (self.order != Order::Ccsds).then(|| format!("--conv-order {}", self.order))
    }

    /// The two symbols of a bit, in sending order.
    pub fn outputs(&self) -> [Output; 2] {
        let inverted =
            self.rate == Rate::Half && matches!(self.order, Order::Ccsds | Order::NasaDsn);
        let (c1, c2) = (Output { taps: G1, inverted: false }, Output { taps: G2, inverted });
        match self.order {
            Order::Ccsds | Order::CcsdsUninverted => [c1, c2],
            Order::NasaDsn | Order::NasaDsnUninverted => [c2, c1],
        }
    }

    /// For each bit of one period, which of [`Self::outputs`] are sent (table 2-1).
    pub fn puncturing(&self) -> &'static [[bool; 2]] {
        const BOTH: [bool; 2] = [true, true];
        const C1: [bool; 2] = [true, false];
        const C2: [bool; 2] = [false, true];
        match self.rate {
            Rate::Half => &[BOTH],
            Rate::TwoThirds => &[BOTH, C2],
            Rate::ThreeQuarters => &[BOTH, C2, C1],
            Rate::FiveSixths => &[BOTH, C2, C1, C2, C1],
            Rate::SevenEighths => &[BOTH, C2, C2, C2, C1, C2, C1],
        }
    }

    /// The bits in one period of the puncturing.
    pub fn period_bits(&self) -> usize {
        self.puncturing().len()
    }

    /// The symbols sent for the first `bits` bits of a stream.
    pub fn symbols_for(&self, bits: u64) -> u64 {
        // A period's first bit sends two symbols, and every other bit one.
        bits + bits.div_ceil(self.period_bits() as u64)
    }

    /// The symbols sent in one period of the puncturing.
    pub fn period_symbols(&self) -> usize {
        self.period_bits() + 1
    }
}
