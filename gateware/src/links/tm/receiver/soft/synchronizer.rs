//! The frame synchronizer on soft channel symbols (CCSDS 101.0-B-6, 5.2.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::BlockReceiverSettings;

use super::decoder::IterativeDecoder;
use super::extractor::Extractor;
use super::feeder::Feeder;
use super::scorer::Scorer;
use super::sequel::{Sequel, Surroundings};
use super::tracker::Tracker;
use crate::links::tm::receiver::report::{Found, Report, SyncStatus};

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
    /// A codeword's `Report`, with its `Surroundings` in `tuser`; `tlast` if it does not follow the
    /// last in step.
    pub reports: Source<{ Report::BITS }, { Surroundings::BITS }>,
    /// Whether a whole codeword has left whose report has not.
    pub owes_report: Signal<Out, bool>,
    /// Its marker is that of the latest whole codeword.
    pub status: Signal<Out, SyncStatus>,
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
    around: Signal<Local, Surroundings>,
    /// Whether the pipeline moves in this clock.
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
    latest_inverted: Reg<bool>,
    latest_errors: Reg<Word<8>>,
    symbols: Skid<8>,
    queue: Skid<{ Report::BITS }, { Surroundings::BITS }>,
    stale: Watchdog,
    /// Restarts the stream if an upset has swallowed its end.
    unended: Watchdog,
    looks_behind: Constant<bool>,
    never_stall: Constant<bool>,
}

impl SoftSynchronizer {
    pub(crate) fn new(settings: &BlockReceiverSettings, width: usize, never_stall: bool) -> Self {
        let (link, rules) = (settings.link(), settings.rules());
        let slack = if never_stall { IterativeDecoder::slack(settings.decoding()) } else { 0 };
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
        clock!(self, stream_clock, feeder, scorer, tracker, extractor, sequel);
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
        self.status.next.state = self.tracker.state.val();
        self.status.next.inverted = self.latest_inverted.q.val();
        self.status.next.marker_errors = self.latest_errors.q.val();

        self.feeder.moving.next = self.moving.q.val();
        self.scorer.moving.next = self.moving.q.val();
        self.scorer.symbol_in.next = self.feeder.symbol.val();
        self.scorer.valid_in.next = self.feeder.valid.val();
        self.scorer.ends_in.next = self.feeder.ends.val();
        self.scorer.expected.next = self.tracker.expected.val();

        self.tracker.step.next = self.moving.q.val() & self.scorer.valid.val();
        self.tracker.moving.next = self.moving.q.val();
        self.tracker.coming.next = self.scorer.coming.val();
        self.tracker.ends.next = self.scorer.ends.val();
        self.tracker.filled.next = self.scorer.filled.val();
        self.tracker.scores.next = self.scorer.scores.val();
        self.tracker.lock_wins.next = self.scorer.lock_wins.val();

        self.extractor.shift.next = self.moving.q.val() & self.scorer.valid.val();
        self.extractor.symbol_in.next = self.scorer.symbol.val();
        self.extractor.old_decision.next = self.scorer.old_decision.val();
        self.extractor.step.next = self.moving.q.val() & self.tracked.q.val();
        self.extractor.place.next = self.tracker.place.val();
        self.sequel.moving.next = self.moving.q.val();
        self.sequel.valid.next = self.tracked.q.val();
        self.sequel.ends.next = self.tracked_ends.q.val();
        self.sequel.place.next = self.tracker.place.val();
        if self.moving.q.val() {
            self.tracked.d.next = self.scorer.valid.val();
            self.tracked_ends.d.next = self.scorer.ends.val();
            self.extracted.d.next = self.tracked.q.val() & self.tracker.place.val().inside;
            self.opens.d.next = self.tracker.place.val().opens;
            self.completes.d.next = self.tracker.place.val().completes;
            self.closes.d.next = self.tracker.place.val().closes;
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
        self.around.next = self.sequel.around.val();
        self.around.next.after_loss = self.around.val().after_loss | self.missing.q.val();
        self.around.next.dead = self.extractor.dead.val();
        self.queue.s_axis.tdata.next = self.extractor.report.val().into();
        self.queue.s_axis.tuser.next = self.around.val().into();
        self.queue.s_axis.tlast.next = self.extractor.after_gap.val() | self.missing.q.val();
        self.lost.next = false;
        if self.writes.val() {
            self.open.d.next = !self.closes.q.val() & self.symbols.will_be_ready.val();
        }
        if self.queue.s_axis.tvalid.val() {
            self.missing.d.next = false;
        }
        if self.offered.val() & self.completes.q.val() {
            self.latest_inverted.d.next = self.extractor.report.val().inverted;
            self.latest_errors.d.next = self.extractor.report.val().marker_errors;
            if !self.writes.val() {
                self.missing.d.next = true;
            }
            self.lost.next =
                !self.writes.val() & (self.extractor.report.val().found != Found::Flywheel);
        }
    }
}
