//! `prox1-tx`: the send side (3.5).

mod coder;
mod framer;
mod inlet;
mod prox1_tx;
mod stamper;

use prox1_tx::Prox1Tx;
use spacefec_hdl::design::Design;
use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::links::Link;
use spacefec_model::links::prox1::{self, Code, Settings, pltu};
use spacefec_model::links::{ChannelSide, SPLIT_PHASE, WIDTH};
use spacefec_model::options::Choice;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::codes::ldpc::LdpcEncoder;
use crate::links::outlet::Outlet;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

/// More clocks than a transmitter that has work can be silent for.
pub const LONGEST_SILENCE: u64 = 100;

/// `--continuous`.
const CONTINUOUS: Key<bool> =
    Key::new("continuous", "Fill every gap with idle data; buffers a frame");
/// `--switchable`.
const SWITCHABLE: Key<bool> =
    Key::new("switchable", "Build all three codes, for the input code to choose");

/// The settings of `prox1-tx`.
#[derive(Clone, Copy, Debug)]
pub struct TransmitterSettings {
    /// The link.
    pub link: Settings,
    /// The output's width and line code.
    pub side: ChannelSide,
    /// Whether idle data fills every gap (3.3.4.2.2, 3.5.5).
    pub continuous: bool,
    /// Whether an input chooses the code.
    pub switchable: bool,
}

impl TransmitterSettings {
    /// The code that each value of the input `code` chooses.
    pub fn choices(&self) -> [Code; 4] {
        let chosen = |index: usize| if self.switchable { Code::ALL[index] } else { self.link.code };
        [self.link.code, chosen(0), chosen(1), chosen(2)]
    }
}

impl CoreSpec for TransmitterSettings {
    const ENTRY: Entry = Entry {
        name: "prox1-tx",
        link: Some(Link::Prox1),
        role: Role::Transmitter,
        summary: "Proximity-1 transmitter: PLTUs, idle data, channel code and time tags",
        settings: &[&[
            prox1::MAX_FRAME_BYTES
                .about("Cut a frame at this length, above 2048 for version-4 frames only")
                .setting,
            prox1::TRUNCATED_BYTES.setting.inert(),
            WIDTH.setting,
            SPLIT_PHASE.setting,
            CONTINUOUS.setting,
            SWITCHABLE.setting,
        ]],
        usual: Link::Prox1.example(),
        small: &["--code conv --continuous --max-frame-bytes 64"],
        others: &[
            "--switchable",
            "--continuous --width 2",
            "--code conv --max-frame-bytes 100",
            "--code ldpc --max-frame-bytes 1000",
            "--code conv --continuous --width 1 --split-phase",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self {
            link: Settings::new(options)?,
            side: ChannelSide::new(options)?,
            continuous: CONTINUOUS.read(options)?,
            switchable: SWITCHABLE.read(options)?,
        })
    }

    fn options(&self) -> Options {
        (self.link.options().merged(self.side.options()))
            .and(CONTINUOUS, self.continuous)
            .and(SWITCHABLE, self.switchable)
    }

    fn non_standard(&self) -> Vec<String> {
        self.link.non_standard()
    }

    fn design(&self) -> Design {
        let design = Design::new(Prox1Tx::new(self));
        Outlet::channel_side(design, self.side)
            .without(if self.switchable { &[] } else { &["code"] })
            .describe("s_axis_tdata", "A byte of a transfer frame")
            .describe("s_axis_tlast", "It ends the frame")
            .describe(
                "m_axis_tlast",
                "The beat holds the last symbol of a PLTU or an LDPC codeword",
            )
    }

    fn timing(&self) -> Timing {
        let Self { link, side, .. } = *self;
        let (bits, marker) = (timing::pltu_bits(&link), pltu::CODEWORD_MARKER.len());
        let period = match link.code {
            Code::Ldpc => {
                let codeword = LdpcEncoder::period(LdpcCode::PROXIMITY_1, side);
                (bits * (codeword + timing::beats(8 * marker, side).max(marker)))
                    .div_ceil(Code::BLOCK_BITS)
            }
            code => timing::beats(bits * code.symbols_per_bit(), side).max(bits / 8),
        };
        Timing::new("frame", 8 * link.max_frame_bytes, period)
            .remark("The first output is the acquisition sequence.")
    }
}
