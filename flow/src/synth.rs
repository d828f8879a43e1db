//! Places and routes a core alone, and measures it.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use spacefec_hdl::design::Design;
use spacefec_hdl::port::{Kind, Port};
use spacefec_hdl::verilog::declaration;
use spacefec_model::choices;
use spacefec_model::stream::Error;

use crate::route_log::{self, Usage};
use crate::tools::{self, FLATTEN, Tool, WRITE_JSON, scratch_error};
use crate::verilog::print;

const TOP: &str = "spacefec_measured";

choices! {
    /// An FPGA to measure on.
    pub enum Target {
        /// Lattice iCE40 HX8K in the CT256 package.
        Hx8k = "hx8k",
        /// Lattice ECP5 LFE5U-85F, speed grade 6, in the CABGA381 package.
        Ecp5 = "ecp5",
    }
}

/// How the tools name a target and its resources.
struct Device {
    synthesis: &'static str,
    /// What Yosys does to the flip-flops before it maps them.
    flip_flop_passes: &'static str,
    router: Tool,
    flags: &'static [&'static str],
    lut: &'static str,
    flip_flop: &'static str,
    logic_cell: &'static str,
    block_ram: &'static str,
}

impl Target {
    fn device(self) -> Device {
        match self {
            Self::Hx8k => Device {
                synthesis: "synth_ice40",
                flip_flop_passes: "",
                router: tools::NEXTPNR_ICE40,
                flags: &["--hx8k", "--package", "ct256"],
                lut: "SB_LUT4",
                flip_flop: "SB_DFF",
                logic_cell: "ICESTORM_LC",
                block_ram: "ICESTORM_RAM",
            },
            Self::Ecp5 => Device {
                synthesis: "synth_ecp5",
                // Yosys makes a reset of any constant that a table gives. A tile has only two
                // resets, so thousands of them scatter a large core over the device.
                flip_flop_passes: "dfflegalize -cell $_DFF_?_ 01 -cell $_DFFE_??_ 01 \
                    -cell $_SDFF_?P?_ r -cell $_SDFFE_?P??_ r -minsrst 8; opt_merge;",
                router: tools::NEXTPNR_ECP5,
                flags: &["--85k", "--package", "CABGA381", "--placer-heap-timingweight", "40"],
                lut: "LUT4",
                flip_flop: "TRELLIS_FF",
                logic_cell: "TRELLIS_COMB",
                block_ram: "DP16KD",
            },
        }
    }

    /// The versions of the two tools, which also shows that they are installed.
    pub fn tool_versions(self) -> Result<[String; 2], Error> {
        Ok([tools::YOSYS.version()?, self.device().router.version()?])
    }
}

/// The area and the clock rate of a routed core.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    /// Logic cells after packing; on the ECP5, LUT positions.
    pub logic_cells: usize,
    /// Four-input LUTs after synthesis.
    pub lut4: usize,
    /// Flip-flops after synthesis.
    pub flip_flops: usize,
    /// Block RAMs.
    pub block_rams: usize,
    /// The median over the seeds, from register to register.
    pub fmax_mhz: f64,
    /// The clock rate of each seed, from seed 1 on.
    pub fmax_mhz_by_seed: Vec<f64>,
    /// The nets of the median seed's slowest path, with their arrival times in ns.
    #[serde(skip)]
    pub critical_path: Vec<(f64, String)>,
}

/// The Verilog that is measured: the designs side by side on one clock, with their optional inputs
/// but those of a mode or a bus tied to 0, and their status outputs open.
pub fn measured_verilog(mut designs: Vec<Design>) -> Result<String, Error> {
    for design in &mut designs {
        design.ports.retain(|port| matches!(port.kind, Kind::Stream | Kind::Mode | Kind::Bus));
    }
    if let [only] = &designs[..] {
        return print(only, TOP);
    }
    let (mut modules, mut ports, mut instances) = (String::new(), String::new(), String::new());
    for (index, design) in designs.iter().enumerate() {
        let module = format!("core{index}");
        modules += &print(design, &module)?;
        instances += &format!("{module} u_{module} (.aresetn(aresetn)");
        instances.extend(design.clocks().iter().map(|clock| format!(", .{clock}(aclk)")));
        for port @ Port { name, is_input, .. } in &design.ports {
            let bits = port.outer_bits();
            let net = format!("{module}_{name}");
            ports += &declaration(if *is_input { ", input" } else { ", output" }, bits, &net);
            instances += &format!(", .{name}({net})");
        }
        instances += ");\n";
    }
    Ok(format!("{modules}module {TOP} (input aclk, input aresetn{ports});\n{instances}endmodule\n"))
}

/// Places and routes [`measured_verilog`]. The tools work in `folder` and leave their logs there.
pub fn measure(
    verilog: &str,
    target: Target,
    seeds: usize,
    folder: &Path,
) -> Result<Figures, Error> {
    let device = target.device();
    fs::write(folder.join("core.v"), verilog).map_err(scratch_error)?;
    let script = format!(
        "read_verilog core.v; {0} -top {TOP} -run :map_ffs; {1} {0} -top {TOP} -run map_ffs:; \
         {FLATTEN}; {WRITE_JSON} core.json; stat",
        device.synthesis, device.flip_flop_passes
    );
    let statistics = tools::YOSYS.run(folder, &["-l", "yosys.log", "-p", &script])?;

    let logs: Result<Vec<String>, Error> = std::thread::scope(|scope| {
        let runs: Vec<_> =
            (1..=seeds).map(|seed| scope.spawn(move || route(target, seed, folder))).collect();
        runs.into_iter().map(|run| run.join().expect("routing does not panic")).collect()
    });
    let timed = logs?.into_iter().map(|log| match route_log::fmax(&log) {
        Some(fmax) => Ok((fmax, log)),
        None => Err(Error::Engine("nextpnr found no path from register to register".to_owned())),
    });
    let mut runs: Vec<(f64, String)> = timed.collect::<Result<_, Error>>()?;
    let fmax_mhz_by_seed = runs.iter().map(|(fmax, _)| *fmax).collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (fmax_mhz, log) = &runs[(seeds - 1) / 2];
    let used = |resource: &str| {
        let usage =
            route_log::utilisation(log).into_iter().find(|usage| usage.resource == resource);
        usage
            .map(|usage| usage.used)
            .ok_or_else(|| Error::Engine(format!("nextpnr did not count {resource}")))
    };
    Ok(Figures {
        logic_cells: used(device.logic_cell)?,
        lut4: count_cells(&statistics, device.lut),
        flip_flops: count_cells(&statistics, device.flip_flop),
        block_rams: used(device.block_ram)?,
        fmax_mhz: *fmax_mhz,
        fmax_mhz_by_seed,
        critical_path: route_log::critical_path(log),
    })
}

/// The cells whose type starts with `kind`, in Yosys's last statistics.
fn count_cells(log: &str, kind: &str) -> usize {
    let table = log.rsplit("Printing statistics").next().unwrap_or_default();
    let rows =
        table.lines().filter(|line| line.split_whitespace().any(|word| word.starts_with(kind)));
    rows.filter_map(|row| row.split_whitespace().find_map(|word| word.parse::<usize>().ok())).sum()
}

fn route(target: Target, seed: usize, folder: &Path) -> Result<String, Error> {
    let device = target.device();
    let rest = format!(
        "--json core.json --seed {seed} --freq 100 --timing-allow-fail -l nextpnr-{seed}.log"
    );
    let args: Vec<&str> = device.flags.iter().copied().chain(rest.split(' ')).collect();
    let (routed, log) = device.router.attempt(folder, &args)?;
    if routed {
        return Ok(log);
    }
    let shortage = |Usage { resource, used, available }: Usage| {
        let name = match resource.as_str() {
            name if name == device.logic_cell => "logic cells",
            name if name == device.block_ram => "block RAMs",
            name => name,
        };
        (used > available).then(|| format!("{used} {name} of its {available}"))
    };
    let shortages: Vec<String> =
        route_log::utilisation(&log).into_iter().filter_map(shortage).collect();
    if shortages.is_empty() {
        return Err(device.router.failure(&log));
    }
    let remedy = match target {
        Target::Hx8k => "use --target ecp5, which has 83640 LUTs and 29 times the memory",
        Target::Ecp5 => "choose a shorter block or less precision",
    };
    let shortages = shortages.join(" and ");
    Err(Error::Engine(format!(
        "the core does not fit the {target}: it needs {shortages}; {remedy}"
    )))
}
