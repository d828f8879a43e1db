//! What a telemetry receiver says of a frame, and of its synchronizer.

use spacefec_hdl::prelude::*;

/// Where the fields of a receiver's `m_axis_tuser` start. Bit 0 is set if the frame is bad.
pub mod tuser {
    /// One bit: the frame came inverted.
    pub const INVERTED: usize = 1;
    /// Two bits: 0 if its marker was found by search, 1 in lock, 2 by the flywheel.
    pub const SYNC: usize = 2;
    /// Two bits: 0, or 1 if its code failed, 2 if it was slipped, inverted or dead, 3 if its FECF failed.
    pub const FAULT: usize = 4;
    /// One bit: it is not bad, but nothing confirms it.
    pub const UNCHECKED: usize = 6;
    /// Eight bits: the wrong bits of its marker.
    pub const MARKER_ERRORS: usize = 8;
    /// Eight bits: the symbols that Reed-Solomon corrected.
    pub const CORRECTED: usize = 16;
    /// 32 bits: the index of its marker's first symbol in the stream. It wraps.
    pub const POSITION: usize = 24;
    /// The width of all these.
    pub const BITS: usize = 56;
    /// Eight bits, in place of the corrections: a turbo or LDPC decoder's iterations.
    pub const ITERATIONS: usize = CORRECTED;
    /// Four bits more: a turbo decoder's confidence.
    pub const CONFIDENCE: usize = BITS;
}

/// How a marker was found.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub(crate) enum Found {
    Search,
    Lock,
    Flywheel,
}

/// The first check that a frame failed.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub(crate) enum Fault {
    None,
    Code,
    /// It is slipped, inverted or dead.
    Sync,
    Fecf,
}

/// A frame's [`tuser`]. Each stage fills in what it knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(crate) struct Report {
    pub bad: bool,
    pub inverted: bool,
    pub found: Found,
    pub fault: Fault,
    pub unchecked: bool,
    pub unused: bool,
    pub marker_errors: Word<8>,
    /// The symbols that Reed-Solomon corrected, or the iterations of a turbo or LDPC decoder.
    pub effort: Word<8>,
    pub position: Word<32>,
    /// A turbo decoder's.
    pub confidence: Word<4>,
}

/// The state of a synchronizer. While it collects a codeblock, that is one above its [`Found`].
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub(crate) enum SyncState {
    Search,
    Check,
    Lock,
    Flywheel,
}

/// A synchronizer's state, and the polarity and the errors of its latest marker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(crate) struct SyncStatus {
    pub state: SyncState,
    pub inverted: bool,
    pub marker_errors: Word<8>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_has_its_fields_where_tuser_says() {
        let none = Report::default();
        for (report, place) in [
            (Report { bad: true, ..none }, 0),
            (Report { inverted: true, ..none }, tuser::INVERTED),
            (Report { found: Found::Lock, ..none }, tuser::SYNC),
            (Report { fault: Fault::Code, ..none }, tuser::FAULT),
            (Report { unchecked: true, ..none }, tuser::UNCHECKED),
            (Report { marker_errors: 1.into(), ..none }, tuser::MARKER_ERRORS),
            (Report { effort: 1.into(), ..none }, tuser::CORRECTED),
            (Report { position: 1.into(), ..none }, tuser::POSITION),
            (Report { confidence: 1.into(), ..none }, tuser::CONFIDENCE),
        ] {
            assert_eq!(report.to_number(), 1 << place, "{report:?}");
        }
    }
}
