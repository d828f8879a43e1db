//! The BCH code of CCSDS 230.1-G-1.

mod blocker;
mod codeblock_decoder;
mod decoder;
mod encoder;
mod symbol_port;

pub use blocker::Blocker;
pub use codeblock_decoder::CodeblockDecoder;
pub use decoder::BchDecoder;
pub use encoder::BchEncoder;
use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::Chain;
use spacefec_model::codes::bch::{Bch, CodeblockLength, Mode};
use spacefec_model::links::Link;
use spacefec_model::links::SOFT_WIDTH;
use spacefec_model::links::tc;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::Setting;
pub use symbol_port::SymbolPort;

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

const ONLY_BCH: Setting = Setting {
    about: "No effect in this core, which refuses all but bch",
    ..tc::CODE.setting.inert()
};

/// The code that a link's flags name.
fn code(options: &Options) -> Result<Bch, SettingsError> {
    match tc::Settings::new(options)?.coding() {
        tc::Coding::Bch(coding) => Ok(coding.code),
        tc::Coding::Ldpc(_) => {
            refuse!("this core is for --code bch: use ldpc-encoder or ldpc-decoder")
        }
    }
}

fn shortened(code: Bch) -> Option<String> {
    (code.length != CodeblockLength::Bits64).then(|| format!("--codeblock-bits {}", code.length))
}

/// The settings of `bch-encoder`.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec(pub Bch);

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "bch-encoder",
        link: Some(Link::Tc),
        role: Role::Encoder,
        summary: "Makes BCH(63,56) codeblocks, completing the last with fill",
        settings: &[&[ONLY_BCH, tc::CODEBLOCK_BITS.setting]],
        usual: "",
        small: &[""],
        others: &[],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        code(options).map(Self)
    }

    fn options(&self) -> Options {
        Options::default().and(tc::CODEBLOCK_BITS, self.0.length)
    }

    fn non_standard(&self) -> Vec<String> {
        Vec::from_iter(shortened(self.0))
    }

    fn design(&self) -> Design {
        let mut chain = Chain::<8, 8>::default();
        chain.push("blocker", Blocker::new(self.0.length.information_bytes()));
        chain.push("encoder", BchEncoder::default());
        Design::new(chain)
            .describe("s_axis_tdata", "Information octets")
            .describe("s_axis_tlast", "Ends the data: the codeblock is completed with fill")
            .describe("m_axis_tdata", "Codeblock octets, the first bit highest")
            .describe("m_axis_tlast", "Marks each error control octet")
    }

    fn timing(&self) -> Timing {
        Timing::new("codeblock", 8 * self.0.length.information_bytes(), self.0.length.bits() / 8)
    }
}

/// The settings of `bch-decoder`.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec {
    /// The code and its mode.
    pub code: Bch,
    /// Symbols in an input beat.
    pub width: usize,
}

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "bch-decoder",
        link: Some(Link::Tc),
        role: Role::Decoder,
        summary: "Checks BCH(63,56) codeblocks, and corrects one error in SEC mode",
        settings: &[
            &[ONLY_BCH],
            &[
                tc::MODE.setting,
                tc::CODEBLOCK_BITS.setting,
                tc::FILLER_AUGMENTATION.setting,
                SOFT_WIDTH.setting,
            ],
        ],
        usual: "",
        small: &[""],
        others: &[],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { code: code(options)?, width: SOFT_WIDTH.read(options)? })
    }

    fn options(&self) -> Options {
        tc::bch_options(self.code).and(SOFT_WIDTH, self.width)
    }

    fn non_standard(&self) -> Vec<String> {
        let augmented = self.code.mode == Mode::SecWithFillerAugmentation;
        shortened(self.code)
            .into_iter()
            .chain(augmented.then(|| "--filler-augmentation".into()))
            .collect()
    }

    fn design(&self) -> Design {
        SymbolPort::describe(Design::new(BchDecoder::new(self.code, self.width)), self.width)
            .describe(
                "s_axis_tlast",
                "Optional on a codeblock's last symbol; earlier, it discards the codeblock",
            )
            .describe(
                "m_axis_tdata",
                "Information octets; as received if the codeblock is rejected",
            )
            .describe("m_axis_tlast", "Marks each codeblock's last information octet")
    }

    fn timing(&self) -> Timing {
        Timing::new("codeblock", 8 * self.code.length.information_bytes(), self.code.length.bits())
    }
}
