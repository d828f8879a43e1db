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
    /// The order and sense of the symbols.
    pub enum Order {
        /// The standard: G1, then G2, which is inverted at rate 1/2 alone.
        Ccsds = "ccsds",
        /// G1, then G2.
        CcsdsUninverted = "ccsds-uninverted",
        /// G2 inverted, then G1.
        NasaDsn = "nasa-dsn",
        /// G2, then G1.
        NasaDsnUninverted = "nasa-dsn-uninverted",
        /// A punctured code in which G2 stays inverted.
        G2Inverted = "g2-inverted",
        /// Rate 3/4 as MetOp sends it, with G1 on I and G2 on Q: C1(1) C2(1) C1(3) C2(2).
        Metop = "metop",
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

impl Output {
    /// The symbol for the bits of `window`, which lie as the taps do.
    pub fn of(self, window: u8) -> bool {
        ((window & self.taps).count_ones() % 2 == 1) != self.inverted
    }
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

    /// Checks the pair. The standard's punctured codes send G1 then G2, neither inverted (2.2.3).
    pub fn new(rate: Rate, order: Order) -> Result<Self, SettingsError> {
        match (rate, order) {
            (Rate::Half, Order::G2Inverted) => Ok(Self::BASIC),
            (Rate::ThreeQuarters, Order::Metop) => Ok(Self { rate, order }),
            (_, Order::Metop) => refuse!("--conv-order metop exists only at --conv 3/4"),
            (Rate::Half, _) | (_, Order::G2Inverted) => Ok(Self { rate, order }),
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
        let inverted = match self.order {
            Order::Ccsds => self.rate == Rate::Half,
            order => matches!(order, Order::NasaDsn | Order::G2Inverted),
        };
        let (c1, c2) = (Output { taps: G1, inverted: false }, Output { taps: G2, inverted });
        match self.order {
            Order::NasaDsn | Order::NasaDsnUninverted => [c2, c1],
            _ => [c1, c2],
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

    /// Whether the last two symbols of each period change places.
    pub fn exchanges(&self) -> bool {
        self.order == Order::Metop
    }

    /// The number of earlier bits that the symbols of [`Self::sent`] depend on.
    pub fn memory(&self) -> usize {
        MEMORY + usize::from(self.exchanges())
    }

    /// The symbols that leave once bit number `bit` of the stream is known. Their taps cover eight
    /// bits, the newest highest.
    pub fn sent(&self, bit: usize) -> Vec<Output> {
        let [first, second] = self.outputs();
        let newest = |output: Output| Output { taps: output.taps << 1, ..output };
        match bit % self.period_bits() {
            1 if self.exchanges() => Vec::new(),
            2 if self.exchanges() => vec![newest(first), second],
            phase => {
                let outputs = [first, second].into_iter().zip(self.puncturing()[phase]);
                outputs.filter(|sent| sent.1).map(|(output, _)| newest(output)).collect()
            }
        }
    }

    /// The bits in one period of the puncturing.
    pub fn period_bits(&self) -> usize {
        self.puncturing().len()
    }

    /// The symbols sent for the first `bits` bits of a stream.
    pub fn symbols_for(&self, bits: u64) -> u64 {
        // A period's first bit sends two symbols, and every other bit one.
        let waiting = self.exchanges() && bits % 3 == 2;
        bits + bits.div_ceil(self.period_bits() as u64) - u64::from(waiting)
    }

    /// The symbols sent in one period of the puncturing.
    pub fn period_symbols(&self) -> usize {
        self.period_bits() + 1
    }
}
