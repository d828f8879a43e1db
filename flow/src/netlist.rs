//! A core as synthesis leaves it: LUTs, flip-flops, carries and block RAMs.

use std::fs;
use std::path::Path;

use spacefec_model::stream::Error;

use crate::tools::{YOSYS, scratch_error};

/// Synthesizes `module` for the iCE40, and gives its netlist behind the models of the cells.
///
/// Every port is kept, and the core need not fit a device. Yosys has no model of the ECP5's RAM.
pub fn synthesize(verilog: &str, module: &str) -> Result<String, Error> {
    let folder = tempfile::tempdir().map_err(scratch_error)?;
    fs::write(folder.path().join("core.v"), verilog).map_err(scratch_error)?;
    // Single-bit nets keep a simulator from seeing loops where a word feeds itself.
    let script = format!(
        "read_verilog core.v; synth_ice40 -top {module}; splitnets; opt_clean -purge; \
         write_verilog -noattr netlist.v"
    );
    YOSYS.run(folder.path(), &["-q", "-p", &script])?;
    let netlist = fs::read_to_string(folder.path().join("netlist.v")).map_err(scratch_error)?;
    Ok(format!("{}\n{netlist}", cell_models(folder.path())?))
}

/// Yosys's models of the iCE40's cells, in the form that Verilator takes. It works in `folder`.
pub fn cell_models(folder: &Path) -> Result<String, Error> {
    YOSYS.run(folder, &["-q", "-p", "write_file cells.v +/ice40/cells_sim.v"])?;
    let models = fs::read_to_string(folder.join("cells.v")).map_err(scratch_error)?;
    Ok(format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{models}"))
}
