//! What only the Verilog can show: that it lints, and that it starts from X.

use std::fs;

use spacefec_flow::tools::{IVERILOG, VERILATOR, VVP, scratch_error};
use spacefec_hdl::port::Port;
use spacefec_hdl::verilog::declaration;
use spacefec_model::stream::Error;
use tempfile::TempDir;

use crate::engines::Verilog;

fn folder_with(verilog: &Verilog) -> Result<TempDir, Error> {
    let folder = tempfile::tempdir().map_err(scratch_error)?;
    fs::write(folder.path().join("core.v"), &verilog.text).map_err(scratch_error)?;
    Ok(folder)
}

/// Fails on any warning of `verilator --lint-only -Wall`.
pub(crate) fn lint(verilog: &Verilog) -> Result<(), Error> {
    let args = ["--lint-only", "-Wall", "--top-module", &verilog.module, "core.v"];
    VERILATOR.run(folder_with(verilog)?.path(), &args).map(drop)
}

/// Replays recorded clocks in Icarus, where every register starts as X.
///
/// Outside reset each output must equal its recording, so an X fails. `s_axis_tdata` is X while
/// its `tvalid` is low, and `m_axis_tdata` may be.
pub(crate) fn replay_in_icarus(
    verilog: &Verilog,
    clock_pins: &[&str],
    ports: &[Port],
    clocks: &[(bool, Vec<u128>)],
) -> Result<(), Error> {
    let folder = folder_with(verilog)?;
    let line = |(reset, pins): &(bool, Vec<u128>)| {
        let values: Vec<String> = pins.iter().map(|value| format!("{value:x}")).collect();
        format!("{} {}\n", u8::from(!reset), values.join(" "))
    };
    let write =
        |name: &str, text: String| fs::write(folder.path().join(name), text).map_err(scratch_error);
    write("pins.hex", clocks.iter().map(line).collect())?;
    write("replay.v", test_bench(&verilog.module, clock_pins, ports, clocks.len()))?;
    IVERILOG.run(folder.path(), &["-g2005", "-o", "replay", "core.v", "replay.v"])?;
    let printed = VVP.run(folder.path(), &["-n", "replay"])?;
    if printed.lines().any(|line| line == "PASS") {
        return Ok(());
    }
    Err(Error::Engine(format!("mismatch on Icarus: {}", printed.trim())))
}

fn test_bench(module: &str, clock_pins: &[&str], ports: &[Port], clocks: usize) -> String {
    let (mut nets, mut connections, mut drive, mut check) =
        (String::new(), String::new(), String::new(), String::new());
    connections.extend(clock_pins.iter().map(|pin| format!(", .{pin}(aclk)")));
    for (index, port @ Port { name, is_input, .. }) in ports.iter().enumerate() {
        let bits = port.outer_bits();
        let recorded = format!("pins[at + {}]", index + 1);
        nets += &format!("{};\n", declaration(if *is_input { "reg" } else { "wire" }, bits, name));
        connections += &format!(", .{name}({name})");
        let counts = port.valid().unwrap_or("1".to_owned());
        if *is_input {
            drive += &format!("{name} = {recorded};\n");
        } else {
            check += &format!(
                "if (aresetn && {counts} && {name} !== {recorded}) begin\n\
                 $display(\"cycle %0d: {name} is %h, not %0h\", cycle, {name}, {recorded}); $finish; end\n"
            );
        }
    }
    let columns = ports.len() + 1;
    format!(
        "`timescale 1ns / 1ps\nmodule replay;\nreg aclk, aresetn;\n{nets}\
         reg [127:0] pins [0:{columns} * {clocks} - 1];\ninteger cycle, at;\n\
         {module} core (.aresetn(aresetn){connections});\n\
         initial begin\n$readmemh(\"pins.hex\", pins);\n\
         for (cycle = 0; cycle < {clocks}; cycle = cycle + 1) begin\n\
         at = cycle * {columns};\naclk = 0;\naresetn = pins[at];\n{drive}\
         if (!s_axis_tvalid) s_axis_tdata = 128'bx;\n#5;\n{check}aclk = 1;\n#5;\nend\n\
         $display(\"PASS\");\nend\nendmodule\n"
    )
}
