//! The files that `generate` writes.

use serde_json::{Map, Value, json};
use spacefec_gateware::catalogue::Entry;
use spacefec_gateware::design::Design;
use spacefec_gateware::verilog;
use spacefec_model::options::{Kind, Options};
use spacefec_model::stream::Error;

/// The version of the manifest's layout. Fields may be added without changing it.
const MANIFEST_FORMAT: u32 = 1;

/// A core as it ships. The same settings always give the same bytes.
#[derive(Clone, Debug)]
pub struct Export {
    /// The name of the top module, and of the files.
    pub module: String,
    /// The content of `MODULE.v`.
    pub verilog: String,
    /// The content of `MODULE.json`.
    pub manifest: String,
}

impl Export {
    /// Exports a design under the name `module`, or under its default name.
    pub fn new(entry: &Entry, design: &Design, module: Option<&str>) -> Result<Self, Error> {
        let module = module.map_or_else(|| entry.module(), str::to_owned);
        verilog::check_module_name(&module)?;
        let version = env!("CARGO_PKG_VERSION");
        let command =
            format!("spacefec generate {} {} --name {module}", entry.name, design.settings);

        let mut header =
            format!("// {}.\n// Made by spacefec {version} with: {command}\n", entry.summary);
        for flag in &design.non_standard {
            header += &format!("// Outside the standard: {flag}\n");
        }
        header += "// SPDX-License-Identifier: MIT\n//\n";
        let ports = ports(design);
        for (name, direction, bits, meaning) in &ports {
            header += &format!("// {name:<20} {direction:<6} {bits:>2}  {meaning}\n");
        }

        let port = |(name, direction, width, meaning): &(&str, &str, usize, &str)| json!({ "name": name, "direction": direction, "width": width, "meaning": meaning });
        let manifest = json!({
            "format": MANIFEST_FORMAT,
            "version": version,
            "core": entry.name,
            "module": module,
            "command": command,
            "settings": settings(entry, &design.settings),
            "non_standard": design.non_standard,
            "ports": ports.iter().map(port).collect::<Vec<Value>>(),
        });
        let verilog = header + "\n" + &print(design, &module)?;
        Ok(Self { module, verilog, manifest: format!("{manifest:#}\n") })
    }
}

/// The Verilog of a design, without a header.
pub fn print(design: &Design, module: &str) -> Result<String, Error> {
    verilog::print(design, module).map_err(|error| Error::Engine(error.to_string()))
}

/// Settings as a JSON object, with switches and numbers in their own types.
pub fn settings(entry: &Entry, options: &Options) -> Map<String, Value> {
    let kind = |name: &str| entry.settings.concat().iter().find(|s| s.name == name).map(|s| s.kind);
    let value = |name: &str, text: &str| match (kind(name), text.parse::<u64>()) {
        (Some(Kind::Switch), _) => json!(text == "true"),
        (Some(Kind::Number), Ok(number)) => json!(number),
        _ => json!(text),
    };
    options.iter().map(|(name, text)| (name.to_owned(), value(name, text))).collect()
}

/// The name, direction, width and meaning of every port.
fn ports(design: &Design) -> Vec<(&str, &str, usize, &str)> {
    let mut ports = vec![
        ("aclk", "input", 1, "The clock; everything happens at its rising edge"),
        ("aresetn", "input", 1, "Synchronous reset, active low, for four clocks or more"),
    ];
    if design.core.has_output_clock() {
        ports[0].3 = "The clock of s_axis and aresetn";
        ports[1].3 = "Synchronous reset, active low, for six periods of the slower clock or more";
        ports.push(("m_aclk", "input", 1, "The clock of m_axis, at any rate and phase"));
    }
    ports.extend(design.ports.iter().map(|port| {
        let direction = if port.is_input { "input" } else { "output" };
        (port.name.as_str(), direction, port.bits, port.meaning.as_str())
    }));
    ports
}
