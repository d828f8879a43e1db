//! `tc-deframer`: the data of CLTUs in, and what the FARM accepts out.

mod checker;
mod farm;
mod reassembly;
mod slot;
mod tc_deframer;

use std::ops::Range;

use checker::FrameChecker;
use reassembly::Reassembler;
use spacefec_hdl::design::{Commands, Design};
use spacefec_hdl::prelude::clog2;
use spacefec_model::frame_layer::packet::LONGEST_SPACE_BYTES;
use spacefec_model::frame_layer::tc::{self, Deliver, FrameType, Settings};
use spacefec_model::frame_layer::{self as layer, SPACECRAFT_ID, VIRTUAL_CHANNEL};
use spacefec_model::links::Link;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::Key;
pub(crate) use tc_deframer::TcDeframer;

use super::framer::CHANNELS;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

/// `--max-packet-bytes`.
pub const MAX_PACKET_BYTES: Key<usize> = (layer::MAX_PACKET_BYTES)
    .about("The longest unit that is put together from segments")
    .within(1..=LONGEST_SPACE_BYTES)
    .or("2048");
/// `--reassemblies`.
pub const REASSEMBLIES: Key<usize> = tc::REASSEMBLIES.or("2");

/// The settings of `tc-deframer`.
#[derive(Clone, Copy, Debug)]
pub struct DeframerSpec {
    /// The frames, with the spacecraft ID and the first virtual channel.
    pub frames: Settings,
    /// How many virtual channels there are.
    pub channels: usize,
}

impl DeframerSpec {
    /// The numbers of the virtual channels.
    pub fn numbers(&self) -> Range<usize> {
        let first = self.frames.virtual_channel.unwrap_or(0);
        first..first + self.channels
    }

    /// Whether frames pass a second buffer, in which units are put together or cut into packets.
    pub fn reassembles(&self) -> bool {
        self.frames.segments || self.frames.deliver == Deliver::Packets
    }

    /// More clocks than a frame of this length takes from its last byte in to its first out.
    pub fn latency(&self, bytes: usize) -> usize {
        32 + if self.reassembles() { Reassembler::CLOCKS_A_BYTE * bytes } else { 0 }
    }

    /// What hardening must know of its output, perhaps behind a decoder that keeps a codeword in
    /// memories for so many clocks.
    pub(crate) fn commands(&self, decoding: Option<usize>) -> Commands {
        // Any unit may have lost a segment or gained one, and the frame that is arriving may hold
        // that codeword.
        const HELD: [(&str, u128); 2] = [("reassembler_0_open", 0), ("deframer_overflowed", 1)];
        // Each word of the buffer could be a frame of its own, which takes as long as three bytes.
        let words = 2 * self.half_buffer();
        Commands {
            pauses: self.latency(3 * words) + words + decoding.unwrap_or(0),
            held: &HELD[usize::from(!self.frames.segments)..1 + usize::from(decoding.is_some())],
        }
    }

    /// The bytes of sequence-controlled frames that the buffer takes.
    fn half_buffer(&self) -> usize {
        self.frames.max_frame_bytes.next_power_of_two().max(16)
    }
}

impl CoreSpec for DeframerSpec {
    const ENTRY: Entry = Entry {
        name: "tc-deframer",
        link: Some(Link::Tc),
        role: Role::Framing,
        summary: "Validates TC frames, runs FARM-1 and reassembles segments",
        settings: &[
            Settings::SETTINGS,
            &[
                SPACECRAFT_ID.usually("0").setting,
                VIRTUAL_CHANNEL.about("The first virtual channel").usually("0").setting,
                CHANNELS.setting,
                MAX_PACKET_BYTES.setting,
                REASSEMBLIES.setting,
            ],
        ],
        usual: "--spacecraft-id 42 --fecf",
        small: &["--spacecraft-id 683 --fecf --max-frame-bytes 64"],
        others: &[
            "--segments --deliver packets --channels 2 --virtual-channel 9 --max-frame-bytes 40 \
             --max-packet-bytes 100 --fecf",
            "--deliver frames --channels 8 --window 254 --bus apb",
            "--segments --deliver data --reassemblies 1 --max-frame-bytes 30 --max-packet-bytes 64",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let mut frames = Settings::new(options)?;
        if frames.frame_type != FrameType::Tc || frames.sequence_number != 0 {
            refuse!(
                "a core takes TC frames, from V(R) = 0: drop --frame-type and --sequence-number, or \
                 use the model"
            );
        }
        frames.max_packet_bytes = MAX_PACKET_BYTES.read(options)?;
        frames.reassemblies = REASSEMBLIES.read(options)?;
        frames.spacecraft.get_or_insert(0);
        let first = *frames.virtual_channel.get_or_insert(0);
        Ok(Self { frames, channels: CHANNELS.within(1..=8.min(64 - first)).read(options)? })
    }

    fn options(&self) -> Options {
        self.frames.options().and(CHANNELS, self.channels)
    }

    fn design(&self) -> Design {
        Design::new(TcDeframer::new(self))
            .narrow("clcw_channel", clog2(self.channels))
            .without(if self.reassembles() { &[] } else { &["dropped_units"] })
    }

    fn timing(&self) -> Timing {
        let (frames, bytes) = (&self.frames, self.frames.max_frame_bytes);
        let data = bytes - frames.overhead_bytes() - usize::from(frames.segments);
        let checking = 2 * bytes + FrameChecker::CLOCKS_A_FRAME;
        let period = match self.reassembles() {
            true => (Reassembler::CLOCKS_A_BYTE + 1) * data + 8,
            false => checking,
        };
        Timing::new("frame", 8 * data, period.max(checking))
            .remark("The input waits only between frames, and never for the consumer.")
    }
}
