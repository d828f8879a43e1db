//! A core in a system on a chip: Amaranth, LiteX, Vivado's attributes and padded `tdata`.

use serde_json::Value;
use spacefec_bundle::export::Export;
use spacefec_gateware::catalogue::{CORES, Spec};

use super::{generated, shell};
use crate::common::Folder;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Builds an example around a receiver with that bus, and runs its test bench.
fn passes_frames(example: &str, bus: &str, parameters: &str) {
    let (folder, examples) = (Folder::new(), format!("{ROOT}/examples/soc"));
    folder.write("link.toml", std::fs::read(format!("{examples}/link.toml")).unwrap());
    folder.ok("generate tm-tx --config link.toml --name radio_tx -o .");
    folder.ok(&format!("generate tm-rx --config link.toml --bus {bus} --name radio_rx -o ."));
    let script = format!(
        "python '{examples}/with_{example}.py' . && \
         iverilog -o tb {parameters} '{examples}/loop_tb.v' top.v radio_?x.v && vvp -n tb"
    );
    shell(&folder, &script).ends(0, &["PASS"]);
}

#[test]
fn the_amaranth_example_passes_frames() {
    passes_frames("amaranth", "wishbone", "");
}

#[test]
fn the_litex_example_passes_frames_and_reaches_the_registers_on_each_bus_and_as_csrs() {
    for bus in ["wishbone", "axi4-lite", "apb"] {
        passes_frames("litex", bus, "");
    }
    let at = |name, csr| format!("-Ploop_tb.{name}_AT=$(($(grep ,{csr}, csr.csv | cut -d, -f3)))");
    let parameters = [at("COUNTER", "rx_good_frames"), at("WRITABLE", "ctrl_scratch")];
    passes_frames("litex", "none", &parameters.join(" "));
}

#[test]
fn every_core_elaborates_in_both_with_all_its_ports() {
    let (folder, buses) = (Folder::new(), ["none", "axi4-lite", "apb", "wishbone"]);
    for (core, bus) in CORES.iter().zip(buses.iter().cycle()) {
        let flags = format!("{} --bus {bus}", core.examples().next().unwrap());
        let export = Export::new(&Spec::of(core.name, &flags), None).unwrap();
        folder.write(&format!("{}.json", export.module), &export.manifest);
        for file in spacefec_bundle::wrappers(&export).unwrap() {
            folder.write(&file.path, file.text);
        }
    }
    let run = shell(&folder, &format!("python '{ROOT}/cli/tests/cli/bundle/wrap_cores.py'"));
    assert_eq!(run.ends(0, &[]).stderr.matches("wrapped").count(), CORES.len());
}

/// Yosys's reading of the attributes on the top module's ports.
fn attributes(core: &str) -> impl Fn(&str, &str) -> Option<String> + use<> {
    let folder = generated(&format!("{core} --no-bundle"));
    shell(&folder, "yosys -q -p 'read_verilog dut.v; proc; write_json read.json'").ends(0, &[]);
    let design: Value = serde_json::from_slice(&folder.read("read.json")).unwrap();
    move |port, kind| {
        let own = &design["modules"]["dut"]["netnames"][port]["attributes"];
        own[format!("X_INTERFACE_{kind}")].as_str().map(|text| text.replace("xilinx.com:", ""))
    }
}

#[test]
fn the_top_module_names_its_interfaces_for_vivado() {
    let fifo = attributes("cdc-fifo --bus axi4-lite");
    let streams = attributes("ch7-tx --tp-bytes 128 --bus apb");
    for (found, wanted) in [
        (fifo("aclk", "INFO"), "signal:clock:1.0 aclk CLK"),
        (fifo("aclk", "PARAMETER"), "ASSOCIATED_BUSIF s_axis:s_axi, ASSOCIATED_RESET aresetn"),
        (fifo("m_aclk", "PARAMETER"), "ASSOCIATED_BUSIF m_axis, ASSOCIATED_RESET m_aresetn"),
        (fifo("aresetn", "PARAMETER"), "POLARITY ACTIVE_LOW"),
        (fifo("m_axis_tlast", "INFO"), "interface:axis:1.0 m_axis TLAST"),
        (fifo("s_axi_wstrb", "INFO"), "interface:aximm:1.0 s_axi WSTRB"),
        (fifo("irq", "INFO"), "signal:interrupt:1.0 irq INTERRUPT"),
        (streams("s_axis_ll_tdata", "INFO"), "interface:axis:1.0 s_axis_ll TDATA"),
        (streams("s_apb_psel", "INFO"), "interface:apb:1.0 s_apb PSEL"),
    ] {
        assert_eq!(found.as_deref(), Some(wanted));
    }
    assert_eq!(streams("flush", "INFO"), None);
}

#[test]
fn padded_tdata_is_whole_bytes_and_the_core_is_the_same() {
    for (core, plain, padded) in [
        ("tm-tx --frame-bytes 20 --width 1", [8, 1], [8, 8]),
        ("conv-encoder --width 2 --bus wishbone", [8, 2], [8, 8]),
        ("golay-encoder", [12, 24], [16, 24]),
        ("golay-decoder", [24, 12], [24, 16]),
    ] {
        let widths = |folder: &Folder| {
            let manifest: Value = serde_json::from_slice(&folder.read("dut.json")).unwrap();
            let ports = manifest["ports"].as_array().unwrap().clone();
            let width =
                |name| ports.iter().find(|port| port["name"] == name).unwrap()["width"].clone();
            ["s_axis_tdata", "m_axis_tdata"].map(width)
        };
        assert_eq!(widths(&generated(&format!("{core} --no-bundle"))), plain);
        let folder = generated(&format!("{core} --pad-tdata"));
        assert_eq!(widths(&folder), padded);
        let script = "verilator --lint-only -Wall dut.v && \
                      iverilog -o tb dut.v sim/dut_tb.v && vvp -n tb";
        shell(&folder, script).ends(0, &["PASS"]);
    }
    Folder::new().ok("verify golay-decoder --pad-tdata --frames 4");
}
