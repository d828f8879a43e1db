//! From soft channel symbols to bits: alignment and Viterbi decoding.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::Rate;
use spacefec_model::codes::convolutional::viterbi::Slot;
use spacefec_model::links::tm::receiver::MarkerSearch;

use super::aligner::Aligner;
use super::marker_finder::MarkerFinder;
use crate::codes::convolutional::viterbi::{
    Decoded, Decoder, Depuncturer, Exchanger, Intake, IntakeSettings, SoftSymbol,
};
use crate::links::tm::receiver::CoreSettings;

/// Gives a bit for each bit of which a symbol came, and after `tlast` enough bits tagged as past
/// the end to empty the synchronizer. It holds only the stages that the link needs.
#[derive(LogicBlock, Parts)]
pub(in super::super) struct Detector {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Whether more bits may come. At most 24 more do after it falls.
    pub room: Signal<In, bool>,
    pub bits: Signal<Out, Decoded>,
    i: Signal<Local, SoftSymbol>,
    q: Signal<Local, SoftSymbol>,
    intake: Intake,
    aligner: Vec<Aligner>,
    exchanger: Vec<Exchanger>,
    depuncturer: Depuncturer,
    viterbi: Vec<Decoder>,
    was_positive: Reg<bool>,
    may_be_constant: Constant<bool>,
}

impl Detector {
    /// The pairs of erasures that follow `tlast`.
    pub fn flush_pairs(settings: &CoreSettings) -> usize {
        let (receiver, link) = (&settings.receiver, settings.receiver.link());
        let marker_bits = receiver.rules().marker_bits;
        MarkerSearch::new(link).map_or(0, |search| Aligner::latency(&search))
            + link.convolutional().map_or(0, |_| Decoder::latency(receiver.precision()))
            + link.convolutional().map_or(0, |code| 2 * usize::from(code.exchanges()))
            + Depuncturer::HELD_PAIRS
            + MarkerFinder::latency(marker_bits)
            + marker_bits
    }

    pub fn new(settings: &CoreSettings) -> Self {
        let (link, precision) = (settings.receiver.link(), settings.receiver.precision());
        let code = link.convolutional();
        let intake = IntakeSettings {
            width: settings.width,
            precision: code.map(|_| precision),
            flush_pairs: Self::flush_pairs(settings),
            paced: code.is_none(),
            never_stall: settings.never_stall,
        };
        let queued = settings.width == 2 && code.is_some_and(|code| code.rate() != Rate::Half);
        let may_be_constant = settings.receiver.rules().may_be_constant;
        let aligner = MarkerSearch::new(link)
            .map(|search| Aligner::new(&search, intake.level_bits(), may_be_constant));
        parts!(Detector {
            intake: Intake::new(intake),
            aligner: aligner.into_iter().collect(),
            exchanger: Exchanger::of(code),
            depuncturer: Depuncturer::new(
                &code.map_or(vec![Slot::OnlyFirst], Slot::period),
                queued,
            ),
            viterbi: code.map(|code| Decoder::new(code, precision, 8)).into_iter().collect(),
            may_be_constant: Constant::new(may_be_constant),
        })
    }
}

impl Logic for Detector {
    #[hdl_gen]
    fn update(&mut self) {
        self.depuncturer.clock.next = self.intake.stream_clock.val();
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        self.depuncturer.room.next = self.room.val();
        self.intake.room.next = self.depuncturer.ready.val();

        // Uncoded BPSK has no aligner to note which symbols carry a signal.
        self.was_positive.clock.next = self.intake.stream_clock.val();
        if self.intake.pairs.val().valid {
            self.was_positive.d.next = self.intake.pairs.val().ones.get_bit(0);
        }
        self.i.next = self.intake.pairs.val().i;
        self.q.next = self.intake.pairs.val().q;
        self.i.next.lively = self.intake.pairs.val().ones.get_bit(1) ^ self.was_positive.q.val();
        self.q.next.lively = self.intake.pairs.val().ones.xor();
        if self.may_be_constant.val() {
            self.i.next.lively = self.i.val().level.any();
            self.q.next.lively = self.q.val().level.any();
        }
        self.depuncturer.pairs.next = self.intake.pairs.val();
        self.depuncturer.pairs.next.i = self.i.val();
        self.depuncturer.pairs.next.q = self.q.val();
        for k in 0..self.aligner.len() {
            self.aligner[k].clock.next = self.intake.stream_clock.val();
            self.aligner[k].pairs.next = self.intake.pairs.val();
            self.depuncturer.pairs.next = self.aligner[k].aligned.val();
        }
        for k in 0..self.exchanger.len() {
            self.exchanger[k].clock.next = self.intake.stream_clock.val();
            self.exchanger[k].pairs.next = self.aligner[k].aligned.val();
            self.depuncturer.pairs.next = self.exchanger[k].ordered.val();
        }

        self.bits.next = self.depuncturer.steps.val().tag;
        self.bits.next.one = self.depuncturer.steps.val().first == 1;
        self.bits.next.valid = self.depuncturer.steps.val().valid;
        for k in 0..self.viterbi.len() {
            self.viterbi[k].clock.next = self.intake.stream_clock.val();
            self.viterbi[k].steps.next = self.depuncturer.steps.val();
            self.bits.next = self.viterbi[k].bits.val();
        }
    }
}
