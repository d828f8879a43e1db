//! `tm-rx` on a turbo or LDPC link: its bench, and the simulated core as the end of a link.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::links::tm::receiver::tuser::{CONFIDENCE, ITERATIONS};
use spacefec_gateware::links::tm::receiver::{BlockCoreSettings, iterative_design};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::ldpc::{Ar4jaRate, LdpcCode};
use spacefec_model::links::tm::TmTransmitter;
use spacefec_model::links::tm::block_receiver::{BlockReceiver, Decoding, Effort};
use spacefec_model::stream::{Detail, Error, Frame, SOFT_LEVEL, receive, transmit};

use super::receiver::{CoreReceiver, Report, frames_workload, impair, payload, user_of};
use crate::codes::turbo::waterfall_db;
use crate::{Beat, Engine, Load, Pace, Stalls, Step, Workload};

/// Clocks after a stream's `tlast` in which a core that never stalls misses what it is offered.
const FLUSH_CLOCKS: u64 = 24;

/// Starts `tm-rx` in a hardware engine.
pub fn receiver(settings: &BlockCoreSettings, engine: Engine) -> Result<CoreReceiver, Error> {
    let link = settings.receiver.link().clone();
    let report: Report = Box::new(move |frame, user| {
        let (iterations, confidence) = ((user >> ITERATIONS) as u8, (user >> CONFIDENCE) as u8);
        Effort { iterations, confidence }.report(frame, &link)
    });
    CoreReceiver::new(iterative_design(settings), engine, settings.longest_silence() as u64, report)
}

/// At full load, one stream whose markers are clean and whose codewords take every iteration.
/// Otherwise one or two impaired streams, from clean to so noisy that frames fail.
pub(crate) fn workload(settings: &BlockCoreSettings, load: &Load) -> Result<Workload, Error> {
    let (mut model, mut rng) = (BlockReceiver::new(&settings.receiver), load.rng());
    // A core that never stalls gets its symbols no faster than its decoder can bear. So only the
    // consumer loses frames, and at full load every frame that counts has been decoded.
    let rules = settings.receiver.rules();
    let clocks = match settings.parallel() {
        Some(_) => settings.timing().period,
        None => settings.most_clocks_per_codeword() + 4 * settings.receiver.link().frame_bytes(),
    };
    let period = (rules.codeword_symbols + rules.marker_symbols / rules.codewords) / settings.width;
    let pause = (settings.never_stall && load.full).then_some(clocks.saturating_sub(period) as u64);
    let first = if load.full || rng.gen_ratio(2, 3) { load.frames } else { load.frames / 2 };
    let (mut input, mut frames) = (Vec::<Step>::new(), Vec::new());
    for count in [first, load.frames - first].into_iter().filter(|&count| count > 0) {
        let mut symbols = stream(settings, count, load.full, &mut rng)?;
        symbols.resize(symbols.len().next_multiple_of(settings.width), 0);
        frames.extend(receive(&mut model, &symbols)?);
        input.extend(
            (settings.never_stall && !input.is_empty()).then_some(Step::Wait(FLUSH_CLOCKS)),
        );
        for (index, beat) in Beat::soft(&symbols, settings.width, true).enumerate() {
            input.extend(pause.filter(|_| index % period == 0).map(Step::Wait));
            input.push(beat.into());
        }
    }

    let beats = frames.iter().map(|frame| (frame, user(frame)));
    let may_drop = settings.never_stall && !load.full;
    let mut workload = frames_workload(
        input,
        beats,
        settings.frame_width,
        may_drop,
        settings.longest_silence() as u64,
    );
    workload.info_bits = 8 * load.frames * settings.receiver.link().frame_bytes();
    if may_drop {
        let source = Pace::Every(clocks.div_ceil(rules.codeword_symbols / settings.width) as u32);
        workload.stalls = Some(Stalls { source, ..load.stalls });
    }
    Ok(workload)
}

fn user(frame: &Frame) -> u64 {
    let count = |name| if let Some(&Detail::Count(count)) = frame.detail(name) { count } else { 0 };
    user_of(frame) | count("iterations") << ITERATIONS | count("confidence") << CONFIDENCE
}

fn stream(
    settings: &BlockCoreSettings,
    count: usize,
    hardest: bool,
    rng: &mut StdRng,
) -> Result<Vec<i8>, Error> {
    let link = settings.receiver.link();
    let mut frames = payload(hardest, rng).frames(link, count, rng);
    for frame in frames.iter_mut().filter(|_| link.fecf() && rng.gen_ratio(1, 5)) {
        frame[0] ^= 1;
    }
    let sent = transmit(&mut TmTransmitter::new(link), &frames)?;
    let margin = if hardest { -2.0 } else { [0.0, 0.5, 2.0, 10.0][rng.gen_range(0..4)] };
    let noise =
        Noise::at_ebn0(threshold_db(settings.receiver.decoding()) + margin, link.code_rate());
    let symbols = Channel::new(noise, rng.r#gen()).soft(&sent);
    let mut cadus: Vec<Vec<i8>> = symbols.chunks(sent.ends()[0]).map(<[i8]>::to_vec).collect();
    if hardest {
        let marker = &sent.to_soft(SOFT_LEVEL)[..8 * link.marker().len()];
        cadus.iter_mut().for_each(|cadu| cadu[..marker.len()].copy_from_slice(marker));
        return Ok(cadus.concat());
    }
    Ok(impair(cadus, link, rng))
}

/// The Eb/N0 in dB at which many frames fail.
fn threshold_db(decoding: Decoding) -> f64 {
    match decoding {
        Decoding::Turbo(decoder) => waterfall_db(decoder.code().rate()),
        Decoding::Ldpc(decoder) => match decoder.code() {
            LdpcCode::Ar4ja(Ar4jaRate::Half, _) => 1.1,
            LdpcCode::Ar4ja(Ar4jaRate::TwoThirds, _) => 1.9,
            LdpcCode::Ar4ja(Ar4jaRate::FourFifths, _) => 2.8,
            _ => 3.6,
        },
    }
}
