//! The turbo decoder.
//!
//! ```text
//! s_axis -> channel memory -+-> component decoder -+-> extrinsic memory -> unloader -> m_axis
//!                           +----------------------+
//! ```

mod branches;
mod channel;
mod component;
mod recursion;
mod schedule;
mod soft_output;
mod unloader;

use branches::Layout;
use channel::ChannelMemory;
use component::ComponentDecoder;
use schedule::{Schedule, Slot, pass_clocks};
use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::{CONVERGED, DecoderSettings, MOST_CONFIDENT};
use unloader::{CLOCKS_PER_BYTE, FrameUnloader};

use super::permutation::Permutation;
use crate::codes::outcome::Outcome;

/// A state, branch or path metric. Its width follows the settings, up to this.
type Metric = Word<12>;

/// Whether a slot has a bit of the frame, and the place of that bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Tag {
    in_frame: bool,
    place: Word<14>,
}

/// Turns codeblocks of soft symbols into frames, exactly as the model's fixed-point decoder does.
///
/// One component decoder serves both components in turn. The extrinsic values stay in frame order
/// and are rewritten in place, each beside its decision.
///
/// **Latency and throughput:** at most [`Self::most_clocks_per_block`] after a codeblock has come in.
/// The next one comes in meanwhile, a symbol a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct TurboDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols, derandomized. A codeblock whose `tlast` comes early is dropped.
    pub s_axis: Sink<8>,
    /// Frames.
    ///
    /// `tuser`: Bit 0: the decoder did not converge. Bits 7 to 1: its iterations. Bits 11 to 8: its
    /// confidence.
    pub m_axis: Source<8, 12>,
    /// It holds neither a whole codeblock nor a frame.
    pub idle: Signal<Out, bool>,
    second: Signal<Local, bool>,
    /// The two parts of a bit's prior.
    systematic: Signal<Local, Word<9>>,
    extrinsic: Signal<Local, Word<9>>,
    channel: ChannelMemory,
    schedule: Schedule,
    permutation: Permutation,
    component: ComponentDecoder,
    extrinsics: Ram<14, 9>,
    unloader: FrameUnloader,
    /// The slot as the memories are addressed, as they answer, and as its values are ready.
    step: DataReg<Word<14>>,
    tags: Vec<DataReg<Tag>>,
    slots: Vec<Reg<Slot>>,
    values: DataReg<Word<32>>,
    confidence: DataReg<Word<4>>,
    report: Reg<Outcome>,
    soft_bits: Constant<Int>,
    extrinsic_bits: Constant<Int>,
    /// The bits of a prior, and those of them above a channel value and above an extrinsic value.
    prior_mask: Constant<Word<9>>,
    above_channel: Constant<Word<9>>,
    above_extrinsic: Constant<Word<9>>,
    most_confident: Constant<Word<4>>,
    converged: Constant<Word<4>>,
}

impl TurboDecoder {
    /// The clocks that a codeblock takes with all its iterations, from one frame's last byte to the next's.
    pub fn most_clocks_per_block(settings: DecoderSettings) -> usize {
        let code = settings.code();
        2 * settings.iterations() * pass_clocks(code) + CLOCKS_PER_BYTE * code.frame_bytes() + 1
    }

    /// A decoder with these settings.
    pub fn new(settings: DecoderSettings) -> Self {
        let (code, format) = (settings.code(), settings.fixed_point());
        let layout = Layout::new(format);
        let place_bits = clog2(code.steps());
        let above = |bits: usize| Constant::new(Word::new(u128::MAX << bits));
        parts!(TurboDecoder {
            channel: ChannelMemory::new(code, layout),
            schedule: Schedule::new(settings),
            permutation: Permutation::new(code),
            component: ComponentDecoder::new(code, layout),
            extrinsics: Ram::new(code.frame_bits()).sized(format.extrinsic_bits() + 1),
            unloader: FrameUnloader::new(code.frame_bits()),
            step: DataReg::sized(place_bits),
            tags: (0..3).map(|_| DataReg::sized(place_bits + 1)).collect(),
            slots: vec![Reg::default(), Reg::default()],
            values: DataReg::sized(layout.offset(layout.values)),
            soft_bits: int(format.soft_bits()),
            extrinsic_bits: int(format.extrinsic_bits()),
            prior_mask: constant((1 << layout.offset(1)) - 1),
            above_channel: above(format.soft_bits()),
            above_extrinsic: above(format.extrinsic_bits()),
            most_confident: constant(MOST_CONFIDENT),
            converged: constant(CONVERGED),
        })
    }
}

impl Logic for TurboDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.channel.s_axis);
        axis::link(&mut self.m_axis, &mut self.unloader.m_axis);
        self.second.next = self.schedule.pass.val().get_bit(0);
        self.schedule.start.next = self.channel.filled.val() & !self.unloader.busy.val();
        self.schedule.sure.next = self.confidence.q.val() == self.most_confident.val();
        self.channel.release.next = self.schedule.done.val();
        self.unloader.start.next = self.schedule.done.val();
        self.idle.next = !self.channel.filled.val() & !self.unloader.busy.val();

        // The addresses.
        self.permutation.step.next = self.schedule.in_frame.val();
        self.permutation.clock.next.rst = self.clock.val().rst | self.schedule.draining.val();
        self.step.d.next = self.schedule.step.val();
        self.tags[0].d.next.in_frame = self.schedule.in_frame.val() & !self.unloader.busy.val();
        if self.unloader.busy.val() {
            self.tags[0].d.next.place = self.unloader.place.val();
        } else if self.second.val() {
            self.tags[0].d.next.place = self.permutation.place.val();
        } else {
            self.tags[0].d.next.place = self.schedule.step.val();
        }
        self.slots[0].d.next = self.schedule.current.val();

        // The memories.
        self.channel.second.next = self.second.val();
        self.channel.step.next = self.step.q.val();
        self.channel.place.next = self.tags[0].q.val().place;
        self.extrinsics.read_enable.next = true;
        self.extrinsics.read_address.next = self.tags[0].q.val().place;
        self.unloader.decision.next = self.extrinsics.read_data.val().get_bit(0);
        self.tags[1].d.next = self.tags[0].q.val();
        self.slots[1].d.next = self.slots[0].q.val();

        // The values. Of the terminating bits only component a's were sent.
        self.systematic.next = bit_cast::<9>(self.channel.systematic.val());
        if self.second.val() & !self.tags[1].q.val().in_frame {
            self.systematic.next = 0.into();
        } else if self.systematic.val().get_bit(self.soft_bits.val().index() - 1) {
            self.systematic.next = self.systematic.val() | self.above_channel.val();
        }
        self.extrinsic.next = self.extrinsics.read_data.val() >> 1;
        if (self.schedule.pass.val() == 0) | !self.tags[1].q.val().in_frame {
            self.extrinsic.next = 0.into();
        } else if self.extrinsic.val().get_bit(self.extrinsic_bits.val().index() - 1) {
            self.extrinsic.next = self.extrinsic.val() | self.above_extrinsic.val();
        }
        self.values.d.next = self.channel.parities.val()
            | bit_cast::<32>(
                (self.systematic.val() + self.extrinsic.val()) & self.prior_mask.val(),
            );
        self.tags[2].d.next = self.tags[1].q.val();

        self.component.slot.next = self.slots[1].q.val();
        self.component.first_iteration.next = (self.schedule.pass.val() >> 1) == 0;
        self.component.values.next = self.values.q.val();
        self.component.tag.next = self.tags[2].q.val();

        // The results.
        self.extrinsics.write_enable.next = self.component.valid.val();
        self.extrinsics.write_address.next = self.component.place.val();
        self.extrinsics.write_data.next = self.component.result.val();
        if self.schedule.begins.val() {
            self.confidence.d.next = self.most_confident.val();
        } else if self.component.valid.val()
            & (self.component.confidence.val() < self.confidence.q.val())
        {
            self.confidence.d.next = self.component.confidence.val();
        }
        if self.schedule.done.val() & !self.m_axis.tvalid.val() {
            self.report.d.next.failed = self.confidence.q.val() < self.converged.val();
            self.report.d.next.iterations = bit_cast::<7>((self.schedule.pass.val() >> 1) + 1);
            self.report.d.next.confidence = self.confidence.q.val();
        }
        self.m_axis.tuser.next = self.report.q.val().into();
    }
}
