//! From a marker and a code to a finding: tries the receiver, and says what was seen.

use spacefec_model::codes::convolutional::{Order, Rate};
use spacefec_model::links::tm::marker::STANDARD;
use spacefec_model::links::tm::{Coding, Period, Settings};

use super::Sighting;
use crate::contents::{self, Reading};
use crate::finding::counted;
use crate::link::Trials;
use crate::link::usable;
use crate::markers::part;
use crate::{Finding, Grade, Link};

/// The bits that are decoded to choose among settings, unless three frames are more.
const TRIAL_BITS: usize = 200_000;

/// The finding for `coding` behind the markers of `seen`, with whichever of `randomizers` gives the
/// most frames and the likeliest ones.
pub fn confirm(
    symbols: &[i8],
    seen: &Sighting,
    coding: Coding,
    randomizers: &[Option<Period>],
) -> Option<Finding> {
    let (layers, marker) = (seen.view.layers, &seen.markers.marker);
    let frame_bits = coding.codeblock_bits().max(16 * coding.frame_bytes()) + seen.markers.length();
    let stretch = seen.markers.best_stretch(TRIAL_BITS.max(3 * frame_bits));
    let sample = part(symbols, layers.symbol_at(stretch.start) & !1..layers.symbol_at(stretch.end));

    let complement = marker.iter().map(|byte| !byte).collect();
    // The complement of a codeword is one too in these codes, or near enough to decode.
    let has_complements = !coding.is_iterative() || coding.marker() == STANDARD;
    let is_open = seen.is_learnt && !layers.nrz_m && has_complements;
    let mut readings = Vec::new();
    for marker in [marker].into_iter().chain(is_open.then_some(&complement)) {
        for &randomizer in randomizers {
            let options = (layers.options(&seen.elsewhere).merged(coding.options()))
                .with("asm", hex::encode_upper(marker))
                .and(spacefec_model::links::tm::RANDOMIZER, randomizer);
            readings.push(Reading { frames: usable(Link::Tm.receive(&options, sample)), options });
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
    let grade = match seen.is_learnt {
        _ if is_coded || fecf => Grade::Checked,
        true => Grade::Guessed,
        false => Grade::Marked,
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
    describe_choice(&readings, reason, is_coded, &mut finding);
    if fecf {
        finding.note(format!("the CRC-16 holds in {sealed} of them"));
    }
    finding.evidence.extend(contents::describe_headers(frames));

    let cadu = Settings::new(options).ok()?.symbols_for(1) as usize;
    let cadus = if is_coded { seen.markers.hits.len() } else { seen.markers.regular() + 1 };
    (finding.frames, finding.coverage) = (frames.len(), cadus * cadu);
    Some(finding)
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
    let polarity = match inverted {
        _ if seen.view.layers.nrz_m => ", once NRZ-M is undone",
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
        let order = match layers.bpsk_order().filter(|_| rate == Rate::Half) {
            Some(Order::Ccsds) => ", as G1 then G2 inverted",
            Some(Order::CcsdsUninverted) => ", as G1 then G2, not inverted",
            Some(Order::NasaDsn) => ", as G2 inverted then G1",
            Some(Order::NasaDsnUninverted) => ", as G2, not inverted, then G1",
            _ => "",
        };
        finding
            .note(format!("the parity checks of the rate {rate} convolutional code hold{order}"));
    }
    match (finding.options.text("modulation"), finding.options.text("conv-order")) {
        (Some("bpsk"), None | Some("ccsds")) => finding.leave_open(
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
