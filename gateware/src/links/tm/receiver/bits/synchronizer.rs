//! The frame synchronizer (CCSDS 101.0-B-6, section 5): search, check, lock and flywheel.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::links::tm::rivals::LONGEST_GAP;

use super::bar::Bar;
use super::collector::CodeblockCollector;
use super::follower::MarkerFollower;
use super::marker_finder::{MarkedBit, MarkerFinder};
use crate::codes::convolutional::viterbi::Decoded;
use crate::links::tm::receiver::report::{Found, SyncState, SyncStatus};
use crate::links::tm::receiver::rivals::Rivals;
use crate::links::tm::receiver::verdict::Evidence;

/// What happens to codeblocks in a clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Blocks {
    /// A codeblock starts, in place of any that is not complete.
    pub started: bool,
    pub write: bool,
    pub byte: Word<8>,
    /// The byte written in the last clock completed the codeblock.
    pub completed: bool,
    /// The markers have spoken of the oldest codeblock, before the next is completed.
    pub released: bool,
}

/// A codeblock's marker, and whether the codeblock is dead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Sighting {
    pub position: Word<32>,
    pub inverted: bool,
    pub found: Found,
    pub dead: bool,
    pub errors: Word<8>,
}

/// Cuts a stream of bits into codeblocks.
///
/// One codeblock is collected at a time. A marker that comes where it is due keeps the lock, and
/// any other gives way to a better one. A whole codeblock then waits for the marker behind it.
///
/// **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct BitSynchronizer {
    pub clock: Signal<In, Domain>,
    pub bits: Signal<In, Decoded>,
    pub blocks: Signal<Out, Blocks>,
    /// That of a codeblock that is completed, and what the markers say of one that is released.
    pub sighting: Signal<Out, Sighting>,
    pub behind: Signal<Out, Evidence>,
    pub status: Signal<Out, SyncStatus>,
    finder: MarkerFinder,
    bar: Bar,
    collector: CodeblockCollector,
    follower: MarkerFollower,
    /// Without a randomizer, the data may hold the marker.
    rivals: Vec<Rivals>,
    /// This bit, and what it does.
    bit: Signal<Local, MarkedBit>,
    locks: Signal<Local, bool>,
    displaces: Signal<Local, bool>,
    /// Whether a marker is due between codeblocks.
    awaited: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    completes: Signal<Local, bool>,

    /// The codeblock being collected. Its marker stays here until the next is found.
    collecting: Reg<bool>,
    state: Reg<SyncState>,
    found: Reg<Found>,
    polarity: Reg<bool>,
    wrong: Reg<Word<8>>,
    errors: Reg<Word<8>>,
    certain: Reg<bool>,
    /// The markers in a row that the flywheel has stood in for.
    missed: Reg<Word<4>>,
    may_coast: Reg<bool>,

    /// The clock, with a reset that also acts after each stream.
    stream_clock: Signal<Local, Domain>,
    over: Reg<bool>,
    started: Reg<bool>,
    write: Reg<bool>,
    /// The completion of a codeblock, one and two clocks later.
    completed: Reg<Word<2>>,
    /// How its marker was found and its polarity, a clock later.
    was_found: DataReg<Found>,
    was_inverted: DataReg<bool>,

    marker_bits: Constant<Word<8>>,
    flywheel: Constant<Word<4>>,
}

impl BitSynchronizer {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let rules = settings.rules();
        let count = || Reg::sized(clog2(rules.marker_bits + 1));
        let period = rules.marker_bits + 8 * rules.codeblock_bytes;
        let shows_data = settings.link().randomizer().is_none();
        parts!(BitSynchronizer {
            finder: MarkerFinder::new(settings),
            collector: CodeblockCollector::new(settings),
            follower: MarkerFollower::new(rules),
            rivals: Vec::from_iter(shows_data.then(|| Rivals::new(period, LONGEST_GAP))),
            wrong: count(),
            errors: count(),
            bar: Bar::new(rules),
            missed: Reg::sized(clog2(rules.flywheel + 1)),
            marker_bits: constant(rules.marker_bits),
            flywheel: constant(rules.flywheel),
        })
    }
}

impl Logic for BitSynchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        self.finder.bits.next = self.bits.val();
        self.bit.next = self.finder.bit.val();
        self.locks.next = self.follower.due.val() & self.bit.val().near;
        self.displaces.next = self.bar.passed.val();
        self.awaited.next = self.follower.due.val() & !self.collecting.q.val();
        self.coasts.next = self.awaited.val() & self.may_coast.q.val() & !self.bit.val().after_end;
        self.over.d.next = self.bit.val().valid & self.bit.val().after_end;
        self.stream_clock.next = self.clock.val();
        self.stream_clock.next.rst = self.clock.val().rst | self.over.q.val();
        for k in 0..self.rivals.len() {
            if self.collecting.q.val() {
                self.displaces.next = (self.displaces.val() & !self.rivals[k].yields.val())
                    | (self.bit.val().is_marker & self.rivals[k].prevails.val());
            }
            self.rivals[k].clock.next = self.stream_clock.val();
            self.rivals[k].step.next = self.bit.val().valid;
            self.rivals[k].is_marker.next = self.bit.val().is_marker;
            self.rivals[k].starts.next = self.locks.val() | self.displaces.val();
            self.rivals[k].locks.next = self.locks.val();
            self.rivals[k].coasts.next = self.coasts.val();
        }
        self.starts.next = self.locks.val() | self.displaces.val() | self.coasts.val();
        self.completes.next = self.collecting.q.val()
            & self.collector.ends_block.val()
            & !(self.locks.val() | self.displaces.val() | self.bit.val().after_end);

        self.bar.bit.next = self.bit.val();
        self.bar.starts.next = self.starts.val();
        self.bar.locks.next = self.locks.val();
        self.bar.rests.next =
            self.completes.val() | self.bit.val().after_end | !self.collecting.q.val();
        self.collector.bit.next = self.bit.val();
        self.collector.starts.next = self.starts.val();
        self.collector.started.next = self.started.q.val();
        self.follower.bit.next = self.bit.val();
        self.follower.starts.next = self.starts.val();
        self.follower.unmarked.next = !(self.locks.val() | self.displaces.val());
        self.follower.ends_byte.next = self.collector.ends_byte.val();
        self.follower.near_end.next = self.collector.near_end.val();
        self.follower.completes.next = self.completes.val();
        self.follower.was_inverted.next = self.polarity.q.val();
        self.follower.was_due.next = self.found.q.val() == Found::Lock;
        self.follower.was_certain.next = self.certain.q.val();

        self.started.d.next = self.bit.val().valid & self.starts.val();
        self.write.d.next =
            self.bit.val().valid & self.collecting.q.val() & self.collector.ends_byte.val();
        self.completed.d.next =
            (self.completed.q.val() << 1) | (self.bit.val().valid & self.completes.val());
        if self.bit.val().valid {
            if self.starts.val() {
                self.collecting.d.next = true;
                self.wrong.d.next = self.bit.val().wrong;
                self.polarity.d.next = self.bit.val().inverted;
                self.certain.d.next = self.bit.val().certain | self.locks.val();
                self.missed.d.next = 0.into();
                self.found.d.next = Found::Search;
                if self.locks.val() {
                    self.found.d.next = Found::Lock;
                } else if !self.displaces.val() {
                    // The marker is beyond the lock threshold, so any other can displace it.
                    self.found.d.next = Found::Flywheel;
                    self.polarity.d.next = self.polarity.q.val();
                    self.missed.d.next = self.missed.q.val() + 1;
                }
            } else if self.completes.val() | self.bit.val().after_end {
                self.collecting.d.next = false;
            }
            if self.bit.val().after_end | (self.awaited.val() & !self.starts.val()) {
                self.state.d.next = SyncState::Search;
            }
        }

        // What follows from a start is not needed before the first byte is whole.
        self.errors.d.next = self.wrong.q.val();
        if self.polarity.q.val() {
            self.errors.d.next = self.marker_bits.val() - self.wrong.q.val();
        }
        self.may_coast.d.next = (self.certain.q.val() | self.missed.q.val().any())
            & (self.missed.q.val() < self.flywheel.val());
        if self.started.q.val() {
            self.state.d.next = (bit_cast::<2>(self.found.q.val()) + 1).into();
        }

        self.was_found.d.next = self.found.q.val();
        self.was_inverted.d.next = self.polarity.q.val();
        self.blocks.next.started = self.started.q.val();
        self.blocks.next.write = self.write.q.val();
        self.blocks.next.byte = self.collector.byte.val() ^ -bit_cast::<8>(self.polarity.q.val());
        self.blocks.next.completed = self.completed.q.val().get_bit(1);
        self.blocks.next.released = self.follower.released.val();
        self.sighting.next.position = self.collector.position.val();
        self.sighting.next.inverted = self.was_inverted.q.val();
        self.sighting.next.found = self.was_found.q.val();
        self.sighting.next.dead = self.collector.dead.val();
        self.sighting.next.errors = self.errors.q.val();
        self.behind.next = self.follower.behind.val();
        self.status.next.state = self.state.q.val();
        self.status.next.inverted = self.polarity.q.val();
        self.status.next.marker_errors = self.errors.q.val();
    }
}
