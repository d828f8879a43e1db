//! Compiles Verilog into a shared library, once: the result is cached under a hash of its sources.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use spacefec_flow::tools::{CXX, VERILATOR, scratch_error};
use spacefec_hdl::port::Port;
use spacefec_model::stream::Error;

use super::Verilog;
use super::cache::{self, files};

const HARNESS: &str = include_str!("harness.cpp");
const CXX_FLAGS: &str = "-O1 -fPIC -std=gnu++17 -w -faligned-new -pthread -DVL_TIME_CONTEXT";
/// Functions are kept short, since the time that g++ takes grows faster than their length.
const VERILATOR_FLAGS: &str = "--cc core.v --prefix Vcore -Mdir . -O3 --no-timing \
    --output-split-cfuncs 500 \
    --x-initial unique --x-assign unique -Wno-fatal -Wno-lint -Wno-style --top-module";

/// The library of `verilog`, which must have these ports.
pub(super) fn library(ports: &[Port], verilog: &Verilog) -> Result<PathBuf, Error> {
    extended_library(ports, verilog, "")
}

/// Like [`library`], with more C++ behind the harness.
pub(super) fn extended_library(
    ports: &[Port],
    verilog: &Verilog,
    extension: &str,
) -> Result<PathBuf, Error> {
    let harness = [HARNESS, extension].concat();
    let traced = verilog.waveform.is_some();
    let (pins, tools) = (pins_header(ports), tools(traced)?);
    let sources = [&verilog.text, &verilog.module, &pins, &harness, VERILATOR_FLAGS, &tools];
    if let Some(folder) = cache::find(&sources) {
        return Ok(folder.join("core.so"));
    }
    // Threads take turns, so that none builds what another is building.
    static BUILDING: Mutex<()> = Mutex::new(());
    let _turn = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = cache::entry(&sources, |folder| {
        let runtime = runtime(traced)?;
        let write =
            |name: &str, text: &str| fs::write(folder.join(name), text).map_err(scratch_error);
        write("core.v", &verilog.text)?;
        write("pins.h", &pins)?;
        let mut args: Vec<&str> =
            VERILATOR_FLAGS.split(' ').chain([verilog.module.as_str()]).collect();
        args.extend(traced.then_some("--trace"));
        VERILATOR.run(folder, &args)?;

        // One translation unit behind the precompiled header is several times faster than many.
        let units: Vec<String> =
            files(folder)?.into_iter().filter(|f| f.ends_with(".cpp")).collect();
        let includes: String = units.iter().map(|unit| format!("#include \"{unit}\"\n")).collect();
        write("all.cpp", &(includes + &harness))?;
        let level = if is_large_netlist(verilog) { "-O0 " } else { "" };
        let runtime = format!("../{}/runtime", runtime.file_name().unwrap_or_default().display());
        let files_and_kind = format!("-shared -include {runtime}.h all.cpp {runtime}.o -o core.so");
        compile(folder, traced, &format!("{level}{files_and_kind}"))?;
        let scraps = files(folder)?.into_iter().filter(|name| name != "core.so");
        scraps.map(|name| folder.join(name)).try_for_each(fs::remove_file).map_err(scratch_error)
    })?;
    Ok(folder.join("core.so"))
}

/// Optimising thousands of LUTs would take g++ many times longer than simulating them.
fn is_large_netlist(verilog: &Verilog) -> bool {
    verilog.text.matches("SB_LUT4 #(").count() > 1000
}

/// The folder with Verilator's run time and its precompiled header, which all cores share.
fn runtime(traced: bool) -> Result<PathBuf, Error> {
    cache::entry(&["runtime", &tools(traced)?], |folder| {
        let tracing = if traced { "#include \"verilated_vcd_c.cpp\"\n" } else { "" };
        let unit =
            format!("#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n{tracing}");
        fs::write(folder.join("runtime.cpp"), unit).map_err(scratch_error)?;
        fs::write(folder.join("runtime.h"), "#include \"verilated.h\"\n").map_err(scratch_error)?;
        compile(folder, traced, "-c runtime.cpp")?;
        compile(folder, traced, "-x c++-header runtime.h")
    })
}

/// All that decides what the tools make of a source.
fn tools(traced: bool) -> Result<String, Error> {
    Ok(format!("{} {CXX_FLAGS} {traced}", installation()?.1))
}

/// Verilator's own folder, and the versions of the two tools.
fn installation() -> Result<&'static (String, String), Error> {
    static FOUND: OnceLock<Result<(String, String), Error>> = OnceLock::new();
    let find = || {
        let root = VERILATOR.run(Path::new("."), &["--getenv", "VERILATOR_ROOT"])?;
        let versions = VERILATOR.version()? + &CXX.run(Path::new("."), &["--version"])?;
        Ok((root.trim().to_owned(), versions))
    };
    FOUND.get_or_init(find).as_ref().map_err(Clone::clone)
}

fn compile(folder: &Path, traced: bool, rest: &str) -> Result<(), Error> {
    let root = &installation()?.0;
    let mut args = vec![format!("-I{root}/include"), format!("-I{root}/include/vltstd")];
    args.push(format!("-DVM_TRACE={}", u8::from(traced)));
    args.extend(CXX_FLAGS.split(' ').chain(rest.split(' ')).map(str::to_owned));
    CXX.run(folder, &args).map(drop)
}

fn pins_header(ports: &[Port]) -> String {
    let (mut apply, mut sample) = (String::new(), String::new());
    for (index, port) in ports.iter().enumerate() {
        if port.is_input {
            apply += &format!(
                " put(core.{}, pins[{index}] & ~Pin{{0}} >> {});",
                port.name,
                128 - port.bits
            );
        } else {
            sample += &format!(" pins[{index}] = get(core.{});", port.name);
        }
    }
    format!("#define APPLY_PINS{apply}\n#define SAMPLE_PINS{sample}\n")
}
