//! An export's manifest, read back.

use serde::Deserialize;
use spacefec_model::stream::Error;

use crate::export::Export;

/// What the head of every file of a bundle says, and no file of the user's.
pub const MARK: &str = "Made by spacefec";

/// One file of a bundle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Its place in the folder, with forward slashes. It holds the module's name.
    pub path: String,
    /// Its content.
    pub text: String,
}

/// The fields of `MODULE.json` that a bundle is made from.
#[derive(Clone, Debug, Deserialize)]
pub struct Manifest {
    /// The version of spacefec.
    pub version: String,
    /// The name of the top module.
    pub module: String,
    /// The command that makes the core again.
    pub command: String,
    /// The settings that lie outside the standard, as flags.
    pub non_standard: Vec<String>,
    /// Every port, clocks and resets included.
    pub ports: Vec<Port>,
}

/// One port of the top module.
#[derive(Clone, Debug, Deserialize)]
pub struct Port {
    /// Its name.
    pub name: String,
    direction: String,
    kind: String,
    /// Its bits.
    pub width: usize,
    /// What it means, in a line.
    pub meaning: String,
}

impl Port {
    /// Whether the core reads it.
    pub fn is_input(&self) -> bool {
        self.direction == "input"
    }

    /// Whether it is a clock.
    pub fn is_clock(&self) -> bool {
        self.name.ends_with("aclk")
    }

    /// Whether it is the reset.
    pub fn is_reset(&self) -> bool {
        self.name == "aresetn"
    }

    /// Whether a design may tie it to 0 or leave it open.
    pub fn is_optional(&self) -> bool {
        self.is_side() && self.kind != "bus" && !self.name.contains("_axis_tc_")
    }

    /// Whether it is neither a clock, nor the reset, nor a wire that `s_axis` or `m_axis` needs.
    pub fn is_side(&self) -> bool {
        let wire = ["s_axis_", "m_axis_"].iter().find_map(|side| self.name.strip_prefix(side));
        let is_stream = matches!(wire, Some("tdata" | "tvalid" | "tready" | "tlast" | "tkeep"));
        !(is_stream || self.name == "m_axis_tuser" || self.is_clock() || self.is_reset())
    }
}

impl Manifest {
    /// The manifest of an export.
    pub fn of(export: &Export) -> Result<Self, Error> {
        serde_json::from_str(&export.manifest)
            .map_err(|error| Error::Engine(format!("cannot read the manifest back: {error}")))
    }

    /// The port of that name.
    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.iter().find(|port| port.name == name)
    }

    /// The names of the clocks.
    pub fn clocks(&self) -> Vec<&str> {
        self.ports.iter().filter(|port| port.is_clock()).map(|port| port.name.as_str()).collect()
    }

    /// Where the test bench lies. It is in a folder of its own, so that `*.v` names only cores.
    pub fn test_bench_path(&self) -> String {
        format!("sim/{}_tb.v", self.module)
    }

    /// Where the test bench's vectors lie.
    pub fn vectors_path(&self) -> String {
        format!("sim/{}_tb.hex", self.module)
    }

    /// The head of a file in which comments start with `comment`.
    pub fn head(&self, comment: &str, about: &str) -> String {
        let made = format!("{MARK} {} with: {}", self.version, self.command);
        let lines = about.lines().chain([made.as_str(), "SPDX-License-Identifier: MIT"]);
        lines.map(|line| format!("{comment} {line}").trim_end().to_owned() + "\n").collect()
    }
}
