//! The Reed-Solomon decoder (CCSDS 101.0-B-6, section 3).

mod corrector;
mod multiplier;
mod pipeline;
mod runs;
mod search;
mod solver;
mod syndromes;
mod weave;

pub use corrector::{Corrector, Speed};
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use crate::hdl::*;

/// A [`Corrector`] for a byte a clock, behind a guard that holds codeblocks to their length.
#[derive(LogicBlock)]
pub struct RsDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codeblocks, with `tlast` on the last byte.
    pub s_axis: Sink<8>,
    /// Their frames.
    pub m_axis: Source<8>,
    /// As [`Corrector::m_axis_tuser`], without the bit for a run.
    pub m_axis_tuser: Signal<Out, Word<64>>,
    /// Whether any codeblock since reset had the wrong length.
    pub length_error: Signal<Out, bool>,
    /// The codeblocks that had.
    pub length_errors: Signal<Out, Word<32>>,
    guard: FrameGuard,
    corrector: Corrector,
}

impl RsDecoder {
    /// An empty decoder.
    pub fn new(code: ReedSolomonCode) -> Self {
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            m_axis_tuser: Signal::default(),
            length_error: Signal::default(),
            length_errors: Signal::default(),
            guard: FrameGuard::new(code.codeblock_bytes(), 0),
            corrector: Corrector::new(code, Speed::ByteAClock),
        }
    }
}

impl Logic for RsDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, guard, corrector);
        Sink::<8>::link(&mut self.s_axis, &mut self.guard.s_axis);
        Source::<8>::join(&mut self.guard.m_axis, &mut self.corrector.s_axis);
        Source::<8>::link(&mut self.m_axis, &mut self.corrector.m_axis);
        self.m_axis_tuser.next = self.corrector.m_axis_tuser.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}

core_ports!(
    RsDecoder,
    outputs {
        m_axis_tuser: "With tlast: bit 0 a codeword failed, 15:8 all corrections, then 6 bits a codeword: its corrections, or 32 if it failed",
        length_error: FrameGuard::FLAG,
        length_errors: FrameGuard::COUNT,
    }
);
