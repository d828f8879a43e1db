//! `tm-framer`: packets in, TM or AOS frames out.

mod channel;
mod intake;
mod multiplexer;
mod timer;
mod tm_framer;
mod wrapper;

pub(crate) use channel::EMPTYING;
use std::ops::Range;

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::clog2;
use spacefec_model::frame_layer::packet::LONGEST_SPACE_BYTES;
use spacefec_model::frame_layer::tm::{self, FrameType, IDLE_CHANNEL, Layout};
use spacefec_model::frame_layer::{self as layer, SPACECRAFT_ID, VIRTUAL_CHANNEL};
use spacefec_model::links::Link;
use spacefec_model::links::tm::{self as link, idle};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::{Key, Setting};
pub use timer::CLOCKS_A_UNIT;
pub(crate) use tm_framer::Framer;

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{Latency, Timing};

/// `--channels`.
pub const CHANNELS: Key<usize> =
    Key::new("channels", "Virtual channels, numbered from --virtual-channel on")
        .within(1..=8)
        .or("1");
/// `--max-packet-bytes`.
pub const MAX_PACKET_BYTES: Key<usize> = (layer::MAX_PACKET_BYTES)
    .about("The longest packet, which sizes each channel's buffer")
    .within(7..=LONGEST_SPACE_BYTES)
    .or("2048");
/// `--idle-wait`.
pub const IDLE_WAIT: Key<usize> =
    Key::new("idle-wait", "The wait of a part-filled frame, in 1024 clocks, or 0 for no end")
        .within(0..=(1 << 20) - 1)
        .or("1000");
const TIME_PERIOD: Key<usize> =
    Key::new("time-period", "Time one in so many frames of the first channel")
        .among(&[1, 2, 4, 8, 16, 32, 64, 128, 256])
        .or("256");

/// The flags that `transponder` shares.
pub(crate) const SETTINGS: &[Setting] = &[
    SPACECRAFT_ID.usually("0").setting,
    VIRTUAL_CHANNEL.about("The first virtual channel").usually("0").setting,
    CHANNELS.setting,
    idle::CHANNEL.setting,
    MAX_PACKET_BYTES.setting,
    IDLE_WAIT.setting,
    TIME_PERIOD.setting,
];

/// The settings of `tm-framer`.
#[derive(Clone, Debug)]
pub struct FramerSpec {
    /// The frames' fields.
    pub layout: Layout,
    /// The spacecraft ID.
    pub spacecraft: usize,
    /// The number of the first virtual channel.
    pub first_channel: usize,
    /// How many there are.
    pub channels: usize,
    /// The virtual channel of the idle frames, if there are any.
    pub idle_channel: Option<usize>,
    /// The longest packet.
    pub max_packet_bytes: usize,
    /// The wait of a part-filled frame, in units of [`CLOCKS_A_UNIT`].
    pub idle_wait: usize,
    /// One in so many frames of the first channel is timed.
    pub time_period: usize,
}

impl FramerSpec {
    /// The numbers of the virtual channels.
    pub fn numbers(&self) -> Range<usize> {
        self.first_channel..self.first_channel + self.channels
    }

    /// Sizes `s_axis_tuser` for the channels.
    pub(crate) fn packet_side(&self, design: Design) -> Design {
        design.narrow("s_axis_tuser", clog2(self.channels))
    }
}

impl CoreSpec for FramerSpec {
    const ENTRY: Entry = Entry {
        name: "tm-framer",
        link: Some(Link::Tm),
        role: Role::Framing,
        summary: "Packs packets into TM or AOS frames, on up to eight virtual channels",
        settings: &[
            Layout::SETTINGS,
            &[
                link::RS.about("The code whose capacity is the frame length").setting,
                link::INTERLEAVE.about("Its interleaving").setting,
                link::LDPC.about("Or this code").setting,
                idle::IDLE_FRAMES.setting,
            ],
            SETTINGS,
        ],
        usual: "--rs 223 --interleave 5 --spacecraft-id 42 --fecf",
        small: &["--frame-bytes 30 --fecf --ocf --max-packet-bytes 90 --spacecraft-id 683"],
        others: &[
            "--rs 223 --channels 8 --idle-frames --secondary-header 0123 --time-period 2 --fecf",
            "--ldpc 7/8 --bus wishbone --fecf",
            "--frame-type aos --frame-bytes 40 --fhec --insert-bytes 3 --ocf --channels 3 \
             --virtual-channel 17 --idle-frames --max-packet-bytes 200 --fecf",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let tm::Settings { layout, spacecraft, virtual_channel, .. } = tm::Settings::new(options)?;
        let idle_channels = match layout.frame_type {
            FrameType::Tm => 0..=7,
            FrameType::Aos => IDLE_CHANNEL..=IDLE_CHANNEL,
            FrameType::Uslp => refuse!("only the model makes USLP frames: use tm or aos in a core"),
        };
        layout.check_packing()?;
        let (first_channel, channels) = (virtual_channel.unwrap_or(0), CHANNELS.read(options)?);
        let last = layout.frame_type.last_channel();
        if first_channel + channels > last + 1 {
            refuse!(
                "{channels} channels from {first_channel} on end beyond {last}: lower --channels \
                 or --virtual-channel"
            );
        }
        let idle_channel = idle::CHANNEL.within(idle_channels.clone()).read(options)?;
        let idle_channel = idle_channel.unwrap_or(*idle_channels.end());
        Ok(Self {
            layout,
            spacecraft: spacecraft.unwrap_or(0),
            first_channel,
            channels,
            idle_channel: idle::IDLE_FRAMES.read(options)?.then_some(idle_channel),
            max_packet_bytes: MAX_PACKET_BYTES.read(options)?,
            idle_wait: IDLE_WAIT.read(options)?,
            time_period: TIME_PERIOD.read(options)?,
        })
    }

    fn options(&self) -> Options {
        (self.layout.options())
            .and(SPACECRAFT_ID, Some(self.spacecraft))
            .and(VIRTUAL_CHANNEL, Some(self.first_channel))
            .and(CHANNELS, self.channels)
            .and(idle::IDLE_FRAMES, self.idle_channel.is_some())
            .and(idle::CHANNEL, self.idle_channel)
            .and(MAX_PACKET_BYTES, self.max_packet_bytes)
            .and(IDLE_WAIT, self.idle_wait)
            .and(TIME_PERIOD, self.time_period)
    }

    fn design(&self) -> Design {
        self.packet_side(Design::new(tm_framer::TmFramer::new(self)))
            .without(if self.layout.ocf { &[] } else { &["clcw"] })
            .without(if self.idle_channel.is_some() { &[] } else { &["idle_frames"] })
    }

    fn timing(&self) -> Timing {
        let Layout { frame_bytes, .. } = self.layout;
        let period = frame_bytes + self.layout.header_bytes() + 16;
        Timing {
            latency: self.idle_channel.map(|_| Latency::Unrelated),
            ..Timing::new("frame", 8 * self.layout.data_bytes(), period)
        }
        .remark("That is for a packet a frame; each further one takes 13 clocks more.")
    }
}
