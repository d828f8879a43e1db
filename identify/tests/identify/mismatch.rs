//! The watch names wrong settings that pass the code, and never right ones.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_fast::Fast;
use spacefec_identify::{Mismatch, Watch};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::randomizer::{Lfsr, Randomizer, Sequence};
use spacefec_model::codes::reed_solomon::DEPTHS;
use spacefec_model::links::tm::TmTransmitter;
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Receiver, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;

use crate::common::{link, pick, random_bytes, rng, sweep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Header {
    None,
    Tm,
    /// Two virtual channels in turn.
    Aos,
    Uslp,
    /// A mission's own: random bytes, among which one counts by a random step.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Data {
    Random,
    Zeros,
    Constant,
    Text,
    Ramp,
    Words,
    Packets,
    Padded,
    Idle,
    Cycle,
    /// The randomizer's sequence, in step with the randomizer or running on across frames.
    Sequence,
    RunningSequence,
    Prbs8,
}

const HEADERS: [Header; 5] = [Header::None, Header::Tm, Header::Aos, Header::Uslp, Header::Own];
const STANDARD: [Header; 3] = [Header::Tm, Header::Aos, Header::Uslp];
const DATA: [Data; 13] = {
    use Data::*;
    [
        Random,
        Zeros,
        Constant,
        Text,
        Ramp,
        Words,
        Packets,
        Padded,
        Idle,
        Cycle,
        Sequence,
        RunningSequence,
        Prbs8,
    ]
};
const TEXT: &[u8] = b"The battery is at 7.9 V and the panels give 410 mA. All is well on board; ";

fn data(rng: &mut StdRng, kind: Data, bytes: usize, count: usize) -> Vec<u8> {
    let (total, first) = (bytes * count, rng.r#gen::<u8>());
    let inverse = pick(rng, &[0, 0xFF]);
    let running = |sequence: Sequence| {
        let mut lfsr = Lfsr::new(sequence);
        (0..).map(move |_| lfsr.next_byte() ^ inverse).skip(first.into()).take(total).collect()
    };
    let repeated = |cycle: &[u8]| cycle.iter().copied().cycle().take(total).collect();
    match kind {
        Data::Random => random_bytes(rng, total),
        Data::Zeros => vec![0; total],
        Data::Constant => vec![first; total],
        Data::Text => repeated(TEXT),
        Data::Ramp => (0..total).map(|index| first.wrapping_add(index as u8)).collect(),
        Data::Words => (1000_u32..).flat_map(u32::to_be_bytes).take(total).collect(),
        Data::Packets => {
            let packet =
                |n: u8| [[8, 0x42, 0xC0, n, 0, 9].to_vec(), random_bytes(rng, 10)].concat();
            (0..=255).cycle().flat_map(packet).take(total).collect()
        }
        Data::Padded => {
            let used = rng.gen_range(0..=bytes / 2);
            let frame = |_| [random_bytes(rng, used), vec![0; bytes - used]].concat();
            (0..count).flat_map(frame).collect()
        }
        Data::Idle => running(Sequence::IDLE_DATA),
        Data::Cycle => {
            let period = pick(rng, &[2, 3, 5, 10, 15, 17, 51]);
            repeated(&random_bytes(rng, period))
        }
        Data::Sequence => {
            let sequence = Randomizer::new(Sequence::TM_255, bytes);
            repeated(&Vec::from_iter(sequence.pattern().iter().map(|byte| byte ^ inverse)))
        }
        Data::RunningSequence => running(Sequence::TM_255),
        Data::Prbs8 => running(Sequence::TC_255),
    }
}

fn frames(rng: &mut StdRng, flags: &str, header: Header, kind: Data, count: usize) -> Vec<Vec<u8>> {
    let bytes = link(flags).frame_bytes();
    let (first, [a, b]) = (rng.r#gen::<u8>(), rng.r#gen::<[u8; 2]>());
    let (own, at, step) = (random_bytes(rng, 8), rng.gen_range(0..8), pick(rng, &[1, 1, 2, 255]));
    let frame = |(number, data): (usize, &[u8])| {
        let (n, half) = (first.wrapping_add(number as u8), first.wrapping_add(number as u8 / 2));
        let [high, low] = (bytes as u16 - 1).to_be_bytes();
        let start = match header {
            Header::None => vec![],
            Header::Tm => vec![a >> 2, b, n, n, 0x18, 0],
            Header::Aos => vec![0x40 | a >> 2, b & 0xFE | number as u8 & 1, 0, 1, half, 0],
            Header::Uslp => vec![0xC0 | a >> 4, b, 0x50, 0x20, high, low, 1, n],
            Header::Own => [&own[..at], &[n.wrapping_mul(step)], &own[at + 1..]].concat(),
        };
        [&start, &data[start.len()..]].concat()
    };
    data(rng, kind, bytes, count).chunks(bytes).enumerate().map(frame).collect()
}

/// The frames on a channel that costs few of them, with `fill` behind each unless the link has a
/// convolutional code.
fn send(rng: &mut StdRng, flags: &str, frames: &[Vec<u8>], fill: &[u8]) -> Vec<i8> {
    let link = link(flags);
    let mut symbols = transmit(&mut TmTransmitter::new(&link), frames).unwrap();
    if link.convolutional().is_none() {
        let cadus = symbols.bytes().chunks(link.symbols_for(1) as usize / 8);
        symbols = Symbols::from(&Vec::from_iter(cadus.flat_map(|cadu| [cadu, fill].concat()))[..]);
    }
    let esn0_db = pick(rng, &[30.0, if flags.contains("1/2") { 2.0 } else { 7.5 }]);
    Channel::new(Noise::at_ebn0(esn0_db, 1.0), rng.r#gen()).soft(&symbols)
}

fn receiver(flags: &str) -> TmReceiver {
    TmReceiver::with(&ReceiverSettings::new(&link(flags), &Options::default()).unwrap(), &Fast)
}

/// What comes out behind a watch, and the longest that it held a frame, in symbols.
struct Watched {
    frames: Vec<Frame>,
    mismatch: Option<Mismatch>,
    delay: usize,
}

fn watched(flags: &str, symbols: &[i8], is_live: bool) -> Watched {
    const BATCH: usize = 500;
    let mut watch = Watch::new(&Options::from_flags(flags), is_live).unwrap();
    let (mut receiver, mut received) = (receiver(flags), Vec::new());
    let mut out = Watched { frames: Vec::new(), mismatch: None, delay: 0 };
    for (time, batch) in symbols.chunks(BATCH).chain([&[][..]]).enumerate() {
        let mut frames = Vec::new();
        match batch {
            [] => receiver.finish(&mut frames).unwrap(),
            _ => receiver.push(batch, &mut frames).unwrap(),
        }
        received.extend(frames.iter().map(|_| time));
        out.mismatch = watch.review(batch, &mut frames, batch.is_empty());
        if !frames.is_empty() {
            out.delay = out.delay.max(BATCH * (time - received[out.frames.len()]));
        }
        out.frames.extend(frames);
        if out.mismatch.is_some() {
            break;
        }
    }
    out
}

/// Insists that `given` is corrected to `right`, in a file and live, with no frame let through.
/// Settings under which no frame passes anyway need no correction.
fn named(right: &str, given: &str, symbols: &[i8]) -> Result<(), String> {
    [false, true].into_iter().try_for_each(|is_live| {
        let Watched { frames, mismatch, .. } = watched(given, symbols, is_live);
        let passed = frames.iter().filter(|frame| frame.verdict != Verdict::Bad).count();
        let corrected = mismatch.as_ref().map(|mismatch| {
            link(&Options::from_flags(given).merged(mismatch.changes.clone()).to_string())
        });
        match passed == 0 && corrected.is_none_or(|corrected| corrected == link(right)) {
            true => Ok(()),
            false => {
                Err(format!("{given} for {right}, live {is_live}: {passed} pass, {mismatch:?}"))
            }
        }
    })
}

fn inner_code(rng: &mut StdRng) -> &'static str {
    pick(rng, &["", "", "", "--nrz-m", "--conv 1/2", "--conv 1/2 --modulation qpsk", "--conv 3/4"])
}

fn fill(rng: &mut StdRng) -> Vec<u8> {
    let bytes = pick(rng, &[0, 0, 0, 4, 64, 128, 255, 510]);
    pick(rng, &[Some(0), Some(0x55), None]).map_or(random_bytes(rng, bytes), |b| vec![b; bytes])
}

#[test]
fn right_settings_are_never_accused_and_keep_their_frames() {
    sweep(1000, 20_000, |rng| {
        let (depth, rs) = (pick(rng, &DEPTHS), pick(rng, &[223, 239]));
        let bytes = depth * pick(rng, &[rs, rs, rs, rs - 1, 100, 20]);
        let coded = format!("--rs {rs} --interleave {depth}");
        let code = pick(rng, &[&coded[..], &coded, &coded, ""]);
        let randomizer = pick(rng, &["255", "255", "none", "none", "131071"]);
        let flags =
            format!("{code} --frame-bytes {bytes} --randomizer {randomizer} {}", inner_code(rng));
        let (header, kind) = (pick(rng, &HEADERS), pick(rng, &DATA));
        let count = pick(rng, &[1, 2, 3, 5, 12, 36]);
        let mut sent = frames(rng, &flags, header, kind, count);
        if rng.gen_bool(0.2) {
            sent.insert(0, vec![0; bytes]);
        }
        let fill = fill(rng);
        let symbols = send(rng, &flags, &sent, &fill);
        let out = watched(&flags, &symbols, rng.r#gen());
        match out.mismatch {
            None if out.frames == receive(&mut receiver(&flags), &symbols).unwrap() => Ok(()),
            mismatch => Err(format!("{flags}, {count} of {header:?} {kind:?}: {mismatch:?}")),
        }
    });
}

#[test]
fn the_sequence_as_a_payload_is_not_accused_at_any_shift() {
    let sequence = Randomizer::new(Sequence::TM_255, 255 + 223);
    for flags in ["--rs 223 --randomizer none", "--frame-bytes 223"] {
        for frame in sequence.pattern().windows(223) {
            let symbols = send(&mut rng(0), flags, &vec![frame.to_vec(); 5], &[]);
            assert_eq!(watched(flags, &symbols, true).mismatch, None, "{flags}");
        }
    }
}

#[test]
fn the_other_randomizer_is_named_behind_a_standard_header_whatever_the_data() {
    sweep(150, 3000, |rng| {
        let code =
            format!("--rs {} --interleave {}", pick(rng, &[223, 239]), pick(rng, &[1, 2, 4, 8]));
        let (right, given) = pick(rng, &[("255", "none"), ("none", "255")]);
        let inner = inner_code(rng);
        let [right, given] =
            [right, given].map(|word| format!("{code} {inner} --randomizer {word}"));
        // Under the wrong randomizer the sequence is padding, and a live frame is not held for it.
        let kinds =
            DATA.iter().filter(|kind| ![Data::Sequence, Data::RunningSequence].contains(kind));
        let (header, kind) = (pick(rng, &STANDARD), pick(rng, &Vec::from_iter(kinds.copied())));
        let sent = frames(rng, &right, header, kind, 10);
        named(&right, &given, &send(rng, &right, &sent, &[]))
            .map_err(|error| format!("{header:?} {kind:?}: {error}"))
    });
}

#[test]
fn without_a_code_a_randomizer_is_corrected_unless_none_is_asked_for() {
    let flags = |word| format!("--frame-bytes 200 --randomizer {word}");
    for (right, given) in [("none", "255"), ("131071", "255"), ("255", "131071"), ("255", "none")] {
        for header in STANDARD {
            let rng = &mut rng(3);
            let sent = frames(rng, &flags(right), header, Data::Random, 20);
            let symbols = send(rng, &flags(right), &sent, &[]);
            let named = watched(&flags(given), &symbols, false).mismatch.map(|m| m.changes);
            let wanted = Options::default().with("randomizer", right);
            assert_eq!(named, (given != "none").then_some(wanted), "{given} {header:?}");
        }
    }
}

#[test]
fn a_header_that_counts_down_is_not_accused() {
    // Between these two sequences the low bits of byte 2 differ, where TM has its frame count.
    let (flags, rng) = ("--frame-bytes 60", &mut rng(4));
    let mut sent = frames(rng, flags, Header::None, Data::Random, 20);
    for (frame, count) in sent.iter_mut().zip((0..=255).rev()) {
        frame[..6].copy_from_slice(&[0xE1, 7, count, 0, 0, 0]);
    }
    assert_eq!(watched(flags, &send(rng, flags, &sent, &[]), true).mismatch, None);
}

#[test]
fn without_a_header_the_content_names_the_randomizer() {
    let (right, given) = ("--rs 223 --randomizer none", "--rs 223");
    let rng = &mut rng(1);
    let mut sealed = frames(rng, right, Header::None, Data::Random, 3);
    sealed.iter_mut().for_each(|frame| FRAME_CRC.seal(frame));
    let mut counted = frames(rng, right, Header::None, Data::Random, 16);
    counted.iter_mut().zip(0..).for_each(|(frame, count)| frame[1] = count);
    let hello = vec![[&b"hello"[..], &[0; 218]].concat()];
    let plain =
        [Data::Text, Data::Ramp, Data::Words].map(|k| frames(rng, right, Header::None, k, 1));
    for sent in [sealed, counted, hello].iter().chain(&plain) {
        let mismatch = watched(given, &send(rng, right, sent, &[]), false).mismatch;
        assert_eq!(mismatch.expect("it is not named").changes.to_string(), "--randomizer none");
    }
}

#[test]
fn a_code_that_contains_the_right_one_is_named() {
    sweep(100, 2000, |rng| {
        let (depth, basis) = (pick(rng, &DEPTHS), pick(rng, &["dual", "conventional"]));
        let rest = format!("--interleave {depth} --basis {basis} {}", inner_code(rng));
        let (length, more) = (pick(rng, &[223, 200, 40]), rng.gen_range(1..=12));
        let flags = |rs, length| format!("--rs {rs} --frame-bytes {} {rest}", depth * length);
        let right = flags(223, length);
        let given = if length == 200 { flags(223, length + more) } else { flags(239, length + 16) };
        let (header, kind) = (pick(rng, &STANDARD), pick(rng, &DATA));
        let (sent, fill) =
            (frames(rng, &right, header, kind, 14), vec![0x55; pick(rng, &[0, 128])]);
        named(&right, &given, &send(rng, &right, &sent, &fill))
            .map_err(|error| format!("{header:?} {kind:?}: {error}"))
    });
}

#[test]
fn too_small_a_depth_is_named() {
    sweep(100, 2000, |rng| {
        let (rs, inner, deep) = (pick(rng, &[223, 239]), inner_code(rng), rng.gen_range(1..6));
        let (depth, shallow) = (DEPTHS[deep], pick(rng, &DEPTHS[..deep]));
        let flags = |depth, length| {
            format!("--rs {rs} --interleave {depth} --frame-bytes {} {inner}", depth * length)
        };
        let (length, kind) = (pick(rng, &[rs, rs, 220]), pick(rng, &[Data::Zeros, Data::Constant]));
        let (right, header) = (flags(depth, length), pick(rng, &STANDARD));
        let fill = vec![0x55; if length == rs { pick(rng, &[0, 4, 100]) } else { 0 }];
        let sent = frames(rng, &right, header, kind, 6);
        named(&right, &flags(shallow, rs), &send(rng, &right, &sent, &fill))
            .map_err(|error| format!("{header:?} {kind:?}: {error}"))
    });
}

#[test]
fn too_small_a_depth_is_named_where_only_the_flywheel_gives_frames() {
    let (right, given, rng) = ("--rs 239 --interleave 4", "--rs 239", &mut rng(5));
    // Some constants make the data behind a codeblock look like a damaged marker.
    let streams = (0..=255).map(|constant| {
        let frame = [random_bytes(rng, 12), vec![constant; 944]].concat();
        send(rng, right, &vec![frame; 3], &[])
    });
    streams.for_each(|symbols| named(right, given, &symbols).unwrap());
}

#[test]
fn live_frames_with_a_standard_header_are_not_held() {
    sweep(100, 2000, |rng| {
        let flags = format!("--rs {} --interleave {}", pick(rng, &[223, 239]), pick(rng, &DEPTHS));
        let (header, kind) = (pick(rng, &STANDARD), pick(rng, &DATA));
        let sent = frames(rng, &flags, header, kind, 8);
        match watched(&flags, &send(rng, &flags, &sent, &[]), true).delay {
            0 => Ok(()),
            delay => Err(format!("{flags}, {header:?} {kind:?}: held for {delay} symbols")),
        }
    });
}

#[test]
fn a_suspicious_live_frame_is_held_for_a_bounded_time() {
    let (flags, rng) = ("--rs 223", &mut rng(2));
    let mut headed = frames(rng, flags, Header::Tm, Data::Random, 1).remove(0);
    Randomizer::new(Sequence::TM_255, 223).apply(&mut headed);
    for frame in [headed, vec![0; 223]] {
        let symbols = [send(rng, flags, &[frame], &[]), vec![0; 100_000]].concat();
        let Watched { frames, mismatch, delay } = watched(flags, &symbols, true);
        assert_eq!((frames[0].verdict != Verdict::Bad, mismatch), (true, None));
        assert!((1..=16 * 8 * 259).contains(&delay), "{delay}");
    }
}
