//! The telemetry transmitter.

mod idle;
mod slicer;
mod stages;
mod tm_tx;
mod wide;

pub(crate) use idle::IdleFiller;
use spacefec_hdl::design::Design;
use spacefec_model::links::Link;
use spacefec_model::links::bypass::BYPASS;
use spacefec_model::links::tm::{self, Coding, TransmitterSettings, modes};
use spacefec_model::links::{DIVIDER, FRAME_WIDTH, SPLIT_PHASE, WIDE};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;
pub use stages::reserve;
pub use tm_tx::TmTx;
pub(crate) use wide::WideTmTx;

use super::switchable::{SwitchableCoder, SwitchableTmTx};
use crate::codes::ldpc::LdpcEncoder;
use crate::links::outlet::Outlet;
use crate::links::switchboard::Switchboard;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Latency, Timing};

const FECF: Key<bool> = tm::FECF
    .about("End idle frames with a CRC-16; the core adds none to your frames, and checks none");

impl CoreSpec for TransmitterSettings {
    const ENTRY: Entry = Entry {
        name: "tm-tx",
        link: Some(Link::Tm),
        role: Role::Transmitter,
        summary: "CCSDS telemetry transmitter: transfer frames in, channel symbols out",
        settings: &[
            &[
                FECF.setting,
                tm::MODULATION.setting.inert(),
                WIDE.setting,
                tm::ENCODER_LANES.setting,
                FRAME_WIDTH.setting,
                SPLIT_PHASE.setting,
                BYPASS.setting,
                modes::SWITCHABLE.setting,
                modes::MAX_FRAME_BYTES.setting,
                DIVIDER.setting,
            ],
            tm::idle::SETTINGS,
        ],
        usual: Link::Tm.example(),
        small: &[
            "--rs 223 --frame-bytes 20 --conv 1/2 --nrz-m",
            "--frame-bytes 12 --idle-frames --fecf --split-phase --width 1",
        ],
        others: &[
            "--rs 239 --frame-bytes 20 --conv 1/2 --switchable --bus axi4-lite",
            "--rs 223 --interleave 5 --switchable --idle-frames --fecf --width 1 --divider 2",
            "--frame-bytes 40 --conv 1/2 --bypass --idle-frames --divider 4",
            "--turbo 1/3 --frame-bytes 223 --idle-frames",
            "--ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 50 --idle-frames",
            "--rs 223 --interleave 5 --conv 1/2 --width 16",
            "--rs 223 --interleave 5 --conv 7/8 --nrz-m --idle-frames --fecf",
            "--frame-bytes 20 --width 16",
            "--frame-bytes 101 --conv 5/6 --width 16",
            "--rs 239 --conv 2/3 --split-phase --bypass",
            "--turbo 1/6 --frame-bytes 223",
            "--turbo 1/3 --frame-bytes 223 --width 2",
            "--ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 1115",
            "--ldpc 4/5 --frame-bytes 128 --width 2",
            "--ldpc 7/8 --lanes max --width 16 --frame-width 2",
            "--frame-bytes 100 --nrz-m --width 1 --split-phase",
            "--rs 223 --conv 3/4 --nrz-m --split-phase --bypass",
            "--rs 239 --conv 7/8 --idle-frames --fecf --width 16",
            "--rs 223 --conv 1/2 --width 1",
            "--rs 239 --interleave 7 --frame-bytes 70 --conv 3/4 --conv-order metop --nrz-s",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Self::new(options)
    }

    fn options(&self) -> Options {
        Self::options(self)
    }

    fn non_standard(&self) -> Vec<String> {
        self.link().non_standard()
    }

    fn design(&self) -> Design {
        if let (Some(wide), Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. }) =
            (self.wide(), self.link().coding())
        {
            return WideTmTx::design(code, Some(self.link()), wide, self.side());
        }
        let design = match self.modes() {
            Some(modes) => Design::new(SwitchableTmTx::new(self, modes)),
            None => Design::new(TmTx::new(self)),
        };
        let design = design
            .without(if self.divider().is_some() { &[] } else { &["divider", "underruns"] })
            .without(if self.idle().is_some() { &[] } else { &["idle_frames"] })
            .describe("s_axis_tdata", "A byte of a transfer frame")
            .describe("s_axis_tlast", "It is the frame's last");
        let bypassable = if self.bypass() { self.stages() } else { Vec::new() };
        Outlet::channel_side(Switchboard::inputs(design, &bypassable), self.side())
    }

    fn timing(&self) -> Timing {
        let (link, side) = (self.link(), self.side());
        let marking = timing::beats(8 * link.marker().len(), side).max(link.marker().len());
        let ldpc = |code, codewords: usize| match self.wide() {
            Some(wide) => {
                let period = |marker| WideTmTx::period(code, marker, wide, side);
                period(8 * link.marker().len()) + (codewords - 1) * period(0)
            }
            None => codewords * LdpcEncoder::period(code, side) + marking,
        };
        let work = match link.coding() {
            Coding::Turbo(code) => code.frame_bits() + 14 + marking,
            Coding::Ldpc(code) => ldpc(code, 1),
            Coding::SlicedLdpc { code, codewords, .. } => ldpc(code, codewords),
            coding => link.marker().len() + coding.codeblock_bits() / 8,
        };
        let divider = self.divider().unwrap_or(1);
        let sending = divider * timing::beats(timing::cadu_symbols(link), side);
        let period = match self.modes() {
            Some(_) => SwitchableCoder::period(link, side, divider),
            None => timing::per_frame(link, work.max(sending)),
        };
        let timing = Timing::new("frame", 8 * link.frame_bytes(), period);
        match self.idle() {
Some(_) => Timing { latency: Some(Latency::Unrelated), ..timing }.remark(
"A frame is stored whole, and leaves behind the frames and idle frames that have begun."),
None => timing,
}
    }
}
