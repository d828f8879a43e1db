//! Time tags (3.5.6, 3.6.8), and the report that carries one.

use super::pltu::{CODEWORD_MARKER, MARKER_BITS, VERSION_4_HEADER, Version};
use super::settings::Code;
use crate::stream::{Detail, Frame, Verdict};

/// What is captured of each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeTag {
    /// The channel symbols from the start up to the trailing edge of the marker's last bit.
    pub clock: u64,
    /// The sequence number, or the low octet of a version-4 frame count; 0 if there is none.
    pub sequence: u8,
    /// The QOS indicator.
    pub expedited: bool,
    /// Whether the frame was received, not sent.
    pub ingress: bool,
}

impl TimeTag {
    /// The tag of the frame that starts with these bytes.
    pub fn new(clock: u64, start: &[u8], ingress: bool) -> Self {
        let (expedited, sequence) = match (Version::of(start), start) {
            (Some(Version::Three), [first, ..]) => (first & 0x20 != 0, start.get(4)),
            (Some(Version::Four), [_, _, _, _, _, _, flags, ..]) => {
                let mut count = start[VERSION_4_HEADER..].iter().take(usize::from(flags & 7));
                (flags & 0x80 != 0, count.next_back())
            }
            _ => (false, None),
        };
        Self { clock, sequence: sequence.copied().unwrap_or(0), expedited, ingress }
    }

    /// A frame that was sent, as `--report` shows it.
    pub fn report_sent(self, data: Vec<u8>, code: Code) -> Frame {
        let period = (Code::BLOCK_BITS + Code::between_blocks()) as u64;
        let into_block = (self.clock % period).saturating_sub(8 * CODEWORD_MARKER.len() as u64);
        self.report(data, Verdict::Good, code, is_split(code, into_block))
    }

    /// A frame as `--report` shows it. `split` says whether its marker lies in two LDPC blocks.
    pub(super) fn report(self, data: Vec<u8>, verdict: Verdict, code: Code, split: bool) -> Frame {
        let details = vec![
            ("clock", Detail::Count(self.clock)),
            ("sequence", Detail::Count(self.sequence.into())),
            ("qos", Detail::Word(if self.expedited { "expedited" } else { "sequence-controlled" })),
            ("direction", Detail::Word(if self.ingress { "ingress" } else { "egress" })),
        ];
        let marker_symbols =
            MARKER_BITS * code.symbols_per_bit() + usize::from(split) * Code::between_blocks();
        Frame { data, verdict, position: self.clock.saturating_sub(marker_symbols as u64), details }
    }
}

/// Whether a marker that ends this many bits after the start of an LDPC block lies in two blocks.
pub(super) fn is_split(code: Code, bits: u64) -> bool {
    code == Code::Ldpc && (1..MARKER_BITS as u64).contains(&(bits % Code::BLOCK_BITS as u64))
}
