//! Tells the monitor of each upset, and injects one into a register when it asks.

use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::{Id, Node, Unary};

use crate::blocks::EventCrossing;
use crate::copies::{IS_FIRST, nets};
use crate::flat::{Flat, Register, Stage};
use crate::flatten::{EVENTS, FLIPS};
use crate::gates::Gates;
use crate::memory::Findings;

/// The bits that one register compares, and the registers that the next one gathers. Either takes
/// three LUTs in a row.
const COMPARED: usize = 32;
const GATHERED: usize = 16;

/// The net that says that the copies of a register on this clock have differed.
fn mismatch(clock: &str) -> String {
    format!("mismatch.{clock}")
}

fn clocks(flat: &Flat) -> Vec<&'static str> {
    let exists = |clock: &&str| flat.inputs.iter().any(|(name, _)| name == clock);
    ["clk", "m_clk"].into_iter().filter(exists).collect()
}

/// Drives the monitor's inputs.
pub fn report(
    flat: &mut Flat,
    findings: &[Findings],
    spoiling: Id,
    triplicates: bool,
) -> Result<(), Error> {
    let domain @ [clk, rst] = flat.domain();
    let flips = flat.outputs.remove(FLIPS).expect("a hardened design has a monitor");
    let mut events = [Vec::new(), Vec::new(), vec![spoiling]];
    for name in clocks(flat) {
        let clock = flat.graph.net(name, 1);
        let here = || findings.iter().filter(|findings| findings.clock == clock);
        let mut corrected = Vec::from_iter(here().map(|findings| findings.corrected));
        corrected.extend(triplicates.then(|| flat.graph.net(&mismatch(name), 1)));
        let uncorrectable = here().map(|findings| findings.uncorrectable).collect();
        for (kind, sources) in [corrected, uncorrectable].iter().enumerate() {
            let mut event = flat.graph.reduce(Unary::Any, sources);
            if clock != clk {
                let inputs = [("m_clk", clock), ("m_rst", flat.reset_on(clock)), ("hit", event)];
                let crossing =
                    flat.embed(EVENTS[kind], EventCrossing::default(), domain, &inputs)?;
                event = crossing.output(flat, "arrived");
            }
            events[kind].push(event);
        }
    }
    if triplicates {
        let (asked, is_first) = (flat.graph.slice(flips, 0, 1), flat.graph.net(IS_FIRST, 1));
        let (name, next) = (flat.unused("injected"), flat.graph.and(asked, is_first));
        let about =
            "An injection sets it in one copy alone. It counts too if the vote lets it out.";
        flat.registers.push(Register::new(&name, about, clk, Some((rst, 0)), next));
        events[0].push(flat.graph.net(&name, 1));
    }
    for (name, sources) in EVENTS.iter().zip(events) {
        flat.wires.insert(format!("monitor.{name}"), flat.graph.reduce(Unary::Any, &sources));
    }
    Ok(())
}

/// Lets each copy compare its registers with the next copy's, if the counter is in use. Two copies
/// then see any one upset, so the vote on their flags keeps it.
pub fn compare_copies(flat: &mut Flat) {
    for name in clocks(flat) {
        let net = Node::Net(mismatch(name));
        if flat.graph.ids().all(|id| *flat.graph.node(id) != net) {
            continue;
        }
        let [main, rst] = flat.domain();
        let clock = flat.graph.net(name, 1);
        let reset = if clock == main { rst } else { flat.reset_on(clock) };
        let mut flags = Vec::new();
        for register in flat.registers.iter().filter(|r| r.clock == clock && r.stage == Stage::None)
        {
            let bits = flat.graph.width(register.next);
            let [own, second, _] = nets(&register.name).map(|net| flat.graph.net(&net, bits));
            let difference = flat.graph.xor(own, second);
            flags.extend(flat.graph.bits(difference));
        }
        let mut group = COMPARED;
        while group == COMPARED || flags.len() > 1 {
            let gathered = flags.chunks(group).map(|flags| {
                let any = flat.graph.reduce(Unary::Any, flags);
                let (name, next) = (flat.unused("differs"), flat.graph.known(any));
                flat.registers.push(Register::new(&name, "", clock, Some((reset, 0)), next));
                flat.graph.net(&name, 1)
            });
            (flags, group) = (gathered.collect(), GATHERED);
        }
        // An upset shows for some clocks if it passes registers that have no voter.
        let before = flat.unused("differed");
        flat.registers.push(Register::new(&before, "", clock, Some((reset, 0)), flags[0]));
        let before = flat.graph.net(&before, 1);
        let is_new = flat.graph.not(before);
        flat.wires.insert(mismatch(name), flat.graph.and(flags[0], is_new));
    }
}
