//! What an iterative decoder says of a block.

use spacefec_hdl::prelude::*;

/// The `tuser` of the turbo decoder and, without the confidence, of the LDPC decoder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(crate) struct Outcome {
    /// Whether the decoder did not converge.
    pub failed: bool,
    pub iterations: Word<7>,
    pub confidence: Word<4>,
}
