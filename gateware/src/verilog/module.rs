//! Writes blocks as modules, each distinct one once.

use std::collections::{HashMap, HashSet};

use rust_hdl_core::prelude::{AtomKind, Verilog};

use super::elaborate::Elaborator;
use super::hierarchy::{Field, Scope};
use super::nets::{Driven, Nets};
use super::syntax::{declaration, identifier};
use super::{Error, encoding};

/// The modules of one file.
pub(super) struct Library {
    prefix: String,
    /// Each module's name and its text from the port list on, inner modules first.
    modules: Vec<(String, String)>,
}

impl Library {
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), modules: Vec::new() }
    }

    /// All modules, outer ones first.
    pub fn text(&self) -> String {
        self.modules.iter().rev().map(|(name, body)| format!("\nmodule {name} {body}")).collect()
    }

    /// Adds the module of a block and those inside it, and gives its name.
    pub fn add(&mut self, scope: &Scope, place: &str) -> Result<String, Error> {
        let mut inner = HashMap::new();
        for child in scope.children.iter().filter(|child| template(child).is_none()) {
            inner.insert(child.name.as_str(), self.add(child, &format!("{place}.{}", child.name))?);
        }
        let body = body(scope, &inner).map_err(|cause| Error { block: place.to_owned(), cause })?;
        if let Some((name, _)) = self.modules.iter().find(|(_, other)| *other == body) {
            return Ok(name.clone());
        }
        let stem = format!("{}_{}", self.prefix, scope.name.split('$').next().unwrap_or_default());
        let names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        let mut unused = names.filter(|name| self.modules.iter().all(|(other, _)| other != name));
        let name = unused.next().unwrap_or(stem);
        self.modules.push((name.clone(), body));
        Ok(name)
    }
}

/// The hand-written Verilog of a primitive. It is written into the parent's module, where each
/// `$name` becomes the net of that port, or a name of the instance's own. `$attributes` becomes
/// those of a register with the ports `d` and `q`.
fn template(scope: &Scope) -> Option<&str> {
    if let Verilog::Custom(text) = &scope.code { Some(text) } else { None }
}

fn body(scope: &Scope, modules: &HashMap<&str, String>) -> Result<String, String> {
    let mut elaborator = Elaborator::new(scope);
    if let Verilog::Combinatorial(code) = &scope.code {
        elaborator.run(code)?;
    }
    let driven = driven_nets(scope, &mut elaborator)?;
    let nets = Nets::new(&elaborator.graph, &driven)?;

    let ports = scope.ports().flat_map(|port| {
        let kind =
            if port.kind == AtomKind::InputParameter { "input  wire" } else { "output wire" };
        port.nets("").into_iter().rev().map(move |(net, bits)| (kind.to_owned(), bits, net))
    });
    let ports: Vec<(String, usize, String)> = ports.collect();
    let mut declared: Vec<(String, usize, String)> = Vec::new();
    let mut instances = Vec::new();
    for child in &scope.children {
        let name = child.name.replace('$', "_");
        let next = driven.iter().find(|net| net.name == format!("{name}_d"));
        let attributes = next.map_or_else(String::new, |next| {
            encoding::attributes(&elaborator.graph, next.value, &format!("{name}_q"))
        });
        let mut connections: Vec<(String, String)> = Vec::new();
        for port in child.ports() {
            for ((inner, _), (outer, bits)) in
                port.nets("").into_iter().zip(port.nets(&child.name)).rev()
            {
                if port.kind == AtomKind::OutputParameter {
                    let is_register =
                        template(child).is_some_and(|t| t.contains(&format!("${inner} <=")));
                    let kind =
                        if is_register { format!("{attributes}reg ") } else { "wire".into() };
                    declared.push((kind, bits, outer.clone()));
                }
                connections.push((inner, nets.alias(&outer)));
            }
        }
        instances.push(match template(child) {
            Some(text) => fill(&text.replace("$attributes ", &attributes), &name, &connections),
            None => {
                let list: Vec<String> =
                    connections.iter().map(|(p, net)| format!("    .{p}({net})")).collect();
                format!("{} u_{name} (\n{}\n);", modules[child.name.as_str()], list.join(",\n"))
            }
        });
    }
    declared.extend(nets.wires().map(|(name, bits)| ("wire".to_owned(), bits, name)));

    let mut names = HashSet::new();
    if let Some((.., twice)) = ports.iter().chain(&declared).find(|(.., name)| !names.insert(name))
    {
        return Err(format!("two signals are both called {twice}: rename one"));
    }
    let declare = |(kind, bits, name): &(String, usize, String)| declaration(kind, *bits, name);
    let header: Vec<String> = ports.iter().map(declare).collect();
    let declarations = declared.iter().map(|net| declare(net) + ";").collect();
    let sections = [declarations, nets.assignments(), instances].map(|lines| indent(&lines));
    Ok(format!("(\n    {}\n);\n{}endmodule\n", header.join(",\n    "), sections.join("\n")))
}

/// Every net that the block's code drives: locals first, whose names suit a shared expression best.
fn driven_nets(scope: &Scope, elaborator: &mut Elaborator) -> Result<Vec<Driven>, String> {
    let own = |kind: AtomKind| scope.fields.iter().filter(move |f| f.kind == kind).map(|f| ("", f));
    let inputs = scope.children.iter().flat_map(|child| {
        let inputs = child.ports().filter(|port| port.kind == AtomKind::InputParameter);
        inputs.map(|port| (child.name.as_str(), port))
    });
    let fields: Vec<(&str, &Field)> =
        own(AtomKind::LocalSignal).chain(own(AtomKind::OutputParameter)).chain(inputs).collect();
    let mut driven = Vec::new();
    for (owner, field) in fields {
        let whole =
            match elaborator.result(format!("{owner}${}", field.path).trim_start_matches('$')) {
                // These settings do without it; `Nets` reports it if it is read all the same.
                Err(_) if field.kind == AtomKind::LocalSignal => None,
                result => Some(result?),
            };
        let mut low = field.bits;
        for (name, bits) in field.nets(owner) {
            low -= bits;
            let value = match whole {
                Some(whole) => elaborator.graph.slice(whole, low, bits),
                None => elaborator.graph.net(&name, bits),
            };
            driven.push(Driven { name, value, kind: field.kind });
        }
    }
    Ok(driven)
}

fn fill(template: &str, instance: &str, connections: &[(String, String)]) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len());
        let (name, rest) = piece.split_at(end);
        match connections.iter().find(|(port, _)| port == name) {
            Some((_, net)) => text += net,
            None => text += &identifier(&format!("{instance}${name}")),
        }
        text += rest;
    }
    text
}

/// Indents lines, and folds long ones at their spaces.
fn indent(lines: &[String]) -> String {
    const MOST_COLUMNS: usize = 100;
    let mut text = String::new();
    for line in lines.iter().flat_map(|lines| lines.lines()) {
        let mut column = 3;
        text += "   ";
        for word in line.split(' ') {
            if column + word.len() >= MOST_COLUMNS && column > 8 {
                text += "\n       ";
                column = 7;
            }
            text += " ";
            text += word;
            column += word.len() + 1;
        }
        text += "\n";
    }
    text
}
