//! Keeps whatever an uncorrectable word may have touched from leaving as good.

use spacefec_hdl::design::{Commands, Emptying, Hardening, Spoiling};
use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::{Id, Unary};
use spacefec_hdl::port::{Kind, Port};

use crate::blocks::{Backlog, Ending, LevelCrossing, Spoiler};
use crate::flat::{Flat, Memory};
use crate::gates::Gates;
use crate::marks::Paths;
use crate::memory::Findings;

/// The most channel symbols for a bit that a transmitter holds: a rate of 1/6, two chips to a
/// symbol, and markers.
const SYMBOLS_A_BIT: usize = 16;
/// The same for chapter 7, which adds only headers.
const BYTES_A_BYTE: usize = 2;

/// What can reach one output stream.
pub struct Exposure {
    /// Its name, such as `m_axis`.
    stream: String,
    /// The places of the memories, and for each whether a word gets there without a register.
    memories: Vec<(usize, bool)>,
    /// The bits of those memories and of the registers.
    stored_bits: usize,
}

/// The exposure of each output stream of a core that is not yet protected.
pub fn exposures(flat: &Flat, ports: &[Port]) -> Vec<Exposure> {
    let wires = || ports.iter().filter(|port| port.kind == Kind::Stream && !port.is_input);
    let exposure = |stream: &str| {
        let own =
            wires().filter(|port| port.name.rsplit_once('_').is_some_and(|(s, _)| s == stream));
        let roots = Vec::from_iter(own.map(|port| flat.outputs[&port.name]));
        let (sources, reads) = (flat.sources(roots.clone()), flat.reads(roots));
        let registers = flat.registers.iter().filter(|r| sources.contains(&*r.name));
        let mut stored_bits: usize = registers.map(|r| flat.graph.width(r.next)).sum();
        let mut memories = Vec::new();
        for (index, memory) in flat.memories.iter().enumerate() {
            let word = memory.net("read_data");
            if sources.contains(&*word) {
                memories.push((index, reads.contains(&*word)));
                stored_bits += memory.words * memory.bits;
            }
        }
        Exposure { stream: stream.to_owned(), memories, stored_bits }
    };
    wires().filter_map(|port| port.name.strip_suffix("_tvalid")).map(exposure).collect()
}

/// Puts a [`Spoiler`] on each stream that a memory can reach, and gives whether any is at work.
pub fn outputs(
    flat: &mut Flat,
    exposures: &[Exposure],
    findings: &[Findings],
    paths: &Paths,
    Hardening { spoiling, idles_without_frames, commands, .. }: Hardening,
) -> Result<Id, Error> {
    let mut at_work = Vec::new();
    for Exposure { stream, memories, stored_bits } in exposures {
        let wire = |name: &str| format!("{stream}_{name}");
        let (data, user) =
            (flat.outputs[&wire("tdata")], flat.outputs.get(&wire("tuser")).copied());
        let (valid, bits) = (flat.outputs[&wire("tvalid")], flat.graph.width(data));
        let growth = match (spoiling, user) {
            _ if memories.is_empty() => continue,
            (Spoiling::Nothing, _) => continue,
            (_, Some(_)) => 1,
            (Spoiling::Noise, None) => SYMBOLS_A_BIT,
            (Spoiling::Fill(_), None) => BYTES_A_BYTE,
        };
        let commands = commands.filter(|_| user.is_some());
        let mut hits = Vec::from_iter(memories.iter().map(|&(index, is_direct)| {
            if is_direct {
                findings[index].uncorrectable_now
            } else {
                findings[index].uncorrectable
            }
        }));
        let sources =
            memories.iter().map(|&(index, _)| (flat.memories[index].clone(), &findings[index]));
        let sources = Vec::from_iter(sources);
        hits.extend(late_hits(flat, &sources, paths, [data, valid], commands.is_none())?);
        let inputs = [
            ("hit", flat.graph.reduce(Unary::Any, &hits)),
            ("valid", valid),
            ("ready", flat.graph.net(&wire("tready"), 1)),
            ("last", flat.outputs[&wire("tlast")]),
        ];
        let beats = (stored_bits * growth).div_ceil(bits);
        let block = match commands {
            Some(Commands { pauses, .. }) => Spoiler::new(beats + pauses, Ending::Clocks),
            None if idles_without_frames => Spoiler::new(beats, Ending::Beats),
            None => Spoiler::new(beats, Ending::Frames),
        };
        let clock = findings[memories[0].0].clock;
        let domain =
            if clock == flat.domain()[0] { flat.domain() } else { [clock, flat.reset_on(clock)] };
        let spoiler = flat.embed(&wire("spoiler"), block, domain, &inputs)?;
        let [spoils, noise, active] =
            ["spoils", "noise", "active"].map(|name| spoiler.output(flat, name));
        at_work.push(on_main_clock(flat, active, domain)?);
        for &(name, value) in commands.map_or(&[][..], |commands| commands.held) {
            hold(flat, name, value, active);
        }

        let graph = &mut flat.graph;
        let (name, value) = if let Some(user) = user {
            let bad = graph.and(spoils, valid);
            ("tuser", graph.or(user, bad))
        } else if let Spoiling::Fill(byte) = spoiling {
            let fill = graph.number(byte.into(), bits);
            ("tdata", graph.select(spoils, fill, data))
        } else {
            let noise = Vec::from_iter(graph.bits(noise).into_iter().cycle().take(bits));
            let noise = graph.word(&noise);
            let noisy = graph.xor(data, noise);
            ("tdata", graph.select(spoils, noisy, data))
        };
        flat.outputs.insert(wire(name), value);
    }
    Ok(flat.graph.reduce(Unary::Any, &at_work))
}

/// Has each block that can do so empty its buffer after an uncorrectable word.
pub fn empty_buffers(flat: &mut Flat, findings: &[Findings], emptying: Emptying) {
    for (index, findings) in findings.iter().enumerate() {
        let block = flat.memories[index].name.strip_suffix(emptying.memory);
        let name = block.map(|block| format!("{block}{}", emptying.register));
        if let Some(name) = name.filter(|name| flat.registers.iter().any(|own| own.name == *name)) {
            hold(flat, &name, emptying.state, findings.uncorrectable);
        }
    }
}

/// What starts the count again: an uncorrectable word that has waited moves on towards the stream,
/// or what its buffers held does.
fn late_hits(
    flat: &mut Flat,
    memories: &[(Memory, &Findings)],
    paths: &Paths,
    stream: [Id; 2],
    has_backlogs: bool,
) -> Result<Vec<Id>, Error> {
    let (mut hits, mut marks) = (Vec::new(), Vec::new());
    let sent = has_backlogs.then(|| paths.data_of(&flat.graph, stream[0]));
    for (buffer, findings) in memories {
        let word = buffer.net("read_data");
        let Some(reading) = findings.reading.filter(|_| paths.is_buffer(&word)) else { continue };
        if sent.as_ref().is_some_and(|sent| sent.contains(&*word)) {
            hits.extend(backlog(flat, buffer, reading.is_fresh, memories, paths)?);
        }
        hits.push(reading.moved_on);
        marks.push((word, reading.mark));
    }
    hits.push(paths.follow(flat, &marks, stream));
    Ok(hits)
}

/// Gives `buffer` a [`Backlog`] if data can wait in it, and says whether one of its `reads` is suspect.
fn backlog(
    flat: &mut Flat,
    buffer: &Memory,
    reads: Id,
    memories: &[(Memory, &Findings)],
    paths: &Paths,
) -> Result<Option<Id>, Error> {
    let word = buffer.net("read_data");
    let feeders = paths.data_of(&flat.graph, paths.loads(&word));
    // What a decoder reads and writes back is being worked on, and does not wait.
    if feeders.contains(&*word) {
        return Ok(None);
    }
    let feeding = memories
        .iter()
        .filter(|(own, _)| own.name == buffer.name || feeders.contains(&*own.net("read_data")));
    let found = Vec::from_iter(feeding.map(|(_, findings)| findings.uncorrectable));
    let inputs = [("hit", flat.graph.reduce(Unary::Any, &found)), ("reads", reads)];
    let (name, domain) = (buffer.net("backlog"), flat.domain());
    let backlog = flat.embed(&name, Backlog::new(buffer.words), domain, &inputs)?;
    Ok(Some(backlog.output(flat, "suspect")))
}

fn on_main_clock(flat: &mut Flat, level: Id, from @ [clock, reset]: [Id; 2]) -> Result<Id, Error> {
    let main = flat.domain();
    if from == main {
        return Ok(level);
    }
    let inputs = [("m_clk", clock), ("m_rst", reset), ("level", level)];
    Ok(flat.embed("spoiling", LevelCrossing::default(), main, &inputs)?.output(flat, "arrived"))
}

/// Gives a value to the register whose path ends in `name`.
fn hold(flat: &mut Flat, name: &str, value: u128, when: Id) {
    let register = flat.registers.iter_mut().find(|register| register.name.ends_with(name));
    let next = &mut register.expect("the core has the register that its settings name").next;
    let value = flat.graph.number(value, flat.graph.width(*next));
    *next = flat.graph.select(when, value, *next);
}
