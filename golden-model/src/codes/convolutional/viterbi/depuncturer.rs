//! From channel symbols to the two symbols of each bit (CCSDS 101.0-B-6, table 2-1).

use crate::codes::convolutional::ConvolutionalCode;

/// What the symbol at one place in the puncturing period is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The first of a bit's two symbols.
    Opens,
    /// The second of a bit's two symbols.
    Closes,
    /// A bit's first symbol, its second being punctured.
    OnlyFirst,
    /// A bit's second symbol, its first being punctured.
    OnlySecond,
}

impl Slot {
    /// The slots of one period.
    pub fn period(code: ConvolutionalCode) -> Vec<Self> {
        let slots = code.puncturing().iter().flat_map(|sent| match sent {
            [true, true] => &[Self::Opens, Self::Closes][..],
            [true, false] => &[Self::OnlyFirst],
            _ => &[Self::OnlySecond],
        });
        slots.copied().collect()
    }
}

/// Pairs symbols and puts erasures in place of the punctured ones.
#[derive(Clone, Debug, Default)]
pub struct Depuncturer {
    previous: i8,
    /// As [`ConvolutionalCode::exchanges`], and whether the last step has the first of such a pair.
    exchanges: bool,
    waits: bool,
}

impl Depuncturer {
    /// A depuncturer for any symbol order. The default serves those that exchange no symbols.
    pub fn new(code: ConvolutionalCode) -> Self {
        Self { exchanges: code.exchanges(), ..Self::default() }
    }

    /// Puts exchanged symbols back, once the step of `slot` has joined `steps`.
    #[inline]
    pub fn put_back(&mut self, slot: Slot, steps: &mut [[i8; 2]]) {
        let waited = std::mem::replace(&mut self.waits, self.exchanges && slot == Slot::OnlySecond);
        if let (true, Slot::OnlyFirst, [.., earlier, later]) = (waited, slot, steps) {
            std::mem::swap(&mut earlier[1], &mut later[0]);
            self.previous = later[0];
        }
    }

    /// The same for the steps of whole periods.
    pub fn put_back_periods(&self, steps: &mut [[i8; 2]]) {
        if self.exchanges {
            for [_, earlier, later] in steps.as_chunks_mut().0 {
                std::mem::swap(&mut earlier[1], &mut later[0]);
            }
        }
    }

    /// Whether the last step may still change.
    pub fn waits(&self) -> bool {
        self.waits
    }

    /// Takes one symbol, and gives the two symbols of the bit that it completes.
    #[inline]
    pub fn push(&mut self, symbol: i8, slot: Slot) -> Option<[i8; 2]> {
        let previous = std::mem::replace(&mut self.previous, symbol);
        match slot {
            Slot::Opens => None,
            Slot::Closes => Some([previous, symbol]),
            Slot::OnlyFirst => Some([symbol, 0]),
            Slot::OnlySecond => Some([0, symbol]),
        }
    }
}
