//! The encoder and the decoder with the ports of a link's ends.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};

use super::{LdpcDecoder, LdpcEncoder};
use crate::links::outlet::Outlet;
use crate::links::wide_ports::{BytePacker, LaneSplitter};

/// An [`LdpcEncoder`] that holds messages to their length and gives `width` symbols a beat.
///
/// A codeword is whole beats at every width, so there is nothing to flush.
#[derive(LogicBlock, Parts, Core)]
pub struct GuardedEncoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    guard: FrameGuard,
    encoder: LdpcEncoder,
    outlet: Outlet,
}

impl GuardedEncoder {
    pub fn new(code: LdpcCode, width: usize) -> Self {
        parts!(GuardedEncoder {
            guard: FrameGuard::new(code.message_bytes(), 0),
            encoder: LdpcEncoder::new(code),
            outlet: Outlet::new(8, None, width),
        })
    }
}

impl Logic for GuardedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        axis::join(&mut self.guard.m_axis, &mut self.encoder.s_axis);
        self.outlet.s_axis.tdata.next = bit_cast::<16>(self.encoder.m_axis.tdata.val());
        self.outlet.s_axis.tvalid.next = self.encoder.m_axis.tvalid.val();
        self.outlet.s_axis.tlast.next = self.encoder.m_axis.tlast.val();
        self.encoder.m_axis.tready.next = self.outlet.s_axis.tready.val();
        self.outlet.flush.next = false;
        self.outlet.more_coming.next = false;
        axis::link(&mut self.m_axis, &mut self.outlet.m_axis);
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}

/// An [`LdpcDecoder`] with ports of any width. It still takes a symbol a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct WideDecoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<128>,
    /// `tuser`: With every beat: bit 0 is 1 if the block failed, bits 7 to 1 are its iterations.
    pub m_axis: Source<64, 8, 8>,
    /// Blocks that tlast ended early, which give no output.
    pub short_blocks: EventCount,
    single: Chain<128, 8>,
    decoder: LdpcDecoder,
    packer: Vec<BytePacker>,
}

impl WideDecoder {
    pub fn new(settings: &DecoderSettings, (width, frame_width): (usize, usize)) -> Self {
        let mut single = Chain::default();
        if width > 1 {
            single.push("splitter", LaneSplitter::new(width));
        }
        parts!(WideDecoder {
            single,
            decoder: LdpcDecoder::new(settings),
            packer: Vec::from_iter((frame_width > 1).then(|| BytePacker::new(frame_width))),
        })
    }
}

impl Logic for WideDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.single.s_axis);
        axis::join(&mut self.single.m_axis, &mut self.decoder.s_axis);
        self.m_axis.tdata.next = bit_cast::<64>(self.decoder.m_axis.tdata.val());
        self.m_axis.tvalid.next = self.decoder.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.decoder.m_axis.tlast.val();
        self.m_axis.tuser.next = self.decoder.m_axis.tuser.val();
        self.m_axis.tkeep.next = 1.into();
        self.decoder.m_axis.tready.next = self.m_axis.tready.val();
        self.short_blocks.next = self.decoder.short_blocks.val();
        for i in 0..self.packer.len() {
            axis::join(&mut self.decoder.m_axis, &mut self.packer[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.packer[i].m_axis);
        }
    }
}
