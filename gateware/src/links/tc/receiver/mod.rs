//! `tc-rx`: soft symbols in, the data of each CLTU out.

mod bch;
mod bch_start;
mod delivery;
mod ldpc;
mod ldpc_ending;
mod ldpc_start;
mod ldpc_steps;
mod tc_rx;

use spacefec_hdl::design::Design;
use spacefec_model::codes::ldpc::{ITERATIONS, LANES, SOFT_BITS};
use spacefec_model::links::Link;
use spacefec_model::links::SOFT_WIDTH;
use spacefec_model::links::tc::{self, Coding};
use spacefec_model::options::{Options, SettingsError};

use crate::codes::bch::SymbolPort;
use crate::codes::ldpc::LdpcDecoder;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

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
        ]],
        usual: Link::Tc.example(),
        small: &["--randomizer 255 --max-codeblocks 8"],
        others: &["--code ldpc128 --iterations 4", "--mode ted --randomizer 255 --width 2"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { link: tc::Settings::new(options)?, width: SOFT_WIDTH.read(options)? })
    }

    fn options(&self) -> Options {
        self.link.receiver_options().and(SOFT_WIDTH, self.width)
    }

    fn non_standard(&self) -> Vec<String> {
        self.link.non_standard()
    }

    fn design(&self) -> Design {
        let Self { link, width } = *self;
        SymbolPort::describe(Design::new(tc_rx::TcRx::new(&link, width)), width)
            .describe("s_axis_tlast", "Ends the stream, as a loss of the channel does")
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
