//! Reads the netlist that Yosys writes as JSON.

use std::collections::{BTreeMap, HashMap};
use std::fs;

use serde::Deserialize;
use spacefec_model::stream::Error;

use super::block_ram::BlockRam;
use super::{Circuit, FlipFlop, Gate, Net};
use crate::tools::{FLATTEN, WRITE_JSON, YOSYS, scratch_error};

/// The truth table of a carry: the majority of three inputs.
const CARRY: u16 = 0xE8E8;

#[derive(Deserialize)]
struct File {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    ports: HashMap<String, Wire>,
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
struct Wire {
    bits: Vec<Bit>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Bit {
    Net(Net),
    Constant(char),
}

#[derive(Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    kind: String,
    parameters: HashMap<String, String>,
    connections: HashMap<String, Vec<Bit>>,
}

fn nets(bits: &[Bit]) -> Vec<Net> {
    Vec::from_iter(bits.iter().map(|bit| match *bit {
        Bit::Net(net) => net,
        Bit::Constant(level) => (level == '1').into(),
    }))
}

impl Cell {
    pub fn pins(&self, name: &str) -> Vec<Net> {
        self.connections.get(name).map_or_else(Vec::new, |bits| nets(bits))
    }

    pub fn pin_or(&self, name: &str, otherwise: Net) -> Net {
        self.pins(name).first().copied().unwrap_or(otherwise)
    }

    /// The digits of a parameter, the lowest first. One that is undefined is `None`.
    pub fn digits(&self, name: &str) -> impl Iterator<Item = Option<bool>> {
        let text = self.parameters.get(name).map_or("", String::as_str);
        text.chars().rev().map(|digit| digit.to_digit(2).map(|bit| bit == 1))
    }

    pub fn number(&self, name: &str) -> u16 {
        self.digits(name)
            .take(16)
            .zip(0..)
            .map(|(bit, at)| u16::from(bit == Some(true)) << at)
            .sum()
    }

    fn gate(&self, inputs: [&str; 4], output: &str, table: u16) -> Gate {
        let mut terms: [i8; 16] = std::array::from_fn(|row| -i8::from(table >> row & 1 == 1));
        for input in [1, 2, 4, 8] {
            (0..16).filter(|row| row & input != 0).for_each(|row| terms[row] ^= terms[row ^ input]);
        }
        let net = |pin: &str| self.pin_or(pin, 0) as u32;
        Gate { inputs: inputs.map(net), output: net(output), terms }
    }
}

impl Circuit {
    /// Synthesizes `module` with all its ports. It need not fit a device.
    pub fn synthesize(verilog: &str, module: &str) -> Result<Self, Error> {
        let folder = tempfile::tempdir().map_err(scratch_error)?;
        fs::write(folder.path().join("core.v"), verilog).map_err(scratch_error)?;
        // The steps that are left out only give names to the cells, and count them.
        let script = format!(
            "read_verilog core.v; synth_ice40 -top {module} -run :check; {FLATTEN}; \
             blackbox =A:whitebox; {WRITE_JSON} core.json"
        );
        YOSYS.run(folder.path(), &["-q", "-p", &script])?;
        let text = fs::read_to_string(folder.path().join("core.json")).map_err(scratch_error)?;
        let read = serde_json::from_str::<File>(&text).map_err(|error| error.to_string());
        read.and_then(|file| Self::new(file.modules.get(module).ok_or("it has no top module")?))
            .map_err(|cause| Error::Engine(format!("cannot simulate Yosys's netlist: {cause}")))
    }

    fn new(module: &Module) -> Result<Self, String> {
        // Of a net's many names, that of a `reg` wins.
        let mut names: HashMap<Net, &str> = HashMap::new();
        let is_register = |name: &str| ["_q", "_kept", "_word"].iter().any(|e| name.ends_with(e));
        for (name, wire) in module.netnames.iter().filter(|(name, _)| is_register(name)) {
            names.extend(nets(&wire.bits).into_iter().map(|net| (net, name.as_str())));
        }
        let (mut gates, mut flip_flops, mut rams) = (Vec::new(), Vec::new(), Vec::new());
        for (name, cell) in &module.cells {
            match (cell.kind.as_str(), cell.kind.strip_prefix("SB_DFF")) {
                ("SB_LUT4", _) => {
                    gates.push(cell.gate(["I0", "I1", "I2", "I3"], "O", cell.number("LUT_INIT")));
                }
                ("SB_CARRY", _) => gates.push(cell.gate(["I0", "I1", "CI", ""], "CO", CARRY)),
                ("SB_RAM40_4K", _) => rams.push(BlockRam::new(name, cell)),
                (_, Some(kind @ ("" | "E" | "SR" | "SS" | "ESR" | "ESS"))) => {
                    let (q, resets_to) = (cell.pin_or("Q", 0), kind.ends_with("SS"));
                    flip_flops.push(FlipFlop {
                        register: names.get(&q).copied().unwrap_or("(unnamed)").to_owned(),
                        cell: [name.clone(), cell.kind.clone()],
                        d: cell.pin_or("D", 0),
                        q,
                        enable: cell.pin_or("E", 1),
                        reset: cell.pin_or(if resets_to { "S" } else { "R" }, 0),
                        resets_to,
                    });
                }
                (kind, _) => return Err(format!("it has a cell of the type {kind}")),
            }
        }
        let all = module.netnames.values().flat_map(|wire| nets(&wire.bits));
        Ok(Self {
            nets: all.max().unwrap_or(0).max(1) + 1,
            ports: module.ports.iter().map(|(name, w)| (name.clone(), nets(&w.bits))).collect(),
            gates: in_order(&gates)?,
            flip_flops,
            rams,
        })
    }
}

/// The gates, each after those that it reads.
fn in_order(gates: &[Gate]) -> Result<Vec<Gate>, String> {
    let mut left: HashMap<u32, &Gate> = gates.iter().map(|gate| (gate.output, gate)).collect();
    let (mut ordered, mut path) = (Vec::<Gate>::new(), Vec::<&Gate>::new());
    for gate in gates {
        path.extend(left.get(&gate.output).copied());
        while let Some(&gate) = path.last() {
            if let Some(&earlier) = gate.inputs.iter().find_map(|net| left.get(net)) {
                path.push(earlier);
            } else {
                left.remove(&gate.output);
                ordered.extend(path.pop());
            }
            if path.len() > gates.len() {
                return Err("its logic has a loop".to_owned());
            }
        }
    }
    Ok(ordered)
}
