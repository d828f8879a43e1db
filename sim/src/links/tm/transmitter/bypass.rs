//! The bench of `tm-tx --bypass`, which changes the mode between frames.

use rand::Rng;
use spacefec_model::links::bypass::{Bypass, Stage};
use spacefec_model::links::tm::{Coding, TmTransmitter, TransmitterSettings};
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;

use crate::split_phase::chips;
use crate::{Beat, Expect, Load, Step, Workload};

/// A sliced stream keeps one mode, since its codeblocks do not start where its frames do.
pub(super) fn workload(settings: &TransmitterSettings, load: &Load) -> Result<Workload, Error> {
    let (link, mut rng) = (settings.link(), load.rng());
    let is_sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
    let mut runs: Vec<(Bypass, Symbols)> = Vec::new();
    let (mut model, mut input) = (TmTransmitter::new(link), Vec::new());
    for index in 0..load.frames {
        if index == 0 || !is_sliced && rng.gen_ratio(3, 4) {
            let bypass: Bypass = settings.stages().into_iter().filter(|_| rng.r#gen()).collect();
            let set = |stage: Stage| Step::Set(stage.port(), u64::from(!bypass.runs(stage)));
            input.extend(settings.stages().into_iter().map(set));
            let mut nothing = Symbols::default();
            model.bypass(bypass, runs.last_mut().map_or(&mut nothing, |(_, symbols)| symbols));
            if runs.last().is_none_or(|(before, _)| *before != bypass) {
                runs.push((bypass, Symbols::default()));
            }
        }
        let frame = Load::bytes(&mut rng, link.frame_bytes());
        input.extend(Beat::frame(&frame).map(Step::Beat));
        let (_, symbols) = runs.last_mut().expect("the first frame starts a run");
        model.push(&frame, symbols)?;
        if index + 1 == load.frames {
            model.finish(symbols)?;
        }
    }
    input.extend(Step::FLUSH);

    let side = settings.side();
    let on_line = |(bypass, symbols): &(Bypass, Symbols)| -> Vec<Beat> {
        let (beats, bypassed) =
            (Beat::channel(symbols, side.symbols()), !bypass.runs(Stage::SplitPhase));
        match side.split_phase {
            true => beats.into_iter().flat_map(|beat| chips(beat, side, bypassed)).collect(),
            false => beats,
        }
    };
    let cadus = runs.iter().map(|(_, symbols)| symbols.ends().len() as u64).sum();
    let expect = Expect::Beats(runs.iter().flat_map(on_line).collect());
    let workload = Workload::new(input, expect, 8 * link.frame_bytes() * load.frames);
    Ok(Workload { status: vec![("cadus", cadus)], patience: super::patience(settings), ..workload })
}
