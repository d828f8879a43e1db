//! The settings beyond the standards that receivers' manuals offer.

use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::links::{Link, Receiving, Sending};
use spacefec_model::options::Options;
use spacefec_model::parts::Plain;
use spacefec_model::stream::{Verdict, receive, transmit};
use spacefec_sim::{Engine, Load, links, regress, sample};

const METOP: &str = "--conv 3/4 --conv-order metop";

#[test]
fn depths_6_and_7_agree_on_every_engine() {
    regress("rs-encoder", "--rs 223 --interleave 6 --frame-bytes 60", 6);
    regress("rs-decoder", "--rs 239 --interleave 7 --frame-bytes 70", 4);
    let others = [
        ("rs-encoder", "--rs 239 --interleave 7"),
        ("rs-decoder", "--rs 223 --interleave 6"),
        ("rs-decoder", "--rs 223 --interleave 7"),
    ];
    sample(others.to_vec(), 1).into_iter().for_each(|(core, flags)| regress(core, flags, 2));
}

#[test]
fn the_other_symbol_orders_are_sent_at_every_width() {
    for width in sample(vec![1, 2, 8, 16], 2) {
        regress("conv-encoder", &format!("{METOP} --width {width}"), 7);
        regress("tm-tx", &format!("--frame-bytes 9 {METOP} --nrz-s --width {width}"), 7);
    }
    regress("tm-tx", "--frame-bytes 9 --conv 3/4 --conv-order g2-inverted", 6);
}

#[test]
fn metops_order_is_received_on_every_engine() {
    for width in sample(vec![1, 2], 1) {
        regress("viterbi-decoder", &format!("{METOP} --traceback 64 --width {width}"), 4);
    }
    regress("tm-rx", &format!("--frame-bytes 30 --fecf {METOP} --nrz-s --traceback 64"), 4);
}

#[test]
fn split_phase_input_agrees_on_every_engine() {
    let cases = [
        "--frame-bytes 20 --fecf --nrz-s",
        "--frame-bytes 20 --width 2 --never-stall",
        "--ldpc 1/2 --frame-bytes 128 --iterations 2 --width 2",
    ];
    for flags in sample(cases.to_vec(), 2) {
        regress("tm-rx", &format!("{flags} --split-phase"), 3);
    }
}

/// The benches' chips are always in step, so this one slips.
#[test]
fn chips_are_paired_as_in_the_model_and_a_slip_costs_two_frames_at_most() {
    for width in [1, 2] {
        let flags = format!("--frame-bytes 40 --fecf --split-phase --width {width}");
        let (options, rng) = (Options::from_flags(&flags), &mut StdRng::seed_from_u64(width));
        let mut frames = Vec::from_iter((0..12).map(|_| Load::bytes(rng, 40)));
        frames.iter_mut().for_each(|frame| spacefec_model::codes::crc::FRAME_CRC.seal(frame));
        let sent = transmit(&mut *Sending::new(Link::Tm, &options).unwrap().model(&Plain), &frames);
        let mut chips = Channel::new(Noise::at_ebn0(8.0, 1.0), width).soft(&sent.unwrap());
        chips.remove(chips.len() / 2 + 99);
        chips.remove(0);

        let end = Receiving::new(Link::Tm, &options).unwrap();
        let mut core = links::receiver(&end, &options, Engine::Verilator).unwrap();
        let mut model = TmRxSpec::read(&options).unwrap().end().model(&Plain);
        let got = receive(&mut *core, &chips).unwrap();
        assert_eq!(got, receive(&mut *model, &chips).unwrap());
        let good = Vec::from_iter(got.iter().filter(|frame| frame.verdict == Verdict::Good));
        assert!(good.len() >= 9 && good.iter().all(|frame| frames.contains(&frame.data)));
    }
}

#[test]
fn chapter_7_takes_both_differential_codes_on_every_engine() {
    let link = "--tp-bytes 32 --content ip --max-ep-bytes 64 --max-packet-bytes 128";
    let lines = [
        "--pcm 3,tp --nrz-s",
        "--pcm tp --rnrz-l --nrz-m --pcm-crc ansi",
        "--pcm tp,5 --rnrz-l --pcm-sync 1E6A0/17",
    ];
    for line in sample(lines.to_vec(), 2) {
        regress("ch7-tx", &format!("{link} {line}"), 3);
        regress("ch7-rx", &format!("{link} {line}"), 3);
    }
}
