//! Every file reader, with what `encode` does to the frames behind it.

use std::io::{self, Cursor};
use std::path::Path;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use spacefec_fast::Fast;
use spacefec_model::links::ch7::{self, Ch7Transmitter, Content, Lane, PacketTransmitter};
use spacefec_model::links::{Link, Sending};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::{Frame, Verdict};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::ch7::traffic;
use spacefec_sim::{Engine, Load};

use super::Target;
use super::mutation::{Corpus, input};
use super::receivers::frames_of;
use crate::formats::{
    Cadu, Clock, FrameFormat, FrameReader, FrameWriter, Framing, PacketFormat, PacketReader,
    PacketWriter, Sink, SymbolFormat, SymbolReader, SymbolWriter, frame_format, samples,
    symbol_format,
};
use crate::{link_file, links};

const TM: &str = "--rs 239 --frame-bytes 12 --fecf";
const WORDS: &str =
    "0x|\\x|//|/*|*/|#|@|@ffffffffffffffff|_|\r|\r\n|\u{feff}|\u{201c}|\u{1a}|é|,| |ff";

pub fn targets() -> Vec<Target> {
    let mut targets: Vec<Target> = SymbolFormat::ALL.iter().copied().map(symbols).collect();
    for (link, flags) in
        [("tm", TM), ("tc", "--frames-per-cltu 2"), ("prox1", "--truncated-bytes 9")]
    {
        let formats = FrameFormat::ALL.iter().filter(|&&f| link == "tm" || f != FrameFormat::Cadu);
        targets.extend(formats.map(|&format| frames(link, flags, format)));
    }
    targets.extend([
        packets(PacketFormat::Pcap, Content::Ethernet, false),
        packets(PacketFormat::Pcap, Content::Ethernet, true),
        packets(PacketFormat::Ch11, Content::Ch11, false),
        packets(PacketFormat::Hex, Content::Ch11, false),
        packets(PacketFormat::Frames, Content::Tmns, false),
        packets(PacketFormat::Frames, Content::Ip, false),
        packets(PacketFormat::Readmemh, Content::Tmns, false),
        detection(),
    ]);
    targets.extend(Link::WORDS.iter().map(|link| settings(link)));
    targets
}

/// Eight files, with the words of the text formats.
fn corpus(mut file: impl FnMut(&mut StdRng) -> Vec<u8>) -> Corpus {
    let mut rng = StdRng::seed_from_u64(1);
    let words = WORDS.split('|').map(Vec::from).chain([vec![0xFF, 0xFE], vec![0xFE, 0xFF]]);
    Corpus { files: (0..8).map(|_| file(&mut rng)).collect(), words: words.collect() }
}

/// What `write` puts into a file.
fn written(write: impl FnOnce(Sink)) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    write(Sink::create(file.path(), None).unwrap());
    std::fs::read(file.path()).unwrap()
}

fn symbol_file(format: SymbolFormat, rng: &mut StdRng) -> Vec<u8> {
    let real: Vec<f32> = (0..rng.gen_range(130..400)).map(|_| rng.gen_range(-2.0..2.0)).collect();
    let (mut writer, mut file) = (SymbolWriter::new(format), Vec::new());
    writer.write_real(&mut file, &real, 32.0).unwrap();
    writer.finish(&mut file).unwrap();
    file
}

fn symbols(format: SymbolFormat) -> Target {
    let corpus = corpus(|rng| symbol_file(format, rng));
    let trial = move |rng: &mut StdRng| {
        let mut reader = SymbolReader::new(input(corpus.draw(rng), rng), format);
        let (mut soft, mut count) = (Vec::new(), 0);
        while reader.read(&mut soft)? {
            count += soft.len();
        }
        Ok(count + soft.len())
    };
    Target { name: format!("symbols as {format}"), inputs: 25_000, trial: Box::new(trial) }
}

fn frame_file(link: &str, options: &Options, format: FrameFormat, rng: &mut StdRng) -> Vec<u8> {
    written(|sink| {
        let clock = Clock::Recording { start: std::time::UNIX_EPOCH, symbol_rate: 1.0 };
        let mut writer = FrameWriter::new(sink, format, clock, Cadu::new(options).ok());
        for data in frames_of(link, options, 9, rng) {
            let (verdict, position) = (Verdict::Good, rng.r#gen::<u32>().into());
            writer.write(&Frame { data, verdict, position, details: Vec::new() }).unwrap();
        }
        writer.commit().unwrap();
    })
}

fn frames(link: &'static str, flags: &str, format: FrameFormat) -> Target {
    let options = Options::from_flags(flags);
    let corpus = corpus(|rng| frame_file(link, &options, format, rng));
    let cadu = Cadu::new(&options).ok().filter(|_| format == FrameFormat::Cadu);
    let trial = move |rng: &mut StdRng| {
        let sending = Sending::new(Link::find(link)?, &options)?;
        let mut transmitter = sending.model(&Fast);
        let mut input = input(corpus.draw(rng), rng);
        if let Some(cadu) = &cadu {
            input = cadu.clone().frames(input);
        }
        let mut reader = FrameReader::new(input, format, sending.framing())?;
        let (mut frame, mut symbols, mut count) = (Vec::new(), Symbols::default(), 0);
        while reader.read(&mut frame)? {
            transmitter.push(&frame, &mut symbols)?;
            count += 1;
        }
        transmitter.finish(&mut symbols)?;
        Ok(count)
    };
    Target { name: format!("{link} frames as {format}"), inputs: 20_000, trial: Box::new(trial) }
}

fn packet_file(format: PacketFormat, content: Content, is_ng: bool, rng: &mut StdRng) -> Vec<u8> {
    let packet = |_| {
        let length = rng.gen_range(20..80);
        let mut packet = traffic::packet(rng, content, length);
        if content == Content::Ip {
            packet[..4].copy_from_slice(&[0x45, 0, 0, length as u8]);
        }
        packet
    };
    let packets: Vec<Vec<u8>> = (0..4).map(packet).collect();
    if !is_ng {
        return written(|sink| {
            let mut writer = PacketWriter::new(sink, format, Some(content), false).unwrap();
            packets.iter().for_each(|p| writer.write(p, content, Duration::ZERO).unwrap());
            writer.commit().unwrap();
        });
    }
    let block = |kind: u32, fields: &[u32], data: &[u8]| {
        let length = (12 + 4 * fields.len() + data.len().next_multiple_of(4)) as u32;
        let mut block =
            Vec::from_iter([kind, length].iter().chain(fields).flat_map(|w| w.to_le_bytes()));
        block.extend(data);
        block.resize(length as usize - 4, 0);
        block.extend(length.to_le_bytes());
        block
    };
    // A section, an Ethernet interface with `if_fcslen`, and enhanced or obsolete packet blocks.
    let mut file = block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, u32::MAX, u32::MAX], &[]);
    file.extend(block(1, &[1, 0, 0x0001_000D, 0], &[]));
    for (packet, kind) in packets.iter().zip([6, 6, 2, 6]) {
        file.extend(block(kind, &[0, 0, 0, packet.len() as u32, packet.len() as u32], packet));
    }
    file
}

fn packets(format: PacketFormat, content: Content, is_ng: bool) -> Target {
    let mut corpus = corpus(|rng| packet_file(format, content, is_ng, rng));
    // The types of pcapng's blocks, and short lengths.
    corpus.words.extend((0..16_u32).map(|word| word.to_le_bytes().to_vec()));
    let link = ch7::Settings::new(&Options::from_flags("--tp-bytes 64 --max-ep-bytes 50")).unwrap();
    let trial = move |rng: &mut StdRng| {
        let mut reader = PacketReader::new(input(corpus.draw(rng), rng), format, content, false)?;
        let (mut transmitter, mut packet) = (Ch7Transmitter::new(&link), Vec::new());
        while let Some(content) = reader.read(&mut packet)? {
            let lane = if rng.r#gen() { Lane::Ordinary } else { Lane::LowLatency };
            transmitter.send(&packet, content, lane, &mut Symbols::default())?;
        }
        transmitter.finish(&mut Symbols::default())?;
        Ok(reader.packets as usize)
    };
    let name = format!("{content} packets as {format}{}", if is_ng { "ng" } else { "" });
    Target { name, inputs: 20_000, trial: Box::new(trial) }
}

/// All that looks at the start of a file, on files of every kind, and the records for `decode`.
fn detection() -> Target {
    let options = Options::from_flags(TM);
    let mut rng = StdRng::seed_from_u64(1);
    let mut corpus = corpus(|rng| frame_file("tm", &options, FrameFormat::Cadu, rng));
    corpus.files.extend(SymbolFormat::ALL.iter().map(|&format| symbol_file(format, &mut rng)));
    corpus.files.extend(FrameFormat::ALL.iter().map(|&f| frame_file("tm", &options, f, &mut rng)));
    corpus.files.push([&b"RIFF\0\0\0\0WAVE"[..], &Load::bytes(&mut rng, 4200)].concat());
    let cadu = Cadu::new(&options).unwrap();
    let trial = move |rng: &mut StdRng| {
        let (start, path) = (corpus.draw(rng), ["a", "a.cadu", "a.kiss", "a.mem"].choose(rng));
        let (path, length) = (Path::new(path.unwrap()), start.len() as u64);
        let found = [
            symbol_format(path, &start).is_some(),
            frame_format(path, &start, length, Framing::Fixed(12), Some(&cadu)).is_some(),
            samples::hint(path, &start).is_some(),
            cadu.judge(path, &start).is_some(),
        ];
        let passed = io::copy(&mut cadu.clone().upright(input(start, rng)).reader, &mut io::sink());
        assert_eq!(passed.ok(), Some(length));
        Ok(found.into_iter().filter(|&found| found).count())
    };
    Target { name: "format detection".into(), inputs: 30_000, trial: Box::new(trial) }
}

/// Link files, and both ends of the link that a file then describes.
fn settings(link: &'static str) -> Target {
    let known = links::every_setting(Link::named(link));
    let line = |(name, value): (&str, &str)| match value.parse::<u32>() {
        Ok(_) => format!("{name} = {value}\n"),
        Err(_) => format!("{name} = \"{value}\"\n"),
    };
    let own = super::receivers::LINKS.iter().filter(|receiver| receiver.0 == link);
    let file = |flags: &str| Options::from_flags(flags).iter().map(line).collect::<String>();
    let mut corpus = corpus(|_| Vec::new());
    corpus.files = own.map(|receiver| file(receiver.1).into()).collect();
    let values = ["0", "1", "2", "7", "16", "255", "65535", "65536", "-1", "0xffffffff", "true"];
    let trial = move |rng: &mut StdRng| {
        let mut text =
            if rng.r#gen() { corpus.draw(rng) } else { corpus.files.choose(rng).unwrap().clone() };
        for _ in 0..rng.gen_range(0..3) {
            let (setting, value) = (known.choose(rng).unwrap(), values.choose(rng).unwrap());
            text.extend(format!("{} = {value}\n", setting.name).bytes());
        }
        let options = link_file::read_from(Cursor::new(text), link, &known)?;
        Sending::new(Link::find(link)?, &options)?.model(&Fast);
        let mut receiver = links::receiver(Link::find(link)?, &options, Engine::Model)?;
        let noise: Vec<i8> = (0..200).map(|_| rng.gen_range(-127..=127)).collect();
        spacefec_model::stream::receive(receiver.as_mut(), &noise)?;
        Ok(1)
    };
    Target { name: format!("{link} link files"), inputs: 15_000, trial: Box::new(trial) }
}
