//! Every receiver, behind the symbol reader as in `decode`.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_fast::Fast;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::golay;
use spacefec_model::links::prox1::pltu::Version;
use spacefec_model::links::{Link, Sending};
use spacefec_model::links::{ch7, tm};
use spacefec_model::options::Options;
use spacefec_model::stream::{SOFT_LEVEL, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::ch7::traffic;
use spacefec_sim::{Engine, Load};

use super::Target;
use super::mutation::{Corpus, input};
use crate::formats::{SymbolFormat, SymbolReader, write_report_line};
use crate::links;

/// Each link with its flags, and its inputs for the model and for the core in rust-hdl.
pub const LINKS: &[(&str, &str, u64, u64)] = &[
    ("tm", "--frame-bytes 1 --asm EB90 --randomizer none", 20_000, 0),
    ("tm", "--frame-bytes 16 --fecf --nrz-m --modulation oqpsk", 20_000, 0),
    ("tm", "--rs 223 --frame-bytes 20", 20_000, 24),
    (
        "tm",
        "--rs 239 --interleave 2 --frame-bytes 2 --basis conventional --modulation qpsk",
        20_000,
        0,
    ),
    ("tm", "--rs 223 --randomizer 131071", 5_000, 0),
    ("tm", "--rs 239 --frame-bytes 16 --conv 1/2 --modulation oqpsk --nrz-m", 15_000, 12),
    ("tm", "--frame-bytes 12 --conv 2/3 --fecf --soft-bits 3 --traceback 32", 10_000, 0),
    ("tm", "--frame-bytes 12 --conv 3/4 --modulation qpsk", 5_000, 0),
    ("tm", "--frame-bytes 12 --conv 5/6 --flywheel 0", 5_000, 0),
    ("tm", "--rs 223 --frame-bytes 8 --conv 7/8 --flywheel 15", 5_000, 0),
    ("tm", "--turbo 1/2 --frame-bytes 223 --iterations 3", 1_500, 0),
    (
        "tm",
        "--turbo 1/3 --frame-bytes 223 --iterations 2 --soft-bits 4 --modulation qpsk",
        1_000,
        0,
    ),
    ("tm", "--turbo 1/6 --frame-bytes 223 --iterations 2 --fecf", 500, 0),
    ("tm", "--ldpc 1/2 --frame-bytes 128 --iterations 5 --modulation oqpsk", 2_000, 0),
    ("tm", "--ldpc 4/5 --slice-bytes 128 --slices 2 --frame-bytes 70 --iterations 4", 2_000, 0),
    ("tm", "--ldpc 2/3 --frame-bytes 128 --iterations 3 --soft-bits 4", 1_000, 0),
    ("tm", "--ldpc 7/8 --iterations 3", 500, 0),
    ("tc", "--plop 2 --fecf --randomizer 255", 25_000, 200),
    ("tc", "--plop 1 --mode ted --nrz-m --split-frames --max-codeblocks 6", 20_000, 0),
    ("tc", "--code ldpc128 --split-frames --iterations 8", 10_000, 12),
    ("tc", "--code ldpc512 --fecf --iterations 5 --soft-bits 4", 3_000, 0),
    ("prox1", "--acquisition-bytes 8 --truncated-bytes 9", 25_000, 200),
    ("prox1", "--code conv --acquisition-bytes 32 --max-frame-bytes 40", 10_000, 24),
    ("prox1", "--code ldpc --acquisition-bytes 32 --iterations 4", 2_000, 0),
    ("ch7", "--tp-bytes 10 --max-packet-bytes 60", 20_000, 0),
    ("ch7", "--tp-bytes 48 --max-ep-bytes 30 --ep-crc plain --max-packet-bytes 200", 25_000, 200),
    ("ch7", "--tp-bytes 64 --content ch11,tmns --max-packet-bytes 200", 25_000, 200),
    ("ch7", "--tp-bytes 32 --pcm tp --pcm-crc crc32 --rnrz-l --max-packet-bytes 99", 15_000, 100),
];

pub fn targets() -> Vec<Target> {
    let of_link = |&(link, flags, in_model, in_core)| {
        let engines = [(Engine::Model, in_model), (Engine::RustHdl, in_core)];
        let used = engines.into_iter().filter(|(_, inputs)| *inputs > 0);
        used.map(move |(engine, inputs)| receiver(link, flags, engine, inputs))
    };
    LINKS.iter().flat_map(of_link).chain([search()]).collect()
}

/// The search of `identify`, which builds receivers from whatever it believes it has seen.
fn search() -> Target {
    let mut rng = StdRng::seed_from_u64(1);
    let file = |&(link, flags, ..): &(&str, &str, u64, u64)| {
        let options = Options::from_flags(flags);
        (0..2).flat_map(|_| stream(link, &options, &mut rng).bytes().to_vec()).collect()
    };
    let corpus = Corpus { files: LINKS.iter().map(file).collect(), words: Vec::new() };
    let trial = move |rng: &mut StdRng| {
        let symbols = Symbols::from(&corpus.draw(rng)[..]).to_soft(SOFT_LEVEL);
        Ok(usize::from(spacefec_identify::search(&symbols).finding.is_some()))
    };
    Target { name: "the search of identify".into(), inputs: 1_000, trial: Box::new(trial) }
}

/// Valid frames of a link other than chapter 7.
pub fn frames_of(link: &str, options: &Options, count: usize, rng: &mut StdRng) -> Vec<Vec<u8>> {
    let fixed = tm::Settings::new(options).ok().filter(|_| link == "tm").map(|tm| tm.frame_bytes());
    let frame = |_| {
        let length = fixed.unwrap_or_else(|| rng.gen_range(8..40));
        let mut frame = Load::bytes(rng, length);
        match link {
            "tc" => frame[2..4].copy_from_slice(&[0, length as u8 - 1]),
            "prox1" if rng.r#gen() => Version::Three.stamp(&mut frame),
            "prox1" => Version::Four.stamp(&mut frame),
            _ => {}
        }
        if options.text("fecf").is_some() {
            FRAME_CRC.seal(&mut frame);
        }
        frame
    };
    (0..count).map(frame).collect()
}

fn stream(link: &str, options: &Options, rng: &mut StdRng) -> Symbols {
    if link == "ch7" {
        let link = ch7::Settings::new(options).unwrap();
        return traffic::stream_of(&link, &traffic::mixed(rng, &link, 6)).unwrap();
    }
    let mut model = Sending::new(Link::find(link).unwrap(), options).unwrap().model(&Fast);
    let count = rng.gen_range(2..=3);
    transmit(model.as_mut(), &frames_of(link, options, count, rng)).unwrap()
}

fn receiver(link: &'static str, flags: &str, engine: Engine, inputs: u64) -> Target {
    let (options, mut rng) = (Options::from_flags(flags), StdRng::seed_from_u64(1));
    let streams: Vec<Symbols> = (0..12).map(|_| stream(link, &options, &mut rng)).collect();
    let noisy = |(stream, index): (&Symbols, u64)| {
        let soft = Channel::new(Noise::Gaussian(0.07 * index as f64), index).soft(stream);
        soft.into_iter().map(|symbol| symbol as u8).collect()
    };
    let soft = Corpus { files: streams.iter().zip(1..).map(noisy).collect(), words: Vec::new() };
    // Markers, and Golay words that spell any header.
    let mut words = vec![tm::marker::STANDARD.into(), vec![0xEB, 0x90], vec![0xFA, 0xF3, 0x20]];
    if link == "ch7" {
        words.extend((0..4096).map(|word| golay::to_bytes(word).to_vec()));
    }
    let hard = Corpus { files: streams.iter().map(|s| s.bytes().to_vec()).collect(), words };

    let trial = move |rng: &mut StdRng| {
        let is_soft = rng.gen_ratio(if link == "ch7" { 1 } else { 4 }, 8);
        let (corpus, format) =
            if is_soft { (&soft, SymbolFormat::SoftI8) } else { (&hard, SymbolFormat::Bits) };
        let mut reader = SymbolReader::new(input(corpus.draw(rng), rng), format);
        let mut receiver = links::receiver(Link::find(link)?, &options, engine)?;
        let (mut symbols, mut frames, mut more) = (Vec::new(), Vec::new(), true);
        while more {
            more = reader.read(&mut symbols)?;
            receiver.push(&symbols, &mut frames)?;
        }
        receiver.finish(&mut frames)?;
        frames.last().map_or(Ok(()), |frame| write_report_line(&mut std::io::sink(), 0, frame))?;
        Ok(frames.len())
    };
    Target { name: format!("{link} {flags} ({engine})"), inputs, trial: Box::new(trial) }
}
