//! What every core of the catalogue says of itself.

use spacefec_hdl::design::Design;
use spacefec_model::links::Link;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::{Key, Setting};

use crate::bus::{BUS, Bus};
use crate::timing::Timing;
use crate::upsets::HARDEN;

/// `--pad-tdata`, which every core takes.
pub const PAD_TDATA: Key<bool> =
    Key::new("pad-tdata", "Widen any tdata that is not whole bytes, as AXI4-Stream tools expect");

/// The checked settings of one core. Every value of such a type builds.
pub trait CoreSpec: Sized {
    /// What holds for the core at any settings.
    const ENTRY: Entry;

    /// Reads [`Entry::flags`].
    fn read(options: &Options) -> Result<Self, SettingsError>;

    /// The flags that give these settings, defaults included, for a manifest or a datasheet.
    fn options(&self) -> Options;

    /// Those of them that lie outside the standard.
    fn non_standard(&self) -> Vec<String> {
        Vec::new()
    }

    /// The hardware, with the ports that these settings have.
    fn design(&self) -> Design;

    /// What its structure says of its speed.
    fn timing(&self) -> Timing;
}

/// What a core does on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is the link's sending end.
    Transmitter,
    /// It is the link's receiving end.
    Receiver,
    /// It is one step from frames to symbols.
    Encoder,
    /// It is one step from symbols to frames.
    Decoder,
    /// It puts packets into frames, or takes them out.
    Framing,
    /// It is a spacecraft's end of two links.
    Transponder,
    /// It leaves the data as it is.
    Transport,
}

/// A core, whatever its settings.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its name on the command line.
    pub name: &'static str,
    /// The link whose flags and link files it takes.
    pub link: Option<Link>,
    /// What it does there.
    pub role: Role,
    /// The same in a line.
    pub summary: &'static str,
    /// Its own settings in groups, and those of its link that mean something else in this core. A
    /// link's other settings act in the link's ends, and in no other core.
    pub settings: &'static [&'static [Setting]],
    /// Settings for the example in the help.
    pub usual: &'static str,
    /// Settings at which the core is quick to simulate in every engine, which CI does.
    pub small: &'static [&'static str],
    /// More, so that every kind of test bench, of output stage and of timing formula occurs.
    pub others: &'static [&'static str],
}

impl Entry {
    /// The name of its top module unless the user gives another.
    pub fn module(&self) -> String {
        format!("spacefec_{}", self.name.replace('-', "_"))
    }

    /// Whether it is an end of its link.
    pub fn is_end(&self) -> bool {
        matches!(self.role, Role::Transmitter | Role::Receiver)
    }

    /// Its settings, each once, with help that says what each does in this core. A test holds that
    /// against the Verilog.
    pub fn flags(&self) -> Vec<Setting> {
        let of_link = self.link.map_or(&[][..], Link::settings).iter();
        let of_link = of_link.map(|&setting| if self.is_end() { setting } else { setting.inert() });
        Setting::merged(&[
            &Vec::from_iter(of_link),
            &self.settings.concat(),
            &[self.bus().setting, HARDEN.setting, PAD_TDATA.setting],
        ])
    }

    /// Its `--bus`.
    pub(crate) fn bus(&self) -> Key<Option<Bus>> {
        if self.role == Role::Transponder { BUS.or("apb") } else { BUS }
    }

    /// All settings at which the tests try it.
    pub fn examples(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.small.iter().chain(self.others).copied()
    }
}

/// Sizes and describes the input of a core that takes an endless stream of soft symbols.
pub(crate) fn soft_stream(design: Design, width: usize) -> Design {
    design
        .narrow("s_axis_tdata", 8 * width)
        .describe("s_axis_tdata", "Soft symbols, signed, positive for 1; the first in lane 0")
        .describe("s_axis_tlast", "It ends the stream and flushes the core")
}
