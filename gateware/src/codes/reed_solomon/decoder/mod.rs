//! The Reed-Solomon decoder (CCSDS 101.0-B-6, section 3).

mod corrector;
mod multiplier;
mod pipeline;
mod readout;
mod runs;
mod search;
mod solver;
mod syndromes;
mod weave;

pub use corrector::{RsCorrector, Speed};
pub(crate) use readout::Corrections;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

/// A [`RsCorrector`] for a byte a clock, behind a guard that holds codeblocks to their length.
#[derive(LogicBlock, Parts, Core)]
pub struct RsDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codeblocks, with `tlast` on the last byte.
    pub s_axis: Sink<8>,
    /// Their frames.
    ///
    /// `tuser`: With tlast: bit 0 a codeword failed, 15:8 all corrections, then 6 bits a codeword:
    /// its corrections, or 32 if it failed.
    pub m_axis: Source<8, 64>,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    guard: FrameGuard,
    corrector: RsCorrector,
}

impl RsDecoder {
    /// An empty decoder.
    pub fn new(code: ReedSolomonCode) -> Self {
        parts!(RsDecoder {
            guard: FrameGuard::new(code.codeblock_bytes(), 0),
            corrector: RsCorrector::new(code, Speed::ByteAClock),
        })
    }
}

impl Logic for RsDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        axis::join(&mut self.guard.m_axis, &mut self.corrector.s_axis);
        axis::link(&mut self.m_axis, &mut self.corrector.m_axis);
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}
