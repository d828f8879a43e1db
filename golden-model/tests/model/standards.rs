//! Clauses of the CCSDS standards, each against the standard's own figures or its own words.

use spacefec_model::codes::bch::{self, Bch, CodeblockLength, Decision, Mode};
use spacefec_model::codes::convolutional::{self, ConvolutionalCode};
use spacefec_model::codes::ldpc::{self, LdpcCode};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::codes::reed_solomon::{Basis, ReedSolomonCode, Strength, field};
use spacefec_model::links::prox1::pltu::pltu;
use spacefec_model::links::prox1::receiver::ReceiverSettings;
use spacefec_model::links::{prox1, tc, tm};
use spacefec_model::options::Options;
use spacefec_model::stream::{receive, transmit};
use spacefec_model::symbols::Symbols;

/// The powers of h(x) below the eighth, in 101.0-B-6 6.4 and in 230.1-G-1 7.3.1.
const TM_POLYNOMIAL: &[usize] = &[7, 5, 3, 0];
const TC_POLYNOMIAL: &[usize] = &[6, 4, 3, 2, 1, 0];

fn counting(bytes: usize) -> Vec<u8> {
    (0..bytes).map(|byte| byte as u8).collect()
}

fn bits(bytes: &[u8]) -> Vec<bool> {
    Symbols::from(bytes).iter().collect()
}

fn from_hex(text: &str) -> Vec<bool> {
    bits(&hex::decode(text).unwrap())
}

/// `data` plus the sequence that a polynomial gives from all ones.
fn randomized(data: &[bool], powers: &[usize]) -> Vec<bool> {
    let mut sequence = vec![true; 8];
    for n in 0..data.len() {
        sequence.push(powers.iter().fold(false, |sum, power| sum ^ sequence[n + power]));
    }
    data.iter().zip(sequence).map(|(bit, random)| bit ^ random).collect()
}

fn telemetry(flags: &str, frames: &[Vec<u8>]) -> Symbols {
    let link = tm::Settings::new(&Options::from_flags(flags)).unwrap();
    transmit(&mut tm::TmTransmitter::new(&link), frames).unwrap()
}

/// The codeblock of one frame, without marker or randomizer.
fn codeblock(flags: &str, frame: &[u8]) -> Vec<bool> {
    let flags = format!("{flags} --frame-bytes {} --randomizer none --asm EB90", frame.len());
    telemetry(&flags, &[frame.to_vec()]).iter().skip(16).collect()
}

fn telecommand(flags: &str, data: &[Vec<u8>]) -> Symbols {
    let link = tc::Settings::new(&Options::from_flags(flags)).unwrap();
    transmit(&mut tc::TcTransmitter::new(&link), data).unwrap()
}

fn proximity(code: &str) -> Symbols {
    let flags = format!("--code {code} --acquisition-bytes 130 --idle-bytes 4 --tail-bytes 212");
    let link = prox1::Settings::new(&Options::from_flags(&flags)).unwrap();
    let frames = [[0x80, 0, 0, 4, 1], [0x80, 0, 0, 4, 2]];
    transmit(&mut prox1::Prox1Transmitter::new(&link), &frames).unwrap()
}

fn convolved(bits: &[bool]) -> Vec<bool> {
    let (mut encoder, mut out) =
        (convolutional::Encoder::new(ConvolutionalCode::BASIC), Symbols::default());
    bits.iter().for_each(|&bit| encoder.encode_bit(bit, &mut out));
    out.iter().collect()
}

fn ldpc_codeword(message: &[u8]) -> Vec<bool> {
    let mut codeword = Symbols::default();
    ldpc::Encoder::new(LdpcCode::PROXIMITY_1).encode(message, &mut codeword);
    codeword.iter().collect()
}

#[test]
fn both_short_sequences_follow_their_polynomials_and_repeat_after_255_bits() {
    for (sequence, powers, start) in [
        (Sequence::TM_255, TM_POLYNOMIAL, "FF480EC09A"),
        (Sequence::TC_255, TC_POLYNOMIAL, "FF399E5A68"),
    ] {
        let found = bits(Randomizer::new(sequence, 100).pattern());
        assert_eq!(found, randomized(&[false; 800], powers));
        assert!(found.starts_with(&from_hex(start)) && found.starts_with(&found[255..]));
    }
}

#[test]
fn each_codeblock_follows_its_marker_directly_and_only_it_is_randomized() {
    let (half, third) = ("034776C7272895B0", "25D5C0CE8990F6C9461BF79C");
    for (flags, bytes, marker) in [
        ("", 40, "1ACFFC1D"),
        ("--asm embedded", 40, "352EF853"),
        ("--rs 223 --interleave 2", 446, "1ACFFC1D"),
        ("--turbo 1/2", 223, half),
        ("--turbo 1/3", 223, third),
        ("--turbo 1/4", 223, &format!("{half}FCB88938D8D76A4F")),
        ("--turbo 1/6", 223, &format!("{third}DA2A3F31766F0936B9E40863")),
        ("--ldpc 2/3", 128, half),
        ("--ldpc 7/8", 892, "1ACFFC1D"),
    ] {
        let frames = [counting(bytes), vec![0x80; bytes], vec![0; bytes]];
        let cadu = |frame: &Vec<u8>| {
            [from_hex(marker), randomized(&codeblock(flags, frame), TM_POLYNOMIAL)].concat()
        };
        let sent = telemetry(&format!("{flags} --frame-bytes {bytes}"), &frames);
        assert!(sent.iter().eq(frames.iter().flat_map(cadu)), "{flags}");
    }
    assert_eq!(codeblock("", &[0x80]), [true, false, false, false, false, false, false, false]);
}

#[test]
fn the_stages_run_in_the_order_of_figure_6_1() {
    let frames = [counting(223), vec![0x55; 223]];
    let cadu = |frame: &Vec<u8>| {
        [from_hex("1ACFFC1D"), randomized(&codeblock("--rs 223", frame), TM_POLYNOMIAL)].concat()
    };
    let plain: Vec<bool> = frames.iter().flat_map(cadu).collect();
    let toggle = |level: &mut bool, &bit: &bool| {
        *level ^= bit;
        Some(*level)
    };
    let levels: Vec<bool> = plain.iter().scan(false, toggle).collect();
    assert!(telemetry("--rs 223 --conv 1/2", &frames).iter().eq(convolved(&plain)));
    assert!(telemetry("--rs 223 --conv 1/2 --nrz-m", &frames).iter().eq(convolved(&levels)));
}

#[test]
fn both_generators_are_those_of_annex_b() {
    let e16 = [0, 249, 59, 66, 4, 43, 126, 251, 97, 30, 3, 213, 50, 66, 170, 5, 24];
    let e8 = [0, 30, 230, 49, 235, 129, 81, 76, 173];
    for (strength, half) in [(Strength::E16, &e16[..]), (Strength::E8, &e8)] {
        let powers = half.iter().chain(half.iter().rev().skip(1));
        let code = ReedSolomonCode::new(strength, 1, Basis::Dual, None).unwrap();
        assert_eq!(code.generator(), Vec::from_iter(powers.map(|&power| field::alpha(power))));
    }
}

#[test]
fn a_codeblock_is_its_frame_and_then_the_check_symbols_of_each_encoder_in_turn() {
    for (k, depth) in [223, 239].into_iter().flat_map(|k| [1, 2, 3, 4, 5, 8].map(|i| (k, i))) {
        let frame = counting(k * depth);
        let block = codeblock(&format!("--rs {k} --interleave {depth}"), &frame);
        assert!(block.len() == 8 * 255 * depth && block.starts_with(&bits(&frame)));
        for encoder in 0..depth {
            let message: Vec<u8> = frame.iter().copied().skip(encoder).step_by(depth).collect();
            let codeword = block.chunks(8).skip(encoder).step_by(depth).flatten().copied();
            assert!(codeword.eq(codeblock(&format!("--rs {k}"), &message)), "{k} at {depth}");
        }
    }
}

#[test]
fn virtual_fill_is_leading_zeros_that_are_not_sent() {
    for (flags, capacity, bytes) in [("--rs 223", 223, 1), ("--rs 239 --interleave 3", 717, 600)] {
        let frame = vec![0xC3; bytes];
        let whole = codeblock(flags, &[vec![0; capacity - bytes], frame.clone()].concat());
        assert_eq!(codeblock(flags, &frame), whole[8 * (capacity - bytes)..]);
    }
}

#[test]
fn only_the_standards_depths_fills_and_lengths_can_be_set() {
    let is_legal = |flags: String| {
        let link = tm::Settings::new(&Options::from_flags(&flags));
        link.is_ok_and(|link| link.non_standard().is_empty())
    };
    let legal = |flags: &str, most: usize| {
        Vec::from_iter((0..=most).filter(|value| is_legal(format!("{flags} {value}"))))
    };
    assert_eq!(legal("--rs", 255), [223, 239]);
    assert_eq!(legal("--rs 223 --interleave", 16), [1, 2, 3, 4, 5, 8]);
    let multiples = Vec::from_iter((5..=1115).step_by(5));
    assert_eq!(legal("--rs 223 --interleave 5 --frame-bytes", 1300), multiples);
    assert_eq!(legal("--turbo 1/2 --frame-bytes", 2048), [223, 446, 892, 1115]);
}

#[test]
fn every_turbo_codeblock_has_the_length_of_table_4_2() {
    for (bytes, lengths) in [
        (223, [3576, 5364, 7152, 10728]),
        (446, [7144, 10716, 14288, 21432]),
        (892, [14280, 21420, 28560, 42840]),
        (1115, [17848, 26772, 35696, 53544]),
    ] {
        let length = |rate| codeblock(&format!("--turbo {rate}"), &counting(bytes)).len();
        assert_eq!(["1/2", "1/3", "1/4", "1/6"].map(length), lengths);
    }
}

/// SatDump's encoder gives the same symbols. The last of them are the termination.
#[test]
fn turbo_codeblocks_start_and_end_with_their_known_symbols() {
    for (bytes, rate, first, last) in [
        (223, "1/2", "010101025059400E", "F2A6A91D"),
        (223, "1/3", "00120100920E6426", "1CB23279"),
        (223, "1/4", "000110010011101E", "FEE135F1"),
        (223, "1/6", "0000030C10030410", "521CAFC3"),
        (1115, "1/2", "010101135058511F", "C337C843"),
        (1115, "1/3", "0012010092474424", "5FEA240F"),
        (1115, "1/4", "000110010011110F", "B2A0025F"),
        (1115, "1/6", "0000030C10030410", "504052FF"),
    ] {
        let block = codeblock(&format!("--turbo {rate}"), &counting(bytes));
        assert!(block.starts_with(&from_hex(first)), "{bytes} at {rate}");
        assert!(block.ends_with(&from_hex(last)), "{bytes} at {rate}");
    }
}

#[test]
fn a_sliced_stream_is_marked_frames_cut_into_codewords_and_randomized_by_codeblock() {
    let frames: Vec<Vec<u8>> = (0..64).map(|frame| vec![frame; 44]).collect();
    let marked = |frame: &Vec<u8>| [&[0x1A, 0xCF, 0xFC, 0x1D], &frame[..]].concat();
    let stream: Vec<u8> = frames.iter().flat_map(marked).collect();
    let cadu = |messages: &[u8]| {
        let block: Vec<bool> = messages.chunks(128).flat_map(ldpc_codeword).collect();
        [from_hex("034776C7272895B0"), randomized(&block, TM_POLYNOMIAL)].concat()
    };
    let sent = telemetry("--ldpc 1/2 --slice-bytes 128 --slices 3 --frame-bytes 44", &frames);
    assert!(sent.iter().eq(stream.chunks(3 * 128).flat_map(cadu)));
}

#[test]
fn a_cltu_has_the_length_of_3_2_and_fill_only_in_its_last_codeblock() {
    assert_eq!([1189, 1024].map(|n| telecommand("", &[counting(n)]).len() / 8), [1370, 1186]);
    for length in 1..=22 {
        let sent = telecommand("", &[counting(length)]);
        let cltu = sent.bytes();
        assert_eq!(cltu.len(), 10 + length.div_ceil(7) * 8);
        let data = cltu[2..cltu.len() - 8].chunks(8).flat_map(|codeblock| &codeblock[..7]);
        let fill = vec![0x55; length.next_multiple_of(7) - length];
        assert!(data.eq(&[counting(length), fill].concat()));
    }
}

#[test]
fn obsolete_cltus_have_their_own_tails() {
    for (flags, bytes, tail) in [
        ("--codeblock-bits 40", 5, "C5C5C5C579"),
        ("--codeblock-bits 48", 6, "C5C5C5C5C579"),
        ("--codeblock-bits 56", 7, "C5C5C5C5C5C579"),
        ("--tail earlier", 8, "5555555555555555"),
    ] {
        let sent = telecommand(flags, &[vec![1]]);
        assert_eq!(hex::encode_upper(&sent.bytes()[2 + bytes..]), tail);
        assert_eq!(
            sent.bytes()[2..1 + bytes],
            [1, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55][..bytes - 1]
        );
    }
}

#[test]
fn the_randomizer_restarts_for_each_cltu_and_the_receiver_runs_it_over_the_fill() {
    let filled = bits(&[&counting(40)[..], &[0x55; 2]].concat());
    let whole = randomized(&filled, TC_POLYNOMIAL);
    for (flag, sent) in
        [("--fill-randomized", whole.clone()), ("", [&whole[..320], &filled[320..]].concat())]
    {
        let flags = format!("--randomizer 255 {flag}");
        let symbols = telecommand(&flags, &[counting(40), counting(40)]);
        let data: Vec<u8> = sent.iter().copied().collect::<Symbols>().bytes().to_vec();
        assert_eq!(symbols, telecommand("", &[data.clone(), data]));

        let link = tc::Settings::new(&Options::from_flags(&flags)).unwrap();
        let cltus = receive(&mut tc::TcReceiver::new(&link), &symbols.to_soft(32)).unwrap();
        let delivered = Vec::from_iter(cltus.iter().map(|cltu| bits(&cltu.data)));
        assert_eq!(delivered, [0, 1].map(|_| randomized(&sent, TC_POLYNOMIAL)));
    }
}

#[test]
fn ted_rejects_up_to_three_errors_and_sec_two_whatever_the_filler_bit() {
    let information = [0x30, 0x1B, 0x00, 0x07, 0x00, 0x00, 0x4C];
    for filler in 0..2 {
        let sent = bch::pack(&information) << 8 | 0xA4 | filler;
        let decide = |mode, errors: u64| {
            Bch { length: CodeblockLength::Bits64, mode }.decode(sent ^ errors).decision
        };
        assert_eq!([Mode::Ted, Mode::Sec].map(|mode| decide(mode, 0)), [Decision::Accepted; 2]);
        for a in 1..64 {
            assert_eq!(decide(Mode::Sec, 1 << a), Decision::Corrected);
            for b in 1..=a {
                assert!(a == b || decide(Mode::Sec, 1 << a | 1 << b) == Decision::Rejected);
                for c in 1..=b {
                    assert_eq!(decide(Mode::Ted, 1 << a | 1 << b | 1 << c), Decision::Rejected);
                }
            }
        }
    }
}

#[test]
fn the_crc_32_is_the_remainder_of_annex_c() {
    for length in [5, 6, 300] {
        let frame = [vec![0x80], counting(length - 1)].concat();
        let mut rest = bits(&[&frame[..], &[0; 4]].concat());
        for at in 0..8 * length {
            if rest[at] {
                [32, 23, 21, 11, 2, 0].iter().for_each(|power| rest[at + 32 - power] ^= true);
            }
        }
        let expected = [from_hex("FAF320"), bits(&frame), rest.split_off(8 * length)].concat();
        assert_eq!(bits(&pltu(&frame)), expected);
    }
}

#[test]
fn a_frame_with_a_wrong_crc_is_delivered_and_marked() {
    let frame = [0x80, 0, 0, 5, 0, 0xAB];
    let settings = ReceiverSettings::new(&Options::default()).unwrap();
    for wrong in [0, 1] {
        let mut sent = pltu(&frame);
        sent[12] ^= wrong;
        let soft = Symbols::from(&sent[..]).to_soft(32);
        let got = prox1::Prox1Receiver::receive_all(&settings, &soft);
        assert_eq!((got.len(), &got[0].data[..], got[0].bad), (1, &frame[..], wrong == 1));
    }
}

#[test]
fn the_convolutional_code_covers_every_bit_of_the_stream() {
    assert!(proximity("conv").iter().eq(convolved(&bits(proximity("none").bytes()))));
}

#[test]
fn an_ldpc_stream_is_the_uncoded_stream_in_randomized_codewords_behind_markers() {
    let uncoded = proximity("none");
    let block = |message: &[u8]| {
        [from_hex("034776C7272895B0"), randomized(&ldpc_codeword(message), TC_POLYNOMIAL)].concat()
    };
    let expected: Vec<bool> = uncoded.bytes().chunks_exact(128).flat_map(block).collect();
    assert_eq!(expected.len(), 2 * 2112);
    assert!(proximity("ldpc").iter().take(expected.len()).eq(expected));
}
