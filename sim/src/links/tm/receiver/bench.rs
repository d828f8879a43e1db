//! What the model expects of `tm-rx` and `frame-sync`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::links::tm::receiver::{CoreSettings, TmRx, tuser};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::reed_solomon;
use spacefec_model::links::tm::receiver::TmReceiver;
use spacefec_model::links::tm::receiver::report::{CORRECTED, Fault, Found};
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter};
use spacefec_model::options::Choice;
use spacefec_model::stream::{Detail, Error, Frame, SOFT_LEVEL, Verdict, receive, transmit};

use super::{impair, payload, threshold_db};
use crate::{Beat, Driver, Expect, Load, Step, Taken, Workload};

/// At full load, one stream in which every codeword has all the errors that it can bear. Otherwise
/// one or two impaired streams, from clean to so noisy that frames fail.
pub(crate) fn workload(settings: &CoreSettings, load: &Load) -> Result<Workload, Error> {
    let (link, mut rng) = (settings.receiver.link(), load.rng());
    let silence = TmRx::longest_silence(settings) as u64;
    let mut model = TmReceiver::new(&settings.receiver);
    let first = if load.full || rng.gen_ratio(2, 3) { load.frames } else { load.frames / 2 };
    let (mut input, mut frames) = (Vec::<Step>::new(), Vec::new());
    for count in [first, load.frames - first].into_iter().filter(|&count| count > 0) {
        let sent = payload(load.full, &mut rng).frames(link, count, &mut rng);
        let mut symbols = if load.full {
            hardest(link, sent, &mut rng)?
        } else {
            impaired(link, &sent, &mut rng)?
        };
        symbols.resize(symbols.len().next_multiple_of(settings.width), 0);
        frames.extend(receive(&mut model, &symbols)?);
        // A core that never stalls cannot make a second stream wait until it has flushed the first.
        input.extend((settings.never_stall && !input.is_empty()).then_some(Step::Wait(silence)));
        input.extend(Beat::soft(&symbols, settings.width, true).map(Step::from));
    }

    let corrected = |frame: &Frame| count(frame, CORRECTED);
    let beats = frames.iter().map(|f| (f, user_of(f) | corrected(f) << tuser::CORRECTED));
    let mut workload = frames_workload(input, beats, 1, settings.never_stall, silence);
    workload.info_bits = 8 * load.frames * settings.frame_bytes();
    if settings.reed_solomon().is_some() && !settings.never_stall {
        let sound = frames.iter().filter(|frame| frame.verdict != Verdict::Bad);
        workload.status.push(("corrected_symbols", sound.map(corrected).sum()));
    }
    workload.status.push(("sync_state", 0));
    Ok(workload)
}

/// A workload in which these frames must come out with these `tuser`, and be counted. A core that
/// never stalls may leave whole frames out if it counts them as dropped.
pub fn frames_workload<'a>(
    input: Vec<Step>,
    frames: impl Iterator<Item = (&'a Frame, u64)>,
    frame_width: usize,
    never_stall: bool,
    patience: u64,
) -> Workload {
    let beats = |(frame, user): (&Frame, u64)| -> Vec<Beat> {
        Beat::wide_frame(&frame.data, frame_width).map(|beat| Beat { user, ..beat }).collect()
    };
    let frames: Vec<Vec<Beat>> = frames.map(beats).collect();
    let bad = frames.iter().filter(|frame| frame[0].user & 1 == 1).count() as u64;
    let (expect, status) = if never_stall {
        (
            Expect::Judged(Box::new(move |out, driver| whole_or_counted(&frames, out, driver))),
            vec![],
        )
    } else {
        let status = vec![("good_frames", frames.len() as u64 - bad), ("bad_frames", bad)];
        (Expect::Beats(frames.concat()), status)
    };
    Workload { patience, status, ..Workload::new(input, expect, 0) }
}

fn whole_or_counted(frames: &[Vec<Beat>], out: &[Taken], driver: &Driver) -> Result<(), String> {
    let (mut expected, mut sent) = (frames.iter(), 0);
    for frame in out.split_inclusive(|taken| taken.beat.last) {
        if !expected.any(|beats| frame.iter().map(|taken| &taken.beat).eq(beats)) {
            let cycle = frame[0].cycle;
            return Err(format!(
                "frame {sent}, byte 0, cycle {cycle}: the model has no such frame"
            ));
        }
        sent += 1;
    }
    let [good, bad, dropped] =
        ["good_frames", "bad_frames", "dropped_frames"].map(|p| driver.get(p));
    if good + bad != sent || sent + dropped != frames.len() as u64 {
        return Err(format!(
            "{sent} of {} frames came, but {good} are counted good, {bad} bad and {dropped} dropped",
            frames.len()
        ));
    }
    Ok(())
}

/// The fields of `tuser` that every telemetry receiver has, for a frame of the model.
pub fn user_of(frame: &Frame) -> u64 {
    let code = |name: &str, words: &[&'static str]| {
        words.iter().position(|&word| frame.detail(name) == Some(&Detail::Word(word)))
    };
    u64::from(frame.verdict == Verdict::Bad)
        | u64::from(frame.detail("inverted") == Some(&Detail::Flag(true))) << tuser::INVERTED
        | code("sync", Found::WORDS).map_or(0, |code| code as u64) << tuser::SYNC
        | code("fault", Fault::WORDS).map_or(0, |code| code as u64 + 1) << tuser::FAULT
        | u64::from(frame.verdict == Verdict::Unchecked) << tuser::UNCHECKED
        | count(frame, "marker_errors") << tuser::MARKER_ERRORS
        | u64::from(frame.position as u32) << tuser::POSITION
}

fn count(frame: &Frame, name: &str) -> u64 {
    if let Some(&Detail::Count(count)) = frame.detail(name) { count } else { 0 }
}

fn impaired(link: &Settings, frames: &[Vec<u8>], rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    let sent = transmit(&mut TmTransmitter::new(link), frames)?;
    let ebn0 = threshold_db(link) + [0.0, 0.3, 1.0, 10.0][rng.gen_range(0..4)];
    let symbols = Channel::new(Noise::at_ebn0(ebn0, link.code_rate()), rng.r#gen()).soft(&sent);
    let starts = std::iter::once(&0).chain(sent.ends());
    let cadus = starts.zip(sent.ends()).map(|(&start, &end)| symbols[start..end].to_vec());
    Ok(impair(cadus.collect(), link, rng))
}

/// Sends damaged codeblocks as the frames of a link without Reed-Solomon code.
fn hardest(link: &Settings, mut blocks: Vec<Vec<u8>>, rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    let mut options = link.options();
    if let Coding::ReedSolomon(code) = link.coding() {
        for block in &mut blocks {
            block.extend(reed_solomon::Encoder::new(code).check_symbols(block));
            let wrong = block.iter_mut().take(code.correctable() * code.depth());
            wrong.for_each(|byte| *byte ^= rng.gen_range(1..=255));
        }
        options = options.with("rs", "none").with("interleave", 1).with("basis", "dual");
        options.set("frame-bytes", code.codeblock_bytes());
    }
    let sent = transmit(&mut TmTransmitter::new(&Settings::new(&options)?), &blocks)?;
    Ok([vec![0; 8], sent.to_soft(SOFT_LEVEL)].concat())
}
