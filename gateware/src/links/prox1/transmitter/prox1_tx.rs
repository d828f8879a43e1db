//! The whole transmitter.

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::Code;
use spacefec_model::options::Choice;

use super::TransmitterSettings;
use super::coder::Coder;
use super::framer::PltuFramer;
use super::inlet::Inlet;
use super::stamper::Stamper;
use crate::codes::split_phase::SplitPhase;
use crate::links::prox1::time_tag::TagOut;

/// Turns transfer frames into transmissions of channel symbols (CCSDS 211.2-B-2, 3.5).
///
/// ```text
/// s_axis -> inlet -> framer -> a coder for each code -> split-phase -> m_axis
///                       +----> stamper -> tag
/// ```
///
/// **Throughput:** a beat a clock out, up to a byte a clock in; with LDPC, a message bit a clock.
#[derive(LogicBlock, Parts, Core)]
pub(super) struct Prox1Tx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    /// High ends the transmission behind the frames taken, and holds off the next.
    pub standby: Signal<In, bool>,
    /// A clock of it ends the transmission likewise, and holds off nothing.
    pub flush: Signal<In, bool>,
    /// Read as a transmission starts: 0 as --code, 1 uncoded, 2 convolutional, 3 LDPC.
    pub code: ModeInput<Word<2>>,
    /// A transmission has started, and not all of it has left.
    pub transmitting: Signal<Out, bool>,
    /// Frames that were cut at --max-frame-bytes; wraps.
    pub length_errors: EventCount,
    /// Symbols of this transmission that had left two clocks ago; wraps.
    pub symbol_clock: Signal<Out, Word<32>>,
    /// The latest time tag.
    pub tag: TagOut,
    busy: Signal<Local, bool>,
    /// Whether the transmission is to end, or the next is not to start.
    ending: Reg<bool>,
    /// The framer's `off`, a clock later.
    off: Reg<bool>,
    /// A 1 for the transmission's code, in the order of [`Code::ALL`].
    chosen: Reg<Word<3>>,
    choices: Table<2, 3>,
    inlet: Inlet,
    framer: PltuFramer,
    stamper: Stamper,
    coders: Vec<Coder>,
    line: Chain<16, 16>,
    cuts: Tally,
    /// The beats of the channel side, each of `2^width_bits` symbols.
    sent: Tally,
    width_bits: Constant<Int>,
    switchable: Constant<bool>,
    fixed: Constant<Word<3>>,
    in_use: Signal<Local, Word<3>>,
}

impl Prox1Tx {
    pub(super) fn new(settings: &TransmitterSettings) -> Self {
        let built = if settings.switchable { Code::ALL } else { &[settings.link.code] };
        let choices = settings.choices().map(|code| 1 << code as usize);
        let width = settings.side.symbols();
        parts!(Prox1Tx {
            ending: Reg::reset_to(true),
            off: Reg::reset_to(true),
            chosen: Reg::reset_to(Word::new(choices[0])),
            choices: Table::new(choices),
            inlet: Inlet::new(settings),
            framer: PltuFramer::new(settings),
            stamper: Stamper::new(&settings.link),
            coders: built.iter().map(|&code| Coder::new(code, width)).collect(),
            line: SplitPhase::line(settings.side),
            width_bits: int(clog2(width)),
            switchable: Constant::new(settings.switchable),
            fixed: constant(choices[0]),
        })
    }
}

impl Logic for Prox1Tx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.inlet.s_axis);
        axis::join(&mut self.inlet.m_axis, &mut self.framer.s_axis);
        axis::link(&mut self.m_axis, &mut self.line.m_axis);
        TagOut::link(&mut self.tag, &mut self.stamper.tag);

        self.busy.next = !self.framer.off.val() | self.inlet.holding.val();
        self.ending.d.next =
            self.standby.val() | (self.busy.val() & (self.ending.q.val() | self.flush.val()));
        self.off.d.next = self.framer.off.val();
        self.transmitting.next = !self.off.q.val();
        self.choices.x.next = self.code.val();
        // Never while a beat is on offer, which thus holds whatever the state.
        if self.framer.off.val() & !self.line.s_axis.tvalid.val() {
            self.chosen.d.next = self.choices.y.val();
        }
        // An upset leaves no code chosen, or two.
        if !self.chosen.q.val().xor()
            & (self.line.s_axis.tready.val() | !self.line.s_axis.tvalid.val())
        {
            self.chosen.d.next = self.choices.y.val();
        }
        self.in_use.next = self.fixed.val();
        if self.switchable.val() {
            self.in_use.next = self.chosen.q.val();
        }

        for i in 0..self.coders.len() {
            self.coders[i].off.next =
                self.off.q.val() & !(self.switchable.val() & self.line.s_axis.tvalid.val());
            self.coders[i].flush.next = self.framer.draining.val();
            self.coders[i].s_axis.tdata.next = self.framer.m_axis.tdata.val();
            self.coders[i].s_axis.tlast.next = self.framer.m_axis.tlast.val();
            self.coders[i].s_axis.tvalid.next = self.framer.m_axis.tvalid.val()
                & (!self.switchable.val() | self.in_use.val().get_bit(i));
            self.coders[i].m_axis.tready.next = self.line.s_axis.tready.val()
                & (!self.switchable.val() | self.line.s_axis.tvalid.val());
        }
        self.framer.m_axis.tready.next = self.coders[0].s_axis.tready.val();
        self.line.s_axis.tdata.next = self.coders[0].m_axis.tdata.val();
        self.line.s_axis.tvalid.next = self.coders[0].m_axis.tvalid.val();
        self.line.s_axis.tlast.next = self.coders[0].m_axis.tlast.val();
        for i in 1..self.coders.len() {
            if self.in_use.val().get_bit(i) {
                self.framer.m_axis.tready.next = self.coders[i].s_axis.tready.val();
                self.line.s_axis.tdata.next = self.coders[i].m_axis.tdata.val();
                self.line.s_axis.tvalid.next = self.coders[i].m_axis.tvalid.val();
                self.line.s_axis.tlast.next = self.coders[i].m_axis.tlast.val();
            }
        }

        self.inlet.closed.next = self.ending.q.val();
        self.framer.has_frame.next = self.inlet.has_frame.val();
        self.framer.holding.next = self.inlet.holding.val();
        self.framer.ending.next = self.ending.q.val();
        self.framer.within_block.next = self.stamper.within_block.val();
        self.framer.in_blocks.next = self.in_use.val().get_bit(2);
        self.framer.ends_block.next = self.stamper.ends_block.val();
        self.framer.coder_offers.next = self.m_axis.tvalid.val();

        self.stamper.off.next = self.off.q.val();
        self.stamper.convolutional.next = self.in_use.val().get_bit(1);
        self.stamper.ldpc.next = self.in_use.val().get_bit(2);
        self.stamper.makes.next = self.framer.makes.val();
        self.stamper.ends_marker.next = self.framer.ends_marker.val();
        self.stamper.in_frame.next = self.framer.in_frame.val();
        self.stamper.byte.next = self.inlet.m_axis.tdata.val();

        self.cuts.hit.next = self.inlet.cuts.val();
        self.length_errors.next = self.cuts.count.val();
        self.sent.clock.next.rst = self.off.q.val();
        self.sent.hit.next = self.m_axis.tvalid.val() & self.line.s_axis.tready.val();
        self.symbol_clock.next = self.sent.count.val() << self.width_bits.val().index();
    }
}
