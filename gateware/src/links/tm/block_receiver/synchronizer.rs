//! The frame synchronizer on soft channel symbols (CCSDS 101.0-B-6, 5.2.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::BlockReceiverSettings;

use super::decoder::BlockDecoder;
use super::extractor::Extractor;
use super::feeder::Feeder;
use super::scorer::Scorer;
use super::sequel::Sequel;
use super::tracker::Tracker;

/// Where a report has what `tuser` lacks. Bit 0 is set if the codeword is dead.
pub(super) mod extra {
    /// One bit each: the marker behind its codeblock is in step, is astray, and leaves it in doubt.
    pub const IN_STEP: usize = 4;
    pub const ASTRAY: usize = 5;
    pub const UNSURE: usize = 6;
    /// One bit each: it is the first of its codeblock, and the first since lock was lost.
    pub const FIRST: usize = 7;
    pub const AFTER_LOSS: usize = 16;
}

/// Cuts a stream of soft symbols into codewords, exactly as the model's synchronizer does.
///
/// A codeword whose marker is displaced ends with an early `tlast`, which makes a decoder drop it.
/// Each whole codeword has one beat on `reports`, once the marker behind it has been found or
/// missed. Where the receiver never stalls, a codeword that finds no room is cut short in the same way, or left out.
///
/// **Latency:** 14 clocks. **Throughput:** a symbol a clock, and under 24 clocks after a stream's `tlast`.
#[derive(LogicBlock, Parts)]
pub(crate) struct SoftSynchronizer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Codewords, upright and derandomized.
    pub m_axis: Source<8>,
    /// A codeword's report, laid out as `tuser` and [`extra`]; `tlast` if it does not follow the
    /// last in step.
    pub reports: Source<56>,
    /// Whether a whole codeword has left whose report has not.
    pub owes_report: Signal<Out, bool>,
    /// 0 in search, 1 in check, 2 in lock and 3 on the flywheel.
    pub state: Signal<Out, Word<2>>,
    /// The polarity and the errors of the marker of the latest whole codeword.
    pub inverted: Signal<Out, bool>,
    pub marker_errors: Signal<Out, Word<8>>,
    /// Whether a codeword with a marker is lost in this clock.
    pub lost: Signal<Out, bool>,
    /// Whether the decoder holds neither a whole codeword nor a message. A report that waits
    /// meanwhile has lost its codeword to an upset, and is removed.
    pub decoder_idle: Signal<In, bool>,
    /// The clock, with a reset that also acts after each stream.
    stream_clock: Signal<Local, Domain>,
    offered: Signal<Local, bool>,
    writes: Signal<Local, bool>,
    owes: Signal<Local, bool>,
    moving: Reg<bool>,
    restart: Reg<bool>,
    feeder: Feeder,
    scorer: Scorer,
    tracker: Tracker,
    extractor: Extractor,
    sequel: Sequel,
    /// Whether the tracker's outputs are for a new symbol, and whether that ends the stream.
    tracked: Reg<bool>,
    tracked_ends: DataReg<bool>,
    /// The same for the extractor's, and the tracker's word on that symbol.
    extracted: Reg<bool>,
    opens: DataReg<bool>,
    completes: DataReg<bool>,
    closes: DataReg<bool>,
    ends: Reg<bool>,
    /// Whether a codeword is being written, and whether one was lost since the last report.
    open: Reg<bool>,
    missing: Reg<bool>,
    owed: Reg<bool>,
    latest: Reg<Word<16>>,
    symbols: Skid<8>,
    queue: Skid<56>,
    stale: Watchdog,
    /// Restarts the stream if an upset has swallowed its end.
    unended: Watchdog,
    looks_behind: Constant<bool>,
    never_stall: Constant<bool>,
}

impl SoftSynchronizer {
    pub(crate) fn new(settings: &BlockReceiverSettings, width: usize, never_stall: bool) -> Self {
        let (link, rules) = (settings.link(), settings.rules());
        let slack = if never_stall { BlockDecoder::slack(settings.decoding()) } else { 0 };
        parts!(SoftSynchronizer {
            moving: Reg::reset_to(true),
            feeder: Feeder::new(width),
            scorer: Scorer::new(link.marker(), rules),
            tracker: Tracker::new(rules),
            extractor: Extractor::new(link, rules),
            sequel: Sequel::new(rules),
            stale: Watchdog::new(16 + 2 * slack),
            unended: Watchdog::new(32),
            looks_behind: Constant::new(rules.looks_behind),
            never_stall: Constant::new(never_stall),
        })
    }
}

impl Logic for SoftSynchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        self.stream_clock.next = self.clock.val();
        self.stream_clock.next.rst = self.clock.val().rst | self.restart.q.val();
        self.feeder.clock.next = self.stream_clock.val();
        self.scorer.clock.next = self.stream_clock.val();
        self.tracker.clock.next = self.stream_clock.val();
        self.extractor.clock.next = self.stream_clock.val();
        self.sequel.clock.next = self.stream_clock.val();
        axis::link(&mut self.s_axis, &mut self.feeder.s_axis);
        axis::link(&mut self.m_axis, &mut self.symbols.m_axis);
        axis::link(&mut self.reports, &mut self.queue.m_axis);
        self.s_axis.tready.next = self.never_stall.val() | self.feeder.s_axis.tready.val();
        self.moving.d.next = self.never_stall.val()
            | (self.symbols.will_be_ready.val() & self.queue.will_be_ready.val());
        self.unended.suspect.next = self.moving.q.val() & self.feeder.spent.val();
        self.restart.d.next =
            (self.moving.q.val() & self.ends.q.val()) | self.unended.expired.val();
        self.stale.suspect.next = self.queue.m_axis.tvalid.val() & self.decoder_idle.val();
        self.queue.m_axis.tready.next = self.reports.tready.val() | self.stale.expired.val();
        self.state.next = self.tracker.state.val();
        self.inverted.next = self.latest.q.val().get_bit(1);
        self.marker_errors.next = self.latest.q.val().get_bits::<8>(8);

        self.feeder.moving.next = self.moving.q.val();
        self.scorer.moving.next = self.moving.q.val();
        self.scorer.symbol_in.next = self.feeder.symbol.val();
        self.scorer.valid_in.next = self.feeder.valid.val();
        self.scorer.ends_in.next = self.feeder.ends.val();
        self.scorer.expected.next = self.tracker.expected.val();

        self.tracker.step.next = self.moving.q.val() & self.scorer.valid.val();
        self.tracker.ends.next = self.scorer.ends.val();
        self.tracker.filled.next = self.scorer.filled.val();
        self.tracker.best.next = self.scorer.best.val();
        self.tracker.search_score.next = self.scorer.search_score.val();
        self.tracker.lock_score.next = self.scorer.lock_score.val();
        self.tracker.lock_wins.next = self.scorer.lock_wins.val();

        self.extractor.shift.next = self.moving.q.val() & self.scorer.valid.val();
        self.extractor.symbol_in.next = self.scorer.symbol.val();
        self.extractor.old_decision.next = self.scorer.old_decision.val();
        self.extractor.step.next = self.moving.q.val() & self.tracked.q.val();
        self.extractor.inside.next = self.tracker.inside.val();
        self.extractor.mapping.next = self.tracker.mapping.val();
        self.extractor.found.next = self.tracker.found.val();
        self.extractor.opens_block.next = self.tracker.opens_block.val();
        self.extractor.odd.next = self.tracker.odd.val();
        self.extractor.early.next = self.tracker.early.val();
        self.extractor.opens.next = self.tracker.opens.val();
        self.sequel.moving.next = self.moving.q.val();
        self.sequel.valid.next = self.tracked.q.val();
        self.sequel.ends.next = self.tracked_ends.q.val();
        self.sequel.idle.next = self.tracker.idle.val();
        self.sequel.found.next = self.tracker.found.val();
        self.sequel.opens_block.next = self.tracker.inside.val() & self.tracker.opens_block.val();
        self.sequel.completes.next = self.tracker.inside.val() & self.tracker.completes.val();
        self.sequel.completes_block.next = self.tracker.completes_block.val();
        self.sequel.due.next = self.tracker.is_due.val();
        self.sequel.sights.next = self.tracker.sights.val();
        self.sequel.holds.next = self.tracker.holds.val();
        if self.moving.q.val() {
            self.tracked.d.next = self.scorer.valid.val();
            self.tracked_ends.d.next = self.scorer.ends.val();
            self.extracted.d.next = self.tracked.q.val() & self.tracker.inside.val();
            self.opens.d.next = self.tracker.opens.val();
            self.completes.d.next = self.tracker.completes.val();
            self.closes.d.next = self.tracker.closes.val();
            self.ends.d.next = self.tracked.q.val() & self.tracked_ends.q.val();
        }

        self.offered.next = self.moving.q.val() & self.extracted.q.val();
        self.writes.next = self.offered.val()
            & (!self.never_stall.val()
                | self.open.q.val()
                | (self.opens.q.val()
                    & self.symbols.s_axis.tready.val()
                    & self.queue.s_axis.tready.val()));
        self.symbols.s_axis.tvalid.next = self.writes.val();
        self.symbols.s_axis.tdata.next = self.extractor.symbol.val();
        self.symbols.s_axis.tlast.next =
            self.closes.q.val() | (self.never_stall.val() & !self.symbols.will_be_ready.val());

        self.owes.next = self.owed.q.val() | (self.writes.val() & self.completes.q.val());
        self.queue.s_axis.tvalid.next =
            self.owes.val() & self.moving.q.val() & self.sequel.settles.val();
        // No report is owed once the next codeword or stream begins, so any upset heals.
        self.owed.d.next = self.looks_behind.val()
            & self.owes.val()
            & !(self.queue.s_axis.tvalid.val() | self.restart.q.val())
            & !(self.offered.val() & self.opens.q.val());
        self.owes_report.next = self.owed.q.val();
        self.queue.s_axis.tdata.next = self.extractor.report.val()
            | self.extractor.dead.val()
            | (bit_cast::<56>(self.sequel.in_step.val()) << 4)
            | (bit_cast::<56>(self.sequel.astray.val()) << 5)
            | (bit_cast::<56>(self.sequel.unsure.val()) << 6)
            | (bit_cast::<56>(self.sequel.first.val()) << 7)
            | (bit_cast::<56>(self.sequel.after_loss.val() | self.missing.q.val()) << 16);
        self.queue.s_axis.tlast.next = self.extractor.after_gap.val() | self.missing.q.val();
        self.lost.next = false;
        if self.writes.val() {
            self.open.d.next = !self.closes.q.val() & self.symbols.will_be_ready.val();
        }
        if self.queue.s_axis.tvalid.val() {
            self.missing.d.next = false;
        }
        if self.offered.val() & self.completes.q.val() {
            self.latest.d.next = self.extractor.report.val().get_bits::<16>(0);
            if !self.writes.val() {
                self.missing.d.next = true;
            }
            self.lost.next = !self.writes.val() & !self.extractor.report.val().get_bit(3);
        }
    }
}
