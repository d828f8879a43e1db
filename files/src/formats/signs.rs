//! Refuses soft symbols without a sign, whose zeros would be taken for erasures.

use super::Storage;

/// The symbols that are judged together, and the changes to or from zero that make them data.
const STRETCH: usize = 4096;
const CHANGES: usize = 32;

/// The refusal.
#[derive(Debug)]
pub struct Unsigned;

impl std::fmt::Display for Unsigned {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(
            "the soft symbols are zero or positive and never negative, and zero is an erasure; \
             give their --midpoint, such as 0.5 for 0 and 1, or 3.5 for 0 to 7",
        )
    }
}

impl std::error::Error for Unsigned {}

/// The watch on a stream, which lasts until its first negative symbol.
pub struct Signs {
    /// The sign that a stored negative value arrives with, while none has come.
    awaited: Option<i8>,
    was_zero: Option<bool>,
    /// The stretch in doubt, which begins at a change.
    held: Vec<i8>,
    changes: usize,
    is_refused: bool,
}

impl Signs {
    pub fn new(storage: Storage) -> Self {
        let awaited = storage.midpoint.is_none().then_some(if storage.inverted { 1 } else { -1 });
        Self { awaited, was_zero: None, held: Vec::new(), changes: 0, is_refused: false }
    }

    /// Takes symbols behind [`Storage::undo`], and leaves those that are not in doubt, so that no
    /// frame comes of the others. A refusal is final.
    pub fn review(&mut self, soft: &mut Vec<i8>, ends: bool) -> Result<(), Unsigned> {
        let Some(awaited) = self.awaited else { return Ok(()) };
        let mut symbols = std::mem::take(soft).into_iter();
        while let Some(symbol) = symbols.next().filter(|_| !self.is_refused) {
            if symbol.signum() == awaited {
                self.awaited = None;
                soft.extend(self.held.drain(..).chain([symbol]).chain(symbols));
                return Ok(());
            }
            self.changes += usize::from(self.was_zero.replace(symbol == 0) == Some(symbol != 0));
            if self.changes == 0 { &mut *soft } else { &mut self.held }.push(symbol);
            if self.held.len() == STRETCH {
                self.judge(soft);
            }
        }
        if ends {
            self.judge(soft);
        }
        if self.is_refused {
            soft.clear();
            return Err(Unsigned);
        }
        Ok(())
    }

    fn judge(&mut self, soft: &mut Vec<i8>) {
        self.is_refused |= std::mem::take(&mut self.changes) >= CHANGES;
        soft.append(&mut self.held);
    }
}
