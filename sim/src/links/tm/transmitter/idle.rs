//! The bench of `tm-tx --idle-frames`, whose output depends on when frames arrive.

use spacefec_gateware::links::tm::transmitter::reserve;
use spacefec_model::codes::convolutional::Rate;
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::idle::{IdleFrames, IdleSettings};
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter, TransmitterSettings, marker};
use spacefec_model::stream::{Transmitter, transmit};
use spacefec_model::symbols::Symbols;

use crate::bench::compare;
use crate::{Beat, Driver, Expect, GuardedFrames, Load, Pace, Stalls, Step, Taken, Workload};

/// The output must be the model's for the user's frames in order, with the idle frames in order
/// anywhere between them, and a modulator must never find the core without a beat.
pub(super) fn workload(
    settings: &TransmitterSettings,
    idle: IdleSettings,
    input: GuardedFrames,
    load: &Load,
) -> Workload {
    let GuardedFrames { mut steps, frames, status, info_bits } = input;
    let (link, width, period) =
        (settings.link().clone(), settings.width(), shortest_period(settings));
    // What the buffer and the pipeline can hold must come out after the last step.
    let cadu_beats = link.symbols_for(1) as usize / width + 1;
    let longest = settings.modes().map_or(link.frame_bytes(), |modes| *modes.lengths.end());
    let held_bytes = (5 * longest + 64).min((frames.len() + 5) * link.frame_bytes() + 64);
    let more =
        cadu_beats * (3 + held_bytes / carried_bytes(&link)) + reserve(settings).unwrap_or(0);
    if !load.full {
        let frame_end = |step: &Step| matches!(step, Step::Beat(Beat { last: true, .. }));
        let underflow = steps.iter().position(frame_end).map_or(0, |end| end + 1);
        steps.insert(underflow, Step::Wait((cadu_beats * 3) as u64 * u64::from(period)));
    }
    let ((stalls, gaps), patience) = (modulator(settings, load), super::patience(settings));

    let judge = move |out: &[Taken], driver: &Driver| {
        let mut seen = Symbols::default();
        out.iter().for_each(|taken| seen.push_bits(taken.beat.symbols(width), width));
        let (sent, missing) = sent_frames(&link, idle, &frames, &seen);
        let symbols = transmit(&mut TmTransmitter::new(&link), &sent).map_err(|e| e.to_string())?;
        // The last CADU may hold a frame that has hardly begun, and so cannot be named.
        let known =
            symbols.ends().iter().rfind(|&&end| end + 8 <= seen.len()).map_or(0, |end| end / width);
        compare(&Beat::channel(&symbols, width), &out[..known], driver)?;
        gaps(out)?;
        if missing > 0 { Err(format!("{missing} frames were not sent")) } else { Ok(()) }
    };
    Workload {
        status,
        stalls,
        patience,
        ..Workload::new(steps, Expect::Endless(more, Box::new(judge)), info_bits)
    }
}

/// For a load whose consumer never stalls: a modulator in its place, and the check that it finds no gap.
pub(super) fn modulator(
    settings: &TransmitterSettings,
    load: &Load,
) -> (Option<Stalls>, impl Fn(&[Taken]) -> Result<(), String> + use<>) {
    let period = shortest_period(settings).max(settings.divider().unwrap_or(1) as u32);
    let is_modulator = load.stalls.sink == Pace::Full;
    let stalls = is_modulator.then(|| Stalls::new(load.stalls.source, Pace::Every(period)));
    let period = u64::from(period) * settings.side().beats() as u64;
    let gaps = move |out: &[Taken]| {
        let gap =
            out.windows(2).find(|pair| is_modulator && pair[1].cycle - pair[0].cycle != period);
        gap.map_or(Ok(()), |pair| {
            Err(format!("cycle {}: the output has a gap", pair[0].cycle + period))
        })
    };
    (stalls, gaps)
}

/// The clocks between beats at which the stages before the output can keep up.
fn shortest_period(settings: &TransmitterSettings) -> u32 {
    let link = settings.link();
    let symbols_a_clock = match (link.coding(), link.convolutional()) {
        _ if settings.modes().is_some() => return 2 * settings.width() as u32,
        (Coding::Turbo(_), _) => 1,
        (Coding::Ldpc(_) | Coding::SlicedLdpc { .. }, _) => return 2 * settings.width() as u32,
        (_, Some(code)) if code.rate() == Rate::Half => 16,
        _ => 8,
    };
    settings.width().div_ceil(symbols_a_clock) as u32
}

/// The bytes of frames that one CADU carries at least.
fn carried_bytes(link: &Settings) -> usize {
    match link.coding() {
        Coding::SlicedLdpc { code, codewords, frame_bytes } => {
            codewords * code.message_bytes() * frame_bytes / (frame_bytes + marker::STANDARD.len())
        }
        coding => coding.frame_bytes(),
    }
}

/// Frames that cover the symbols seen: the user's next wherever that fits them, else the next idle
/// frame. Also the number of the user's frames that are left.
fn sent_frames(
    link: &Settings,
    idle: IdleSettings,
    frames: &[Vec<u8>],
    seen: &Symbols,
) -> (Vec<Vec<u8>>, usize) {
    // A sliced stream is compared before its code, where each frame has a place of its own.
    let (seen, link) = unsliced(link, seen).unwrap_or_else(|| (seen.clone(), link.clone()));
    let (mut idle, mut frames) = (IdleFrames::new(idle), frames.iter().peekable());
    let (mut model, mut sent, mut at) = (TmTransmitter::new(&link), Vec::new(), 0);
    let symbols = |model: &mut TmTransmitter, frame: &[u8]| {
        let mut symbols = Symbols::default();
        model.push(frame, &mut symbols).expect("the frame has the link's length");
        symbols
    };
    while at < seen.len() {
        let fits = |frame: &&Vec<u8>| {
            let symbols = symbols(&mut model.clone(), frame);
            symbols.iter().zip(at..seen.len()).all(|(symbol, index)| symbol == seen.get(index))
        };
        let frame = frames.next_if(fits).cloned().unwrap_or_else(|| idle.next_frame());
        at += symbols(&mut model, &frame).len();
        sent.push(frame);
    }
    (sent, frames.count())
}

/// The marked frames that a sliced stream carries, and the uncoded link that would send them.
fn unsliced(link: &Settings, seen: &Symbols) -> Option<(Symbols, Settings)> {
    let Coding::SlicedLdpc { code, frame_bytes, .. } = link.coding() else { return None };
    let (marker_bytes, codeblock_bytes) = (link.marker().len(), link.coding().codeblock_bits() / 8);
    let randomizer = link.randomizer().map(|sequence| Randomizer::new(sequence, codeblock_bytes));
    let mut stream = Symbols::default();
    for cadu in seen.bytes()[..seen.len() / 8].chunks(marker_bytes + codeblock_bytes) {
        let mut codeblock = cadu.get(marker_bytes..).unwrap_or_default().to_vec();
        randomizer.iter().for_each(|randomizer| randomizer.apply(&mut codeblock));
        for codeword in codeblock.chunks(code.codeword_symbols() / 8) {
            stream.push_bytes(&codeword[..code.message_bytes().min(codeword.len())]);
        }
    }
    let uncoded = Coding::Uncoded { frame_bytes }.options().with("randomizer", "none");
    Some((stream, Settings::new(&uncoded).ok()?))
}
