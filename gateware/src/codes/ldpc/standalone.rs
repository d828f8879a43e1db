//! The encoder and the decoder with the ports of a link's ends.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};

use super::{LdpcDecoder, LdpcEncoder};
use crate::links::outlet::Outlet;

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

/// An [`LdpcDecoder`] that takes `width` symbols a beat, and still one a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct WideDecoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// `tuser`: With every byte: bit 0 is 1 if the block failed, bits 7 to 1 are its iterations.
    pub m_axis: Source<8, 8>,
    /// Blocks that tlast ended early, which give no output.
    pub short_blocks: EventCount,
    single: Chain<16, 8>,
    decoder: LdpcDecoder,
    two_lanes: Constant<bool>,
}

impl WideDecoder {
    pub fn new(settings: &DecoderSettings, width: usize) -> Self {
        let mut single = Chain::default();
        if width == 2 {
            single.push("halves", Regroup::new(16, 8));
        }
        parts!(WideDecoder {
            single,
            decoder: LdpcDecoder::new(settings),
            two_lanes: Constant::new(width == 2),
        })
    }
}

impl Logic for WideDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.single.s_axis);
        if self.two_lanes.val() {
            self.single.s_axis.tdata.next =
                (self.s_axis.tdata.val() << 8) | (self.s_axis.tdata.val() >> 8);
        }
        axis::join(&mut self.single.m_axis, &mut self.decoder.s_axis);
        axis::link(&mut self.m_axis, &mut self.decoder.m_axis);
        self.short_blocks.next = self.decoder.short_blocks.val();
    }
}
