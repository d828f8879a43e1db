//! The bench of `tm-tx --switchable`, which changes the mode between frames.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::links::tm::idle::{IdleFrames, IdleSettings};
use spacefec_model::links::tm::modes::{self, Modes, SwitchableTransmitter};
use spacefec_model::links::tm::{Settings, TransmitterSettings};
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;

use super::idle;
use crate::links::payload::Payload;
use crate::{Beat, Driver, Expect, Load, Step, Taken, Workload};

/// A word for the input `mode` whose frames have up to `more` bytes beyond the fewest. Each field
/// may have any of its legal values, and one word in eight is likely to be illegal.
pub fn any_mode(modes: &Modes, more: usize, rng: &mut StdRng) -> u32 {
    let (least, most) = (*modes.lengths.start(), *modes.lengths.end());
    let rs: usize = rng.gen_range(0..3);
    let (depth, basis) = if rs == 0 { (1, 0) } else { (rng.gen_range(1..=8), rng.gen_range(0..2)) };
    let bytes = rng.gen_range(least..=most.min(least + more)).next_multiple_of(depth);
    let line = rng.gen_range(0..2) | rng.gen_range(0..6) << 1 | rng.gen_range(0..3) << 4;
    let word = bytes | depth << 12 | rs << 16 | basis << 18 | line << 19;
    let flip = [0, 11, 15, 16, 22, 24][rng.gen_range(0..6)];
    word as u32 ^ u32::from(rng.gen_ratio(1, 8)) << flip
}

/// The user's frames, each with its link.
type Frames = Vec<(Settings, Vec<u8>)>;

pub(super) fn workload(
    settings: &TransmitterSettings,
    modes: &Modes,
    load: &Load,
) -> Result<Workload, Error> {
    let (mut rng, mut steps, mut frames) = (load.rng(), Vec::new(), Frames::new());
    let (mut link, mut is_refused, mut errors) = (modes.first.clone(), false, 0);
    for index in 0..load.frames {
        if index == 0 && link.frame_bytes() > 100 || rng.gen_ratio(3, 4) {
            let word = any_mode(modes, 40, &mut rng);
            steps.push(Step::Set("mode", word.into()));
            is_refused = modes.link(word).is_none();
            link = modes.link(word).unwrap_or(link);
        }
        let mut frame = Payload::nth(index).frames(&link, 1, &mut rng).remove(0);
        if rng.gen_ratio(1, 6) {
            // A frame of fewer bytes could wait ahead of the gate while the mode changes again.
            frame.resize(rng.gen_range(5..2 * frame.len()), 0x33);
        }
        errors += u64::from(frame.len() != link.frame_bytes());
        steps.extend(Beat::frame(&frame).map(Step::Beat));
        frame.resize(link.frame_bytes(), 0);
        frames.push((link.clone(), frame));
    }
    let status = vec![
        ("mode_in_force", modes::word(&link).into()),
        ("mode_refused", is_refused.into()),
        ("length_errors", errors),
    ];
    let info_bits = frames.iter().map(|(_, frame)| 8 * frame.len()).sum();
    let (expect, stalls) = match settings.idle() {
        Some(idle) => among_idle_frames(settings, idle, frames, load),
        None => {
            let (mut model, mut symbols) =
                (SwitchableTransmitter::new(&modes.first), Symbols::default());
            for (link, frame) in &frames {
                model.switch(link, &mut symbols);
                model.push(frame, &mut symbols)?;
            }
            steps.extend(Step::FLUSH);
            (Expect::Beats(Beat::channel(&symbols, settings.width())), None)
        }
    };
    let patience = super::patience(settings);
    Ok(Workload { status, stalls, patience, ..Workload::new(steps, expect, info_bits) })
}

/// Each frame must leave in its mode and in its turn, idle frames in any mode in force may lie
/// between them, and a modulator must never find the core without a beat.
fn among_idle_frames(
    settings: &TransmitterSettings,
    idle: IdleSettings,
    frames: Frames,
    load: &Load,
) -> (Expect, Option<crate::Stalls>) {
    let (first, width) = (settings.link().clone(), settings.width());
    let links = frames.iter().map(|(link, _)| link).chain([&first]);
    let more = links.map(|link| 2 * (link.symbols_for(1) as usize + 512) / width + 2).sum();
    let (stalls, gaps) = idle::modulator(settings, load);
    let judge = move |out: &[Taken], _: &Driver| {
        let mut seen = Symbols::default();
        out.iter().for_each(|taken| seen.push_bits(taken.beat.symbols(width), width));
        let mut state = (SwitchableTransmitter::new(&first), IdleFrames::new(idle));
        let (mut at, mut next) = (0, 0);
        while let Some((link, frame)) = frames.get(next) {
            let now = state.0.link().clone();
            let attempt = |(link, is_users): (&Settings, bool)| {
                let ((mut model, mut idle), mut symbols) = (state.clone(), Symbols::default());
                model.switch(link, &mut symbols);
                idle.set_frame_bytes(link.frame_bytes());
                let sent = if is_users { frame.clone() } else { idle.next_frame() };
                model.push(&sent, &mut symbols).ok()?;
                let end = at + symbols.len();
                let fits = out.get((end - 1) / width)?.beat.last
                    && symbols.iter().zip(at..end).all(|(symbol, index)| symbol == seen.get(index));
                fits.then_some(((model, idle), end, next + usize::from(is_users)))
            };
            let found = [(link, true), (link, false), (&now, false)].into_iter().find_map(attempt);
            (state, at, next) = found
                .ok_or(format!("symbol {at} starts neither frame {next} nor an idle frame"))?;
        }
        gaps(out)
    };
    (Expect::Endless(more, Box::new(judge)), stalls)
}
