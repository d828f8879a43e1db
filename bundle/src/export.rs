//! A core's Verilog and its manifest.

use serde_json::{Map, Value, json};
use spacefec_flow::verilog::print;
use spacefec_gateware::catalogue::Spec;
use spacefec_hdl::design::Design;
use spacefec_hdl::port::Port;
use spacefec_hdl::verilog;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::{Kind, Setting};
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
    /// Exports a core under the name `module`, or under its default name.
    pub fn new(spec: &Spec, module: Option<&str>) -> Result<Self, Error> {
        let (entry, design, non_standard) = (spec.entry(), &spec.design(), spec.non_standard());
        let module = module.map_or_else(|| entry.module(), str::to_owned);
        verilog::check_module_name(&module)
            .map_err(|cause| SettingsError(format!("--name cannot be {cause}")))?;
        let version = env!("CARGO_PKG_VERSION");
        let command =
            format!("spacefec generate {} {} --name {module}", entry.name, spec.options());

        let mut header =
            format!("// {}.\n// Made by spacefec {version} with: {command}\n", entry.summary);
        for flag in &non_standard {
            header += &format!("// Outside the standard: {flag}\n");
        }
        header += "// SPDX-License-Identifier: MIT\n//\n";
        let ports = ports(design);
        let direction = |port: &Port| if port.is_input { "input" } else { "output" };
        for port @ Port { name, meaning, .. } in &ports {
            let bits = port.outer_bits();
            header += &format!("// {name:<20} {:<6} {bits:>2}  {meaning}\n", direction(port));
        }

        let port = |port: &Port| {
            json!({
                "name": port.name,
                "direction": direction(port),
                "width": port.outer_bits(),
                "meaning": port.meaning,
                "kind": format!("{:?}", port.kind).to_lowercase(),
            })
        };
        let manifest = json!({
            "format": MANIFEST_FORMAT,
            "version": version,
            "core": entry.name,
            "module": module,
            "command": command,
            "settings": settings(&entry.flags(), &spec.options()),
            "non_standard": non_standard,
            "ports": ports.iter().map(port).collect::<Vec<Value>>(),
        });
        let verilog = header + "\n" + &print(design, &module)?;
        Ok(Self { module, verilog, manifest: format!("{manifest:#}\n") })
    }
}

/// Settings as a JSON object, with switches and numbers in their own types.
pub fn settings(known: &[Setting], options: &Options) -> Map<String, Value> {
    let kind = |name: &str| known.iter().find(|s| s.name == name).map(|s| s.kind);
    let value = |name: &str, text: &str| match (kind(name), text.parse::<u64>()) {
        (Some(Kind::Switch), _) => json!(text == "true"),
        (Some(Kind::Number(_)), Ok(number)) => json!(number),
        _ => json!(text),
    };
    options.iter().map(|(name, text)| (name.to_owned(), value(name, text))).collect()
}

/// Every port: `aclk`, `aresetn`, any `m_aclk`, and then those of the design.
pub fn ports(design: &Design) -> Vec<Port> {
    let clocks: &[(&str, &str)] = match design.core.has_output_clock() {
        false => &[
            ("aclk", "The clock; everything happens at its rising edge"),
            ("aresetn", "Synchronous reset, active low, for four clocks or more"),
        ],
        true => &[
            ("aclk", "The clock of s_axis and aresetn"),
            (
                "aresetn",
                "Synchronous reset, active low, for six periods of the slower clock or more",
            ),
            ("m_aclk", "The clock of m_axis, at any rate and phase"),
        ],
    };
    let clocks = clocks.iter().map(|(name, meaning)| Port::clock(name, meaning));
    clocks.chain(design.ports.iter().cloned()).collect()
}
