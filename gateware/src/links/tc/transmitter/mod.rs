//! `tc-tx`: the data of each CLTU in, channel symbols out.

mod chain;
mod framer;
mod plop;

use spacefec_hdl::design::Design;
use spacefec_model::links::Link;
use spacefec_model::links::tc;
use spacefec_model::links::{ChannelSide, SPLIT_PHASE, WIDTH};
use spacefec_model::options::{Options, SettingsError};

use crate::codes::ldpc::LdpcEncoder;
use crate::links::outlet::Outlet;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

/// The most clocks for which the core neither takes nor gives a beat while it has work.
pub fn longest_silence(settings: &tc::Settings) -> u64 {
    100 + settings.coding().codeblock_bits() as u64
}

/// The settings of `tc-tx`.
#[derive(Clone, Copy, Debug)]
pub struct TcTxSpec {
    /// The link.
    pub link: tc::Settings,
    /// The output's width and line code.
    pub side: ChannelSide,
}

impl CoreSpec for TcTxSpec {
    const ENTRY: Entry = Entry {
        name: "tc-tx",
        link: Some(Link::Tc),
        role: Role::Transmitter,
        summary: "Telecommand transmitter: makes CLTUs, with or without a PLOP",
        settings: &[&[
            tc::MODE.setting.inert(),
            tc::START_ERRORS.setting.inert(),
            tc::FILLER_AUGMENTATION.setting.inert(),
            WIDTH.setting,
            SPLIT_PHASE.setting,
        ]],
        usual: Link::Tc.example(),
        small: &["--randomizer 255 --plop 2 --max-codeblocks 4"],
        others: &[
            "--code ldpc128 --max-codeblocks 8",
            "--plop 1 --width 1",
            "--plop 1 --width 16",
            "--plop 2 --width 1 --split-phase",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { link: tc::Settings::new(options)?, side: ChannelSide::new(options)? })
    }

    fn options(&self) -> Options {
        self.link.options().merged(self.side.options())
    }

    fn non_standard(&self) -> Vec<String> {
        self.link.non_standard()
    }

    fn design(&self) -> Design {
        let modes: &[&str] =
            if self.link.plop().is_some() { &[] } else { &["cmm", "m_axis_tuser"] };
        Outlet::channel_side(Design::new(chain::TcTx::new(&self.link, self.side)), self.side)
            .without(modes)
            .describe("s_axis_tdata", "The data of a CLTU: one transfer frame or several")
            .describe("s_axis_tlast", "Ends the data of a CLTU")
            .describe("m_axis_tlast", "The beat holds the last symbol of a CLTU")
    }

    fn timing(&self) -> Timing {
        let Self { link, side } = *self;
        let (codeblocks, symbols) = timing::longest_cltu(&link);
        let around = (symbols - codeblocks * link.coding().codeblock_bits()) / 8;
        let mut period = match link.coding() {
            tc::Coding::Bch(_) => timing::beats(symbols, side).max(symbols / 8),
            tc::Coding::Ldpc(ldpc) => {
                codeblocks * LdpcEncoder::period(ldpc.code, side)
                    + timing::beats(8 * around, side).max(around)
            }
        };
        let mut remark = "";
        if let Some(plop) = link.plop() {
            let acquires = plop.procedure == tc::Procedure::One;
            let symbols =
                symbols + plop.idle_bits + if acquires { plop.acquisition_bits } else { 0 };
            period = period.max(symbols.max(timing::beats(symbols, side)) + 8);
            remark = "The first output is the acquisition sequence.";
        }
        Timing::new("CLTU", 8 * timing::TC_FRAME_BYTES.min(link.max_data_bytes()), period)
            .remark(remark)
    }
}
