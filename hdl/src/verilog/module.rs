//! Writes modules, each distinct one once.

use std::collections::HashSet;

use super::cells::CellText;
use super::nets::Nets;
use super::syntax::{comment, declaration, indent, literal};
use crate::netlist::names::snake_case;
use crate::netlist::{Body, Error, Module, Net, Role, State};

/// The modules of one file, inner ones first.
pub(super) struct Library {
    prefix: String,
    modules: Vec<Written>,
}

struct Written {
    name: String,
    /// Its doc comment, its source file and its attributes.
    head: String,
    /// Its text from the port list on.
    body: String,
}

impl Library {
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), modules: Vec::new() }
    }

    /// All modules, outer ones first.
    pub fn text(&self) -> String {
        let text = |Written { name, head, body }: &Written| format!("\n{head}module {name} {body}");
        self.modules.iter().rev().map(text).collect()
    }

    /// Adds a module and those inside it, and gives its name. That is made from `stem`, with a
    /// number if the settings make one block into several different modules.
    pub fn add(&mut self, module: &Module, stem: &str) -> Result<String, Error> {
        let inner = module.cells.iter().map(|cell| match &cell.body {
            Body::Instance(inner) => self.add(inner, &snake_case(inner.origin.name)),
            Body::Primitive(_) => Ok(String::new()),
        });
        let inner = inner.collect::<Result<Vec<String>, Error>>()?;
        let origin = &module.origin;
        let body = body(module, &inner).map_err(|cause| Error { block: origin.name, cause })?;
        let about = format!("{}\n\nSource: {} in {}", origin.about, origin.name, origin.file);
        let mut head = comment(about.trim_start());
        if !module.attributes.is_empty() {
            head += &format!("(* {} *)\n", module.attributes.join(", "));
        }
        if let Some(same) = self.modules.iter().find(|m| m.head == head && m.body == body) {
            return Ok(same.name.clone());
        }
        let stem = format!("{}_{stem}", self.prefix);
        let names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        let mut unused = names.filter(|name| self.modules.iter().all(|other| other.name != *name));
        let name = unused.next().unwrap_or(stem);
        self.modules.push(Written { name: name.clone(), head, body });
        Ok(name)
    }
}

/// `inner` has the module's name for each cell that is an instance.
fn body(module: &Module, inner: &[String]) -> Result<String, String> {
    let nets = Nets::new(&module.graph, &module.nets)?;
    let outputs = module.cells.iter().flat_map(|cell| &cell.pins).map(|pin| &pin.net);
    let outputs = outputs.filter(|net| !net.is_input);
    let named = module.ports.iter().chain(outputs).map(|net| net.name.clone());
    let mut seen = HashSet::new();
    for name in named.chain(nets.wires().map(|(name, _)| name)) {
        if let Some(twice) = seen.replace(name) {
            return Err(format!("two signals are both called {twice}: rename one"));
        }
    }

    let port = |(index, Net { name, bits, is_input, about }): (usize, &Net)| {
        let kind = if *is_input { "input  wire" } else { "output wire" };
        let end = if index + 1 < module.ports.len() { "," } else { "" };
        comment(about) + &declaration(kind, *bits, name) + end
    };
    let state = |State { name, code, bits }: &State| {
        format!("localparam [{}:0] {name} = {};", bits - 1, literal(*bits, *code))
    };
    let wire = |(name, bits): (String, usize)| {
        let net = module.nets.iter().find(|net| net.name == name);
        let is_kept = net.is_some_and(|net| net.role == Role::Kept);
        let kind = if is_kept { "(* syn_keep = 1 *) wire" } else { "wire" };
        comment(net.map_or("", |net| &net.about)) + &declaration(kind, bits, &name) + ";"
    };
    let cells = module.cells.iter().zip(inner);
    let cells: Vec<CellText> = cells.map(|(cell, name)| CellText::new(cell, name, &nets)).collect();
    let sections: [Vec<String>; 6] = [
        nets.functions(),
        module.states.iter().map(state).collect(),
        cells.iter().map(CellText::declarations).collect(),
        nets.wires().map(wire).collect(),
        nets.assignments(),
        cells.iter().map(CellText::statements).collect(),
    ];
    let sections = sections.iter().filter(|lines| !lines.is_empty()).map(|lines| indent(lines));
    let ports: Vec<String> = module.ports.iter().enumerate().map(port).collect();
    Ok(format!("(\n{});\n{}endmodule\n", indent(&ports), Vec::from_iter(sections).join("\n")))
}
