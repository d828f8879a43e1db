//! `prox1-tx`: the send side (3.5).

mod coder;
mod framer;
mod inlet;
mod prox1_tx;
mod stamper;

use prox1_tx::Prox1Tx;
use spacefec_model::links::prox1::{self, Code, Settings};
use spacefec_model::links::{self, ChannelSide};
use spacefec_model::options::{Choice, Kind, Options, Setting, SettingsError};

use crate::catalogue::Entry;
use crate::design::Design;
use crate::links::outlet::Outlet;

/// More clocks than a transmitter that has work can be silent for.
pub const LONGEST_SILENCE: u64 = 100;

pub(super) const ENTRY: Entry = Entry {
    name: "prox1-tx",
    link: "prox1",
    summary: "Proximity-1 transmitter: PLTUs, idle data, channel code and time tags",
    settings: &[prox1::SETTINGS, SETTINGS],
    build,
};

const SETTINGS: &[Setting] = &[
    links::WIDTH,
    links::SPLIT_PHASE,
    Setting::new("continuous", Kind::Switch, "Fill every gap with idle data; buffers a frame"),
    Setting::new("switchable", Kind::Switch, "Build all three codes, for the input code to choose"),
];

/// The settings of `prox1-tx`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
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
    /// Reads the flags of `prox1-tx`.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self {
            link: Settings::new(options)?,
            side: ChannelSide::new(options)?,
            continuous: options.switch("continuous")?,
            switchable: options.switch("switchable")?,
        })
    }

    /// The code that each value of the input `code` chooses.
    pub fn choices(&self) -> [Code; 4] {
        let chosen = |index: usize| if self.switchable { Code::ALL[index] } else { self.link.code };
        [self.link.code, chosen(0), chosen(1), chosen(2)]
    }
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let settings = TransmitterSettings::new(options)?;
    let flags = (settings.link.options())
        .merged(settings.side.options())
        .with("continuous", settings.continuous)
        .with("switchable", settings.switchable);
    let design = Design::new(Prox1Tx::new(&settings), flags)
        .non_standard(settings.link.non_standard())
        .without(if settings.switchable { &[] } else { &["code"] });
    Ok(Outlet::channel_side(design, settings.side)
        .describe("s_axis_tdata", "A byte of a transfer frame")
        .describe("s_axis_tlast", "It ends the frame")
        .describe("m_axis_tlast", "The beat holds the last symbol of a PLTU or an LDPC codeword"))
}
