//! `prox1-rx`: the receive side (3.6).

mod collector;
mod delimiter;
mod delivery;
mod hunter;
mod ldpc;
mod prox1_rx;
mod ring;
mod run;
mod slicer;
mod viterbi;

use prox1_rx::Prox1Rx;
use spacefec_hdl::design::Design;
use spacefec_model::codes::convolutional::viterbi::TRACEBACK;
use spacefec_model::links::Link;
use spacefec_model::links::SOFT_WIDTH;
use spacefec_model::links::prox1::receiver::{self, Decoding, ReceiverSettings};
use spacefec_model::links::prox1::{self, Code};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::codes::ldpc::LdpcDecoder;
use crate::spec::soft_stream;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

/// Where `m_axis_tuser` has each field. Bit 0 says that the frame is bad.
pub mod tuser {
    /// One bit: the frame came inverted.
    pub const INVERTED: usize = 1;
    /// One bit: the bits ended before its CRC did.
    pub const CUT_OFF: usize = 2;
    /// One bit: its marker lies in two LDPC blocks.
    pub const SPLIT: usize = 3;
    /// One bit: its QOS indicator.
    pub const QOS: usize = 4;
    /// Eight bits: its sequence number.
    pub const SEQUENCE: usize = 8;
    /// 32 bits: the clock of its time tag.
    pub const CLOCK: usize = 16;
}

/// `--input-buffer`.
const INPUT_BUFFER: Key<usize> =
    Key::new("input-buffer", "Symbols that can wait while the core is busy")
        .within(0..=1 << 16)
        .or("0");

/// The settings of `prox1-rx`.
#[derive(Clone, Copy, Debug)]
pub struct CoreSettings {
    /// The link and the decoder.
    pub receiver: ReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// The least symbols that the input buffer holds.
    pub input_buffer: usize,
}

impl CoreSettings {
    /// More clocks than a receiver that has work can be silent for.
    pub fn longest_silence(&self) -> u64 {
        // A marker before no header costs 60 clocks, and can come every 19 bits.
        let search = 5 * ring::bits(&self.receiver.link);
        let decoding = match self.receiver.decoding {
            Decoding::None => 0,
            Decoding::Viterbi(precision) => 8 * precision.traceback(),
            Decoding::Ldpc(decoder, _) => {
                (3 + self.input_buffer / 1024) * LdpcDecoder::most_clocks_per_block(&decoder)
            }
        };
        (search + decoding + 5 * self.input_buffer) as u64
    }
}

impl CoreSpec for CoreSettings {
    const ENTRY: Entry = Entry {
        name: "prox1-rx",
        link: Some(Link::Prox1),
        role: Role::Receiver,
        summary: "Proximity-1 receiver: decoder, PLTU delimiting, CRC-32 and time tags",
        settings: &[&[
            prox1::ACQUISITION_BYTES.setting.inert(),
            prox1::IDLE_BYTES.setting.inert(),
            prox1::TAIL_BYTES.setting.inert(),
            receiver::SOFT_BITS.usually("conv 4, LDPC 8").setting,
            TRACEBACK.usually("128").setting,
            receiver::ITERATIONS.setting,
            receiver::LANES.setting,
            SOFT_WIDTH.setting,
            INPUT_BUFFER.setting,
        ]],
        usual: Link::Prox1.example(),
        small: &[],
        others: &[
            "--code conv --max-frame-bytes 64 --width 2",
            "--width 2",
            "--code conv --max-frame-bytes 100",
            "--code ldpc --max-frame-bytes 500 --iterations 2",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let receiver = ReceiverSettings::for_hardware(options)?;
        Ok(Self {
            receiver,
            input_buffer: INPUT_BUFFER.read(options)?,
            width: SOFT_WIDTH.read(options)?,
        })
    }

    fn options(&self) -> Options {
        self.receiver.options().and(SOFT_WIDTH, self.width).and(INPUT_BUFFER, self.input_buffer)
    }

    fn non_standard(&self) -> Vec<String> {
        self.receiver.link.non_standard()
    }

    fn design(&self) -> Design {
        let has_ldpc = self.receiver.link.code == Code::Ldpc;
        soft_stream(Design::new(Prox1Rx::new(self)), self.width)
            .without(if has_ldpc { &[] } else { &["locked", "failed_codewords"] })
            .describe("m_axis_tdata", "A byte of a transfer frame")
            .describe("m_axis_tlast", "It ends the frame")
    }

    fn timing(&self) -> Timing {
        let link = self.receiver.link;
        let bits = timing::pltu_bits(&link);
        let timed = |period| Timing::new("frame", 8 * link.max_frame_bytes, period);
        let acquiring = "The latency counts an acquisition sequence of the default length.";
        match self.receiver.decoding {
            Decoding::None => timed(bits).remark(acquiring),
            Decoding::Viterbi(_) => timed(2 * bits / self.width).remark(acquiring),
            Decoding::Ldpc(decoder, _) => {
                let block = LdpcDecoder::most_clocks_per_block(&decoder) + Code::between_blocks();
                // The acquisition sequence is one block, and the first frame starts in the next.
                timed((bits * block).div_ceil(Code::BLOCK_BITS))
                    .within(2 * block)
                    .remark(timing::ITERATIONS)
            }
        }
    }
}
