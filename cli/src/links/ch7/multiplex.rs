//! `encode ch7`: the packets of several files in one stream.

use std::path::Path;

use anyhow::{Context, Result, bail};
use spacefec_model::links::ch7::Ch7Transmitter;
use spacefec_model::links::ch7::{Content, Lane, PacketTransmitter, Settings, tmns};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Engine;
use spacefec_sim::links::ch7::CoreTransmitter;

use super::{PCAP_FCS, typed_files};
use crate::commands::{counted, note_non_standard};
use crate::formats::{Input, PacketFormat, PacketReader};
use crate::links::jobs::{Encoding, Outcome, Request};
use crate::output::check_distinct;

struct Source {
    reader: PacketReader,
    lane: Lane,
    bytes: u64,
}

/// The input that has sent the fewest bytes goes next, so all share the stream evenly.
struct Multiplexer {
    link: Settings,
    transmitter: Box<dyn PacketTransmitter>,
    sources: Vec<Source>,
    packet: Vec<u8>,
    packets: u64,
    /// The longest packet, as a receiver must hold it.
    longest: usize,
}

pub fn encoding(request: &Request) -> Result<Box<dyn Encoding>> {
    let link = Settings::new(&request.options)?;
    let holds_fcs = PCAP_FCS.read(&request.options)?;
    note_non_standard(&link.non_standard());
    let mut files =
        vec![(None, request.input, request.matches.get_one("input-format"), Lane::Ordinary)];
    for (flag, lane) in [("add", Lane::Ordinary), ("low-latency", Lane::LowLatency)] {
        let typed = typed_files(request.matches, flag);
        files.extend(typed.into_iter().map(|(content, path)| (content, path, None, lane)));
    }
    let paths: Vec<&Path> = files.iter().map(|file| file.1).collect();
    check_distinct(&paths, &[request.output])?;
    if paths.iter().filter(|path| **path == Path::new("-")).count() > 1 {
        bail!("two inputs are both standard input; name a file for one");
    }

    let mut sources = Vec::new();
    for (content, path, format, lane) in files {
        let input = if format.is_some() { Input::open(path)? } else { Input::of_frames(path)? };
        let format = format.copied().unwrap_or(PacketFormat::of_input(path));
        let content = content.unwrap_or(link.default_content());
        sources.push(Source {
            reader: PacketReader::new(input, format, content, holds_fcs)?,
            lane,
            bytes: 0,
        });
    }
    let transmitter: Box<dyn PacketTransmitter> = match request.engine {
        Engine::Model => Box::new(Ch7Transmitter::new(&link)),
        engine => Box::new(CoreTransmitter::new(&link, engine)?),
    };
    Ok(Box::new(Multiplexer {
        link,
        transmitter,
        sources,
        packet: Vec::new(),
        packets: 0,
        longest: 0,
    }))
}

impl Encoding for Multiplexer {
    fn step(&mut self, out: &mut Symbols) -> Result<bool> {
        while let Some(next) = (0..self.sources.len()).min_by_key(|&at| self.sources[at].bytes) {
            let Source { reader, lane, bytes } = &mut self.sources[next];
            let Some(content) = reader.read(&mut self.packet)? else {
                if reader.packets == 0 {
                    bail!("{} holds no packet; give a file of packets", reader.name);
                }
                self.sources.remove(next);
                continue;
            };
            self.transmitter
                .send(&self.packet, content, *lane, out)
                .with_context(|| reader.place())?;
            *bytes += self.packet.len() as u64;
            self.packets += 1;
            let growth = if content == Content::Tmns { tmns::GROWTH } else { 0 };
            self.longest = self.longest.max(self.packet.len() + growth);
            return Ok(true);
        }
        self.transmitter.finish(out)?;
        Ok(false)
    }

    fn finish(self: Box<Self>) -> Outcome {
        let mut remarks = Vec::new();
        if let diverted @ 1.. = self.transmitter.diverted() {
            remarks.push(format!(
                "note: sent {} without low latency, which takes at most {} bytes here",
                counted(diverted, "packet"),
                self.link.low_latency_bytes()
            ));
        }
        if self.longest > self.link.max_packet_bytes() {
            let longest = self.longest;
            remarks.push(format!(
                "note: a receiver needs --max-packet-bytes {longest} for this stream"
            ));
        }
        Outcome {
            taken: self.packets,
            cycles: self.transmitter.cycles(),
            remarks,
            ..Outcome::default()
        }
    }
}
