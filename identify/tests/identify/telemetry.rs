//! Telemetry links drawn from the whole space of settings, as a ground station records them.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_identify::Trials;
use spacefec_identify::{Grade, Link, changes, search};
use spacefec_model::channel::noise_alone;
use spacefec_model::codes::split_phase;
use spacefec_model::links::tm::Settings;
use spacefec_model::options::Options;
use spacefec_model::symbols::Symbols;

use crate::common::*;

const PAYLOADS: [Payload; 7] = [
    Payload::Random,
    Payload::Counted,
    Payload::Sparse,
    Payload::Carrying(Data::Idle),
    Payload::Carrying(Data::Counters),
    Payload::Carrying(Data::Text),
    Payload::Carrying(Data::Packets),
];

/// Flags, and an Es/N0 in dB at which nearly every frame decodes.
type Drawn = (String, f64);

fn common_flags(rng: &mut StdRng) -> String {
    format!(
        "--randomizer {} --fecf {}",
        pick(rng, &["255", "255", "none", "131071"]),
        rng.gen_bool(0.3)
    )
}

/// An uncoded, convolutional, Reed-Solomon or concatenated link.
fn classic(rng: &mut StdRng, has_rs: bool) -> Drawn {
    let (depth, capacity) = (pick(rng, &[1, 1, 2, 3, 4, 5, 6, 7, 8]), pick(rng, &[223, 223, 239]));
    let bytes = if rng.r#gen() { capacity } else { rng.gen_range(24..capacity) };
    let block = match has_rs {
        true => format!(
            "--rs {capacity} --interleave {depth} --frame-bytes {} --basis {}",
            depth * bytes,
            pick(rng, &["dual", "conventional"])
        ),
        false => format!("--frame-bytes {}", rng.gen_range(32..1200)),
    };
    let rates = [
        ("none", 7.0),
        ("none", 7.0),
        ("1/2", 0.7),
        ("1/2", 0.7),
        ("2/3", 2.5),
        ("3/4", 3.5),
        ("5/6", 4.5),
        ("7/8", 5.2),
    ];
    let (rate, esn0) = pick(rng, &rates);
    let orders = ["ccsds", "ccsds-uninverted", "nasa-dsn", "nasa-dsn-uninverted"];
    let order = match rate {
        "1/2" => pick(rng, &orders),
        "3/4" => pick(rng, &["ccsds", "metop", "g2-inverted"]),
        _ => "ccsds",
    };
    let (nrz, rest) = (pick(rng, &["", "", "", "--nrz-m", "--nrz-s"]), common_flags(rng));
    let flags = format!("{block} --conv {rate} --conv-order {order} {nrz} {rest}");
    (flags, if has_rs { esn0 } else { esn0 + 2.5 })
}

/// A turbo or LDPC link.
fn iterative(rng: &mut StdRng) -> Drawn {
    let (code, esn0) = match rng.gen_range(0..9) {
        0..3 => {
            let (rate, esn0) =
                pick(rng, &[("1/2", -1.0), ("1/3", -3.3), ("1/4", -4.7), ("1/6", -6.5)]);
            (
                format!("--turbo {rate} --frame-bytes {}", pick(rng, &[223, 223, 446, 892, 1115])),
                esn0,
            )
        }
        kind => {
            let (rate, esn0) =
                pick(rng, &[("1/2", -0.3), ("2/3", 1.8), ("4/5", 3.5), ("7/8", 4.0)]);
            let bytes = if rate == "7/8" { 892 } else { pick(rng, &[128, 128, 512, 2048]) };
            let framing = match kind {
                3..7 => format!("--frame-bytes {bytes}"),
                _ => format!(
                    "--slice-bytes {bytes} --slices {} --frame-bytes {}",
                    pick(rng, &[1, 2, 3, 8]).min(4096 / bytes),
                    rng.gen_range(100..1200)
                ),
            };
            (format!("--ldpc {rate} {framing}"), esn0)
        }
    };
    (format!("{code} {}", common_flags(rng)), esn0)
}

/// Frames of a link, joined in the middle of the first and perhaps inverted.
fn pass(rng: &mut StdRng, (flags, esn0): &Drawn, payload: Payload, count: usize) -> Vec<i8> {
    let link = Settings::new(&Options::from_flags(flags)).unwrap();
    let cadu = link.symbols_for(1) as usize;
    let sliced = link.coding().codeblock_bits() / (8 * link.frame_bytes());
    let count = if flags.contains("--slices") { count * sliced.max(1) } else { count };
    let (symbols, skipped) = (telemetry(rng, flags, payload, count), rng.gen_range(0..cadu));
    let recording = record(rng, &symbols, *esn0, skipped);
    if rng.r#gen() { inverted(&recording) } else { recording }
}

/// Only random frames without a CRC may leave the randomizer open.
fn identified(rng: &mut StdRng, drawn: Drawn, count: usize) -> Result<(), String> {
    let payload = pick(rng, &PAYLOADS);
    let context = |error| format!("{error} ({payload:?})");
    let finding =
        expect(Link::Tm, &drawn.0, &pass(rng, &drawn, payload, count)).map_err(context)?;
    let tells = payload != Payload::Random || drawn.0.contains("--fecf true");
    settled(&finding, if tells { &["frame-bytes", "randomizer"] } else { &["frame-bytes"] })
        .map_err(context)
}

#[test]
fn reed_solomon_links_are_identified() {
    sweep(30, 400, |rng| {
        let drawn = classic(rng, true);
        identified(rng, drawn, 6)
    });
}

#[test]
fn links_without_a_block_code_are_identified() {
    sweep(10, 200, |rng| {
        let drawn = classic(rng, false);
        identified(rng, drawn, 7)
    });
}

#[test]
fn turbo_and_ldpc_links_are_identified() {
    sweep(10, 150, |rng| {
        let drawn = iterative(rng);
        identified(rng, drawn, 6)
    });
}

#[test]
fn every_mapping_of_qpsk_and_oqpsk_gives_settings_that_decode() {
    sweep(12, 200, |rng| {
        let drawn = if rng.gen_bool(0.8) { classic(rng, true) } else { iterative(rng) };
        let upright = pass(rng, &drawn, Payload::Counted, 6);
        let (mirrors, late) = (rng.r#gen(), pick(rng, &[0, 0, 1]));
        let pair = |(index, pair): (usize, &[i8])| {
            let q = upright[(2 * index + 1).saturating_sub(2 * late)];
            if mirrors { [q, pair[0]] } else { [pair[0], q] }
        };
        let mapped: Vec<i8> = upright.chunks_exact(2).enumerate().flat_map(pair).collect();
        let mapped = if rng.r#gen() { turned(&mapped) } else { mapped };
        let finding = search(&mapped).finding.ok_or(format!("{}: found nothing", drawn.0))?;
        let wanted = Link::Tm.count_frames(&Options::from_flags(&drawn.0), &upright);
        let got = Link::Tm.count_frames(&finding.options, &mapped);
        let is_right = finding.grade == Grade::Checked && got + 1 >= wanted;
        is_right
            .then_some(())
            .ok_or(format!("{}: {got} frames of {wanted} with {}", drawn.0, finding.options))
    });
}

#[test]
fn a_marker_of_a_missions_own_is_learnt() {
    sweep(10, 150, |rng| {
        let (flags, esn0) = match rng.gen_range(0..6) {
            0 => classic(rng, false),
            1 => iterative(rng),
            _ => classic(rng, true),
        };
        // Without a known marker, an inverted G2 is a pattern in the data.
        let flags = flags.replace("g2-inverted", "ccsds");
        let bytes = if flags.contains("--conv") { pick(rng, &[2, 3, 4, 4, 8]) } else { 8 };
        let marker = hex::encode_upper(random_bytes(rng, bytes));
        // The marker must be legible without the gain of a turbo or LDPC code.
        let drawn = (
            format!("{flags} --asm {marker}"),
            if flags.contains("--conv") { esn0 + 1.0 } else { 6.0 },
        );
        let found = best(search(&pass(rng, &drawn, Payload::Counted, 16)));
        let finding =
            agreeing(Link::Tm, &drawn.0, found.map_err(|e| format!("{}: {e}", drawn.0))?)?;
        let is_checked =
            ["--rs", "--turbo", "--ldpc", "--fecf true"].iter().any(|f| flags.contains(f));
        if is_checked != (finding.grade == Grade::Checked) {
            return Err(format!("{}: it is {:?}", drawn.0, finding.grade));
        }
        let is_right = finding.options.text("asm") == Some(&marker);
        is_right.then_some(()).ok_or(format!("{}: found {}", drawn.0, finding.options))
    });
}

#[test]
fn lone_frames_in_noise_are_identified() {
    sweep(6, 100, |rng| {
        let (flags, esn0) = if rng.gen_bool(0.7) { classic(rng, true) } else { iterative(rng) };
        if flags.contains("--slices") {
            return Ok(());
        }
        let mut recording = Vec::new();
        for _ in 0..3 {
            let frame = telemetry(rng, &flags, Payload::Sparse, 1);
            recording.extend(record(rng, &frame, esn0 + 1.5, 0));
            recording.extend(noise_alone(rng.gen_range(500..30_000), rng.r#gen()));
        }
        settled(&expect(Link::Tm, &flags, &recording)?, &["frame-bytes", "randomizer"])
    });
}

#[test]
fn a_marker_of_a_missions_own_is_learnt_from_bursts() {
    sweep(3, 40, |rng| {
        let code = pick(
            rng,
            &[
                "--rs 223",
                "--rs 223 --conv 1/2",
                "--rs 223 --frame-bytes 120",
                "--frame-bytes 90 --fecf",
            ],
        );
        let flags = format!("{code} --asm 930B51DE");
        let mut recording = Vec::new();
        for _ in 0..6 {
            recording.extend([32, -32].repeat(rng.gen_range(100..200)));
            recording.extend(telemetry(rng, &flags, Payload::Sparse, 1).to_soft(32));
            recording.extend(noise_alone(2 * rng.gen_range(200..4000), rng.r#gen()));
        }
        let finding = search(&recording).finding.ok_or(format!("{flags}: found nothing"))?;
        let frames = Link::Tm.count_frames(&finding.options, &recording);
        let has =
            |name, value| finding.options.text(name).is_some_and(|text| text.ends_with(value));
        let is_right = frames == 6 && has("asm", "0B51DE") && has("randomizer", "255");
        is_right.then_some(()).ok_or(format!("{flags}: {frames} frames with {}", finding.options))
    });
}

#[test]
fn split_phase_chips_are_identified_from_either_chip_on() {
    sweep(6, 100, |rng| {
        let (flags, esn0) = if rng.gen_bool(0.8) { classic(rng, true) } else { iterative(rng) };
        let (mut chips, payload) = (Symbols::default(), pick(rng, &PAYLOADS));
        split_phase::encode(&telemetry(rng, &flags, payload, 8), &mut chips);
        let skipped = rng.gen_range(0..300);
        let recording = record(rng, &chips, esn0 - 2.0, skipped);
        let finding = expect(Link::Tm, &format!("{flags} --split-phase"), &recording);
        finding.map(drop).map_err(|error| format!("{error} ({payload:?})"))
    });
}

#[test]
fn a_slip_of_the_carrier_shows_qpsk() {
    let flags = "--rs 223 --conv 1/2 --modulation qpsk";
    let symbols = telemetry(&mut rng(1), flags, Payload::Counted, 8).to_soft(32);
    let (before, after) = symbols.split_at(symbols.len() / 2);
    let finding = expect(Link::Tm, flags, &[before, &turned(after)].concat()).unwrap();
    assert_eq!(finding.undetermined, []);
}

#[test]
fn what_random_frames_cannot_settle_gets_the_default() {
    let symbols = telemetry(&mut rng(1), "--rs 223 --randomizer none", Payload::Random, 5);
    let finding = search(&symbols.to_soft(32)).finding.unwrap();
    assert_eq!(finding.options.text("randomizer"), Some("255"));
    assert!(finding.open("randomizer").unwrap().contains("is itself a codeblock"));
}

#[test]
fn a_crc_shows_the_length_of_frames_with_fill_between() {
    let (rng, flags) = (&mut rng(1), "--frame-bytes 100 --fecf");
    let padded =
        |_| [telemetry(rng, flags, Payload::Random, 1).to_soft(32), [32, -32].repeat(60)].concat();
    let finding = expect(Link::Tm, flags, &Vec::from_iter((0..5).flat_map(padded))).unwrap();
    settled(&finding, &["frame-bytes", "randomizer"]).unwrap();
}

#[test]
fn a_signal_too_weak_for_its_code_is_a_clue_and_no_link() {
    let rng = &mut rng(1);
    let symbols = telemetry(rng, "--ldpc 4/5 --frame-bytes 128", Payload::Random, 12);
    let search = search(&record(rng, &symbols, -0.5, 0));
    assert!(search.finding.is_none(), "{search:?}");
    assert!(search.clues[0].contains("034776C7272895B0 comes"), "{search:?}");
}

#[test]
fn the_advice_names_what_differs_and_keeps_what_may_stay() {
    let sent = "--rs 223 --interleave 2 --conv 1/2 --conv-order nasa-dsn";
    let symbols = telemetry(&mut rng(1), sent, Payload::Random, 4).to_soft(32);
    let finding = search(&symbols).finding.unwrap();
    for (given, advice) in [
        ("--rs 223 --interleave 2 --conv 1/2", "add --conv-order nasa-dsn"),
        ("--rs 223 --conv 1/2 --modulation qpsk --randomizer none", "add --interleave 2"),
        ("--rs 239 --interleave 2 --conv 1/2 --conv-order nasa-dsn", "change --rs from 239 to 223"),
        (&format!("{sent} --nrz-m --fecf"), "drop --fecf; drop --nrz-m"),
        (&format!("{sent} --basis conventional"), "change --basis from conventional to dual"),
        (sent, ""),
    ] {
        let (changes, settings) = changes(&Options::from_flags(given), &finding, &symbols);
        assert_eq!(changes.join("; "), advice);
        assert_eq!(Link::Tm.count_frames(&settings, &symbols), 4, "{given}");
    }
}
