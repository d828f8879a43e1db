//! The receiver of turbo and LDPC links on the streams that real links give.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Receiver, Verdict, receive, transmit};

use crate::{invert, word};

const TURBO: &str = "--turbo 1/2 --frame-bytes 223";
const LDPC: &str = "--ldpc 1/2 --frame-bytes 128";
const SLICED: &str = "--ldpc 1/2 --slice-bytes 128 --frame-bytes 300";

/// Random frames sent through a channel.
struct Link {
    settings: BlockReceiverSettings,
    sent: Vec<Vec<u8>>,
    symbols: Vec<i8>,
    /// The symbols from one marker to the next.
    period: usize,
}

impl Link {
    fn new(flags: &str, frames: usize, ebn0_db: f64) -> Self {
        Self::edited(flags, frames, ebn0_db, |_| ())
    }

    fn edited(flags: &str, frames: usize, ebn0_db: f64, edit: impl Fn(&mut [Vec<u8>])) -> Self {
        let options = Options::from_flags(flags);
        let link = Settings::new(&options).unwrap();
        let mut random = Pcg64::seed_from_u64(5);
        let mut sent = vec![vec![0; link.frame_bytes()]; frames];
        for frame in &mut sent {
            random.fill(&mut frame[..]);
            FRAME_CRC.seal(frame);
        }
        edit(&mut sent);
        let clean = transmit(&mut TmTransmitter::new(&link), &sent).unwrap();
        let symbols = Channel::new(Noise::at_ebn0(ebn0_db, link.code_rate()), 6).soft(&clean);
        let period = 8 * link.marker().len() + link.coding().codeblock_bits();
        Self {
            settings: BlockReceiverSettings::new(&link, &options).unwrap(),
            sent,
            symbols,
            period,
        }
    }

    fn receive(&self) -> Vec<Frame> {
        receive(&mut BlockReceiver::new(&self.settings), &self.symbols).unwrap()
    }

    /// Which frames were delivered. None may be wrong.
    fn delivered(&self) -> Vec<usize> {
        let frames = self.receive().into_iter().filter(|frame| frame.verdict != Verdict::Bad);
        let number = |frame: Frame| self.sent.iter().position(|sent| *sent == frame.data);
        frames.map(|frame| number(frame).expect("a frame that was sent")).collect()
    }

    fn verdicts(&self) -> Vec<Verdict> {
        self.receive().iter().map(|frame| frame.verdict).collect()
    }

    fn words(&self, detail: &str) -> Vec<&'static str> {
        self.receive().iter().map(|frame| word(frame, detail)).collect()
    }
}

#[test]
fn every_kind_of_code_delivers_its_first_and_last_frames_near_its_threshold() {
    for (flags, ebn0_db) in [
        (TURBO, 1.8),
        ("--turbo 1/3 --frame-bytes 446 --randomizer 131071", 1.1),
        ("--turbo 1/4 --frame-bytes 223 --randomizer none", 1.0),
        ("--turbo 1/6 --frame-bytes 223 --soft-bits 5", 0.8),
        (LDPC, 2.2),
        ("--ldpc 4/5 --frame-bytes 512 --soft-bits 8", 3.5),
        ("--ldpc 7/8", 4.5),
        (SLICED, 2.2),
        ("--ldpc 7/8 --slice-bytes 892 --slices 3 --frame-bytes 1115", 4.5),
    ] {
        assert_eq!(Link::new(flags, 4, ebn0_db).delivered(), [0, 1, 2, 3], "{flags}");
    }
}

#[test]
fn the_report_gives_position_polarity_and_marker_errors() {
    let mut link = Link::new(TURBO, 2, 20.0);
    invert(&mut link.symbols[3..]);
    link.symbols.splice(0..0, noise_alone(77, 1));
    let frames = link.receive();
    assert_eq!([frames[0].position, frames[1].position], [77, 77 + 3640]);
    assert_eq!(frames[0].detail("inverted"), Some(&Detail::Flag(true)));
    assert_eq!(frames[0].detail("marker_errors"), Some(&Detail::Count(3)));
    assert_eq!(frames[1].detail("confidence"), Some(&Detail::Count(15)));
}

#[test]
fn a_turbo_frame_is_good_only_if_its_crc_says_so() {
    let verdicts = |flags: &str| Link::edited(flags, 2, 3.0, |frames| frames[1][9] ^= 1).verdicts();
    assert_eq!(verdicts(TURBO), [Verdict::Unchecked; 2]);
    assert_eq!(verdicts(&format!("{TURBO} --fecf")), [Verdict::Good, Verdict::Bad]);
    assert_eq!(verdicts(LDPC), [Verdict::Good; 2]);
}

#[test]
fn every_qpsk_and_oqpsk_mapping_is_resolved() {
    for (modulation, lags) in [("qpsk", &[0, -2, 2][..]), ("oqpsk", &[0, -2, 2, -4, 4])] {
        for &lag in lags {
            for signs in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
                let flags = format!("--turbo 1/4 --frame-bytes 223 --modulation {modulation}");
                let mut link = Link::new(&flags, 3, 2.0);
                let mut turned = noise_alone(link.symbols.len() + 11, 2);
                for (index, symbol) in link.symbols.iter().enumerate() {
                    let place = (index + 7).wrapping_add_signed(lag * (index % 2) as isize);
                    turned[place] = symbol * signs[index % 2];
                }
                link.symbols = turned;
                assert_eq!(link.delivered(), [0, 1, 2], "{modulation} {lag} {signs:?}");
            }
        }
    }
}

#[test]
fn lock_does_not_hold_on_to_a_mapping_that_fits_only_one_rail() {
    let mut link = Link::new("--turbo 1/6 --frame-bytes 223 --modulation oqpsk", 4, 3.0);
    link.symbols.extend([0; 2]);
    for index in (link.period + 5001..link.symbols.len()).step_by(2).rev() {
        link.symbols[index] = link.symbols[index - 2];
    }
    assert_eq!(link.delivered(), [0, 2, 3]);
}

#[test]
fn the_flywheel_rides_out_missing_markers_up_to_its_limit() {
    let mut link = Link::new(&format!("{LDPC} --flywheel 2"), 6, 4.0);
    for frame in 2..5 {
        link.symbols[frame * link.period..][..64].fill(0);
    }
    assert_eq!(link.delivered(), [0, 1, 2, 3, 5]);
    assert_eq!(link.words("sync"), ["search", "lock", "flywheel", "flywheel", "search"]);
}

#[test]
fn a_small_slip_or_a_flip_costs_its_own_frame_and_a_large_one_the_next_too() {
    for flags in [TURBO, LDPC] {
        let after = |damage: &dyn Fn(&mut Vec<i8>, usize)| {
            let mut link = Link::new(flags, 5, 3.0);
            damage(&mut link.symbols, link.period * 3 / 2);
            link.delivered()
        };
        assert_eq!(after(&|symbols, at| _ = symbols.remove(at)), [0, 2, 3, 4]);
        assert_eq!(after(&|symbols, at| symbols.insert(at, 9)), [0, 2, 3, 4]);
        assert_eq!(
            after(&|symbols, at| symbols[at..].iter_mut().for_each(|s| *s = -*s)),
            [0, 2, 3, 4]
        );
        assert_eq!(after(&|symbols, at| drop(symbols.drain(at..at + 500))), [0, 3, 4]);
    }
}

#[test]
fn lone_frames_in_noise_are_delivered_and_nothing_else() {
    let mut link = Link::new(TURBO, 3, 3.0);
    let bursts = link.symbols.chunks(link.period).zip([9000, 41, 20000]);
    link.symbols = bursts.flat_map(|(burst, gap)| [burst, &noise_alone(gap, 4)].concat()).collect();
    assert_eq!(link.delivered(), [0, 1, 2]);
    assert_eq!(link.receive().len(), 3);
}

#[test]
fn a_marker_inside_a_frame_does_not_break_lock() {
    let flags = "--ldpc 7/8 --randomizer none";
    let marked =
        |frames: &mut [Vec<u8>]| frames[1][100..104].copy_from_slice(&[0x1A, 0xCF, 0xFC, 0x1D]);
    assert_eq!(Link::edited(flags, 3, 6.0, marked).delivered(), [0, 1, 2]);
}

#[test]
fn a_likeness_of_the_marker_in_every_idle_frame_does_not_hold_the_lock() {
    // Randomized, this frame is within five bits of the marker at its bit 204.
    let mut link = Link::edited("--ldpc 7/8", 8, 30.0, |frames| frames.fill(vec![0x55; 892]));
    link.symbols.drain(2 * link.period + 999..2 * link.period + 999 + 32 + 204);
    assert_eq!(link.delivered().len(), 5);
}

#[test]
fn noise_and_dead_channels_give_no_frame() {
    for flags in [TURBO, LDPC, "--ldpc 7/8", "--turbo 1/6 --frame-bytes 223"] {
        for randomizer in ["255", "none"] {
            let mut link = Link::new(&format!("{flags} --randomizer {randomizer}"), 1, 9.0);
            let marker = link.symbols[..link.settings.rules().marker_symbols].to_vec();
            for dead in
                [noise_alone(60_000, 7), vec![0; 60_000], vec![-32; 60_000], vec![32; 60_000]]
            {
                link.symbols = [&marker[..], &dead].concat();
                // Without a randomizer, a stuck level is how a constant frame is sent.
                if randomizer == "none" && dead[..99].iter().all(|&s| s != 0 && s == dead[0]) {
                    assert!(!link.verdicts().contains(&Verdict::Good), "{flags}");
                } else {
                    assert_eq!(link.delivered(), [], "{flags} {randomizer}");
                }
            }
        }
    }
}

#[test]
fn a_flip_at_the_edge_of_a_circulant_decodes_and_is_never_good() {
    for circulant in [0, 1, 7, 15] {
        let mut link = Link::new("--ldpc 7/8", 3, 8.0);
        let place = link.period + 32 + (511_usize * circulant).saturating_sub(18);
        invert(&mut link.symbols[place..]);
        assert_eq!(link.words("fault"), ["", "sync", ""]);
        link.symbols.truncate(2 * link.period);
        assert_eq!(link.verdicts(), [Verdict::Good, Verdict::Unchecked]);
    }
}

#[test]
fn a_flip_between_two_frames_costs_neither() {
    let mut link = Link::new("--ldpc 7/8", 3, 8.0);
    invert(&mut link.symbols[2 * link.period..]);
    assert_eq!(link.delivered(), [0, 1, 2]);
}

#[test]
fn a_flip_in_a_sliced_stream_with_fill_gives_no_wrong_good_frame() {
    let mut link = Link::new("--ldpc 7/8 --slice-bytes 892 --frame-bytes 1115", 4, 8.0);
    link.symbols[link.period + 32 + 9 * 511 - 18..].iter_mut().for_each(|s| *s = -*s);
    link.symbols = link.symbols.chunks(link.period).flat_map(|b| [b, &[32; 32]].concat()).collect();
    let good: Vec<Frame> =
        link.receive().into_iter().filter(|f| f.verdict == Verdict::Good).collect();
    assert!(!good.is_empty() && good.iter().all(|frame| link.sent.contains(&frame.data)));
}

#[test]
fn a_fade_over_a_circulant_can_invert_it_and_is_never_good() {
    for flags in ["--ldpc 7/8", "--ldpc 7/8 --slice-bytes 892 --frame-bytes 888"] {
        let mut link = Link::new(flags, 3, 30.0);
        // Little is left of the signal there, and that little has the wrong sign more often than not.
        let circulant = &mut link.symbols[link.period + 32 + 5 * 511 - 18..][..511];
        (0..)
            .zip(circulant)
            .for_each(|(index, s)| *s = if index % 5 < 2 { *s / 4 } else { -*s / 4 });
        assert_ne!(link.receive()[1].data, link.sent[1]);
        assert_eq!(link.verdicts(), [Verdict::Good, Verdict::Unchecked, Verdict::Good]);
    }
}

#[test]
fn an_erased_circulant_of_ones_decodes_as_zeros_and_is_never_good() {
    let mut link = Link::edited("--ldpc 7/8 --soft-bits 8", 3, 30.0, |sent| sent[1].fill(0xFF));
    link.symbols[link.period + 32 + 5 * 511 - 18..][..511].fill(0);
    assert_ne!(link.receive()[1].data, link.sent[1]);
    assert_eq!(link.verdicts(), [Verdict::Good, Verdict::Unchecked, Verdict::Good]);
}

#[test]
fn without_a_randomizer_a_slipped_codeword_is_never_good_and_a_constant_one_is() {
    let flags = format!("{LDPC} --randomizer none");
    let mut link = Link::new(&flags, 3, 8.0);
    link.symbols.insert(link.period + 64 + 40, 9);
    assert_eq!(link.words("fault"), ["", "sync", ""]);
    link.symbols.drain(..link.period);
    link.symbols.truncate(link.period);
    assert_eq!(link.verdicts(), [Verdict::Unchecked]);

    let zeros = Link::edited(&flags, 3, 30.0, |frames| frames.fill(vec![0; 128]));
    assert_eq!(zeros.verdicts(), [Verdict::Good, Verdict::Good, Verdict::Unchecked]);
}

#[test]
fn a_frame_across_a_codeblock_that_left_no_gap_is_not_good() {
    let mut link = Link::new(SLICED, 5, 4.0);
    link.symbols.drain(3 * link.period..4 * link.period);
    let good = link.receive().into_iter().filter(|frame| frame.verdict == Verdict::Good);
    assert!(good.map(|frame| frame.data).eq([0, 3, 4].map(|index| link.sent[index].clone())));
}

#[test]
fn fill_between_the_codeblocks_of_a_sliced_stream_costs_no_frame() {
    let mut link = Link::new(SLICED, 5, 4.0);
    link.symbols = link.symbols.chunks(link.period).flat_map(|b| [b, &[32; 64]].concat()).collect();
    assert_eq!(link.delivered(), [0, 1, 2, 3, 4]);
    assert_eq!(link.verdicts()[..4], [Verdict::Good; 4]);
}

#[test]
fn a_failed_slice_spoils_the_frames_it_overlaps_and_no_others() {
    // Slice 4 holds bytes 512 to 639 of the stream: the end of frame 1 and the start of frame 2.
    let mut link = Link::new(SLICED, 5, 4.0);
    link.symbols[4 * link.period + 64..][..2048].copy_from_slice(&noise_alone(2048, 8));
    assert_eq!(link.delivered(), [0, 3, 4]);
    assert_eq!(link.words("fault"), ["", "code", "code", "", ""]);
}

#[test]
fn a_loss_of_lock_cuts_a_sliced_frame_short_and_the_next_marker_is_searched_for() {
    let mut link = Link::new(SLICED, 5, 4.0);
    link.symbols.splice(3 * link.period..4 * link.period, noise_alone(3333, 9));
    assert_eq!(link.delivered(), [0, 2, 3, 4]);
    assert_eq!(link.words("fault"), ["", "sync", "", "", ""]);
    assert_eq!(link.words("sync"), ["lock", "lock", "search", "lock", "lock"]);
}

#[test]
fn the_frames_do_not_depend_on_how_the_stream_is_cut() {
    let link = Link::new(SLICED, 4, 1.2);
    let (mut receiver, mut frames) = (BlockReceiver::new(&link.settings), Vec::new());
    link.symbols.chunks(37).for_each(|piece| receiver.push(piece, &mut frames).unwrap());
    receiver.finish(&mut frames).unwrap();
    assert_eq!(frames, link.receive());
}
