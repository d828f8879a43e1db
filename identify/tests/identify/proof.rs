//! What proves a link, and what only looks as if it did.

use rand::Rng;
use spacefec_identify::{Grade, Link, describe_records, in_codeblocks, search};
use spacefec_model::codes::reed_solomon::{Basis, Encoder, ReedSolomonCode, Strength};
use spacefec_model::links::tm::marker::STANDARD;
use spacefec_model::symbols::Symbols;

use crate::common::*;
use crate::payloads::without_a_link;

fn soft(bytes: &[u8]) -> Vec<i8> {
    Symbols::from(bytes).to_soft(32)
}

fn codeblock(frame: &[u8]) -> Vec<u8> {
    let code = ReedSolomonCode::new(Strength::E16, 1, Basis::Dual, Some(frame.len()));
    Encoder::new(code.unwrap()).encode(frame)
}

#[test]
fn data_that_repeats_holds_no_link() {
    sweep(12, 200, |rng| {
        let (file, what) = without_a_link(rng, 8000);
        search(&soft(&file)).finding.map_or(Ok(()), |finding| Err(format!("{what}: {finding:?}")))
    });
}

#[test]
fn a_marker_alone_is_a_link_only_if_it_is_the_standards_and_in_step() {
    let rng = &mut rng(1);
    let learnt = telemetry(rng, "--frame-bytes 100 --asm 930B51DE", Payload::Counted, 12);
    let found = search(&learnt.to_soft(32));
    assert!(found.finding.is_none() && found.guess.is_some());

    let standard = telemetry(rng, "--frame-bytes 100", Payload::Counted, 12);
    assert_eq!(search(&standard.to_soft(32)).grade(), Some(Grade::Marked));
    let ragged = (0..8).flat_map(|n| [&STANDARD[..], &random_bytes(rng, 90 + 7 * n)].concat());
    let found = search(&soft(&Vec::from_iter(ragged)));
    assert!(found.finding.is_none() && found.guess.is_some());
}

#[test]
fn a_word_that_only_resembles_the_marker_is_no_marker_however_often_it_comes() {
    let rng = &mut rng(1);
    let record = |count: u8| {
        [&[0x1A, 0xCF, 0xFC ^ 3, 0x1D ^ count & 1][..], &random_bytes(rng, 96)].concat()
    };
    assert!(search(&soft(&Vec::from_iter((0..60).flat_map(record)))).finding.is_none());
}

#[test]
fn a_code_that_corrects_the_same_places_in_every_frame_is_not_the_links() {
    let rng = &mut rng(1);
    for header in [2, 6, 12] {
        let cadu = |_| {
            [STANDARD.to_vec(), random_bytes(rng, header), codeblock(&random_bytes(rng, 80))]
                .concat()
        };
        let finding = search(&soft(&Vec::from_iter((0..8).flat_map(cadu)))).finding.unwrap();
        assert_eq!((finding.grade, finding.options.text("rs")), (Grade::Marked, Some("none")));
    }
}

#[test]
fn one_codeblock_that_comes_again_and_again_does_not_cut_the_frames_short() {
    let cadu = [&STANDARD[..], &codeblock(&random_bytes(&mut rng(1), 60)), &[4, 7]].concat();
    let finding = search(&soft(&cadu.repeat(9))).finding.unwrap();
    assert_eq!(finding.options.text("frame-bytes"), Some("94"));
}

#[test]
fn a_few_codeblocks_that_decode_show_the_code_and_clean_markers_no_weak_signal() {
    let (rng, flags) = (&mut rng(1), "--rs 223 --interleave 2");
    let sent = telemetry(rng, flags, Payload::Counted, 60);
    let mut spoil = |spared: usize| {
        let mut bytes = sent.bytes().to_vec();
        for (_, cadu) in bytes.chunks_mut(514).enumerate().filter(|(n, _)| n % 20 != spared) {
            cadu[100..300].iter_mut().for_each(|byte| *byte = rng.r#gen());
        }
        soft(&bytes)
    };
    assert_eq!(expect(Link::Tm, flags, &spoil(13)).unwrap().grade, Grade::Checked);
    let finding = search(&spoil(20)).finding.unwrap();
    assert!(finding.open("rs").unwrap().contains("the markers are clean"), "{finding:?}");
}

#[test]
fn codeblocks_without_markers_are_found_and_frames_are_told_from_them() {
    sweep(4, 60, |rng| {
        let (depth, bytes) = (rng.gen_range(1..=8), pick(rng, &[223, 223, 100]));
        let flags = format!(
            "--rs 223 --interleave {depth} --frame-bytes {} --randomizer {}",
            depth * bytes,
            pick(rng, &["255", "none"])
        );
        let payload = Payload::Carrying(pick(rng, &Data::ALL));
        let sent = telemetry(rng, &flags, payload, 8);
        let cadus = sent.bytes().chunks(sent.ends()[0] / 8);
        let file = Vec::from_iter(cadus.flat_map(|cadu| cadu[4..].to_vec()));
        let finding = in_codeblocks(&file, Some(file.len() as u64));
        agreeing(Link::Tm, &flags, finding.ok_or(format!("{flags}: {payload:?}"))?)?;

        let file = frames(rng, &link(&flags), payload, 8).concat();
        let wanted = format!("TM transfer frames of {} bytes, from spacecraft 291", depth * bytes);
        assert_eq!(describe_records(&file), Some(wanted));
        in_codeblocks(&file, Some(file.len() as u64)).map_or(Ok(()), |f| Err(format!("{f:?}")))
    });
}
