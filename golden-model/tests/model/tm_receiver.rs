//! The telemetry receiver against what real links do.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Receiver, Verdict, receive, transmit};

use crate::{invert, random_bytes};

const RATES: [&str; 6] = ["none", "1/2", "2/3", "3/4", "5/6", "7/8"];

/// Random frames on a link.
struct Link {
    flags: String,
    settings: ReceiverSettings,
    frames: Vec<Vec<u8>>,
}

impl Link {
    fn new(flags: &str, count: usize) -> Self {
        let options = Options::from_flags(flags);
        let link = Settings::new(&options).unwrap();
        let mut random = Pcg64::seed_from_u64(count as u64);
        let frame = |_| {
            let mut frame = random_bytes(&mut random, link.frame_bytes());
            if link.fecf() {
                FRAME_CRC.seal(&mut frame);
            }
            frame
        };
        let frames = (0..count).map(frame).collect();
        let settings = ReceiverSettings::for_hardware(&link, &options).unwrap();
        Self { flags: flags.into(), settings, frames }
    }

    fn send(&self, frames: &[Vec<u8>]) -> Vec<i8> {
        transmit(&mut TmTransmitter::new(self.settings.link()), frames).unwrap().to_soft(32)
    }

    fn symbols(&self) -> Vec<i8> {
        self.send(&self.frames)
    }

    /// The symbol at which byte `byte` of a frame's codeblock starts; -4 is its marker.
    fn at(&self, frame: usize, byte: isize) -> usize {
        let bytes = frame * (4 + self.settings.rules().codeblock_bytes) + (4 + byte) as usize;
        let code = self.settings.link().convolutional();
        code.map_or(8 * bytes, |code| 8 * bytes * code.period_symbols() / code.period_bits())
    }

    fn receive(&self, symbols: &[i8]) -> Vec<Frame> {
        receive(&mut TmReceiver::new(&self.settings), symbols).unwrap()
    }

    fn verdicts(&self, symbols: &[i8]) -> Vec<Verdict> {
        self.receive(symbols).iter().map(|frame| frame.verdict).collect()
    }

    /// The index of each frame that is delivered, none of which may be wrong.
    fn delivered(&self, symbols: &[i8]) -> Vec<usize> {
        self.indices(symbols, |verdict| verdict != Verdict::Bad)
    }

    /// The same for the good frames.
    fn good(&self, symbols: &[i8]) -> Vec<usize> {
        self.indices(symbols, |verdict| verdict == Verdict::Good)
    }

    fn indices(&self, symbols: &[i8], counts: fn(Verdict) -> bool) -> Vec<usize> {
        let frames = self.receive(symbols).into_iter().filter(|frame| counts(frame.verdict));
        let index = |frame: Frame| self.frames.iter().position(|sent| *sent == frame.data);
        let wrong = || panic!("a frame that was never sent, with {}", self.flags);
        frames.map(|frame| index(frame).unwrap_or_else(wrong)).collect()
    }

    fn delivers_all(&self, symbols: &[i8]) {
        let all: Vec<usize> = (0..self.frames.len()).collect();
        assert_eq!(self.delivered(symbols), all, "{}", self.flags);
    }
}

#[test]
fn first_and_last_frames_come_at_any_offset_and_polarity() {
    let codes =
        ["--rs 223", "--rs 239 --interleave 2 --frame-bytes 100", "--frame-bytes 60 --fecf"];
    let framings = ["", "--nrz-m", "--asm embedded --randomizer 131071", "--asm 034776C7272895B0"];
    for (rate, code) in RATES.iter().flat_map(|rate| codes.map(|code| (rate, code))) {
        for framing in framings {
            let link = Link::new(&format!("--conv {rate} {code} {framing}"), 3);
            for offset in 0..9 {
                let mut symbols = [noise_alone(37 * offset, 1), link.symbols()].concat();
                if offset % 3 == 1 {
                    invert(&mut symbols);
                }
                link.delivers_all(&symbols);
            }
        }
    }
}

#[test]
fn every_order_of_the_basic_code_is_decoded() {
    for order in ["ccsds-uninverted", "nasa-dsn", "nasa-dsn-uninverted"] {
        let link = Link::new(&format!("--rs 223 --conv 1/2 --conv-order {order}"), 2);
        link.delivers_all(&[vec![5], link.symbols()].concat());
    }
}

#[test]
fn every_qpsk_and_oqpsk_mapping_is_found() {
    for (modulation, skews) in [("qpsk", 0..=0), ("oqpsk", -1..=1)] {
        for (rate, skew) in RATES.iter().flat_map(|rate| skews.clone().map(move |s| (rate, s))) {
            let link = Link::new(&format!("--rs 223 --conv {rate} --modulation {modulation}"), 3);
            for mapping in 0..16 {
                // The marker may start on either rail.
                let lead = noise_alone(40 + mapping / 8, 2);
                let sent = [lead, link.symbols(), noise_alone(9, 3)].concat();
                let pairs = (1..sent.len() / 2 - 1).flat_map(|pair| {
                    let (i, q) = (sent[2 * pair], sent[2 * pair.wrapping_add_signed(skew) + 1]);
                    let (i, q) = if mapping & 4 == 0 { (i, q) } else { (q, i) };
                    [if mapping & 1 == 0 { i } else { -i }, if mapping & 2 == 0 { q } else { -q }]
                });
                link.delivers_all(&pairs.collect::<Vec<i8>>());
            }
        }
    }
}

#[test]
fn lone_frames_come_through_noise_and_changes_of_pairing() {
    for rate in RATES {
        for code in ["--rs 223", "--rs 223 --nrz-m", "--frame-bytes 90 --fecf"] {
            let link = Link::new(&format!("--conv {rate} {code}"), 6);
            let mut symbols = Vec::new();
            for (index, gap) in [30_001, 501, 3, 1777, 9000, 20_000].into_iter().enumerate() {
                let mut burst = link.send(&link.frames[index..=index]);
                if index % 3 == 0 {
                    invert(&mut burst);
                }
                // Without Reed-Solomon, noise right behind a frame would decide its last bits.
                let silence = vec![0; if link.settings.link().fecf() { 20 } else { 0 }];
                symbols.extend([noise_alone(gap, gap as u64), burst, silence].concat());
            }
            link.delivers_all(&symbols);
        }
    }
}

#[test]
fn fill_between_frames_gives_no_frame_and_costs_none() {
    let link = Link::new("--rs 223", 4);
    let symbols = link.symbols();
    for pattern in [[-32, -32], [32, 32], [-32, 32], [0, 0]] {
        for length in [1, 5, 8, 16, 64, 1216, 9000] {
            let fill: Vec<i8> = pattern.into_iter().cycle().take(length).collect();
            let bursts = symbols.chunks(link.at(1, -4)).flat_map(|cadu| [cadu, &fill].concat());
            let frames = link.receive(&bursts.collect::<Vec<i8>>());
            assert!(frames.iter().map(|frame| &frame.data).eq(&link.frames));
            assert!(frames.iter().all(|frame| frame.verdict == Verdict::Good));
        }
    }
}

#[test]
fn only_a_code_or_a_crc_makes_a_frame_good() {
    for (flags, clean, damaged) in [
        ("--frame-bytes 40", Verdict::Unchecked, Verdict::Unchecked),
        ("--frame-bytes 40 --fecf", Verdict::Good, Verdict::Bad),
        ("--frame-bytes 40 --fecf --rs 223", Verdict::Good, Verdict::Good),
    ] {
        let link = Link::new(flags, 2);
        let mut symbols = link.symbols();
        invert(&mut symbols[link.at(1, 7)..link.at(1, 8)]);
        assert_eq!(link.verdicts(&symbols), [clean, damaged], "{flags}");
    }
}

#[test]
fn search_is_stricter_than_lock_and_the_flywheel_rides_out_worse() {
    let link = Link::new("--rs 223", 7);
    let mut symbols = link.symbols();
    for (frame, errors) in [(0, 4), (1, 3), (3, 6), (5, 16)] {
        invert(&mut symbols[link.at(frame, -4)..][..errors]);
    }
    assert_eq!(link.delivered(&symbols), [1, 2, 3, 4, 5, 6]);
    let frames = link.receive(&symbols);
    for (frame, sync, errors) in [(1, "search", 3), (3, "lock", 6), (5, "flywheel", 16)] {
        let report = &frames[frame - 1];
        assert_eq!(report.position, link.at(frame, -4) as u64);
        assert_eq!(report.detail("sync"), Some(&Detail::Word(sync)));
        assert_eq!(report.detail("marker_errors"), Some(&Detail::Count(errors)));
    }
    let strict = Link::new("--rs 223 --search-errors 0 --lock-errors 2 --flywheel 0", 7);
    assert_eq!(strict.delivered(&symbols), [2, 4, 6]);
}

#[test]
fn a_marker_pattern_inside_a_frame_does_no_harm() {
    for rate in RATES {
        let mut link = Link::new(&format!("--rs 223 --randomizer none --conv {rate}"), 3);
        for frame in &mut link.frames {
            frame[9..13].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
        }
        link.delivers_all(&link.symbols());
    }
}

#[test]
fn a_due_marker_with_a_wrong_bit_keeps_the_lock_against_a_perfect_pattern() {
    let mut link = Link::new("--rs 223 --randomizer none", 5);
    for frame in &mut link.frames {
        frame[90..94].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
    }
    let mut symbols = link.symbols();
    invert(&mut symbols[link.at(0, -4)..][..1]);
    invert(&mut symbols[link.at(2, -4)..][..1]);
    link.delivers_all(&symbols);
}

#[test]
fn after_a_slip_the_marker_wins_against_a_pattern_that_every_frame_holds() {
    let mut link = Link::new("--rs 223 --randomizer none", 9);
    for frame in &mut link.frames {
        frame[90..94].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
    }
    let mut symbols = link.symbols();
    symbols.drain(link.at(4, 150)..link.at(4, 200));
    assert_eq!(link.delivered(&symbols), [0, 1, 2, 3, 6, 7, 8]);
}

#[test]
fn a_likeness_of_the_marker_in_every_idle_frame_does_not_hold_the_lock() {
    // Randomized, this frame is within five bits of the marker at its bit 204.
    let mut link = Link::new("--rs 223", 0);
    link.frames = vec![vec![0x55; 223]; 8];
    let mut symbols = link.symbols();
    symbols.drain(link.at(2, 100)..link.at(2, 100) + 32 + 204);
    assert_eq!(link.delivered(&symbols).len(), 5);
}

#[test]
fn lock_on_a_pattern_that_starts_every_frame_gives_no_good_frame() {
    let mut link = Link::new("--rs 223 --randomizer none", 4);
    for frame in &mut link.frames {
        frame[..4].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
    }
    let symbols = link.symbols();
    link.delivers_all(&symbols);
    assert_eq!(link.verdicts(&symbols[link.at(0, 0)..]), [Verdict::Unchecked; 3]);
}

#[test]
fn a_slip_a_flip_or_a_dropout_costs_at_most_two_further_frames_and_fakes_none() {
    let codes = ["--rs 223", "--rs 223 --interleave 2 --randomizer none", "--rs 239 --nrz-m"];
    for (rate, code) in RATES.iter().flat_map(|rate| codes.map(|code| (rate, code))) {
        let link = Link::new(&format!("--conv {rate} {code}"), 7);
        let (clean, byte) = (link.symbols(), link.at(0, 1) - link.at(0, 0));
        for place in [-3, 0, 1, 5, 100, 250].map(|byte| link.at(2, byte)) {
            let (before, after) = clean.split_at(place);
            let mut flipped = after.to_vec();
            invert(&mut flipped);
            let mut streams = vec![[before, &flipped].concat()];
            for length in [1, 2, 7, byte, 3 * byte, 7 * byte, 700] {
                streams.push([before, &after[length..]].concat());
                streams.push([before, &noise_alone(length, 4), after].concat());
                streams.push([before, &vec![0; length], &after[length..]].concat());
            }
            for stream in streams {
                let good = link.good(&stream);
                let kept = good.starts_with(&[0]) && good.contains(&5) && good.len() >= 3;
                let last = link.receive(&stream).pop().is_some_and(|f| f.data == link.frames[6]);
                assert!(kept && last, "{}: {good:?}", link.flags);
            }
        }
    }
}

#[test]
fn a_block_that_decodes_though_slipped_or_inverted_is_bad() {
    let link = Link::new("--rs 223 --interleave 4", 3);
    let (clean, place) = (link.symbols(), link.at(1, 2));
    let (before, after) = clean.split_at(place);
    let mut flipped = after.to_vec();
    invert(&mut flipped);
    for rest in [&after[8 * 3..], &after[8 * 40..], &clean[place - 8 * 5..], &flipped] {
        let frames = link.receive(&[before, rest].concat());
        assert_eq!(frames[1].detail("fault"), Some(&Detail::Word("sync")));
    }
}

#[test]
fn a_lone_frame_is_unchecked_if_its_corrections_form_a_run_at_either_end() {
    let link = Link::new("--rs 223", 1);
    for (wrong, verdict) in [
        (&[0, 1][..], Verdict::Unchecked),
        (&[252, 254], Verdict::Unchecked),
        (&[0, 4, 5, 6, 7, 8, 9, 10, 11, 100, 248, 249, 250, 254], Verdict::Good),
    ] {
        let mut symbols = link.symbols();
        wrong.iter().for_each(|&byte| invert(&mut symbols[link.at(0, byte)..][..8]));
        assert_eq!(link.verdicts(&symbols), [verdict], "{wrong:?}");
        assert_eq!(link.delivered(&symbols), [0]);
        let followed = [symbols, link.symbols()].concat();
        assert_eq!(link.verdicts(&followed), [Verdict::Good; 2]);
    }
    let mut flipped = link.symbols();
    invert(&mut flipped[link.at(0, 5)..]);
    assert_eq!(link.verdicts(&flipped), [Verdict::Unchecked]);
}

#[test]
fn a_lone_constant_frame_that_slips_without_a_correction_is_not_good() {
    for byte in [0x00, 0x55] {
        let link = Link::new("--rs 223", 0);
        let mut symbols = [link.send(&[vec![byte; 223]]), vec![32; 99]].concat();
        assert_eq!(link.verdicts(&symbols), [Verdict::Good]);
        symbols.remove(link.at(0, 0));
        assert_eq!(link.verdicts(&symbols), [Verdict::Unchecked]);
    }
}

#[test]
fn sparse_data_whose_check_symbols_are_stuck_is_not_taken_for_a_constant() {
    let mut link = Link::new("--rs 223 --randomizer none", 3);
    link.frames[1].fill(0);
    link.frames[1][9] = 1;
    let mut symbols = link.symbols();
    symbols[link.at(1, 100)..link.at(1, 255)].fill(-32);
    assert_eq!(link.good(&symbols), [0, 2]);
}

#[test]
fn patterns_that_lie_a_cadu_apart_do_not_win_in_a_stream_with_gaps() {
    let mut link = Link::new("--rs 223 --randomizer none", 8);
    for (index, frame) in link.frames.iter_mut().enumerate() {
        frame[200 - 8 * index..][..4].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
    }
    let symbols = link.symbols();
    let gapped = symbols.chunks(link.at(1, -4)).flat_map(|cadu| [cadu, &[32; 64]].concat());
    link.delivers_all(&gapped.collect::<Vec<i8>>());
}

#[test]
fn a_right_crc_overrules_the_marker_behind() {
    for (flags, verdict) in [("--rs 223", Verdict::Bad), ("--rs 223 --fecf", Verdict::Good)] {
        let link = Link::new(flags, 3);
        let mut symbols = link.symbols();
        invert(&mut symbols[link.at(1, 252)..]);
        assert_eq!(link.verdicts(&symbols), [Verdict::Good, verdict, Verdict::Good]);
    }
}

#[test]
fn a_marker_that_breaks_a_steady_stream_by_coming_late_costs_no_frame() {
    let link = Link::new("--rs 223", 3);
    for (bytes, verdict) in [(1, Verdict::Unchecked), (3, Verdict::Unchecked), (4, Verdict::Good)] {
        let mut symbols = link.symbols();
        symbols.splice(link.at(2, -4)..link.at(2, -4), vec![32; 8 * bytes]);
        assert_eq!(link.verdicts(&symbols), [Verdict::Good, verdict, Verdict::Good]);
        link.delivers_all(&symbols);
    }
}

#[test]
fn a_change_of_the_sign_of_q_alone_gives_no_wrong_frame() {
    for rate in ["none", "5/6"] {
        let link = Link::new(&format!("--rs 223 --modulation qpsk --conv {rate}"), 4);
        let mut symbols = link.symbols();
        symbols[link.at(1, 0) | 1..].iter_mut().step_by(2).for_each(|q| *q = -*q);
        invert(&mut symbols[link.at(2, -2)..][..3]);
        assert_eq!(link.delivered(&symbols), [0, 2, 3], "{rate}");
    }
}

#[test]
fn a_false_marker_just_behind_a_damaged_one_gives_no_good_frame() {
    let link = Link::new("--rs 223 --interleave 4", 2);
    let mut symbols = [link.symbols(), noise_alone(400, 5)].concat();
    invert(&mut symbols[link.at(1, -4)..][..12]);
    symbols.copy_within(..32, link.at(1, 35));
    assert_eq!(link.good(&symbols), [0]);
}

#[test]
fn a_dead_block_between_good_markers_is_bad() {
    for rate in ["none", "1/2", "3/4"] {
        for framing in ["", "--randomizer none", "--nrz-m"] {
            let link = Link::new(&format!("--rs 223 --conv {rate} {framing}"), 3);
            for (level, from) in [(0, 0), (0, 9), (32, 0), (-32, 3)] {
                let mut symbols = link.symbols();
                symbols[link.at(1, from)..link.at(1, 253)].fill(level);
                assert_eq!(link.good(&symbols), [0, 2], "{}", link.flags);
                // Without a randomizer, a stuck level is how a constant frame is sent.
                if level == 0 || link.settings.link().randomizer().is_some() {
                    assert_eq!(link.delivered(&symbols), [0, 2], "{}", link.flags);
                }
            }
        }
    }
}

#[test]
fn constant_frames_between_sound_markers_are_good() {
    for rate in ["none", "1/2", "3/4"] {
        for framing in ["", "--randomizer none", "--randomizer none --nrz-m --modulation qpsk"] {
            for byte in [0x00, 0x55, 0xFF] {
                let mut link = Link::new(&format!("--rs 223 --conv {rate} {framing}"), 0);
                link.frames = vec![vec![byte; 223]; 3];
                assert_eq!(link.delivered(&link.symbols()), [0; 3], "{}", link.flags);
                assert_eq!(link.verdicts(&link.symbols())[..2], [Verdict::Good; 2]);
            }
        }
    }
    let link = Link::new("--frame-bytes 2", 0);
    assert_eq!(link.verdicts(&link.send(&[vec![0; 2], vec![0; 2]])), [Verdict::Unchecked; 2]);
}

#[test]
fn a_correction_in_the_virtual_fill_is_a_failure() {
    // A full codeword whose first byte is not zero lies one symbol from the shortened code.
    let mut full = Link::new("--rs 223 --randomizer none", 1);
    let shortened = Link::new("--rs 223 --randomizer none --frame-bytes 222", 0);
    for (first, verdict) in [(0, Verdict::Good), (1, Verdict::Bad)] {
        full.frames[0][0] = first;
        let mut symbols = full.symbols();
        symbols.drain(full.at(0, 0)..full.at(0, 1));
        assert_eq!(shortened.receive(&symbols)[0].verdict, verdict);
    }
}

#[test]
fn noise_zeros_and_ones_give_no_good_frame() {
    for flags in ["--rs 239", "--rs 223 --conv 1/2", "--rs 223 --randomizer none --conv 3/4"] {
        let link = Link::new(flags, 2);
        for rest in
            [noise_alone(1_000_000, 6), vec![0; 50_000], vec![32; 50_000], vec![-32; 50_000]]
        {
            assert_eq!(link.delivered(&rest), [], "{flags}");
            link.delivers_all(&[link.symbols(), rest].concat());
        }
    }
}

#[test]
fn frames_do_not_depend_on_how_the_stream_is_cut_and_a_second_stream_starts_afresh() {
    for (flags, ebn0) in [("--rs 223 --conv 1/2", 1.7), ("--rs 223 --nrz-m", 5.4)] {
        let link = Link::new(flags, 20);
        let sent = transmit(&mut TmTransmitter::new(link.settings.link()), &link.frames).unwrap();
        let noise = Noise::at_ebn0(ebn0, link.settings.link().code_rate());
        let symbols = Channel::new(noise, 7).soft(&sent);
        let (whole, mut receiver) = (link.receive(&symbols), TmReceiver::new(&link.settings));
        assert!(whole.iter().any(|frame| frame.verdict == Verdict::Bad));
        for length in [1, 7, 1001] {
            let mut frames = Vec::new();
            symbols.chunks(length).for_each(|chunk| receiver.push(chunk, &mut frames).unwrap());
            receiver.finish(&mut frames).unwrap();
            assert!(frames == whole, "{flags} in pieces of {length}");
        }
    }
}
