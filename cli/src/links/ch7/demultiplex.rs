//! `decode ch7`: a stream's packets in one file, or each type in its own.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use spacefec_model::codes::split_phase::Joiner;
use spacefec_model::links::SPLIT_PHASE_INPUT;
use spacefec_model::links::ch7::{self, Ch7Receiver, Slicer};
use spacefec_model::links::ch7::{Content, Count, Packet, PacketReceiver, Settings};
use spacefec_model::options::{Choice, either};
use spacefec_model::stream::{Detail, Frame, Verdict};
use spacefec_sim::Engine;
use spacefec_sim::links::ch7::CoreReceiver;

use super::{BIT_RATE, PCAP_FCS, typed_files};
use crate::commands::{counted, note_non_standard};
use crate::formats::{
    FrameFormat, FrameReader, Framing, Input, PacketFormat, PacketWriter, Storage, SymbolFormat,
    SymbolReader,
};
use crate::links::jobs::{Decoding, Outcome, Request};
use crate::output::check_distinct;

/// What the user is told of each count that is not zero: what it counts, and what more to say.
const REMARKS: [(Count, &str, &str); 13] = [
    (Count::SyncLosses, "sync pattern", "missing"),
    (Count::BadFrames, "minor frame", "with a wrong CRC"),
    (Count::OtherStreams, "transport packet", "of other streams skipped"),
    (Count::StreamChanges, "change", "of stream ID; --stream-id picks one stream"),
    (Count::ReservedVersions, "transport packet", "of a reserved version skipped"),
    (Count::BadHeaders, "transport packet", "with an uncorrectable header"),
    (Count::BadOffsets, "offset", "past the end"),
    (Count::BadChains, "broken chain", "of low-latency packets"),
    (Count::Breaks, "break", "in the run of packets"),
    (Count::OtherTypes, "encapsulation packet", "of other types skipped"),
    (Count::ReservedTypes, "encapsulation packet", "of a reserved type skipped"),
    (Count::Dropped, "incomplete packet", "dropped"),
    (Count::TooLong, "packet", "dropped as too long; raise --max-packet-bytes"),
];

enum Channel {
    Bytes(BufReader<Box<dyn Read>>, String),
    /// One transport packet a line.
    Lines(FrameReader),
    Symbols(SymbolReader, Option<Joiner>, Slicer),
}

impl Channel {
    fn open(link: &Settings, input: Input, storage: Storage, has_chips: bool) -> Result<Self> {
        Ok(match (storage.is_plain() && !has_chips).then_some(storage.format) {
            Some(SymbolFormat::Bits) => {
                Self::Bytes(BufReader::with_capacity(1 << 16, input.reader), input.name)
            }
            Some(SymbolFormat::Hex) if link.minor_frame().is_none() => Self::Lines(
                FrameReader::new(input, FrameFormat::Hex, Framing::Fixed(link.tp_bytes()))?,
            ),
            _ => Self::Symbols(
                SymbolReader::for_decoding(input, storage),
                has_chips.then(Joiner::default),
                Slicer::default(),
            ),
        })
    }

    /// The next bytes, and whether more may follow.
    fn read(&mut self, link: &Settings) -> Result<(Vec<u8>, bool)> {
        let mut bytes = Vec::new();
        match self {
            Self::Bytes(reader, name) => {
                bytes.extend(reader.fill_buf().with_context(|| format!("cannot read {name}"))?);
                reader.consume(bytes.len());
            }
            Self::Lines(reader) => {
                if reader.read(&mut bytes)? && !bytes.len().is_multiple_of(link.tp_bytes()) {
                    let (place, found, wanted) = (reader.place(), bytes.len(), link.tp_bytes());
                    bail!(
                        "{place}: it has {found} bytes, and a transport packet {wanted}; \
                         correct the line or --tp-bytes"
                    );
                }
            }
            Self::Symbols(reader, joiner, slicer) => {
                let mut soft = Vec::new();
                let more = reader.read(&mut soft)?;
                if let Some(joiner) = joiner {
                    joiner.push(&std::mem::take(&mut soft), &mut soft);
                    if !more {
                        joiner.finish(&mut soft);
                    }
                }
                return Ok((slicer.bytes(&soft, !more), more));
            }
        }
        let more = !bytes.is_empty();
        Ok((bytes, more))
    }
}

/// The test counters so far.
#[derive(Default)]
struct Counters {
    last: Option<u16>,
    seen: u64,
    missing: u64,
}

struct Demultiplexer {
    link: Settings,
    receiver: Box<dyn PacketReceiver>,
    channel: Channel,
    bytes: u64,
    bit_rate: u64,
    /// The files of single types, then the one for the rest.
    writers: Vec<(PathBuf, PacketWriter)>,
    /// For each type, the packets that no file could hold.
    left_out: [u64; Content::ALL.len()],
    wrong_fcs: u64,
    counters: Counters,
}

pub fn decoding(request: &Request, input: Input, storage: Storage) -> Result<Box<dyn Decoding>> {
    let link = Settings::new(&request.options)?;
    let holds_fcs = PCAP_FCS.read(&request.options)?;
    let bit_rate = BIT_RATE.read(&request.options)?;
    note_non_standard(&link.non_standard());

    let mut files: Vec<(Option<Content>, &Path, PacketFormat)> = Vec::new();
    for (content, path) in typed_files(request.matches, "split") {
        match content {
            None => bail!(
                "--split {} names no type: write TYPE:FILE, with {}",
                path.display(),
                either(Content::WORDS)
            ),
            Some(named) if files.iter().any(|file| file.0 == content) => {
                bail!("--split names {named} twice: give each type one file")
            }
            Some(named) if !link.carries(named) => {
                bail!("--split names {named}: add that to --content")
            }
            _ => files.push((content, path, PacketFormat::of(path))),
        }
    }
    let is_split = |content: &Content| files.iter().any(|file| file.0 == Some(*content));
    let rest: Vec<Content> = link.contents().iter().copied().filter(|c| !is_split(c)).collect();
    let chosen = request.matches.get_one("output-format").copied();
    let only = rest.first().copied().filter(|_| rest.len() == 1);
    files.push((only, request.output, chosen.unwrap_or(PacketFormat::of(request.output))));
    let report = request.matches.get_one::<PathBuf>("report").map(PathBuf::as_path);
    let outputs: Vec<&Path> = files.iter().map(|file| file.1).chain(report).collect();
    check_distinct(&[&[request.input], request.config().as_slice()].concat(), &outputs)?;

    let channel = Channel::open(&link, input, storage, SPLIT_PHASE_INPUT.read(&request.options)?)?;
    let writer = |(only, path, format): (Option<Content>, &Path, PacketFormat)| {
        let writer = PacketWriter::new(request.sink(path)?, format, only, holds_fcs);
        Ok((path.to_owned(), writer.with_context(|| path.display().to_string())?))
    };
    Ok(Box::new(Demultiplexer {
        writers: files.into_iter().map(writer).collect::<Result<_>>()?,
        receiver: match request.engine {
            Engine::Model => Box::new(Ch7Receiver::new(&link)),
            engine => Box::new(CoreReceiver::new(&link, engine)?),
        },
        link,
        channel,
        bytes: 0,
        bit_rate: bit_rate as u64,
        left_out: Default::default(),
        wrong_fcs: 0,
        counters: Counters::default(),
    }))
}

impl Demultiplexer {
    fn writer(&mut self, content: Content) -> Option<&mut PacketWriter> {
        let splits = self.writers.len() - usize::from(ch7::is_overhead(&self.link, content));
        self.writers[..splits].iter_mut().map(|(_, writer)| writer).find(|w| w.takes(content))
    }

    fn judge(&mut self, packet: Packet) -> Frame {
        if let Some(value) = ch7::counter_of(&packet).filter(|_| !packet.bad) {
            let last = self.counters.last.replace(value);
            self.counters.seen += 1;
            self.counters.missing +=
                last.map_or(0, |last| u64::from(value.wrapping_sub(last + 1) & 0xFFF));
        }
        let content = packet.content;
        let mut frame = ch7::to_frame(&self.link, packet);
        let fails = frame.detail("fcs") == Some(&Detail::Flag(false));
        self.wrong_fcs += u64::from(fails);
        // Without its check sequence, nothing would show any more that the frame is damaged.
        if fails && self.writer(content).is_some_and(|writer| writer.strips_fcs(content)) {
            frame.verdict = Verdict::Bad;
        }
        frame
    }

    fn remarks(&self) -> Vec<String> {
        let counts = self.receiver.counts();
        let over = self.bytes % self.link.tp_bytes() as u64;
        let Counters { seen, missing, .. } = self.counters;
        let mut remarks: Vec<(u64, &str, String)> =
            REMARKS.map(|(count, noun, rest)| (counts[count], noun, rest.to_owned())).into();
        if self.link.minor_frame().is_none() {
            remarks.push((
                over,
                "byte",
                "left over behind the last whole transport packet".to_owned(),
            ));
        }
        let kept = "with a wrong check sequence, which a pcap file takes only with --pcap-fcs";
        remarks.push((self.wrong_fcs, "Ethernet frame", kept.to_owned()));
        remarks.push((seen, "test counter", format!("received, {missing} missing between them")));
        for (content, count) in Content::ALL.iter().zip(self.left_out) {
            let rest = format!("of type {content} left out; --split {content}:FILE writes them");
            remarks.push((count, "packet", rest));
        }
        let met = remarks.into_iter().filter(|remark| remark.0 > 0);
        met.map(|(count, noun, rest)| format!("note: {} {rest}", counted(count, noun))).collect()
    }
}

impl Decoding for Demultiplexer {
    fn step(&mut self, out: &mut Vec<Frame>) -> Result<bool> {
        let ((bytes, more), mut packets) = (self.channel.read(&self.link)?, Vec::new());
        self.bytes += bytes.len() as u64;
        self.receiver.push(&bytes, &mut packets)?;
        if !more {
            self.receiver.finish(&mut packets)?;
        }
        out.extend(packets.into_iter().map(|packet| self.judge(packet)));
        Ok(more)
    }

    fn write(&mut self, frame: &Frame) -> Result<bool> {
        let Some(Detail::Word(word)) = frame.detail("content") else { return Ok(false) };
        let Some(content) = Content::named(word) else { return Ok(false) };
        let time = Duration::from_secs(frame.position).div_f64(self.bit_rate as f64);
        if let Some(writer) = self.writer(content) {
            return writer.write(&frame.data, content, time).map(|()| true);
        }
        self.left_out[content as usize] += u64::from(!ch7::is_overhead(&self.link, content));
        Ok(false)
    }

    fn commit(self: Box<Self>) -> Result<Outcome> {
        let mut remarks = self.remarks();
        let has_splits = self.writers.len() > 1;
        for (path, writer) in self.writers {
            if !writer.commit()? && has_splits {
                remarks
                    .push(format!("note: no packet was for {}; it is not written", path.display()));
            }
        }
        Ok(Outcome {
            taken: 8 * self.bytes,
            cycles: self.receiver.cycles(),
            remarks,
            ..Outcome::default()
        })
    }
}
