//! The frame synchronizer (CCSDS 101.0-B-6, section 5): search, check, lock and flywheel.

use spacefec_model::links::tm::receiver::{ReceiverSettings, SyncRules};

use super::collector::Collector;
use super::less::Less;
use super::marker_finder::MarkerFinder;
use crate::codes::convolutional::viterbi::DecodedIn;
use crate::hdl::*;

/// The bits of a limit on a codeblock's corrections. All ones is more than it can have: no limit.
pub(super) fn limit_bits(rules: SyncRules) -> usize {
    clog2(rules.correctable + 2)
}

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
    /// Then its marker, `found` holding the sync state above the polarity, and the corrections
    /// that would show it to be dead.
    pub position: Signal<Out, Word<32>>,
    pub found: Signal<Out, Word<3>>,
    pub errors: Signal<Out, Word<8>>,
    pub dead_limit: Signal<Out, Word<8>>,
    /// The markers have spoken of the oldest codeblock, before the next is completed.
    pub released: Signal<Out, bool>,
    /// Then whether a frame was surely sent, and two more limits on its corrections.
    pub certain: Signal<Out, bool>,
    pub limit: Signal<Out, Word<8>>,
    pub doubt: Signal<Out, Word<8>>,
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
    pub dead_limit: Signal<In, Word<8>>,
    pub released: Signal<In, bool>,
    pub certain: Signal<In, bool>,
    pub limit: Signal<In, Word<8>>,
    pub doubt: Signal<In, Word<8>>,
}

/// Cuts a stream of bits into codeblocks.
///
/// One codeblock is collected at a time, and only a better marker than its own displaces it. A
/// whole one then waits for the next marker, which sets the corrections that would show it to be
/// slipped or inverted. `docs/telemetry-receiver.md` gives the rules.
///
/// **Throughput:** a bit a clock.
#[derive(LogicBlock)]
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
    better: Less,
    /// What this bit does.
    ended: Signal<Local, bool>,
    locks: Signal<Local, bool>,
    displaces: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    completes: Signal<Local, bool>,
    slipped: Signal<Local, bool>,
    /// The index of the symbol at which a marker that ended with the last bit would start.
    symbols: Reg<Word<32>>,

    /// The codeblock being collected. Its marker stays here until the next is found.
    collecting: Reg<bool>,
    status: Reg<Word<2>>,
    found: Reg<Word<2>>,
    polarity: Reg<bool>,
    wrong: Reg<Word<8>>,
    errors: Reg<Word<8>>,
    position: Reg<Word<32>>,
    certain: Reg<bool>,
    /// A marker needs fewer errors than this to displace it. Any that the aligner finds does if
    /// the bar is open.
    bar: Reg<Word<8>>,
    open: Reg<bool>,
    missed: Reg<Word<4>>,
    may_coast: Reg<bool>,
    /// The limit that holds unless the next marker confirms it.
    doubt: Reg<Word<8>>,
    implausible: Reg<bool>,
    early_marker: Reg<bool>,

    /// The codeblock that waits for the next marker.
    waiting: Reg<bool>,
    /// How late a marker that ended with this bit would be; negative while it would be early.
    late: Reg<Word<12>>,
    due: Reg<bool>,
    expires: Reg<bool>,
    waiting_polarity: Reg<bool>,
    waiting_certain: Reg<bool>,
    waiting_doubt: Reg<Word<8>>,
    waiting_early_marker: Reg<bool>,

    started: Reg<bool>,
    write: Reg<bool>,
    /// The completion of a codeblock, one and two clocks later.
    completed: Reg<Word<2>>,
    reported: Reg<Word<3>>,
    released: Reg<bool>,
    limit: Reg<Word<8>>,
    final_doubt: Reg<Word<8>>,
    final_certain: Reg<bool>,

    marker_bits: Constant<Word<8>>,
    first_position: Constant<Word<32>>,
    open_bar: Constant<Word<8>>,
    lock_bar: Constant<Word<8>>,
    plausible: Constant<Word<8>>,
    flywheel: Constant<Word<4>>,
    first_late: Constant<Word<12>>,
    before_due: Constant<Word<12>>,
    before_expiry: Constant<Word<12>>,
    late_sign: Constant<Int>,
    no_limit: Constant<Word<8>>,
    lone_limit: Constant<Word<8>>,
    reed_solomon: Constant<bool>,
}

impl Synchronizer {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let rules = settings.rules();
        let limit_bits = limit_bits(rules);
        let no_limit = (1 << limit_bits) - 1;
        let limit = || Reg::cleared().sized(limit_bits);
        let count = || Reg::cleared().sized(clog2(rules.marker_bits + 1));
        let late_bits = clog2(rules.marker_bits.max(rules.slip_bits + 1)) + 1;
        let late = |bits: isize| constant(bits.rem_euclid(1 << late_bits));
        let first_position = -Word::<32>::new(rules.marker_symbols as u128);
        let open_bar = rules.search + 1;
        Self {
            clock: Signal::default(),
            bits: DecodedIn::default(),
            blocks: BlocksOut::default(),
            state: Signal::default(),
            inverted: Signal::default(),
            marker_errors: Signal::default(),
            finder: MarkerFinder::new(settings),
            collector: Collector::new(settings, no_limit),
            better: Less::default(),
            ended: Signal::default(),
            locks: Signal::default(),
            displaces: Signal::default(),
            coasts: Signal::default(),
            starts: Signal::default(),
            completes: Signal::default(),
            slipped: Signal::default(),
            symbols: Reg::default(),
            collecting: Reg::cleared(),
            status: Reg::cleared(),
            found: Reg::cleared(),
            polarity: Reg::cleared(),
            wrong: count(),
            errors: count(),
            position: Reg::default(),
            certain: Reg::cleared(),
            bar: Reg::reset_to(Word::new(open_bar as u128)).sized(clog2(open_bar + 1)),
            open: Reg::reset_to(true),
            missed: Reg::cleared().sized(clog2(rules.flywheel + 1)),
            may_coast: Reg::cleared(),
            doubt: limit(),
            implausible: Reg::cleared(),
            early_marker: Reg::cleared(),
            waiting: Reg::cleared(),
            late: Reg::cleared().sized(late_bits),
            due: Reg::cleared(),
            expires: Reg::cleared(),
            waiting_polarity: Reg::cleared(),
            waiting_certain: Reg::cleared(),
            waiting_doubt: limit(),
            waiting_early_marker: Reg::cleared(),
            started: Reg::cleared(),
            write: Reg::cleared(),
            completed: Reg::cleared(),
            reported: Reg::default(),
            released: Reg::cleared(),
            limit: limit(),
            final_doubt: limit(),
            final_certain: Reg::default(),
            marker_bits: constant(rules.marker_bits),
            first_position: Constant::new(first_position),
            open_bar: constant(open_bar),
            lock_bar: constant(rules.certain + 1),
            plausible: constant(rules.plausible),
            flywheel: constant(rules.flywheel),
            first_late: late(1 - rules.marker_bits as isize),
            before_due: late(-1),
            before_expiry: late(rules.slip_bits as isize - 1),
            late_sign: int(late_bits - 1),
            no_limit: constant(no_limit),
            lone_limit: constant(rules.lone_limit.unwrap_or(no_limit)),
            reed_solomon: Constant::new(rules.correctable > 0),
        }
    }
}

impl Logic for Synchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, symbols, collecting, status, found, polarity, wrong, errors, position
        );
        dff_setup!(
            self,
            clock,
            certain,
            bar,
            open,
            missed,
            may_coast,
            doubt,
            implausible,
            early_marker
        );
        dff_setup!(self, clock, waiting, late, due, expires, waiting_polarity, waiting_certain);
        dff_setup!(self, clock, waiting_doubt, waiting_early_marker, started, write, completed);
        dff_setup!(self, clock, reported, released, limit, final_doubt, final_certain);
        clock!(self, clock, finder, collector);
        DecodedIn::link(&mut self.bits, &mut self.finder.bits);

        self.ended.next = self.finder.tag.val().get_bit(0);
        self.locks.next = self.due.q.val() & self.finder.near.val();
        self.better.a.next = self.finder.errors.val();
        self.better.b.next = self.bar.q.val();
        self.displaces.next =
            self.better.holds.val() | (self.finder.noticed.val() & self.open.q.val());
        self.coasts.next = self.due.q.val()
            & self.may_coast.q.val()
            & !self.collecting.q.val()
            & !self.ended.val();
        self.starts.next = self.locks.val() | self.displaces.val() | self.coasts.val();
        self.completes.next = self.collecting.q.val()
            & self.collector.ends_block.val()
            & !(self.locks.val() | self.displaces.val() | self.ended.val());
        // Only a slip by whole bytes can turn one Reed-Solomon codeword into another.
        self.slipped.next = self.waiting.q.val()
            & self.finder.is_marker.val()
            & !self.due.q.val()
            & !(self.reed_solomon.val() & self.late.q.val().get_bits::<3>(0).any());
        self.collector.step.next = self.finder.step.val();
        self.collector.one.next = self.finder.one.val();
        self.collector.lively.next = self.finder.tag.val().get_bit(1);
        self.collector.starts.next = self.starts.val();
        self.collector.started.next = self.started.q.val();

        self.started.d.next = self.finder.step.val() & self.starts.val();
        self.write.d.next =
            self.finder.step.val() & self.collecting.q.val() & self.collector.ends_byte.val();
        self.completed.d.next =
            (self.completed.q.val() << 1) | (self.finder.step.val() & self.completes.val());
        self.released.d.next = false;
        if self.finder.step.val() {
            self.symbols.d.next = self.symbols.q.val() + self.finder.tag.val().get_bits::<32>(2);
            if self.ended.val() {
                self.symbols.d.next = self.first_position.val();
            }

            // The waiting codeblock.
            self.late.d.next = self.late.q.val() + 1;
            self.due.d.next = self.waiting.q.val() & (self.late.q.val() == self.before_due.val());
            self.expires.d.next = self.late.q.val() == self.before_expiry.val();
            if self.slipped.val() & self.late.q.val().get_bit(self.late_sign.val().index()) {
                self.waiting_early_marker.d.next = true;
            }
            if self.locks.val()
                | self.expires.q.val()
                | self.completes.val()
                | self.ended.val()
                | (self.slipped.val() & !self.late.q.val().get_bit(self.late_sign.val().index()))
            {
                self.released.d.next = self.waiting.q.val();
                self.waiting.d.next = false;
                self.due.d.next = false;
            }
            if self.completes.val() {
                self.waiting.d.next = true;
                self.late.d.next = self.first_late.val();
                self.expires.d.next = false;
                self.waiting_polarity.d.next = self.polarity.q.val();
                self.waiting_certain.d.next = self.certain.q.val();
                self.waiting_early_marker.d.next = self.early_marker.q.val()
                    | (self.collector.near_end.val() & self.finder.is_marker.val());
                self.waiting_doubt.d.next = self.doubt.q.val();
                if self.implausible.q.val() {
                    self.waiting_doubt.d.next = 0.into();
                }
            }

            // The codeblock being collected.
            if self.collector.near_end.val() & self.finder.is_marker.val() {
                self.early_marker.d.next = true;
            }
            if self.starts.val() {
                self.collecting.d.next = true;
                self.early_marker.d.next = false;
                self.wrong.d.next = self.finder.wrong.val();
                self.polarity.d.next = self.finder.inverted.val();
                self.bar.d.next = self.finder.errors.val();
                self.open.d.next = self.finder.errors.val() == self.open_bar.val();
                self.certain.d.next = self.finder.certain.val();
                self.missed.d.next = 0.into();
                self.found.d.next = 0.into();
                if self.locks.val() {
                    self.found.d.next = 1.into();
                    self.certain.d.next = true;
                    if !self.finder.certain.val() {
                        self.bar.d.next = self.lock_bar.val();
                        self.open.d.next = self.lock_bar.val() == self.open_bar.val();
                    }
                } else if !self.displaces.val() {
                    // The marker is beyond the lock threshold, so the bar is open as it stands.
                    self.found.d.next = 2.into();
                    self.polarity.d.next = self.polarity.q.val();
                    self.missed.d.next = self.missed.q.val() + 1;
                }
            } else if self.completes.val() | self.ended.val() | !self.collecting.q.val() {
                self.collecting.d.next = false;
                self.bar.d.next = self.open_bar.val();
                self.open.d.next = true;
            }
            if self.ended.val() | (self.due.q.val() & !self.collecting.q.val() & !self.starts.val())
            {
                self.status.d.next = 0.into();
            }
        }

        // The verdict, which counts in the clock after a release.
        self.limit.d.next = self.no_limit.val();
        self.final_doubt.d.next = self.waiting_doubt.q.val();
        self.final_certain.d.next = self.waiting_certain.q.val() | self.locks.val();
        if self.locks.val() {
            self.final_doubt.d.next = self.no_limit.val();
            if self.finder.inverted.val() ^ self.waiting_polarity.q.val() {
                self.limit.d.next = 0.into();
            }
        } else if !self.late.q.val().get_bit(self.late_sign.val().index()) {
            if self.slipped.val() {
                self.limit.d.next = self.late.q.val().get_bits::<8>(4);
            }
            if self.waiting_early_marker.q.val() & !(self.due.q.val() & self.ended.val()) {
                self.final_doubt.d.next = 0.into();
            }
        }

        // What follows from a start is not needed before the first byte is whole.
        self.errors.d.next = self.wrong.q.val();
        if self.polarity.q.val() {
            self.errors.d.next = self.marker_bits.val() - self.wrong.q.val();
        }
        self.implausible.d.next =
            self.found.q.val().get_bit(1) & (self.errors.q.val() > self.plausible.val());
        self.may_coast.d.next = (self.certain.q.val() | self.missed.q.val().any())
            & (self.missed.q.val() < self.flywheel.val());
        if self.started.q.val() {
            self.position.d.next = self.symbols.q.val();
            self.status.d.next = self.found.q.val() + 1;
            self.doubt.d.next = self.no_limit.val();
            if self.reed_solomon.val()
                & !self.found.q.val().any()
                & (self.limit.q.val() != self.no_limit.val())
            {
                self.doubt.d.next = self.limit.q.val();
            } else if !self.certain.q.val() {
                self.doubt.d.next = self.lone_limit.val();
            }
        }

        self.reported.d.next = (bit_cast::<3>(self.found.q.val()) << 1) | self.polarity.q.val();
        self.blocks.started.next = self.started.q.val();
        self.blocks.write.next = self.write.q.val();
        self.blocks.byte.next = self.collector.byte.val() ^ -bit_cast::<8>(self.polarity.q.val());
        self.blocks.completed.next = self.completed.q.val().get_bit(1);
        self.blocks.position.next = self.position.q.val();
        self.blocks.found.next = self.reported.q.val();
        self.blocks.errors.next = self.errors.q.val();
        self.blocks.dead_limit.next = self.collector.dead_limit.val();
        self.blocks.released.next = self.released.q.val();
        self.blocks.certain.next = self.final_certain.q.val();
        self.blocks.limit.next = self.limit.q.val();
        self.blocks.doubt.next = self.final_doubt.q.val();
        self.state.next = self.status.q.val();
        self.inverted.next = self.polarity.q.val();
        self.marker_errors.next = self.errors.q.val();
    }
}
