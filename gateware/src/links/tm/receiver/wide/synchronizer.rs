//! The frame synchronizer on 16 soft symbols a clock (CCSDS 101.0-B-6, 5.2.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{ERASED_GROUPS, GROUP_SYMBOLS};

use super::LANES;
use super::extractor::{RailAges, WideExtractor};
use super::gatherer::Gatherer;
use super::scorer::WideScorer;
use super::tracker::{Events, WideTracker};
use crate::links::tm::receiver::BlockCoreSettings;
use crate::links::tm::receiver::report::{Found, SyncStatus};

/// More beats than are on their way from the input to the buffer.
const IN_FLIGHT: usize = 40;

/// What the synchronizer knows of a codeword.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Tag {
    /// Its marker.
    pub position: Word<32>,
    pub found: Found,
    pub inverted: bool,
    pub errors: Word<8>,
    /// Whether the marker behind it came in step, or in another mapping.
    pub in_step: bool,
    pub astray: bool,
    /// Whether its symbols were all of one sign, and whether its padding came inverted.
    pub dead: bool,
    pub padding_inverted: bool,
    /// Whether so many of its beats were erased that a circulant may have been.
    pub erased: bool,
}

/// Cuts a stream into codewords, and holds each until the marker behind it is found or missed.
///
/// ```text
/// s_axis -> gatherer -+-> scorer -> tracker
///                     |                v
///                     +-> delay -> extractor -> buffer -> m_axis
/// ```
///
/// Nothing stops between the input and the buffer. If that is full the input waits or, in a receiver
/// that never stalls, the codeword is dropped.
#[derive(LogicBlock, Parts)]
pub(super) struct WideSynchronizer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<128>,
    /// Whole codewords, upright and derandomized.
    pub m_axis: Source<128>,
    /// A strobe for each of them, ahead of its symbols, with its tag.
    pub tagged: Signal<Out, bool>,
    pub tag: Signal<Out, Tag>,
    /// Whether all of them have left.
    pub drained: Signal<Out, bool>,
    /// A strobe for a codeword that found no room, if the markers show that it was sent.
    pub lost: Signal<Out, bool>,
    /// Its marker is that of the latest whole codeword.
    pub status: Signal<Out, SyncStatus>,
    events: Signal<Local, Events>,
    overflows: Signal<Local, bool>,
    gatherer: Gatherer,
    scorer: WideScorer,
    due_ages: RailAges,
    /// The beats on their way past the scorer, whether each is one, and whether it starts or ends a stream.
    symbols: Delay<128>,
    delayed: DataReg<Word<128>>,
    valid: Reg<Word<32>>,
    edges: Delay<2>,
    tracker: WideTracker,
    extractor: WideExtractor,
    buffer: Ring<128>,
    /// Whether the next beat is a codeword's first, and whether one of its beats found no room.
    first: DataReg<bool>,
    spoiled: Reg<bool>,
    signs: DataReg<Word<2>>,
    ends_with_ones: DataReg<bool>,
    /// Its beats that were all erasures, up to [`ERASED_GROUPS`].
    erased_beats: DataReg<Word<5>>,
    errors: DataReg<Word<8>>,
    earlier: Reg<Events>,
    latest_inverted: Reg<bool>,
    latest_errors: Reg<Word<8>>,
    latency: Constant<Int>,
    padded: Constant<bool>,
    never_stall: Constant<bool>,
}

impl WideSynchronizer {
    pub fn new(settings: &BlockCoreSettings, padded: bool) -> Self {
        const { assert!(GROUP_SYMBOLS == LANES && ERASED_GROUPS == 16) };
        let (link, rules) = (settings.receiver.link(), settings.receiver.rules());
        let sequence = link.randomizer().expect("the settings have checked it");
        let (latency, beats) = (WideScorer::latency(rules) + 1, rules.codeword_symbols / LANES);
        let words = (2 * beats).next_power_of_two().max(512);
        parts!(WideSynchronizer {
            gatherer: Gatherer::new(settings.width, rules, settings.never_stall),
            scorer: WideScorer::new(link.marker(), rules),
            due_ages: RailAges::new(rules),
            symbols: Delay::in_ram(latency - 1, 128),
            valid: Reg::sized(latency),
            edges: Delay::in_registers(latency, 2),
            tracker: WideTracker::new(rules),
            extractor: WideExtractor::new(link.marker(), sequence, rules),
            buffer: Ring::new(RingPlan {
                words,
                room_below: Some(words - IN_FLIGHT),
                commits: true,
                reading: Reading::Registered,
                frame_words: Some(beats),
                ..RingPlan::default()
            }),
            latency: int(latency),
            padded: Constant::new(padded),
            never_stall: Constant::new(settings.never_stall),
        })
    }
}

impl Logic for WideSynchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.gatherer.s_axis);
        self.s_axis.tready.next = self.never_stall.val() | self.gatherer.s_axis.tready.val();
        self.gatherer.room.next = self.never_stall.val() | self.buffer.room.val();
        self.scorer.valid.next = self.gatherer.valid.val();
        self.scorer.symbols.next = self.gatherer.symbols.val();
        self.scorer.lanes.next = self.gatherer.lanes.val();
        self.scorer.fresh.next = self.gatherer.fresh.val();
        self.scorer.due.next = self.tracker.due.val();
        self.due_ages.marker.next = self.tracker.due.val();
        self.scorer.due_ages.next = self.due_ages.ages.val();

        self.symbols.step.next = true;
        self.symbols.clear.next = false;
        self.symbols.x.next = self.gatherer.symbols.val();
        self.delayed.d.next = self.symbols.y.val();
        self.valid.d.next = (self.valid.q.val() << 1) | self.gatherer.valid.val();
        self.edges.step.next = true;
        self.edges.clear.next = false;
        self.edges.x.next =
            (bit_cast::<2>(self.gatherer.ends.val()) << 1) | self.gatherer.fresh.val();

        self.tracker.best.next = self.scorer.best.val();
        self.tracker.lock_score.next = self.scorer.lock_score.val();
        self.tracker.passes.next = self.scorer.passes.val();
        self.tracker.reached.next = self.scorer.reached.val();
        self.tracker.valid.next = self.valid.q.val().get_bit(self.latency.val().index() - 1);
        self.tracker.ends.next = self.edges.y.val().get_bit(1);
        self.extractor.valid.next = self.tracker.valid.val();
        self.extractor.symbols.next = self.delayed.q.val();
        self.extractor.fresh.next = self.edges.y.val().get_bit(0);
        self.extractor.marker.next = self.tracker.current.val();
        self.extractor.events.next = self.tracker.events.val();
        if self.tracker.adopts.val() {
            self.errors.d.next = self.extractor.errors.val();
        }

        self.events.next = self.extractor.beat_events.val();
        self.overflows.next = self.never_stall.val()
            & (!self.buffer.room.val() | (self.spoiled.q.val() & !self.first.q.val()));
        self.buffer.write.next = self.events.val().inside & !self.overflows.val();
        self.buffer.word.next = self.extractor.beat.val();
        self.buffer.rewind.next =
            self.events.val().abandons | (self.events.val().inside & self.overflows.val());
        if self.events.val().inside {
            self.first.d.next = false;
            self.spoiled.d.next = self.overflows.val();
            self.signs.d.next = self.extractor.signs.val();
            self.erased_beats.d.next = bit_cast::<5>(!self.extractor.signs.val().any());
            if !self.first.q.val() {
                self.erased_beats.d.next = self.erased_beats.q.val()
                    + !(self.extractor.signs.val().any() | self.erased_beats.q.val().get_bit(4));
                self.signs.d.next = self.signs.q.val() | self.extractor.signs.val();
            }
            self.ends_with_ones.d.next = !(self
                .extractor
                .beat
                .val()
                .get_bits::<8>(112)
                .to_signed_bits()
                .get_bits::<9>(0)
                + self.extractor.beat.val().get_bits::<8>(120).to_signed_bits().get_bits::<9>(0))
            .get_bit(8);
        }
        if self.events.val().starts {
            self.first.d.next = true;
        }
        if self.events.val().abandons {
            self.buffer.write.next = false;
        }
        if self.events.val().completes {
            self.latest_inverted.d.next = self.tracker.due.val().even_inverted;
            self.latest_errors.d.next = self.errors.q.val();
        }

        self.earlier.d.next = self.events.val();
        self.tagged.next = self.earlier.q.val().settles & !self.spoiled.q.val();
        self.lost.next = self.earlier.q.val().settles
            & self.spoiled.q.val()
            & (self.earlier.q.val().in_step | (self.tracker.found.val() != Found::Flywheel));
        self.tag.next.position = self.tracker.position.val();
        self.tag.next.found = self.tracker.found.val();
        self.tag.next.inverted = self.tracker.due.val().even_inverted;
        self.tag.next.errors = self.errors.q.val();
        self.tag.next.in_step = self.earlier.q.val().in_step;
        self.tag.next.astray = self.earlier.q.val().astray;
        self.tag.next.dead = !self.signs.q.val().all();
        self.tag.next.padding_inverted = self.padded.val() & self.ends_with_ones.q.val();
        self.tag.next.erased = self.padded.val() & self.erased_beats.q.val().get_bit(4);
        self.buffer.commit.next = self.tagged.val();
        self.buffer.release.next = false;
        self.buffer.replay.next = false;
        axis::link(&mut self.m_axis, &mut self.buffer.m_axis);
        self.drained.next = self.buffer.drained.val();
        self.status.next.state = self.tracker.state.val();
        self.status.next.inverted = self.latest_inverted.q.val();
        self.status.next.marker_errors = self.latest_errors.q.val();
    }
}
