//! From a marker and a code to a finding: tries the receiver, and says what was seen.

use spacefec_model::codes::convolutional::{Order, Rate};
use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::links::tm::marker::STANDARD;
use spacefec_model::links::tm::receiver::report::CORRECTED;
use spacefec_model::links::tm::{Coding, Period, Settings};
use spacefec_model::stream::{Detail, Frame, Verdict};

use super::{Sighting, Survey};
use crate::contents::{self, PROVING_CRC, Reading};
use crate::effort::Work;
use crate::finding::counted;
use crate::link::Trials;
use crate::link::usable;
use crate::markers::part;
use crate::view::Layers;
use crate::{Finding, Grade, Link, Sense};

/// The bits that are decoded to choose among settings, unless three frames are more.
const TRIAL_BITS: usize = 200_000;

/// The finding for `coding` behind the markers of `seen`, with whichever of `randomizers` gives the
/// most frames and the likeliest ones.
pub fn confirm(
    survey: &Survey,
    seen: &Sighting,
    coding: Coding,
    randomizers: &[Option<Period>],
) -> Option<Finding> {
    let (symbols, layers, marker) = (survey.symbols, seen.view.layers, &seen.markers.marker);
    let frame_bits = coding.codeblock_bits().max(16 * coding.frame_bytes()) + seen.markers.length();
    let stretch = seen.markers.best_stretch(TRIAL_BITS.max(3 * frame_bits));
    let sample = part(symbols, layers.symbol_at(stretch.start) & !1..layers.symbol_at(stretch.end));

    let complement = marker.iter().map(|byte| !byte).collect();
    // The complement of a codeword is one too in these codes, or near enough to decode.
    let has_complements = !coding.is_iterative() || coding.marker() == STANDARD;
    let is_open = seen.is_learnt && has_complements;
    // Under a differential code the complement is what the other such code sends.
    let other_code = Layers {
        nrz: layers.nrz.map(|nrz| if nrz == Nrz::Mark { Nrz::Space } else { Nrz::Mark }),
        ..layers
    };
    let (mut readings, mut corrections) = (Vec::new(), Vec::new());
    for (marker, layers) in
        [(marker, layers)].into_iter().chain(is_open.then_some((&complement, other_code)))
    {
        for &randomizer in randomizers {
            let options = (layers.options(&seen.elsewhere).merged(coding.options()))
                .with("asm", hex::encode_upper(marker))
                .and(spacefec_model::links::tm::RANDOMIZER, randomizer);
            survey.effort.count(Work::Pass(4 * sample.len()));
            let frames = Link::Tm.receive(&options, sample);
            corrections.push((options.clone(), mean_corrections(&frames)));
            readings.push(Reading { frames: usable(frames), options });
        }
    }
    let most =
        readings.iter().map(|reading| reading.frames.len()).max().filter(|&most| most > 0)?;
    readings.retain(|reading| 4 * reading.frames.len() > 3 * most);
    let tries = readings.len();
    let (readings, reason) = contents::sift(readings);
    let Reading { options, frames } = &readings[0];

    // Where a code vouches for frames, a CRC that some lack would only lose them.
    let (is_coded, sealed) = (!matches!(coding, Coding::Uncoded { .. }), contents::sealed(frames));
    let fecf = contents::has_fecf(frames, tries) && (!is_coded || 10 * sealed >= 9 * frames.len());
    let is_marked = !seen.is_learnt && seen.markers.are_in_step() && seen.markers.are_legible();
    // The frames behind a learnt marker were cut in many ways before the CRC held.
    let is_sealed = fecf && (!seen.is_learnt || contents::crc_evidence(frames) >= PROVING_CRC);
    let is_jumbled = seen.is_learnt && is_jumbled(marker);
    let grade = match is_coded || is_sealed {
        true if !is_jumbled => Grade::Checked,
        _ if is_marked => Grade::Marked,
        _ => Grade::Guessed,
    };
    let mut finding = Finding::new(Link::Tm, options.clone().with("fecf", fecf), grade);
    describe_layers(seen, &mut finding);
    finding.note(describe_markers(seen));
    finding.note(format!(
        "{} gives {} of {} bytes{}",
        describe_code(coding),
        counted(frames.len(), "frame"),
        coding.frame_bytes(),
        if sample.len() + 1000 < symbols.len() {
            format!(" in a sample of {} symbols", sample.len())
        } else {
            String::new()
        },
    ));
    if is_jumbled {
        finding.note("the marker is 1ACFFC1D in another order, so the file's bytes may be too");
    }
    describe_choice(&readings, reason, is_coded, &mut finding);
    if fecf {
        finding.note(format!("the CRC-16 holds in {sealed} of them"));
    }
    finding.evidence.extend(contents::describe_headers(frames));

    let cadu = Settings::new(options).ok()?.symbols_for(1) as usize;
    let cadus = if is_coded { seen.markers.hits.len() } else { seen.markers.regular() + 1 };
    (finding.frames, finding.coverage) = (frames.len(), cadus * cadu);
    finding.corrections = corrections.iter().find(|(tried, _)| tried == options)?.1;
    (finding.is_learnt, finding.sense) = (seen.is_learnt, Sense::of(frames));
    Some(finding)
}

/// The Reed-Solomon symbols that were corrected in a frame that is not bad, on average.
fn mean_corrections(frames: &[Frame]) -> usize {
    let sound = frames.iter().filter(|frame| frame.verdict != Verdict::Bad);
    let count = |frame: &Frame| match frame.detail(CORRECTED) {
        Some(&Detail::Count(count)) => count as usize,
        _ => 0,
    };
    sound.clone().map(count).sum::<usize>() / sound.count().max(1)
}

/// Whether `marker` has the bytes of the standard's in another order, in either polarity.
fn is_jumbled(marker: &[u8]) -> bool {
    let has_all = |mask: u8| STANDARD.iter().all(|byte| marker.contains(&(byte ^ mask)));
    let is_in_order = |mask: u8| marker.windows(4).any(|four| four == STANDARD.map(|b| b ^ mask));
    [0, 0xFF].into_iter().any(|mask| has_all(mask) && !is_in_order(mask))
}

/// Why no code decodes behind markers that are there.
pub fn why_no_code(seen: &Sighting) -> &'static str {
    match seen.markers.are_clean() {
        true => "the markers are clean, so the code or the framing is none that spacefec has",
        false => "the markers have errors, so the signal may be too weak",
    }
}

/// Where the markers are.
pub fn describe_markers(seen: &Sighting) -> String {
    let markers = &seen.markers;
    let count = markers.hits.len();
    let inverted = markers.hits.iter().filter(|hit| hit.inverted).count();
    let spacing = match markers.spacing {
        None => String::new(),
        Some(bits) if markers.regular() + 1 == count => format!(", {bits} bits apart"),
        Some(bits) if markers.regular() > 1 => format!(", most often {bits} bits apart"),
        Some(bits) => format!(", {bits} bits or more apart"),
    };
    let layers = seen.view.layers.options(&seen.elsewhere);
    let polarity = match inverted {
        _ if layers.text("nrz-m") == Some("true") => ", once NRZ-M is undone",
        _ if layers.text("nrz-s") == Some("true") => ", once NRZ-S is undone",
        0 => "",
        _ if inverted == count => ", inverted",
        _ => ", in both polarities",
    };
    let marker = hex::encode_upper(&markers.marker);
    let more = if seen.elsewhere.is_empty() { "" } else { ", and more after a slip" };
    format!("the marker {marker} comes {}{spacing}{polarity}{more}", counted(count, "time"))
}

fn describe_layers(seen: &Sighting, finding: &mut Finding) {
    let layers = seen.view.layers;
    if let Some(inner) = layers.inner {
        let rate = inner.code.rate();
        let own = Some(inner.code.order()).filter(|&order| order != Order::Ccsds);
        let order = match layers.bpsk_order().filter(|_| rate == Rate::Half).or(own) {
            Some(Order::Ccsds) => ", as G1 then G2 inverted",
            Some(Order::CcsdsUninverted) => ", as G1 then G2, not inverted",
            Some(Order::NasaDsn) => ", as G2 inverted then G1",
            Some(Order::NasaDsnUninverted) => ", as G2, not inverted, then G1",
            Some(Order::G2Inverted) => ", with G2 inverted",
            Some(Order::Metop) => ", in MetOp's order",
            None => "",
        };
        finding
            .note(format!("the parity checks of the rate {rate} convolutional code hold{order}"));
    }
    match (finding.options.text("modulation"), finding.options.text("conv-order")) {
        (Some("bpsk"), None | Some("ccsds" | "g2-inverted" | "metop")) => finding.leave_open(
            "modulation",
            "QPSK that is locked upright looks the same; qpsk would follow a slip of its carrier",
        ),
        (Some("bpsk"), _) => finding.leave_open(
            "modulation",
            "QPSK that is locked a turn off or mirrored looks like this symbol order; \
             qpsk decodes every order",
        ),
        _ if seen.elsewhere.iter().any(|other| other.rails != layers.rails) => {
            finding.note("I and Q change their places or signs along the recording");
        }
        _ => finding.note(match (layers.rails.lag, layers.rails.inverts_q) {
            (0, _) => "Q is inverted against I",
            (_, true) => "I and Q are exchanged or out of step, and one is inverted",
            (_, false) => "I and Q are exchanged or out of step",
        }),
    }
}

fn describe_code(coding: Coding) -> String {
    match coding {
        Coding::Uncoded { .. } => "no block code decodes behind it; the marker alone".to_owned(),
        Coding::ReedSolomon(code) => format!(
            "Reed-Solomon ({},{}) at depth {}, in the {} basis,",
            code.codeword_symbols(),
            code.codeword_symbols() - code.check_symbols(),
            code.depth(),
            code.basis()
        ),
        Coding::Turbo(code) => format!("the rate {} turbo code", code.rate()),
        Coding::Ldpc(code) => format!("the {code} LDPC code"),
        Coding::SlicedLdpc { code, codewords, .. } => format!(
            "the {code} LDPC code, with {} behind a marker and frames that run across them,",
            counted(codewords, "codeword")
        ),
    }
}

/// Says what chose the first of `readings`, or leaves open the settings in which they differ.
fn describe_choice(
    readings: &[Reading],
    reason: Option<&str>,
    is_coded: bool,
    finding: &mut Finding,
) {
    let value = |name| readings[0].options.text(name).unwrap_or_default();
    let rival =
        |name| readings.iter().filter_map(|r| r.options.text(name)).find(|&v| v != value(name));
    let flag = format!("--randomizer {}", value("randomizer"));
    match (rival("randomizer"), reason) {
        (None, None) => finding.note(format!("they decode only with {flag}")),
        (None, Some(reason)) => finding.note(format!("{reason} only with {flag}")),
        (Some(_), _) if is_coded => finding.leave_open(
            "randomizer",
            "its sequence is itself a codeblock, so the code holds with and without it, \
             and the frames have no CRC, counter or pattern to tell",
        ),
        (Some(_), _) => {
            finding.leave_open(
                "randomizer",
                "the frames have no code, CRC, counter or pattern to tell",
            );
        }
    }
    if let Some(other) = rival("asm") {
        finding.leave_open("asm", format!("it may as well be {other}, with every frame inverted"));
    }
}
