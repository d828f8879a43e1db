//! The two ends of the telecommand link in the model.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::tc::cltu::LDPC_ENDINGS;
use spacefec_model::links::tc::frames::FrameSettings;
use spacefec_model::links::tc::{Settings, TcReceiver, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;

use crate::{random_bytes, word};

fn settings(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

fn send(flags: &str, frames: &[impl AsRef<[u8]>]) -> Symbols {
    let framing = FrameSettings::new(&settings(flags), &Options::from_flags(flags)).unwrap();
    transmit(&mut *framing.transmitter(Box::new(TcTransmitter::new(&settings(flags)))), frames)
        .unwrap()
}

fn decode(flags: &str, soft: &[i8]) -> Vec<Frame> {
    let framing = FrameSettings::new(&settings(flags), &Options::from_flags(flags)).unwrap();
    receive(&mut *framing.receiver(Box::new(TcReceiver::new(&settings(flags)))), soft).unwrap()
}

/// Each frame's length and ending.
fn outline(frames: &[Frame]) -> Vec<(usize, &'static str)> {
    frames.iter().map(|frame| (frame.data.len(), word(frame, "ending"))).collect()
}

fn flipped(mut soft: Vec<i8>, positions: &[usize]) -> Vec<i8> {
    positions.iter().for_each(|&position| soft[position] = -soft[position]);
    soft
}

/// A transfer frame with its length field and CRC.
fn transfer_frame(length: usize, rng: &mut StdRng) -> Vec<u8> {
    let mut frame = random_bytes(rng, length);
    frame[..2].copy_from_slice(&[0x00, 0x1B]);
    frame[2..4].copy_from_slice(&(length as u16 - 1).to_be_bytes());
    FRAME_CRC.seal(&mut frame);
    frame
}

#[test]
fn known_cltus_are_sent() {
    for (flags, frame, cltu) in [
        // Examples 1 and 2 of annex F.
        ("", "301B000700004CA9", "EB90 301B000700004CA4 A95555555555557A C5C5C5C5C5C5C579"),
        (
            "--randomizer 255",
            "301B000900820000F6F0",
            "EB90 CF229E53686B060C F59A795555555506 C5C5C5C5C5C5C579",
        ),
        (
            "--code ldpc128 --tail corrigendum",
            "301B000900820000F6F0",
            "034776C7272895B0 CF229E53686B06F50A75045B4B1DF1F5 09C9CB0F3DBC53A06122BD2DDE22DC7D \
             63A1ED72C6AC79E25555555555555555",
        ),
        (
            "--code ldpc512",
            "301B000700004CA9",
            "034776C7272895B0 CF229E5D68E94A5C39DC7AF4640B5D9507FDEEFB1B9792B833896D81ADD30568 \
             0B54553746522F0355E8A6999B2771299AAFBE93202775DA1BFEA513E3000160",
        ),
    ] {
        let sent = send(flags, &[hex::decode(frame).unwrap()]);
        assert_eq!(hex::encode_upper(sent.bytes()), cltu.replace(' ', ""), "{flags}");
    }
}

#[test]
fn plop_1_acquires_before_every_cltu_and_plop_2_once() {
    let text = |flags| -> String {
        send(flags, &[[1], [1]]).iter().map(|one| if one { '1' } else { '0' }).collect()
    };
    let cltu = &text("")[..144];
    assert_eq!(
        text("--plop 1 --acquisition-bits 5 --idle-bits 2"),
        format!("01010{cltu}0101010{cltu}01")
    );
    assert_eq!(text("--plop 2"), format!("{}{cltu}01010101{cltu}01010101", "01".repeat(64)));
}

#[test]
fn frames_come_back_at_any_offset_and_polarity_with_every_setting() {
    let mut rng = StdRng::seed_from_u64(1);
    for link in [
        "--mode ted",
        "--randomizer 255 --frames-per-cltu 4",
        "--randomizer 255 --fill-randomized --nrz-m --plop 2 --idle-bits 3",
        "--codeblock-bits 40 --tail earlier --double-tail --plop 1",
        "--codeblock-bits 48 --filler-augmentation --randomizer 255",
        "--codeblock-bits 56 --frames-per-cltu 3",
        "--code ldpc128",
        "--code ldpc128 --tail original --frames-per-cltu 2",
        "--code ldpc128 --tail corrigendum --randomizer none",
        "--code ldpc512 --plop 2",
    ] {
        let flags = format!("{link} --fecf");
        let frames: Vec<_> = [1024; 4]
            .into_iter()
            .chain(8..45)
            .map(|length| transfer_frame(length, &mut rng))
            .collect();
        for amplitude in [32, -32] {
            let soft =
                [vec![0; rng.gen_range(0..8)], send(&flags, &frames).to_soft(amplitude)].concat();
            let received = decode(&flags, &soft);
            assert!(received.iter().all(|frame| frame.verdict == Verdict::Good), "{link}");
            assert!(received.iter().map(|frame| &frame.data).eq(&frames), "{link}");
        }
    }
}

#[test]
fn a_start_sequence_may_have_one_error_in_sec_mode_and_none_in_ted() {
    let soft = send("", &[[0; 7]]).to_soft(32);
    for first in 0..16 {
        assert_eq!(decode("", &flipped(soft.clone(), &[first])).len(), 1);
        assert_eq!(decode("--mode ted", &flipped(soft.clone(), &[first])), []);
        (0..first).for_each(|second| {
            assert_eq!(decode("", &flipped(soft.clone(), &[first, second])), [])
        });
    }
}

#[test]
fn a_cltu_is_delivered_however_it_ends() {
    let soft = send("", &[[0; 21]]).to_soft(32);
    assert_eq!(outline(&decode("", &soft)), [(21, "tail")]);
    assert_eq!(outline(&decode("", &flipped(soft.clone(), &[150, 160]))), [(14, "rejected")]);
    assert_eq!(outline(&decode("", &soft[..16 + 127])), [(7, "lost")]);
    assert_eq!(outline(&decode("--max-codeblocks 2", &soft)), [(14, "too-long")]);
    assert_eq!(outline(&decode("--max-codeblocks 3", &soft)), [(21, "tail")]);
}

#[test]
fn the_report_gives_position_polarity_and_corrections() {
    let soft = flipped(send("--plop 1", &[[0; 21]]).to_soft(-32), &[150, 250]);
    let frame = &decode("", &soft)[0];
    assert_eq!((&frame.data[..], frame.position), (&[0; 21][..], 128));
    assert_eq!(frame.detail("inverted"), Some(&Detail::Flag(true)));
    assert_eq!(frame.detail("corrected_codeblocks"), Some(&Detail::Count(2)));
}

/// In SEC mode 1010... is a correctable codeblock, so idle in that phase never ends a CLTU.
#[test]
fn the_maximum_length_wakes_a_receiver_that_missed_a_tail() {
    let cltu = send("", &[[0; 7]]).to_soft(32);
    let soft = [flipped(cltu.clone(), &[90, 100]), [32, -32].repeat(32 * 10), cltu].concat();
    assert_eq!(outline(&decode("", &soft)), [(7 * 14, "lost")]);
    assert_eq!(outline(&decode("--max-codeblocks 8", &soft)), [(7 * 8, "too-long"), (7, "tail")]);
}

#[test]
fn data_past_the_maximum_is_refused() {
    let mut transmitter = TcTransmitter::new(&settings(""));
    assert_eq!(transmit(&mut transmitter, &[[0; 4102]]).unwrap().len(), 16 + 64 * 587);
    assert!(
        transmit(&mut transmitter, &[[0; 4103]])
            .unwrap_err()
            .to_string()
            .contains("--max-codeblocks")
    );
    assert!(transmit(&mut transmitter, &[[]]).is_err());
}

#[test]
fn splitting_marks_a_wrong_crc_a_cut_frame_and_an_impossible_length() {
    let mut rng = StdRng::seed_from_u64(2);
    let mut frames = [20; 3].map(|length| transfer_frame(length, &mut rng));
    frames[1][9] ^= 1;
    let faults = |flags, soft: &[i8]| -> Vec<_> {
        decode(flags, soft)
            .iter()
            .map(|frame| (word(frame, "fault"), frame.verdict == Verdict::Bad))
            .collect()
    };
    let soft = send("--frames-per-cltu 3", &frames).to_soft(32);
    assert_eq!(faults("--split-frames", &soft), [("", false); 3]);
    assert_eq!(
        faults("--fecf", &soft[..16 + 64 * 8]),
        [("", false), ("crc", true), ("truncated", true)]
    );
    assert_eq!(faults("--split-frames", &send("", &[[0; 9]]).to_soft(32)), [("length", true)]);
}

#[test]
fn only_a_frames_crc_makes_it_good() {
    let frame = transfer_frame(64, &mut StdRng::seed_from_u64(3));
    for code in ["bch", "ldpc128", "ldpc512"] {
        let soft = send(&format!("--code {code}"), &[&frame]).to_soft(32);
        for (flags, verdict) in [
            ("", Verdict::Unchecked),
            ("--split-frames", Verdict::Unchecked),
            ("--fecf", Verdict::Good),
        ] {
            assert_eq!(decode(&format!("--code {code} {flags}"), &soft)[0].verdict, verdict);
        }
    }
}

/// Why the codes alone confirm nothing.
#[test]
fn noise_and_a_change_of_polarity_pass_the_codes() {
    let of_noise = decode("", &noise_alone(100_000, 1));
    assert!(of_noise.len() > 10 && of_noise.iter().all(|f| f.verdict == Verdict::Unchecked));
    let frame = transfer_frame(64, &mut StdRng::seed_from_u64(3));
    let mut soft = send("--code ldpc128", &[&frame]).to_soft(32);
    soft[322..].iter_mut().for_each(|symbol| *symbol = -*symbol);
    let flipped = &decode("--code ldpc128 --split-frames", &soft)[0];
    assert!(flipped.data != frame && flipped.verdict == Verdict::Unchecked);
    assert_eq!(decode("--code ldpc128 --fecf", &soft)[0].verdict, Verdict::Bad);
}

#[test]
fn an_ldpc_cltu_ends_at_either_tail_at_idle_and_at_silence() {
    let rest = |flags| send(&format!("--code ldpc128 {flags}"), &[[0; 8]]).to_soft(32);
    for (soft, ending) in [
        (flipped(rest("--tail original"), &[200, 210, 300]), "tail"),
        (rest("--tail corrigendum"), "tail"),
        (rest("--plop 2 --idle-bits 300"), "tail"),
        ([rest(""), vec![0; 300]].concat(), "rejected"),
        ([rest(""), vec![32; 300]].concat(), "rejected"),
        ([rest(""), noise_alone(300, 1)].concat(), "rejected"),
        (rest(""), "lost"),
    ] {
        assert_eq!(outline(&decode("--code ldpc128", &soft)), [(8, ending)]);
    }
}

#[test]
fn a_false_ldpc_start_just_before_a_cltu_costs_nothing() {
    let cltu = send("--code ldpc512", &[[7; 32]]);
    let soft = Channel::new(Noise::at_ebn0(4.0, 0.5), 3).soft(&cltu);
    let frames = decode("--code ldpc512", &[&soft[..70], &soft].concat());
    assert_eq!((frames.len(), &frames[0].data[..], frames[0].position), (1, &[7; 32][..], 70));
}

#[test]
fn settings_survive_their_flags_and_illegal_ones_name_the_fix() {
    for flags in [
        "",
        "--plop 1 --idle-bits 3 --codeblock-bits 40 --filler-augmentation",
        "--code ldpc128 --tail original --lanes 4",
    ] {
        let options = settings(flags).receiver_options();
        assert_eq!(Settings::new(&options).unwrap().receiver_options(), options);
        assert!(
            Options::from_flags(flags)
                .iter()
                .all(|(name, value)| options.text(name) == Some(value))
        );
    }
    for (flags, fix) in [
        ("--fill-randomized", "add --randomizer 255"),
        ("--idle-bits 8", "add --plop"),
        ("--mode ted --filler-augmentation", "drop one"),
        ("--tail none", "use standard or earlier"),
        ("--code ldpc512 --tail original", "has no tail"),
        ("--code ldpc128 --mode ted", "use --code bch"),
        ("--code ldpc128 --nrz-m", "drop --nrz-m"),
        ("--iterations 5", "use --code ldpc128"),
    ] {
        let message = Settings::new(&Options::from_flags(flags)).unwrap_err().0;
        assert!(message.contains(fix), "{flags}: {message}");
    }
}

/// Why an ending is matched with no more than twelve errors.
#[test]
fn the_original_tail_and_idle_lie_near_codewords_which_can_still_be_sent() {
    for (data, ending) in
        [(0x0A4C_8B0C_C34B_ACDD_u64, LDPC_ENDINGS[0]), (0x2A64_CB0E_3DBC_53A0, LDPC_ENDINGS[2])]
    {
        let cltu = send("--code ldpc128", &[data.to_be_bytes()]);
        let codeword = u128::from_be_bytes(cltu.bytes()[8..].try_into().unwrap());
        assert_eq!((codeword ^ ending).count_ones(), 15);
        assert_eq!(decode("--code ldpc128", &cltu.to_soft(32))[0].data, data.to_be_bytes());
    }
}
