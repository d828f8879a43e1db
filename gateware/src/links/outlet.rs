//! The channel side of a transmitter.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::{ConvolutionalCode, Rate};
use spacefec_model::links::ChannelSide;

use crate::codes::convolutional::{Completer, ConvEncoder};

/// Applies the convolutional code, if there is one, and sends `--width` symbols a beat.
///
/// The encoder takes as few bits a beat as keep the output busy. Each of the three stages is built
/// only where the widths call for it:
///
/// ```text
/// s_axis -> gearbox to the encoder's bits -> encoder -> gearbox to the width -> m_axis
/// ```
///
/// **Throughput:** a beat a clock out, as far as a beat a clock in can fill them.
#[derive(LogicBlock, Parts, Core)]
pub struct Outlet {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Bits in the low end, the first of them highest. With no stage they must come from registers.
    pub s_axis: Sink<16>,
    /// Symbols. Of 16, the first byte is in lane 0.
    pub m_axis: Source<16>,
    /// Once all that was taken has left, completes the last beat with zeros.
    pub flush: Signal<In, bool>,
    /// Data is on its way to this block.
    pub more_coming: Signal<In, bool>,
    /// The stream between the stages.
    data: Signal<Local, Word<16>>,
    missing: Signal<Local, Word<5>>,
    valid: Signal<Local, bool>,
    last: Signal<Local, bool>,
    ready: Signal<Local, bool>,
    /// Whether anything is on its way to the last gearbox.
    busy: Signal<Local, bool>,
    completer: Vec<Completer>,
    narrow: Vec<Gearbox>,
    encoder: Vec<ConvEncoder>,
    pack: Vec<Gearbox>,
    flushing: Reg<bool>,
    two_lanes: Constant<bool>,
}

impl Outlet {
    /// What `flush` means, for a core's list of ports.
    pub const FLUSH: &str = "Once all that was taken has left, completes the last beat with zeros";

    /// An outlet that takes `bits` bits a beat; with a code, 1, 2, 4 or 8.
    pub fn new(bits: usize, code: Option<ConvolutionalCode>, width: usize) -> Self {
        let encoded = match code {
            Some(code) if code.rate() == Rate::Half => bits.min(width.div_ceil(2)),
            // Every beat must send a symbol.
            Some(code) if code.exchanges() => bits.min(width.max(2)),
            Some(_) => bits.min(width),
            None => bits,
        };
        let encoder = code.map(|code| ConvEncoder::new(code, encoded));
        let pack = match encoder.as_ref().map_or((bits, true), |e| (e.most_symbols(), e.is_even()))
        {
            (symbols, true) => (symbols != width).then(|| Gearbox::new(symbols, width)),
            (most, false) => Some(Gearbox::variable(most, width)),
        };
        parts!(Outlet {
            completer: code
                .iter()
                .filter(|c| c.exchanges())
                .map(|_| Completer::default())
                .collect(),
            narrow: Vec::from_iter((encoded != bits).then(|| Gearbox::new(bits, encoded))),
            encoder: Vec::from_iter(encoder),
            pack: Vec::from_iter(pack),
            two_lanes: Constant::new(width == 16),
        })
    }

    /// Gives a design that ends in an outlet the width and the meaning of its output.
    pub fn channel_side(design: Design, side: ChannelSide) -> Design {
        let meaning = match side.width {
            1 if side.split_phase => "A split-phase chip: a 1 is sent as 1, 0 and a 0 as 0, 1",
            16 if side.split_phase => {
                "Split-phase chips, 10 for a 1: the first byte in lane 0, its first chip highest"
            }
            _ if side.split_phase => "Split-phase chips, 10 for a 1, the first of them highest",
            1 => "A channel symbol",
            16.. => "Channel symbols: the first byte in lane 0, a byte's first symbol highest",
            _ => "Channel symbols, the first of them highest",
        };
        design
            .narrow("m_axis_tdata", side.width)
            .describe("m_axis_tdata", meaning)
            .describe("m_axis_tlast", "The beat holds the last symbol of a CADU or a block")
    }
}

impl Logic for Outlet {
    #[hdl_gen]
    fn update(&mut self) {
        self.data.next = self.s_axis.tdata.val();
        self.missing.next = 0.into();
        self.valid.next = self.s_axis.tvalid.val();
        self.last.next = self.s_axis.tlast.val();
        self.busy.next = self.more_coming.val() | self.valid.val();
        for k in 0..self.completer.len() {
            axis::link(&mut self.s_axis, &mut self.completer[k].s_axis);
            self.completer[k].flush.next = self.flushing.q.val() & !self.busy.val();
            self.data.next = self.completer[k].m_axis.tdata.val();
            self.valid.next = self.completer[k].m_axis.tvalid.val();
            self.last.next = self.completer[k].m_axis.tlast.val();
            self.busy.next = self.busy.val() | self.completer[k].owes.val() | self.valid.val();
        }
        for i in 0..self.narrow.len() {
            axis::link(&mut self.s_axis, &mut self.narrow[i].s_axis);
            for k in 0..self.completer.len() {
                self.narrow[i].s_axis.tdata.next = self.completer[k].m_axis.tdata.val();
                self.narrow[i].s_axis.tvalid.next = self.completer[k].m_axis.tvalid.val();
                self.narrow[i].s_axis.tlast.next = self.completer[k].m_axis.tlast.val();
            }
            self.narrow[i].missing.next = 0.into();
            self.narrow[i].flush.next = false;
            self.data.next = self.narrow[i].m_axis.tdata.val();
            self.valid.next = self.narrow[i].m_axis.tvalid.val();
            self.last.next = self.narrow[i].m_axis.tlast.val();
            self.busy.next = self.busy.val() | self.narrow[i].holding.val() | self.valid.val();
        }
        for i in 0..self.encoder.len() {
            self.encoder[i].s_axis.tdata.next = self.data.val();
            self.encoder[i].s_axis.tvalid.next = self.valid.val();
            self.encoder[i].s_axis.tlast.next = self.last.val();
            self.data.next = self.encoder[i].m_axis.tdata.val();
            self.missing.next = self.encoder[i].missing.val();
            self.valid.next = self.encoder[i].m_axis.tvalid.val();
            self.last.next = self.encoder[i].m_axis.tlast.val();
            self.busy.next = self.busy.val() | self.valid.val();
        }
        for i in 0..self.pack.len() {
            self.pack[i].s_axis.tdata.next = self.data.val();
            self.pack[i].missing.next = self.missing.val();
            self.pack[i].s_axis.tvalid.next = self.valid.val();
            self.pack[i].s_axis.tlast.next = self.last.val();
            self.pack[i].flush.next = self.flushing.q.val() & !self.busy.val();
            self.flushing.d.next = self.flush.val()
                | (self.flushing.q.val() & (self.busy.val() | self.pack[i].holding.val()));
            self.data.next = self.pack[i].m_axis.tdata.val();
            self.valid.next = self.pack[i].m_axis.tvalid.val();
            self.last.next = self.pack[i].m_axis.tlast.val();
        }
        self.m_axis.tvalid.next = self.valid.val();
        self.m_axis.tlast.next = self.last.val();
        self.m_axis.tdata.next = self.data.val();
        if self.two_lanes.val() {
            self.m_axis.tdata.next = (self.data.val() << 8) | (self.data.val() >> 8);
        }

        self.ready.next = self.m_axis.tready.val();
        for i in 0..self.pack.len() {
            self.pack[i].m_axis.tready.next = self.ready.val();
            self.ready.next = self.pack[i].s_axis.tready.val();
        }
        for i in 0..self.encoder.len() {
            self.encoder[i].m_axis.tready.next = self.ready.val();
            self.ready.next = self.encoder[i].s_axis.tready.val();
        }
        for i in 0..self.narrow.len() {
            self.narrow[i].m_axis.tready.next = self.ready.val();
            self.ready.next = self.narrow[i].s_axis.tready.val();
        }
        for k in 0..self.completer.len() {
            self.completer[k].m_axis.tready.next = self.ready.val();
            self.ready.next = self.completer[k].s_axis.tready.val();
        }
        self.s_axis.tready.next = self.ready.val();
    }
}
