//! `transponder`: both ends of a spacecraft's links, with the CLCW fed back.

mod baseband;

use spacefec_hdl::design::Design;
use spacefec_model::codes::ldpc::ITERATIONS;
use spacefec_model::frame_layer::packet::SHORTEST_BYTES;
use spacefec_model::frame_layer::tc as commands;
use spacefec_model::frame_layer::tm::{Layout, OCF};
use spacefec_model::frame_layer::{FECF, SPACECRAFT_ID, VIRTUAL_CHANNEL};
use spacefec_model::links::tm::modes::{self, Modes};
use spacefec_model::links::tm::{self, idle};
use spacefec_model::links::{self, ChannelSide, Link, SPLIT_PHASE, tc};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::{Key, Setting};

use crate::frame_layer::deframer::{self, DeframerSpec};
use crate::frame_layer::framer::{self, FramerSpec};
use crate::links::tc::receiver::INPUTS;
use crate::links::tm::switchable::SwitchableCoder;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{Latency, Timing};

const CHANNELS: Key<usize> = framer::CHANNELS.or("2");
const DIVIDER: Key<Option<usize>> =
    links::DIVIDER.about("The clocks from one symbol of the downlink to the next").or("2");
const TC_INPUTS: Key<Option<usize>> = INPUTS.about("Command receivers").or("2");
const NO_FECF: Key<bool> = Key::new("tc-no-fecf", "Command frames have no CRC");

/// Lists the uplink's settings under their names here, and each of those beside its own.
macro_rules! uplink {
    ($($name:literal: $key:expr,)+) => {
        const UPLINK: &[Setting] = &[$(Setting { name: $name, ..$key.setting }),+];
        const OWN_NAMES: &[&str] = &[$($key.setting.name),+];
    };
}

uplink! {
    "tc-code": tc::CODE,
    "tc-randomizer": tc::RANDOMIZER,
    "tc-mode": tc::MODE,
    "tc-nrz-m": tc::NRZ_M,
    "tc-iterations": ITERATIONS.usually("50"),
    "tc-virtual-channel": VIRTUAL_CHANNEL.about("The uplink's first virtual channel").usually("0"),
    "tc-channels": framer::CHANNELS.about("The uplink's virtual channels"),
    "tc-max-frame-bytes": commands::MAX_FRAME_BYTES.about("The longest command frame"),
    "tc-max-packet-bytes": deframer::MAX_PACKET_BYTES,
    "window": commands::WINDOW,
    "segments": commands::SEGMENTS,
    "deliver": commands::DELIVER,
    "reassemblies": deframer::REASSEMBLIES,
}

/// The settings of `transponder`.
#[derive(Clone, Debug)]
pub struct TransponderSpec {
    /// The downlink's frames.
    pub framer: FramerSpec,
    /// Its modes.
    pub modes: Modes,
    /// Its line code.
    pub side: ChannelSide,
    /// The clocks from one of its symbols to the next.
    pub divider: usize,
    /// The uplink's coding.
    pub uplink: tc::Settings,
    /// Its receivers.
    pub inputs: usize,
    /// Its frames.
    pub deframer: DeframerSpec,
}

impl CoreSpec for TransponderSpec {
    const ENTRY: Entry = Entry {
        name: "transponder",
        link: Some(Link::Tm),
        role: Role::Transponder,
        summary: "A whole baseband: packets to downlink symbols, and uplink symbols to commands",
        settings: &[
            Layout::SETTINGS,
            &[
                OCF.setting.inert(),
                tm::FRAME_BYTES.usually("the code's capacity").setting,
                tm::RS.usually("223 at depth 5, unless --frame-bytes is given").setting,
                tm::INTERLEAVE.setting,
                tm::BASIS.setting,
                tm::CONV.setting,
                tm::RANDOMIZER.setting,
                tm::ASM.setting,
                tm::NRZ_M.setting,
                modes::MAX_FRAME_BYTES.setting,
                SPLIT_PHASE.setting,
                DIVIDER.setting,
            ],
            framer::SETTINGS,
            &[CHANNELS.setting, TC_INPUTS.setting, NO_FECF.setting],
            UPLINK,
        ],
        usual: "--spacecraft-id 42 --fecf",
        small: &[],
        others: &[
            "--rs 239 --frame-bytes 32 --max-frame-bytes 64 --max-packet-bytes 128 --fecf \
             --tc-max-frame-bytes 32",
            "",
            "--frame-type aos --frame-bytes 60 --conv 3/4 --split-phase --bus none --inputs 1 \
             --tc-channels 2 --segments --tc-max-frame-bytes 64 --tc-code ldpc128 \
             --tc-iterations 4",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let mut downlink = (options.clone().and(OCF, true).and(idle::IDLE_FRAMES, true))
            .and(framer::CHANNELS, CHANNELS.read(options)?);
        if OCF.setting.is_given(options) && !OCF.read(options)? {
            refuse!("every frame of a transponder carries the CLCW: leave out --ocf");
        }
        let codes = [tm::RS.setting, tm::TURBO.setting, tm::LDPC.setting, tm::FRAME_BYTES.setting];
        if !codes.iter().any(|key| key.is_given(options)) {
            downlink = downlink.or(tm::RS.setting.name, 223).or(tm::INTERLEAVE.setting.name, 5);
        }
        let framer = FramerSpec::read(&downlink)?;
        let least = framer.layout.header_bytes() + SHORTEST_BYTES + framer.layout.trailer_bytes();
        let modes = Modes::new(&tm::Settings::new(&downlink)?, least, options)?;

        let mut uplink = Options::default()
            .and(SPACECRAFT_ID, Some(framer.spacecraft))
            .and(FECF, !NO_FECF.read(options)?);
        for (here, own) in UPLINK.iter().zip(OWN_NAMES) {
            options.text(here.name).into_iter().for_each(|text| uplink.set(own, text));
        }
        let renamed = |SettingsError(message)| {
            let rename = |message: String, (here, own): (&Setting, &&str)| {
                message.replace(&format!("--{own}"), &format!("--{}", here.name))
            };
            SettingsError(UPLINK.iter().zip(OWN_NAMES).fold(message, rename))
        };
        Ok(Self {
            framer,
            modes,
            side: ChannelSide { width: 1, split_phase: SPLIT_PHASE.read(options)? },
            divider: DIVIDER.read(options)?.unwrap_or(1),
            uplink: tc::Settings::new(&uplink).map_err(renamed)?,
            inputs: TC_INPUTS.read(options)?.unwrap_or(1),
            deframer: DeframerSpec::read(&uplink).map_err(renamed)?,
        })
    }

    fn options(&self) -> Options {
        let uplink = self.uplink.receiver_options().merged(self.deframer.options());
        let mut options = (self.modes.first.options().merged(self.framer.options()))
            .without(&[idle::IDLE_FRAMES.setting.name])
            .and(modes::MAX_FRAME_BYTES, Some(*self.modes.lengths.end()))
            .and(SPLIT_PHASE, self.side.split_phase)
            .and(DIVIDER, Some(self.divider))
            .and(TC_INPUTS, Some(self.inputs))
            .and(NO_FECF, !self.deframer.frames.fecf);
        for (here, own) in UPLINK.iter().zip(OWN_NAMES) {
            uplink.text(own).into_iter().for_each(|text| options.set(here.name, text));
        }
        options
    }

    fn non_standard(&self) -> Vec<String> {
        let uplink = self.uplink.non_standard().into_iter().map(|flag| flag.replace("--", "--tc-"));
        self.modes.first.non_standard().into_iter().chain(uplink).collect()
    }

    fn design(&self) -> Design {
        (self.framer.packet_side(Design::new(baseband::Transponder::new(self))))
            .narrow("s_axis_tc_tdata", 8 * self.inputs)
            .narrow("s_axis_tc_tkeep", self.inputs)
            .narrow("channel_lost", self.inputs)
            .without(if self.deframer.reassembles() { &[] } else { &["dropped_units"] })
    }

    fn timing(&self) -> Timing {
        let period = SwitchableCoder::period(&self.modes.first, self.side, self.divider);
        let timing = Timing::new("frame", 8 * self.framer.layout.data_bytes(), period);
        Timing { latency: Some(Latency::Unrelated), ..timing }
            .remark("That is the downlink. Each command input takes a symbol in every clock.")
    }
}
