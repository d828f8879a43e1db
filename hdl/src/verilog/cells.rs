//! The Verilog of each kind of cell. Only an instance is a module; the others lie in their parent.

use rust_hdl_core::prelude::clog2;

use super::nets::Nets;
use super::syntax::{comment, declaration, literal, low_bits, padded};
use crate::netlist::names::identifier;
use crate::netlist::{Cell, CellPin};
use crate::scope::Primitive;

pub(super) struct CellText<'a> {
    cell: &'a Cell,
    /// The name of its module, if it is an instance.
    module: &'a str,
    nets: &'a Nets<'a>,
}

impl<'a> CellText<'a> {
    pub fn new(cell: &'a Cell, module: &'a str, nets: &'a Nets<'a>) -> Self {
        Self { cell, module, nets }
    }

    /// Its outputs and its state. A primitive's comment stands here, an instance's at the instance.
    pub fn declarations(&self) -> String {
        let wire = |CellPin { net, .. }: &CellPin| declaration("wire", net.bits, &net.name) + ";\n";
        let outputs: String = self.cell.pins.iter().filter(|p| !p.net.is_input).map(wire).collect();
        let memory = |style: &str, words: usize, bits: usize| {
            let array = format!("[{}:0] {} [0:{}]", bits - 1, self.own("words"), words - 1);
            let word = format!("[{}:0] {}", bits - 1, self.own("word"));
            format!("(* {style} *) {}{}{outputs}", self.state(&array), self.state(&word))
        };
        let text = match self.cell.primitive() {
            Some(&Primitive::Register { bits, starts_at_zero, .. }) => {
                let attributes = match self.cell.attributes.join(", ") {
                    none if none.is_empty() => none,
                    list => format!("(* {list} *)\n"),
                };
                let (q, is_whole) = (self.flip_flops(bits), bits == self.bits("q"));
                let range = if is_whole && bits == 1 { q } else { format!("[{}:0] {q}", bits - 1) };
                let start =
                    if starts_at_zero { format!(" = {}", literal(bits, 0)) } else { "".into() };
                attributes + &self.state(&(range + &start)) + if is_whole { "" } else { &outputs }
            }
            Some(&Primitive::Ram { words, bits }) => {
                memory("ram_style = \"block\", no_rw_check", words, bits)
            }
            Some(Primitive::Rom(words)) => {
                memory("rom_style = \"block\"", words.len(), widest(words))
            }
            Some(Primitive::XorMatrix(_) | Primitive::Table(_)) => outputs,
            Some(Primitive::Export(_)) | None => return outputs,
        };
        comment(&self.cell.about) + &text
    }

    /// What it does.
    pub fn statements(&self) -> String {
        match self.cell.primitive() {
            Some(&Primitive::Register { bits, reset, .. }) => self.register(bits, reset),
            Some(&Primitive::Ram { words, bits }) => self.ram(words, bits),
            Some(Primitive::Rom(words)) => self.rom(words),
            Some(Primitive::XorMatrix(columns)) => self.xor_matrix(columns),
            Some(Primitive::Table(entries)) => self.table(entries),
            Some(Primitive::Export(module)) => self.instance(module, |pin, net| match pin {
                "clk" => format!(".aclk({net})"),
                "rst" => format!(".aresetn(~{net})"),
                _ => format!(".{}({net})", pin.trim_end_matches('_')),
            }),
            None => self.instance(self.module, |pin, net| format!(".{pin}({net})")),
        }
    }

    fn instance(&self, module: &str, connect: fn(&str, String) -> String) -> String {
        let pins = self.cell.pins.iter().map(|pin| connect(&pin.name, self.net(&pin.name)));
        let pins = Vec::from_iter(pins).join(",\n    ");
        format!("{}{module} u_{} (\n    {pins}\n);", comment(&self.cell.about), self.cell.name)
    }

    fn register(&self, bits: usize, reset: Option<u128>) -> String {
        let q = self.flip_flops(bits);
        let mut text = format!("always @(posedge {}) ", self.net("clk"));
        if let Some(value) = reset {
            let value = self.cell.reset_state.clone().unwrap_or(literal(bits, value));
            text += &format!("if ({}) {q} <= {value}; else ", self.net("rst"));
        }
        text += &format!("{q} <= {};", self.low("d", bits));
        if bits < self.bits("q") {
            text += &format!("\nassign {} = {};", self.net("q"), padded(&q, bits, self.bits("q")));
        }
        text
    }

    fn ram(&self, words: usize, bits: usize) -> String {
        format!(
            "always @(posedge {}) if ({}) {}[{}] <= {};\n{}",
            self.clock("write_clk"),
            self.net("write_enable"),
            self.own("words"),
            self.low("write_address", clog2(words)),
            self.low("write_data", bits),
            self.read_port(words, bits)
        )
    }

    fn rom(&self, words: &[u128]) -> String {
        let (array, bits) = (self.own("words"), widest(words));
        let line =
            |(address, &word)| format!("    {array}[{address}] = {};\n", literal(bits, word));
        let lines: String = words.iter().enumerate().map(line).collect();
        format!("initial begin\n{lines}end\n{}", self.read_port(words.len(), bits))
    }

    fn read_port(&self, words: usize, bits: usize) -> String {
        let word = self.own("word");
        format!(
            "always @(posedge {}) if ({}) {word} <= {}[{}];\nassign {} = {};",
            self.clock("read_clk"),
            self.net("read_enable"),
            self.own("words"),
            self.low("read_address", clog2(words)),
            self.net("read_data"),
            padded(&word, bits, self.bits("read_data"))
        )
    }

    fn xor_matrix(&self, columns: &[u128]) -> String {
        // Rows of zeros at the top are the unused part of a word whose width follows the settings.
        let used = columns.iter().map(|c| 128 - c.leading_zeros() as usize).max().unwrap_or(0);
        let (y, all) = (self.net("y"), self.bits("y"));
        let rows = if all - used > 1 { used } else { all };
        let row = |row: usize| {
            let taps = (0..columns.len()).filter(|&bit| columns[bit] >> row & 1 == 1);
            let terms: Vec<String> = taps.map(|bit| self.bit("x", bit)).collect();
            let sum = if terms.is_empty() { "1'b0".to_owned() } else { terms.join(" ^ ") };
            format!("assign {} = {sum};", self.bit("y", row))
        };
        let zeros =
            (rows < all).then(|| format!("assign {y}[{}:{rows}] = {}'h0;", all - 1, all - rows));
        (0..rows).map(row).chain(zeros).collect::<Vec<String>>().join("\n")
    }

    fn table(&self, entries: &[u128]) -> String {
        let (length, index) = (entries.len(), self.low("x", clog2(entries.len())));
        let column = |bit: usize| {
            let (y, name) = (self.bit("y", bit), self.own(&format!("BIT{bit}")));
            let digit =
                |four: &[u128]| four.iter().rfold(0, |sum, entry| sum << 1 | entry >> bit & 1);
            let digits: String =
                entries.chunks(4).rev().map(|c| format!("{:x}", digit(c))).collect();
            if digits.bytes().all(|digit| digit == b'0') {
                return format!("assign {y} = 1'b0;");
            }
            let top = length - 1;
            format!(
                "localparam [{top}:0] {name} = {length}'h{digits};\nassign {y} = {name}[{index}];"
            )
        };
        (0..self.bits("y")).map(column).collect::<Vec<String>>().join("\n")
    }

    /// Declares a `reg`, from its range on.
    fn state(&self, rest: &str) -> String {
        let mark = if self.cell.is_exposed { " /*verilator public_flat_rw*/" } else { "" };
        format!("reg  {rest}{mark};\n")
    }

    /// The name of a register's flip-flops: its output, unless they are fewer than that has bits.
    fn flip_flops(&self, bits: usize) -> String {
        if bits == self.bits("q") { self.net("q") } else { self.own("kept") }
    }

    /// The clock of a memory's port: its own, or the memory's only one.
    fn clock(&self, own: &str) -> String {
        self.net(if self.cell.pins.iter().any(|pin| pin.name == own) { own } else { "clk" })
    }

    fn own(&self, name: &str) -> String {
        identifier(&format!("{}_{name}", self.cell.name))
    }

    fn net(&self, pin: &str) -> String {
        self.nets.alias(&self.cell.pin(pin).net.name)
    }

    fn bits(&self, pin: &str) -> usize {
        self.cell.pin(pin).net.bits
    }

    fn low(&self, pin: &str, bits: usize) -> String {
        low_bits(&self.net(pin), self.bits(pin), bits)
    }

    fn bit(&self, pin: &str, bit: usize) -> String {
        if self.bits(pin) == 1 { self.net(pin) } else { format!("{}[{bit}]", self.net(pin)) }
    }
}

/// The bits that the largest word needs.
fn widest(words: &[u128]) -> usize {
    words.iter().map(|word| (word | 1).ilog2() as usize + 1).max().unwrap_or(1)
}
