//! The frame synchronizer (CCSDS 101.0-B-6, section 5): search, check, lock and flywheel.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::links::tm::rivals::LONGEST_GAP;

use super::collector::Collector;
use super::follower::Follower;
use super::less::Less;
use super::marker_finder::MarkerFinder;
use crate::codes::convolutional::viterbi::DecodedIn;
use crate::links::tm::rivals::Rivals;

/// The side that reports codeblocks as they are collected and judged.
#[derive(LogicInterface, Default)]
#[join = "BlocksIn"]
pub(super) struct BlocksOut {
    /// A codeblock starts, in place of any that is not complete.
    pub started: Signal<Out, bool>,
    pub write: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    /// The byte written in the last clock completed the codeblock.
    pub completed: Signal<Out, bool>,
    /// Then its marker, `found` holding the sync state above the polarity, and whether it is dead.
    pub position: Signal<Out, Word<32>>,
    pub found: Signal<Out, Word<3>>,
    pub errors: Signal<Out, Word<8>>,
    pub dead: Signal<Out, bool>,
    /// The markers have spoken of the oldest codeblock, before the next is completed.
    pub released: Signal<Out, bool>,
    /// Then whether a frame was surely sent, and [`Follower::behind`].
    pub certain: Signal<Out, bool>,
    pub behind: Signal<Out, Word<4>>,
}

/// The side that takes [`BlocksOut`].
#[derive(LogicInterface, Default)]
pub(super) struct BlocksIn {
    pub started: Signal<In, bool>,
    pub write: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub completed: Signal<In, bool>,
    pub position: Signal<In, Word<32>>,
    pub found: Signal<In, Word<3>>,
    pub errors: Signal<In, Word<8>>,
    pub dead: Signal<In, bool>,
    pub released: Signal<In, bool>,
    pub certain: Signal<In, bool>,
    pub behind: Signal<In, Word<4>>,
}

/// Cuts a stream of bits into codeblocks.
///
/// One codeblock is collected at a time. A marker that comes where it is due keeps the lock, and
/// any other gives way to a better one. A whole codeblock then waits for the marker behind it.
///
/// **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct Synchronizer {
    pub clock: Signal<In, Domain>,
    pub bits: DecodedIn,
    pub blocks: BlocksOut,
    /// 0 in search, 1 in check, 2 in lock and 3 on the flywheel.
    pub state: Signal<Out, Word<2>>,
    /// The polarity and the errors of the latest marker.
    pub inverted: Signal<Out, bool>,
    pub marker_errors: Signal<Out, Word<8>>,
    finder: MarkerFinder,
    collector: Collector,
    follower: Follower,
    /// Without a randomizer, the data may hold the marker.
    rivals: Vec<Rivals>,
    better: Less,
    /// What this bit does.
    ended: Signal<Local, bool>,
    locks: Signal<Local, bool>,
    displaces: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    completes: Signal<Local, bool>,
    /// The index of the symbol at which a marker that ended with the last bit would start.
    symbols: DataReg<Word<32>>,

    /// The codeblock being collected. Its marker stays here until the next is found.
    collecting: Reg<bool>,
    status: Reg<Word<2>>,
    found: Reg<Word<2>>,
    polarity: Reg<bool>,
    wrong: Reg<Word<8>>,
    errors: Reg<Word<8>>,
    position: DataReg<Word<32>>,
    certain: Reg<bool>,
    /// A marker needs fewer errors than this to displace it. Any that the aligner finds does if
    /// the bar is open.
    bar: Reg<Word<8>>,
    open: Reg<bool>,
    missed: Reg<Word<4>>,
    may_coast: Reg<bool>,
    /// The evidence's `displaced` and `unsure` if no marker comes behind it, before this bit and with it.
    doubts: Reg<Word<2>>,
    doubts_now: Signal<Local, Word<2>>,
    /// Whether it holds a marker where it would if its own were a pattern among a frame's first bytes.
    rotated: Reg<bool>,
    rotates: Signal<Local, bool>,
    /// Whether the aligner has changed the alignment since it started.
    turned: Reg<bool>,
    /// Whether its marker is beyond the search threshold.
    poor: Reg<bool>,

    /// The clock, with a reset that also acts after each stream.
    stream_clock: Signal<Local, Domain>,
    over: Reg<bool>,
    started: Reg<bool>,
    write: Reg<bool>,
    /// The completion of a codeblock, one and two clocks later.
    completed: Reg<Word<2>>,
    reported: DataReg<Word<3>>,

    marker_bits: Constant<Word<8>>,
    first_position: Constant<Word<32>>,
    open_bar: Constant<Word<8>>,
    handicap: Constant<Word<8>>,
    flywheel: Constant<Word<4>>,
    hides_long_slips: Constant<bool>,
    hides_markers: Constant<bool>,
}

impl Synchronizer {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let rules = settings.rules();
        let count = || Reg::sized(clog2(rules.marker_bits + 1));
        let period = rules.marker_bits + 8 * rules.codeblock_bytes;
        let shows_data = settings.link().randomizer().is_none();
        let first_position = -Word::<32>::new(rules.marker_symbols as u128);
        let open_bar = rules.search + 1;
        parts!(Synchronizer {
            finder: MarkerFinder::new(settings),
            collector: Collector::new(settings),
            follower: Follower::new(rules),
            rivals: Vec::from_iter(shows_data.then(|| Rivals::new(period, LONGEST_GAP))),
            wrong: count(),
            errors: count(),
            bar: Reg::reset_to(Word::new(open_bar as u128)).cut_to(clog2(open_bar + 1)),
            open: Reg::reset_to(true),
            missed: Reg::sized(clog2(rules.flywheel + 1)),
            marker_bits: constant(rules.marker_bits),
            first_position: Constant::new(first_position),
            open_bar: constant(open_bar),
            handicap: constant(rules.handicap),
            flywheel: constant(rules.flywheel),
            hides_markers: Constant::new(rules.hides_markers),
            hides_long_slips: Constant::new(rules.hides_long_slips),
        })
    }
}

impl Logic for Synchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        DecodedIn::link(&mut self.bits, &mut self.finder.bits);

        self.ended.next = self.finder.tag.val().get_bit(0);
        self.locks.next = self.follower.due.val() & self.finder.near.val();
        self.better.a.next = self.finder.errors.val();
        self.better.b.next = self.bar.q.val();
        self.displaces.next =
            self.better.holds.val() | (self.finder.noticed.val() & self.open.q.val());
        self.coasts.next = self.follower.due.val()
            & self.may_coast.q.val()
            & !self.collecting.q.val()
            & !self.ended.val();
        self.over.d.next = self.finder.step.val() & self.ended.val();
        self.stream_clock.next = self.clock.val();
        self.stream_clock.next.rst = self.clock.val().rst | self.over.q.val();
        for k in 0..self.rivals.len() {
            if self.collecting.q.val() {
                self.displaces.next = (self.displaces.val() & !self.rivals[k].yields.val())
                    | (self.finder.is_marker.val() & self.rivals[k].prevails.val());
            }
            self.rivals[k].clock.next = self.stream_clock.val();
            self.rivals[k].step.next = self.finder.step.val();
            self.rivals[k].is_marker.next = self.finder.is_marker.val();
            self.rivals[k].starts.next = self.locks.val() | self.displaces.val();
            self.rivals[k].locks.next = self.locks.val();
            self.rivals[k].coasts.next = self.coasts.val();
        }
        self.starts.next = self.locks.val() | self.displaces.val() | self.coasts.val();
        self.completes.next = self.collecting.q.val()
            & self.collector.ends_block.val()
            & !(self.locks.val() | self.displaces.val() | self.ended.val());
        self.doubts_now.next = self.doubts.q.val();
        if self.finder.is_marker.val() & self.collector.near_end.val() {
            self.doubts_now.next = 3.into();
        } else if self.finder.is_marker.val() {
            self.doubts_now.next = self.doubts.q.val() | self.hides_long_slips.val();
        }
        self.rotates.next = self.hides_long_slips.val()
            & self.finder.is_marker.val()
            & self.collector.near_end.val()
            & self.collector.ends_byte.val();

        self.collector.step.next = self.finder.step.val();
        self.collector.one.next = self.finder.one.val();
        self.collector.lively.next = self.finder.tag.val().get_bit(1);
        self.collector.starts.next = self.starts.val();
        self.collector.started.next = self.started.q.val();
        self.follower.step.next = self.finder.step.val();
        self.follower.ended.next = self.ended.val();
        self.follower.near.next = self.finder.near.val();
        self.follower.is_marker.next = self.finder.is_marker.val();
        self.follower.is_clear.next = self.finder.errors.val() != self.open_bar.val();
        self.follower.inverted.next = self.finder.inverted.val();
        self.follower.turned.next = self.turned.q.val();
        self.follower.completes.next = self.completes.val();
        self.follower.was_inverted.next = self.polarity.q.val();
        self.follower.was_due.next = self.found.q.val().get_bit(0);
        self.follower.was_certain.next = self.certain.q.val();
        self.follower.doubts.next = self.doubts_now.val();
        self.follower.is_rotated.next = self.rotated.q.val() | self.rotates.val();

        self.started.d.next = self.finder.step.val() & self.starts.val();
        self.write.d.next =
            self.finder.step.val() & self.collecting.q.val() & self.collector.ends_byte.val();
        self.completed.d.next =
            (self.completed.q.val() << 1) | (self.finder.step.val() & self.completes.val());
        if self.finder.step.val() {
            self.symbols.d.next = self.symbols.q.val() + self.finder.tag.val().get_bits::<32>(2);
            if self.ended.val() {
                self.symbols.d.next = self.first_position.val();
            }
            self.turned.d.next =
                self.finder.turn.val() | (self.turned.q.val() & !self.starts.val());
            self.doubts.d.next = self.doubts_now.val();
            self.rotated.d.next = self.rotated.q.val() | self.rotates.val();
            if self.starts.val() {
                self.collecting.d.next = true;
                self.doubts.d.next = bit_cast::<2>(
                    self.hides_markers.val() & !(self.follower.is_clear.val() | self.locks.val()),
                );
                self.rotated.d.next = false;
                self.poor.d.next = !self.follower.is_clear.val();
                self.wrong.d.next = self.finder.wrong.val();
                self.polarity.d.next = self.finder.inverted.val();
                self.bar.d.next = self.finder.errors.val();
                self.open.d.next = self.finder.errors.val() == self.open_bar.val();
                if self.finder.errors.val().any() & self.follower.is_clear.val() {
                    self.bar.d.next = self.finder.errors.val() - self.handicap.val();
                }
                self.certain.d.next = self.finder.certain.val();
                self.missed.d.next = 0.into();
                self.found.d.next = 0.into();
                if self.locks.val() {
                    self.found.d.next = 1.into();
                    self.certain.d.next = true;
                    // Two poor markers in a row may be a likeness that comes with every idle frame.
                    self.bar.d.next =
                        bit_cast::<8>(self.poor.q.val() & !self.follower.is_clear.val());
                    self.open.d.next = self.poor.q.val()
                        & !self.follower.is_clear.val()
                        & (self.open_bar.val() == 1);
                } else if !self.displaces.val() {
                    // The marker is beyond the lock threshold, so the bar is open as it stands.
                    self.found.d.next = 2.into();
                    self.doubts.d.next = 3.into();
                    self.polarity.d.next = self.polarity.q.val();
                    self.missed.d.next = self.missed.q.val() + 1;
                }
            } else if self.completes.val() | self.ended.val() | !self.collecting.q.val() {
                self.collecting.d.next = false;
                self.bar.d.next = self.open_bar.val();
                self.open.d.next = true;
            }
            if self.ended.val()
                | (self.follower.due.val() & !self.collecting.q.val() & !self.starts.val())
            {
                self.status.d.next = 0.into();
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
            self.position.d.next = self.symbols.q.val();
            self.status.d.next = self.found.q.val() + 1;
        }

        self.reported.d.next = (bit_cast::<3>(self.found.q.val()) << 1) | self.polarity.q.val();
        self.blocks.started.next = self.started.q.val();
        self.blocks.write.next = self.write.q.val();
        self.blocks.byte.next = self.collector.byte.val() ^ -bit_cast::<8>(self.polarity.q.val());
        self.blocks.completed.next = self.completed.q.val().get_bit(1);
        self.blocks.position.next = self.position.q.val();
        self.blocks.found.next = self.reported.q.val();
        self.blocks.errors.next = self.errors.q.val();
        self.blocks.dead.next = self.collector.dead.val();
        self.blocks.released.next = self.follower.released.val();
        self.blocks.certain.next = self.follower.certain.val();
        self.blocks.behind.next = self.follower.behind.val();
        self.state.next = self.status.q.val();
        self.inverted.next = self.polarity.q.val();
        self.marker_errors.next = self.errors.q.val();
    }
}
