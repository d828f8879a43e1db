//! The stages from a frame to its CADU, in a fixed row or each with a way around it.

use spacefec_hdl::prelude::*;
use spacefec_model::links::bypass::Stage;
use spacefec_model::links::tm::{Coding, Settings, TransmitterSettings};

use super::slicer::Joiner;
use crate::codes::ldpc::LdpcEncoder;
use crate::codes::nrz_m::NrzMEncoder;
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::RsEncoder;
use crate::codes::turbo::TurboEncoder;
use crate::links::detour::Detour;
use crate::links::marker::Marker;
use crate::links::switchboard::Switchboard;

/// Any frame, marker or turbo codeblock is a whole number of beats of this many symbols.
const NIBBLE: usize = 4;

/// The stages ahead of the convolutional code, and the symbols in each of their beats.
pub(super) fn fixed(settings: &TransmitterSettings) -> (Chain<8, 16>, usize) {
    let link = settings.link();
    let symbols = match link.coding() {
        Coding::Turbo(code) if (8 * link.marker().len()).is_multiple_of(code.symbols_per_bit()) => {
            code.symbols_per_bit()
        }
        Coding::Turbo(_) => NIBBLE,
        _ => 8,
    };
    let mut chain = Chain::default();
    settings.stages().into_iter().for_each(|stage| push(&mut chain, stage, link, symbols));
    (chain, symbols)
}

/// All stages, each with its bypass.
pub(super) fn switched(settings: &TransmitterSettings) -> Switchboard {
    let link = settings.link();
    let symbols = if matches!(link.coding(), Coding::Turbo(_)) { NIBBLE } else { 8 };
    let detour = |stage: Stage| {
        let (mut through, mut around) = (Chain::default(), Chain::default());
        push(&mut through, stage, link, symbols);
        if stage == Stage::Code && symbols != 8 {
            around.push("nibbles", Regroup::new(8, symbols));
        }
        Detour::new(stage, through, around, symbols)
    };
    let ahead_of_outlet =
        |stage: &Stage| !matches!(stage, Stage::Convolutional | Stage::SplitPhase);
    let stages = settings.stages().into_iter().filter(ahead_of_outlet).map(detour).collect();
    Switchboard::new(stages, symbols, link.convolutional(), settings.side())
}

/// The beats that cover a change of bypass, if the output may not gap. The stages run empty and fill
/// again, and a turbo encoder first takes a whole frame.
pub fn reserve(settings: &TransmitterSettings) -> Option<usize> {
    let link = settings.link();
    let stored = if matches!(link.coding(), Coding::Turbo(_)) { link.frame_bytes() } else { 0 };
    (settings.bypass() && settings.idle().is_some()).then_some((128 + stored).next_power_of_two())
}

/// Adds a stage whose beats have `symbols` symbols, unless it belongs to the channel side.
fn push<const I: usize>(chain: &mut Chain<I, 16>, stage: Stage, link: &Settings, symbols: usize) {
    match (stage, link.coding(), link.randomizer()) {
        (Stage::Code, Coding::ReedSolomon(code), _) => chain.push("rs", RsEncoder::new(code)),
        (Stage::Code, Coding::Turbo(code), _) => {
            chain.push("turbo", TurboEncoder::new(code));
            if code.symbols_per_bit() != symbols {
                chain.push("nibbles", Regroup::new(code.symbols_per_bit(), symbols));
            }
        }
        (Stage::Code, Coding::Ldpc(code), _) => chain.push("ldpc", LdpcEncoder::new(code)),
        (Stage::Code, Coding::SlicedLdpc { code, codewords, .. }, _) => {
            chain.push("ldpc", LdpcEncoder::new(code));
            chain.push("joiner", Joiner::new(codewords, 8));
        }
        (Stage::Randomizer, _, Some(sequence)) => {
            chain.push("randomizer", Randomizer::new(sequence, symbols));
        }
        (Stage::Marker, ..) => chain.push("marker", Marker::new(link.marker(), symbols)),
        (Stage::NrzM, ..) => {
            chain.push("nrz_m", NrzMEncoder::new(link.nrz().unwrap_or_default(), symbols));
        }
        _ => {}
    }
}
