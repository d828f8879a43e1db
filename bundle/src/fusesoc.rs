//! The FuseSoC core file.

use serde_json::json;
use spacefec_gateware::spec::Entry;

use crate::{File, Manifest, constraints};

/// The name under which FuseSoC knows the core.
pub(crate) fn name(manifest: &Manifest) -> String {
    format!("spacefec:cores:{}:{}", manifest.module, manifest.version)
}

pub(crate) fn file(entry: &Entry, manifest: &Manifest) -> File {
    let module = &manifest.module;
    let head = manifest.head("#", &format!("FuseSoC core file of {module}."));
    // A JSON string is a YAML string.
    let (name, description) = (name(manifest), json!(entry.summary));
    let (bench, vectors) = (manifest.test_bench_path(), manifest.vectors_path());
    let (mut crossings, mut constrained) = (String::new(), String::new());
    if manifest.clocks().len() > 1 {
        for (tool, extension, kind) in [("vivado", "xdc", "xdc"), ("quartus", "sdc", "SDC")] {
            let path = constraints::crossings_path(manifest, extension);
            crossings += &format!("  {tool}:\n    files: [\"{path}\"]\n    file_type: {kind}\n");
            constrained += &format!(", \"tool_{tool} ? ({tool})\"");
        }
    }
    let text = format!(
        r#"CAPI=2:
{head}name: "{name}"
description: {description}

filesets:
  rtl:
    files: ["{module}.v"]
    file_type: verilogSource
{crossings}  bench:
    files:
      - "{bench}": {{file_type: verilogSource}}
      - "{vectors}": {{file_type: user, copyto: "{vectors}"}}

targets:
  default:
    description: The core, for a design that depends on it
    filesets: [rtl{constrained}]
    toplevel: "{module}"
  sim:
    description: The self-checking test bench
    default_tool: icarus
    filesets: [rtl, bench]
    toplevel: "{module}_tb"
    tools:
      verilator: {{mode: binary}}
  lint:
    description: Verilator's lint, with every warning
    default_tool: verilator
    filesets: [rtl]
    toplevel: "{module}"
    tools:
      verilator: {{mode: lint-only, verilator_options: [-Wall]}}
"#
    );
    File { path: format!("{module}.core"), text }
}
