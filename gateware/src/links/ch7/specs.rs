//! `ch7-tx` and `ch7-rx`.

use spacefec_hdl::design::Design;
use spacefec_model::links::Link;
use spacefec_model::links::ch7::{self, Settings, minor_frame};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use super::receiver::Ch7Rx;
use super::transmitter::Ch7Tx;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

/// The longest packet that a core reassembles. The longest of chapter 11, but for a setup record,
/// has an eighth of this.
const MOST_PACKET_BYTES: usize = 1 << 22;

/// The settings of `ch7-tx`.
#[derive(Clone, Debug)]
pub struct Ch7TxSpec(pub Settings);

impl CoreSpec for Ch7TxSpec {
    const ENTRY: Entry = Entry {
        name: "ch7-tx",
        link: Some(Link::Ch7),
        role: Role::Transmitter,
        summary: "Chapter 7 transmitter: source packets to transport packets or minor frames",
        settings: &[&[
            ch7::STREAM_ID.about("The stream ID to send").usually("0").setting,
            ch7::CONTENT
                .about("The packet types whose headers are rewritten; tuser 0 means the first")
                .usually("all, with app first")
                .setting,
            ch7::EP_CRC.about("Add this CRC-16 to each encapsulation packet").or("none").setting,
            ch7::MAX_PACKET_BYTES.setting.inert(),
            minor_frame::PCM_SYNC_ERRORS.setting.inert(),
        ]],
        usual: Link::Ch7.example(),
        small: &[],
        others: &[
            "--tp-bytes 128 --max-ep-bytes 256 --max-packet-bytes 256",
            "--tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048",
            "--tp-bytes 100 --content ip --pcm 7,tp:99,tp --pcm-crc crc32",
            "--tp-bytes 128 --max-ep-bytes 256 --pcm tp --pcm-crc crc32",
            "--tp-bytes 64 --content ip --max-ep-bytes 128 --pcm 3,tp --nrz-s",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Settings::new(options).map(Self)
    }

    fn options(&self) -> Options {
        self.0.options()
    }

    fn non_standard(&self) -> Vec<String> {
        self.0.non_standard()
    }

    fn design(&self) -> Design {
        let Self(link) = self;
        let counter: &[&str] = if link.test_counter().is_some() { &[] } else { &["send_counter"] };
        let words = ["words_tdata", "words_tvalid", "words_tready"];
        Design::new(Ch7Tx::new(link))
            .without(counter)
            .without(if link.minor_frame().is_some() { &[] } else { &words })
            .describe("s_axis_tdata", "A byte of a packet")
            .describe("s_axis_tlast", "It ends the packet")
            .describe("m_axis_tdata", "A byte of the stream, its first bit highest")
            .describe("m_axis_tlast", &format!("It holds the end of a {}", unit(link)))
    }

    fn timing(&self) -> Timing {
        timing(&self.0, 2)
    }
}

/// The settings of `ch7-rx`.
#[derive(Clone, Debug)]
pub struct Ch7RxSpec(Settings);

impl Ch7RxSpec {
    /// Refuses a link whose packets no core can hold.
    pub fn new(link: Settings) -> Result<Self, SettingsError> {
        if link.max_packet_bytes() > MOST_PACKET_BYTES {
            refuse!(
                "a core holds a whole packet in its memory: use --max-packet-bytes {MOST_PACKET_BYTES} \
             or less, or decode with --engine model"
            );
        }
        Ok(Self(link))
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        &self.0
    }
}

impl CoreSpec for Ch7RxSpec {
    const ENTRY: Entry = Entry {
        name: "ch7-rx",
        link: Some(Link::Ch7),
        role: Role::Receiver,
        summary: "Chapter 7 receiver: transport packets or minor frames to source packets",
        settings: &[&[
            ch7::STREAM_ID.about("Take only this stream").usually("every stream").setting,
            ch7::CONTENT
                .about("The packet types to deliver: app, ethernet, ip, ch11, tmns or test-counter")
                .usually("all")
                .setting,
            ch7::EP_CRC
                .about("The CRC-16 to check where a header announces one; none accepts either")
                .or("none")
                .setting,
            minor_frame::PCM_CRC.about("Check this CRC at the end of the minor frame").setting,
            minor_frame::RNRZ_L.about("Derandomize the PCM stream (RNRZ-L)").setting,
            minor_frame::NRZ_M.about("The PCM stream is NRZ-M levels").setting,
            minor_frame::NRZ_S.about("The PCM stream is NRZ-S levels").setting,
            ch7::MAX_EP_BYTES.setting.inert(),
            ch7::TEST_COUNTER.setting.inert(),
        ]],
        usual: Link::Ch7.example(),
        small: &[],
        others: &[
            "--tp-bytes 128 --max-packet-bytes 256 --pcm tp --pcm-crc crc32",
            "--tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048",
            "--tp-bytes 100 --content ip --pcm 7,tp:99,tp --pcm-crc crc32",
            "--tp-bytes 64 --content ip --max-packet-bytes 128 --pcm 3,tp --rnrz-l --nrz-m",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Self::new(Settings::new(options)?)
    }

    fn options(&self) -> Options {
        self.0.options()
    }

    fn non_standard(&self) -> Vec<String> {
        self.0.non_standard()
    }

    fn design(&self) -> Design {
        let design = Design::new(Ch7Rx::new(&self.0))
            .describe("s_axis_tdata", "A byte of the stream, its first bit highest")
            .describe("m_axis_tdata", "A byte of a packet")
            .describe("m_axis_tlast", "It ends the packet");
        match self.0.minor_frame() {
            Some(frame) => {
                let last = match frame.crc {
                    Some(_) => "Ignored",
                    None => {
                        "It ends the stream, so that the last frame need not wait for a sync pattern"
                    }
                };
                design.without(&["s_axis_tuser"]).describe("s_axis_tlast", last)
            }
            None => design
                .without(&["locked", "bad_frames", "sync_losses"])
                .describe("s_axis_tlast", "It ends a transport packet; may be tied to 0"),
        }
    }

    fn timing(&self) -> Timing {
        timing(&self.0, 6)
    }
}

fn unit(link: &Settings) -> &'static str {
    if link.minor_frame().is_some() { "minor frame" } else { "transport packet" }
}

/// A minor frame takes a clock more for each field, and `extra` clocks.
fn timing(link: &Settings, extra: usize) -> Timing {
    let extra = link.minor_frame().map_or(0, |frame| frame.fields.len() + extra);
    Timing::new(unit(link), link.frame_bits(), link.frame_bits() / 8 + extra).remark(
        "Packets have 1500 bytes here, or the greatest length if that is less, and each is stored \
         before it leaves. A chapter 11 packet or a TmNS message takes about 20 clocks more.",
    )
}
