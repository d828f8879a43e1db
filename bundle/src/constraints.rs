//! Timing constraints for a core that is built alone, in each family of tools' own language.

use crate::{File, Manifest, Port};

/// The clock that the constraints ask for.
pub(crate) const CLOCK_MHZ: u32 = 100;
const PERIOD_NS: f64 = 1000.0 / CLOCK_MHZ as f64;
/// The share of a period that is left to the logic around the core.
const OUTSIDE: f64 = 0.2;
/// The registers of `cdc-fifo`'s crossings: the source, and the two of its synchronizer.
const CROSSINGS: [[&str; 3]; 3] = [
    ["written_gray_", "written_caught_", "written_synced_"],
    ["read_gray_", "read_caught_", "read_synced_"],
    ["resetting_", "reset_caught_", "reset_synced_"],
];
/// Those that `--harden` adds, to count the upsets on the output side.
const EVENT_CROSSINGS: [[&str; 3]; 2] = [
    ["event_raised_", "event_caught_", "event_synced_"],
    ["answer_raised_", "answer_caught_", "answer_synced_"],
];
/// The one that it adds where a `tuser` can mark a frame.
const SPOILING_CROSSING: [&str; 3] = ["level_raised_", "level_caught_", "level_synced_"];
const COPY: &str = "`generate` replaces this file, so edit a copy.";
const ONE_CLOCK: &str = "\
Within a larger design the constraint on its clock is enough: every path of the core, the
reset included, takes one clock. None is false, and none takes several.";
const TWO_CLOCKS: &str = "\
Add the file of its crossings, here and in any larger design. nextpnr has no such constraint,
and prints the delay between the clocks: it must stay below the faster clock's period.";

pub(crate) fn files(manifest: &Manifest) -> Vec<File> {
    let clocks = |line: fn(&str) -> String| manifest.clocks().into_iter().map(line).collect();
    let dialects: [(&str, &str, String); 4] = [
        ("sdc", "Quartus, Libero, Radiant, Gowin and OpenSTA", tcl(manifest)),
        ("xdc", "Vivado", tcl(manifest)),
        (
            "lpf",
            "nextpnr-ecp5 and Diamond",
            clocks(|name| format!("FREQUENCY PORT \"{name}\" {CLOCK_MHZ} MHZ;\n")),
        ),
        ("pcf", "nextpnr-ice40", clocks(|name| format!("set_frequency {name} {CLOCK_MHZ}\n"))),
    ];
    let (module, crosses) = (&manifest.module, manifest.clocks().len() > 1);
    let advice = if crosses { TWO_CLOCKS } else { ONE_CLOCK };
    let file = |(extension, tools, body): (&str, &str, String)| {
        let about =
            format!("Timing of {module} as the top of a design, for {tools}.\n{advice}\n{COPY}");
        File {
            path: format!("constraints/{module}.{extension}"),
            text: format!("{}\n{body}", manifest.head("#", &about)),
        }
    };
    let mut files = Vec::from(dialects.map(file));
    files.extend(crosses.then(|| crossings(manifest)).into_iter().flatten());
    files
}

/// Where the constraints of a core's clock crossings lie.
pub(crate) fn crossings_path(manifest: &Manifest, extension: &str) -> String {
    format!("constraints/{}.crossings.{extension}", manifest.module)
}

/// A Gray code is safe only if its bits arrive within a period of each other, so the crossings are
/// bounded, and never false paths.
fn crossings(manifest: &Manifest) -> [File; 2] {
    let (mut sdc, mut xdc) = (String::new(), String::new());
    let is_hardened = manifest.port("corrected_upsets").is_some();
    let spoiling = manifest.port("m_axis_tuser").map(|_| &SPOILING_CROSSING);
    let added = EVENT_CROSSINGS.iter().chain(spoiling).filter(|_| is_hardened);
    for registers in CROSSINGS.iter().chain(added) {
        let [from, to, _] = registers.map(|name| format!("[get_cells -hierarchical *{name}*]"));
        sdc += &format!(
            "set_max_delay -from {from} -to {to} {PERIOD_NS:.3}\n\
             set_false_path -hold -from {from} -to {to}\n"
        );
        let [from, to, second] = registers.map(|name| {
            format!("[get_cells -hierarchical -filter {{IS_SEQUENTIAL && NAME =~ *{name}*}}]")
        });
        xdc += &format!(
            "set_max_delay -datapath_only -from {from} -to {to} {PERIOD_NS:.3}\n\
             set_property ASYNC_REG TRUE {to}\nset_property ASYNC_REG TRUE {second}\n"
        );
    }
    let about = format!(
        "The clock crossings of {}, for every design that holds it.\n\
         Replace {PERIOD_NS:.3} by the period of the faster clock, in ns. Do not declare the two clocks\n\
         asynchronous or their paths false: that would override these bounds.\n{COPY}",
        manifest.module
    );
    [("sdc", sdc), ("xdc", xdc)].map(|(extension, body)| File {
        path: crossings_path(manifest, extension),
        text: format!("{}\n{body}", manifest.head("#", &about)),
    })
}

/// The commands that SDC and XDC share, without variables, which some readers lack.
fn tcl(manifest: &Manifest) -> String {
    let (clocks, mut text) = (manifest.clocks(), String::new());
    for clock in &clocks {
        text += &format!("create_clock -name {clock} -period {PERIOD_NS:.3} [get_ports {clock}]\n");
    }
    text += "\n# The time that the logic around the core may take.\n";
    for port in manifest.ports.iter().filter(|port| !port.is_clock()) {
        let Port { name, width, .. } = port;
        let side = if port.is_input() { "input" } else { "output" };
        let clock = if name.starts_with("m_") { clocks[clocks.len() - 1] } else { clocks[0] };
        let (bits, delay) = (if *width > 1 { "[*]" } else { "" }, OUTSIDE * PERIOD_NS);
        text +=
            &format!("set_{side}_delay -clock {clock} {delay:.3} [get_ports {{{name}{bits}}}]\n");
    }
    text
}
