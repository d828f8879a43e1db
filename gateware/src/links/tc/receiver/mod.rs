//! `tc-rx`: soft symbols in, the data of each CLTU out.

mod bch;
mod bch_start;
mod delivery;
mod lane;
mod ldpc;
mod ldpc_ending;
mod ldpc_start;
mod ldpc_steps;
mod listener;
mod tc_rx;

pub(crate) use listener::TcListener;
use spacefec_hdl::design::Design;
use spacefec_model::codes::ldpc::{ITERATIONS, LANES, SOFT_BITS};
use spacefec_model::links::Link;
use spacefec_model::links::SOFT_WIDTH;
use spacefec_model::links::tc::{self, Coding};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::Key;

use crate::codes::bch::SymbolPort;
use crate::codes::ldpc::LdpcDecoder;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

/// `--inputs`.
pub const INPUTS: Key<Option<usize>> =
    Key::new("inputs", "Listen to so many receivers that cannot wait, each in a byte lane")
        .within(1..=4)
        .usually("one stream that can wait");

/// The most clocks for which the core neither takes nor gives a beat while it has work.
pub fn longest_silence(settings: &tc::Settings) -> u64 {
    match settings.coding() {
        Coding::Bch(_) => 100,
        Coding::Ldpc(coding) => ldpc::LdpcReception::longest_silence(&coding),
    }
}

/// The settings of `tc-rx`.
#[derive(Clone, Copy, Debug)]
pub struct TcRxSpec {
    /// The link and its decoder.
    pub link: tc::Settings,
    /// Symbols in an input beat.
    pub width: usize,
    /// The receivers that it listens to, if they cannot wait.
    pub inputs: Option<usize>,
}

impl CoreSpec for TcRxSpec {
    const ENTRY: Entry = Entry {
        name: "tc-rx",
        link: Some(Link::Tc),
        role: Role::Receiver,
        summary: "Telecommand receiver: finds CLTUs, decodes and derandomizes them",
        settings: &[&[
            tc::RANDOMIZER.about("The pseudo-randomizer to remove").setting,
            tc::NRZ_M.about("The bits are NRZ-M levels, which the core turns into data").setting,
            tc::MAX_CODEBLOCKS.about("End a CLTU after this many codeblocks").setting,
            tc::FILL_RANDOMIZED.setting.inert(),
            tc::PLOP.setting.inert(),
            tc::ACQUISITION_BITS.setting.inert(),
            tc::IDLE_BITS.setting.inert(),
            tc::DOUBLE_TAIL.setting.inert(),
            ITERATIONS.usually("50").setting,
            SOFT_BITS.setting,
            LANES.among(&[1, 2, 4, 8]).usually("2").setting,
            SOFT_WIDTH.setting,
            INPUTS.setting,
        ]],
        usual: Link::Tc.example(),
        small: &["--randomizer 255 --max-codeblocks 8"],
        others: &[
            "--code ldpc128 --iterations 4",
            "--mode ted --randomizer 255 --width 2",
            "--inputs 4 --nrz-m",
            "--inputs 2 --code ldpc128 --iterations 4",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let (width, inputs) = (SOFT_WIDTH.read(options)?, INPUTS.read(options)?);
        if inputs.is_some() && width > 1 {
            refuse!("with --inputs, a beat has one symbol of each input: drop --width");
        }
        Ok(Self { link: tc::Settings::new(options)?, width, inputs })
    }

    fn options(&self) -> Options {
        self.link.receiver_options().and(SOFT_WIDTH, self.width).and(INPUTS, self.inputs)
    }

    fn non_standard(&self) -> Vec<String> {
        self.link.non_standard()
    }

    fn design(&self) -> Design {
        let Self { link, width, inputs } = *self;
        let design = match inputs {
            Some(inputs) => Design::new(TcListener::new(&link, inputs))
                .narrow("s_axis_tdata", 8 * inputs)
                .narrow("s_axis_tkeep", inputs)
                .narrow("channel_lost", inputs),
            None => SymbolPort::describe(Design::new(tc_rx::TcRx::new(&link, width)), width)
                .describe("s_axis_tlast", "Ends the stream, as a loss of the channel does"),
        };
        design
            .describe(
                "m_axis_tdata",
                "The data of accepted codeblocks, derandomized, fill included",
            )
            .describe("m_axis_tlast", "Ends a CLTU, however it ended")
    }

    fn timing(&self) -> Timing {
        let link = self.link;
        let (coding, (codeblocks, symbols)) = (link.coding(), timing::longest_cltu(&link));
        let bits = 8 * coding.information_bytes();
        match coding {
            Coding::Bch(_) => Timing::new("CLTU", codeblocks * bits, symbols + 2),
            Coding::Ldpc(ldpc) => {
                let symbols = coding.codeblock_bits();
                let period = 2 * symbols + LdpcDecoder::most_clocks_per_block(&ldpc.decoder);
                Timing::new("codeword", bits, period)
                    .within(8 * coding.start().len() + period)
                    .remark(timing::ITERATIONS)
            }
        }
    }
}
