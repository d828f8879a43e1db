//! The bench of `prox1-tx`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::links::prox1::transmitter::{LONGEST_SILENCE, TransmitterSettings};
use spacefec_model::links::prox1::receiver::ReceiverSettings;
use spacefec_model::links::prox1::time_tag::TimeTag;
use spacefec_model::links::prox1::{Prox1Receiver, Prox1Transmitter, Settings};
use spacefec_model::stream::{Detail, Error, SOFT_LEVEL, Transmitter};
use spacefec_model::symbols::Symbols;

use super::{frame_of_length, random_frame};
use crate::{Beat, Driver, Expect, Load, Step, Taken, Workload};

/// The frames of a load as the core must send them, each with the steps that offer it.
fn frames(link: &Settings, load: &Load, rng: &mut StdRng) -> Vec<(Vec<u8>, Vec<Step>)> {
    let frame = |_| {
        let too_long = !load.full && rng.gen_ratio(1, 8);
        let frame = match load.full || too_long {
            true => frame_of_length(link, link.max_frame_bytes, rng),
            false => random_frame(link, rng),
        };
        let excess = if too_long { rng.gen_range(1..10) } else { 0 };
        let offered = [frame.clone(), Load::bytes(rng, excess)].concat();
        let mut steps: Vec<Step> = Beat::frame(&offered).map(Step::Beat).collect();
        if !load.full {
            steps.insert(rng.gen_range(0..steps.len()), Step::Wait(rng.gen_range(0..60)));
        }
        (frame, steps)
    };
    (0..load.frames).map(frame).collect()
}

pub(crate) fn workload(&settings: &TransmitterSettings, load: &Load) -> Result<Workload, Error> {
    let mut rng = load.rng();
    let frames = frames(&settings.link, load, &mut rng);
    let info_bits = frames.iter().map(|(frame, _)| 8 * frame.len()).sum();
    let was_cut = |(frame, steps): &&(Vec<u8>, Vec<Step>)| steps.len() > frame.len() + 1;
    let mut status = vec![
        ("length_errors", frames.iter().filter(was_cut).count() as u64),
        ("tag_count", frames.len() as u64),
        ("transmitting", 0),
    ];
    let (input, expect) = match settings.continuous {
        true => continuous(&settings, frames, load, &mut rng)?,
        false => exact(&settings, frames, load, &mut rng, &mut status)?,
    };
    let workload = Workload::new(input, expect, info_bits);
    Ok(Workload { patience: LONGEST_SILENCE, status, ..workload }.on_line(settings.side))
}

/// Chooses the code of a transmission, and gives its link.
fn choose(
    settings: &TransmitterSettings,
    load: &Load,
    rng: &mut StdRng,
    input: &mut Vec<Step>,
) -> Settings {
    let mut link = settings.link;
    if settings.switchable && !load.full {
        let choice = rng.gen_range(0..4);
        input.push(Step::Set("code", choice as u64));
        link.code = settings.choices()[choice];
    }
    link
}

/// Transmissions of a few frames each, which must equal the model's in every bit.
fn exact(
    settings: &TransmitterSettings,
    frames: Vec<(Vec<u8>, Vec<Step>)>,
    load: &Load,
    rng: &mut StdRng,
    status: &mut Vec<(&'static str, u64)>,
) -> Result<(Vec<Step>, Expect), Error> {
    let (mut input, mut beats, mut last) = (Vec::new(), Vec::new(), None);
    let mut frames = frames.into_iter().peekable();
    while frames.peek().is_some() {
        let mut model = Prox1Transmitter::new(&choose(settings, load, rng, &mut input));
        let mut symbols = Symbols::default();
        let count = if load.full { load.frames } else { rng.gen_range(1..=3) };
        for (frame, steps) in frames.by_ref().take(count) {
            model.send(&frame, &mut symbols);
            input.extend(steps);
            last = model.tagged().last().cloned();
        }
        model.finish(&mut symbols)?;
        beats.extend(Beat::channel(&symbols, settings.side.symbols()));
        let (port, clocks) = if rng.r#gen() { ("flush", 1) } else { ("standby", 30) };
        input.extend([Step::Set(port, 1), Step::Wait(clocks), Step::Set(port, 0)]);
    }
    if let Some((frame, Some(&Detail::Count(clock)))) =
        last.as_ref().map(|f| (f, f.detail("clock")))
    {
        let tag = TimeTag::new(clock, &frame.data, false);
        status.extend([
            ("tag_clock", clock),
            ("tag_sequence", tag.sequence.into()),
            ("tag_qos", tag.expedited.into()),
        ]);
    }
    Ok((input, Expect::Beats(beats)))
}

/// One transmission, whose idle sequences depend on the stalls: the model's receiver judges it.
fn continuous(
    settings: &TransmitterSettings,
    frames: Vec<(Vec<u8>, Vec<Step>)>,
    load: &Load,
    rng: &mut StdRng,
) -> Result<(Vec<Step>, Expect), Error> {
    let mut input = Vec::new();
    let receiver = ReceiverSettings::new(&choose(settings, load, rng, &mut input).options())?;
    let (frames, steps): (Vec<Vec<u8>>, Vec<Vec<Step>>) = frames.into_iter().unzip();
    input.extend(steps.concat());
    input.extend([Step::Set("standby", 1), Step::Wait(1)]);
    let width = settings.side.symbols();
    let judge = move |out: &[Taken], driver: &Driver| {
        let mut symbols = Symbols::default();
        out.iter().for_each(|taken| symbols.push_bits(taken.beat.symbols(width), width));
        let received = Prox1Receiver::receive_all(&receiver, &symbols.to_soft(SOFT_LEVEL));
        let differs = |&index: &usize| {
            received.get(index).filter(|got| !got.bad).map(|got| &got.data) != frames.get(index)
        };
        match ((0..frames.len().max(received.len())).find(differs), received.last()) {
            (Some(index), _) => Err(format!("frame {index} is not in the output as it was given")),
            (_, Some(last)) if last.tag.clock != driver.get("tag_clock") => {
                Err(format!("tag_clock is {}, not {}", driver.get("tag_clock"), last.tag.clock))
            }
            _ => Ok(()),
        }
    };
    Ok((input, Expect::Judged(Box::new(judge))))
}
