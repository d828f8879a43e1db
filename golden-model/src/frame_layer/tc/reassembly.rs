//! Segments into units, in a fixed number of slots as a core has them.

use super::Position;

/// Whose segments a slot holds: the spacecraft, the virtual channel and the MAP.
type Tag = (usize, usize, usize);

#[derive(Clone, Debug)]
pub(super) struct Reassembly {
    /// Each open unit, cut off one byte past the longest.
    slots: Vec<Option<(Tag, Vec<u8>)>>,
    /// The slot that is taken next if none is free.
    victim: usize,
    most_bytes: usize,
}

impl Reassembly {
    pub fn new(slots: usize, most_bytes: usize) -> Self {
        Self { slots: vec![None; slots], victim: 0, most_bytes }
    }

    /// Takes a segment, gives the unit that it completes, and counts what it drops.
    pub fn push(
        &mut self,
        tag: Tag,
        position: Position,
        data: &[u8],
        dropped: &mut u64,
    ) -> Option<Vec<u8>> {
        let own =
            self.slots.iter().position(|slot| slot.as_ref().is_some_and(|open| open.0 == tag));
        let open = own.and_then(|slot| self.slots[slot].take());
        let mut unit = match (position, open) {
            (Position::First | Position::Whole, open) => {
                *dropped += u64::from(open.is_some());
                Vec::new()
            }
            (_, Some((_, unit))) => unit,
            (_, None) => {
                *dropped += 1;
                return None;
            }
        };
        unit.extend(data.iter().take(self.most_bytes + 1 - unit.len()));
        if matches!(position, Position::Last | Position::Whole) {
            let fits = unit.len() <= self.most_bytes;
            *dropped += u64::from(!fits);
            return fits.then_some(unit);
        }
        let slot =
            own.or_else(|| self.slots.iter().position(Option::is_none)).unwrap_or_else(|| {
                *dropped += 1;
                let evicted = self.victim;
                self.victim = (evicted + 1) % self.slots.len();
                evicted
            });
        self.slots[slot] = Some((tag, unit));
        None
    }

    /// Empties the slots, and gives the number of units that were open.
    pub fn clear(&mut self) -> u64 {
        self.slots.iter_mut().filter_map(Option::take).count() as u64
    }
}
