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
use spacefec_hdl::prelude::Chain;
use spacefec_model::codes::bch::{Bch, CodeblockLength, Mode};
use spacefec_model::links::tc;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
pub use symbol_port::SymbolPort;

use crate::catalogue::Entry;
use crate::design::Design;

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "bch-encoder",
        link: "tc",
        summary: "Makes BCH(63,56) codeblocks, completing the last with fill",
        settings: &[tc::SETTINGS],
        build: build_encoder,
    },
    Entry {
        name: "bch-decoder",
        link: "tc",
        summary: "Checks BCH(63,56) codeblocks, and corrects one error in SEC mode",
        settings: &[tc::SETTINGS, &[SymbolPort::WIDTH]],
        build: build_decoder,
    },
];

/// The code that a link's flags name.
pub fn code(options: &Options) -> Result<Bch, SettingsError> {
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

fn build_encoder(options: &Options) -> Result<Design, SettingsError> {
    let code = code(options)?;
    let mut chain = Chain::<8, 8>::default();
    chain.push("blocker", Blocker::new(code.length.information_bytes()));
    chain.push("encoder", BchEncoder::default());
    Ok(Design::new(chain, Options::default().with("codeblock-bits", code.length))
        .non_standard(shortened(code))
        .describe("s_axis_tdata", "Information octets")
        .describe("s_axis_tlast", "Ends the data: the codeblock is completed with fill")
        .describe("m_axis_tdata", "Codeblock octets, the first bit highest")
        .describe("m_axis_tlast", "Marks each error control octet"))
}

fn build_decoder(options: &Options) -> Result<Design, SettingsError> {
    let code = code(options)?;
    let width = SymbolPort::width(options)?;
    let augmented = code.mode == Mode::SecWithFillerAugmentation;
    let design =
        Design::new(BchDecoder::new(code, width), tc::bch_options(code).with("width", width));
    Ok(SymbolPort::describe(design, width)
        .non_standard(shortened(code))
        .non_standard(augmented.then(|| "--filler-augmentation".to_owned()))
        .describe(
            "s_axis_tlast",
            "Optional on a codeblock's last symbol; earlier, it discards the codeblock",
        )
        .describe("m_axis_tdata", "Information octets; as received if the codeblock is rejected")
        .describe("m_axis_tlast", "Marks each codeblock's last information octet"))
}
