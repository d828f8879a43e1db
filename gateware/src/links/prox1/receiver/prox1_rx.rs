//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::receiver::Decoding;

use super::CoreSettings;
use super::delimiter::Delimiter;
use super::delivery::PltuDelivery;
use super::ldpc::LdpcFront;
use super::run::RunOut;
use super::slicer::HardSlicer;
use super::viterbi::ViterbiFront;
use crate::links::prox1::time_tag::TagOut;

/// Turns soft symbols into checked, time-tagged transfer frames (CCSDS 211.2-B-2, 3.6).
///
/// ```text
/// s_axis -> buffer -> the code's front end -> delimiter -> delivery -> m_axis
/// ```
///
/// After `tlast` it takes nothing until the stream's last frame has been found.
///
/// **Throughput:** a decoded bit a clock, or what the front end allows.
#[derive(LogicBlock, Parts, Core)]
pub(super) struct Prox1Rx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// `tuser`: With tlast. Bit 0: the frame is bad; 1: inverted; 2: cut off; 3: its marker lies in
    /// two LDPC blocks; 4: QOS; 15 to 8: sequence number; 47 to 16: clock.
    pub m_axis: Source<8, 48>,
    /// Frames whose CRC held; wraps.
    pub good_frames: EventCount,
    /// Frames sent with m_axis_tuser[0] set; wraps.
    pub bad_frames: EventCount,
    /// The codeword marker has come where it was due.
    pub locked: Signal<Out, bool>,
    /// LDPC codewords that could not be decoded; wraps.
    pub failed_codewords: EventCount,
    /// Symbols of this stream that had been taken two clocks ago; wraps.
    pub symbol_clock: Signal<Out, Word<32>>,
    /// The latest time tag.
    pub tag: TagOut,
    /// The clock, with a reset that also acts after each run.
    run_clock: Signal<Local, Domain>,
    /// Whether the stream ends with this run.
    over: Signal<Local, bool>,
    ending: Signal<Local, bool>,
    taken: Signal<Local, bool>,
    flushing: Reg<bool>,
    /// Takes input again if the front end knows of no `tlast`, as after an upset.
    unheard: Watchdog,
    /// The reset of `run_clock`, and that of the symbol clock.
    restart: Reg<bool>,
    new_stream: Reg<bool>,
    buffer: Chain<16, 16>,
    slicer: Vec<HardSlicer>,
    viterbi: Vec<ViterbiFront>,
    ldpc: Vec<LdpcFront>,
    delimiter: Delimiter,
    delivery: PltuDelivery,
    /// The beats of the channel side, each of `2^width_bits` symbols.
    received: Tally,
    width_bits: Constant<Int>,
}

impl Prox1Rx {
    pub(super) fn new(settings: &CoreSettings) -> Self {
        let (width, beats) = (settings.width, settings.input_buffer.div_ceil(settings.width));
        let mut buffer = Chain::default();
        if beats > 0 {
            match width {
                1 => buffer.push("fifo", Fifo::<8>::new(beats)),
                _ => buffer.push("fifo", Fifo::<16>::new(beats)),
            }
            buffer.push("skid", Skid::<16>::sized(8 * width));
        }
        let (mut slicer, mut viterbi, mut ldpc) = (Vec::new(), Vec::new(), Vec::new());
        match settings.receiver.decoding {
            Decoding::None => slicer.push(HardSlicer::new(width)),
            Decoding::Viterbi(precision) => viterbi.push(ViterbiFront::new(precision, width)),
            Decoding::Ldpc(decoder, _) => ldpc.push(LdpcFront::new(&decoder, width)),
        }
        parts!(Prox1Rx {
            flushing: Reg::reset_to(true),
            restart: Reg::reset_to(true),
            new_stream: Reg::reset_to(true),
            buffer,
            slicer,
            viterbi,
            ldpc,
            delimiter: Delimiter::new(&settings.receiver.link),
            width_bits: int(clog2(width)),
        })
    }
}

impl Logic for Prox1Rx {
    #[hdl_gen]
    fn update(&mut self) {
        self.run_clock.next = self.clock.val();
        self.run_clock.next.rst = self.restart.q.val();
        self.delimiter.clock.next = self.run_clock.val();
        axis::link(&mut self.s_axis, &mut self.buffer.s_axis);
        self.s_axis.tready.next = self.buffer.s_axis.tready.val() & !self.flushing.q.val();
        self.buffer.s_axis.tvalid.next = self.s_axis.tvalid.val() & !self.flushing.q.val();

        self.over.next = true;
        self.ending.next = self.delimiter.bits.closed.val();
        self.delimiter.begins.next = false;
        self.delimiter.origin.next = 0.into();
        self.delivery.turned.next = false;
        self.locked.next = false;
        self.failed_codewords.next = 0.into();
        for i in 0..self.slicer.len() {
            self.slicer[i].clock.next = self.run_clock.val();
            axis::join(&mut self.buffer.m_axis, &mut self.slicer[i].s_axis);
            RunOut::join(&mut self.slicer[i].bits, &mut self.delimiter.bits);
        }
        for i in 0..self.viterbi.len() {
            self.viterbi[i].clock.next = self.run_clock.val();
            axis::join(&mut self.buffer.m_axis, &mut self.viterbi[i].s_axis);
            RunOut::join(&mut self.viterbi[i].bits, &mut self.delimiter.bits);
        }
        for i in 0..self.ldpc.len() {
            axis::join(&mut self.buffer.m_axis, &mut self.ldpc[i].s_axis);
            RunOut::join(&mut self.ldpc[i].bits, &mut self.delimiter.bits);
            self.ldpc[i].restart.next = self.restart.q.val();
            self.over.next = self.ldpc[i].over.val();
            self.ending.next = self.ldpc[i].ending.val();
            self.delimiter.begins.next = self.ldpc[i].begins.val();
            self.delimiter.origin.next = self.ldpc[i].origin.val();
            self.delivery.turned.next = self.ldpc[i].inverted.val();
            self.locked.next = self.ldpc[i].locked.val();
            self.failed_codewords.next = self.ldpc[i].failed_codewords.val();
        }
        self.delivery.frame.next = self.delimiter.frame.val();
        self.delimiter.go.next = self.delivery.go.val();
        self.delimiter.empty.next = self.delivery.empty.val();
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        TagOut::link(&mut self.tag, &mut self.delivery.tag);
        self.good_frames.next = self.delivery.good_frames.val();
        self.bad_frames.next = self.delivery.bad_frames.val();

        self.taken.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.restart.d.next = self.delimiter.done.val() & !self.restart.q.val();
        self.new_stream.d.next =
            self.delimiter.done.val() & !self.restart.q.val() & self.over.val();
        self.unheard.suspect.next = self.flushing.q.val()
            & self.buffer.m_axis.tready.val()
            & !(self.buffer.m_axis.tvalid.val() | self.ending.val());
        self.flushing.d.next = (self.flushing.q.val()
            & !(self.new_stream.q.val() | self.unheard.expired.val()))
            | (self.taken.val() & self.s_axis.tlast.val());
        self.received.clock.next.rst = self.new_stream.q.val();
        self.received.hit.next = self.taken.val();
        self.symbol_clock.next = self.received.count.val() << self.width_bits.val().index();
    }
}
