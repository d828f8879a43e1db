//! Telecommand, Proximity-1 and chapter 7 links, and recordings that hold no link.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_identify::Trials;
use spacefec_identify::{Link, search};
use spacefec_model::channel::noise_alone;
use spacefec_model::links::ch7::{self, Ch7Transmitter, Content, Lane, PacketTransmitter};
use spacefec_model::links::prox1::pltu::Version;
use spacefec_model::links::prox1::{self, Prox1Transmitter};
use spacefec_model::links::tc::{self, TcTransmitter};
use spacefec_model::links::tm::{self, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_model::symbols::Symbols;

use crate::common::*;

fn cltus(rng: &mut StdRng, flags: &str, count: usize) -> Symbols {
    // An LDPC receiver ends a CLTU at idle data, which only the randomizer keeps out of it.
    let is_bare = flags.contains("ldpc") && flags.contains("--randomizer none");
    let data = Some(pick(rng, &Data::ALL)).filter(|&data| !is_bare || data != Data::Idle);
    let data = data.unwrap_or(Data::Random);
    let frame = |_| {
        let length = rng.gen_range(8..200);
        [&[0x01, 0x23, 0x04, length as u8 - 1][..], &data.bytes(rng, length - 4)].concat()
    };
    let link = tc::Settings::new(&Options::from_flags(flags)).unwrap();
    transmit(&mut TcTransmitter::new(&link), &Vec::from_iter((0..count).map(frame))).unwrap()
}

fn packets(rng: &mut StdRng, flags: &str, count: usize) -> Symbols {
    let link = ch7::Settings::new(&Options::from_flags(flags)).unwrap();
    let (mut transmitter, mut symbols) = (Ch7Transmitter::new(&link), Symbols::default());
    let (longest, data) = (pick(rng, &[1, 3]) * link.tp_bytes(), pick(rng, &Data::ALL));
    while symbols.ends().len() < count {
        let (length, is_urgent) = (rng.gen_range(1..longest), rng.gen_bool(0.1));
        let lane = if is_urgent { Lane::LowLatency } else { Lane::Ordinary };
        transmitter.send(&data.bytes(rng, length), Content::App, lane, &mut symbols).unwrap();
    }
    transmitter.finish(&mut symbols).unwrap();
    symbols
}

#[test]
fn telecommand_links_are_identified() {
    sweep(25, 400, |rng| {
        let randomizer = pick(rng, &["none", "255"]);
        let (code, esn0) = match rng.gen_range(0..4) {
            0 => (
                format!(
                    "--code ldpc128 --tail {}",
                    pick(rng, &["none", "original", "corrigendum"])
                ),
                3.5,
            ),
            1 => ("--code ldpc512".to_owned(), 2.0),
            _ => {
                let length = pick(rng, &[64, 64, 64, 56, 48, 40]);
                let tail = pick(rng, &["", "", "--tail earlier", "--double-tail"]);
                let fill = randomizer == "255" && rng.r#gen();
                let nrz_m = rng.gen_bool(0.3);
                (
                    format!(
                        "--codeblock-bits {length} {tail} --fill-randomized {fill} --nrz-m {nrz_m}"
                    ),
                    9.5,
                )
            }
        };
        let flags =
            format!("{code} --randomizer {randomizer} --plop {}", pick(rng, &["none", "1", "2"]));
        let (symbols, skipped) = (cltus(rng, &flags, 7), rng.gen_range(0..300));
        let recording = record(rng, &symbols, esn0, skipped);
        let recording = if rng.r#gen() { inverted(&recording) } else { recording };
        settled(&expect(Link::Tc, &flags, &recording)?, &["randomizer"])
    });
}

#[test]
fn proximity_1_links_are_identified() {
    sweep(12, 200, |rng| {
        let (code, esn0) = pick(rng, &[("none", 10.0), ("conv", 3.0), ("ldpc", 0.0)]);
        let version =
            pick(rng, &[Version::Three, Version::Three, Version::Four, Version::Truncated]);
        let (fixed, mut flags) = (rng.gen_range(7..=32), format!("--code {code}"));
        if version == Version::Truncated {
            flags += &format!(" --truncated-bytes {fixed}");
        }
        flags += &format!(" --idle-bytes {}", pick(rng, &[0, 4, 50]));
        let is_fixed = version == Version::Truncated || rng.r#gen();
        let data = pick(rng, &Data::ALL);
        let frame = |_| {
            let length = if is_fixed { fixed } else { rng.gen_range(7..600) };
            let mut frame = data.bytes(rng, length);
            version.stamp(&mut frame);
            frame
        };
        let frames = Vec::from_iter((0..8).map(frame));
        let link = prox1::Settings::new(&Options::from_flags(&flags)).unwrap();
        let symbols = transmit(&mut Prox1Transmitter::new(&link), &frames).unwrap();
        let skipped = if code == "ldpc" { 0 } else { rng.gen_range(0..1200) };
        let recording = record(rng, &symbols, esn0, skipped);
        let recording = if rng.r#gen() { inverted(&recording) } else { recording };
        expect(Link::Prox1, &flags, &recording).map(drop)
    });
}

#[test]
fn transport_packets_are_identified_from_any_byte_on() {
    sweep(10, 200, |rng| {
        let length = pick(rng, &[32, 256, 2051]);
        let length = rng.gen_range(length / 2..=length);
        let flags = format!("--tp-bytes {length} --stream-id {}", rng.gen_range(0..16));
        let skipped = 8 * pick(rng, &[0, 0, 1, length / 2]);
        let symbols = packets(rng, &flags, 12).to_soft(32);
        let finding = expect(Link::Ch7, &flags, &symbols[skipped..])?;
        let wanted = Some(((8 * length - skipped) % (8 * length), 8 * length));
        (finding.alignment == wanted)
            .then_some(())
            .ok_or(format!("{flags}: {:?}", finding.alignment))
    });
}

#[test]
fn minor_frames_are_identified() {
    sweep(10, 200, |rng| {
        let flags = format!(
            "--tp-bytes {} --stream-id {} --pcm {} --pcm-sync {} {} --rnrz-l {} {}",
            rng.gen_range(20..1000),
            rng.gen_range(0..16),
            pick(rng, &["tp", "tp", "16,tp", "10,tp,22", "tp,64"]),
            pick(rng, &["FE6B2840", "FE6B2840", "EB90", "FAF320", "1F2DC40/25"]),
            pick(
                rng,
                &["", "", "--pcm-crc ansi", "--pcm-crc ccitt --pcm-crc-sync", "--pcm-crc crc32"]
            ),
            rng.gen_bool(0.4),
            pick(rng, &["", "", "--nrz-m", "--nrz-s"]),
        );
        let (symbols, skipped) = (packets(rng, &flags, 16), rng.gen_range(0..200));
        let recording = record(rng, &symbols, 11.0, skipped);
        let recording = if rng.r#gen() { inverted(&recording) } else { recording };
        expect(Link::Ch7, &flags, &recording).map(drop)
    });
}

#[test]
fn a_sync_pattern_of_a_ranges_own_decodes_the_packets() {
    let flags = "--tp-bytes 200 --stream-id 3 --pcm 16,tp --pcm-sync B5A7C319";
    let symbols = packets(&mut rng(1), flags, 16).to_soft(32);
    let finding = search(&symbols).finding.unwrap();
    assert!(finding.open("pcm-sync").is_some());
    let sent = Link::Ch7.count_frames(&Options::from_flags(flags), &symbols);
    assert!(Link::Ch7.count_frames(&finding.options, &symbols) + 2 >= sent);
    assert_eq!(search(&inverted(&symbols)).finding.unwrap().options, finding.options);
}

#[test]
fn a_link_that_carries_another_is_the_one_named() {
    let flags = "--rs 223 --randomizer none";
    let rng = &mut rng(1);
    let inner = cltus(rng, "", 12);
    let link = tm::Settings::new(&Options::from_flags(flags)).unwrap();
    let frames = Vec::from_iter(inner.bytes().chunks_exact(223));
    let symbols = transmit(&mut TmTransmitter::new(&link), &frames).unwrap();
    expect(Link::Tm, flags, &symbols.to_soft(32)).unwrap();
}

#[test]
fn noise_holds_no_link() {
    sweep(12, 300, |rng| {
        let mut noise = noise_alone(pick(rng, &[10, 300, 5000, 30_000, 200_000]), rng.r#gen());
        if rng.r#gen() {
            noise.iter_mut().for_each(|symbol| *symbol = if *symbol > 0 { 32 } else { -32 });
        }
        let search = search(&noise);
        (search.finding.is_none() && search.guess.is_none() && search.clues.is_empty())
            .then_some(())
            .ok_or(format!("{search:?}"))
    });
}

#[test]
fn a_carrier_a_tone_or_idle_data_holds_no_link() {
    let idle = Symbols::from(&prox1::pltu::IDLE[..]).to_soft(32);
    let tone = Vec::from_iter((0..80).map(|index| if index < 40 { 32 } else { -32 }));
    for period in [&[0][..], &[32], &[-128], &[32, -32], &idle, &tone] {
        for length in [0, 1, 7, 64, 30_000] {
            let signal = Vec::from_iter(period.iter().copied().cycle().take(length));
            assert!(search(&signal).finding.is_none(), "{length} of {period:?}");
        }
    }
}
