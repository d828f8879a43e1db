//! A core's datasheet: one page of Markdown, always in the same order.

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_gateware::timing::{Latency, Timing};
use spacefec_model::setting::Setting;

use crate::conformance::{Row, standards};
use crate::constraints::CLOCK_MHZ;
use crate::{File, MARK, Manifest, Port, Speed, diagram, fusesoc, ground_station, registers};

pub(crate) fn file(spec: &Spec, manifest: &Manifest, speed: &Speed) -> File {
    let Manifest { module, version, command, .. } = manifest;
    let sections = [
        format!("# {module}\n\n{}. {MARK} {version} with:\n", spec.entry().summary),
        format!("```sh\n{command} -o .\n```\n"),
        settings_table(spec),
        ports(manifest),
        spec.registers().map(|map| registers::section(module, &map)).unwrap_or_default(),
        figures(manifest, speed),
        requirements(spec, manifest),
        ground_station::section(spec),
        use_it(manifest),
    ];
    let sections: Vec<String> = sections.into_iter().filter(|text| !text.is_empty()).collect();
    File { path: format!("{module}.md"), text: sections.join("\n") }
}

fn settings_table(spec: &Spec) -> String {
    let (effective, others): (Vec<Setting>, Vec<Setting>) =
        spec.entry().flags().into_iter().partition(|setting| setting.has_effect);
    let settings = spec.options();
    let row = |setting: &Setting| {
        let (name, help) = (setting.name, setting.help());
        let value = match settings.text(name)? {
            "true" => "on",
            "false" => "off",
            value => value,
        };
        Some(format!("| `--{name}` | {value} | {help} |\n"))
    };
    let rows: String = effective.iter().filter_map(row).collect();
    let mut text = "## Settings\n".to_owned();
    if !rows.is_empty() {
        text +=
            "\n| Setting | Value | In this core, with the default in brackets |\n|---|---|---|\n";
        text += &rows;
    }
    if !others.is_empty() {
        let names: Vec<String> = others.iter().map(|other| format!("`--{}`", other.name)).collect();
        text += &format!(
            "\nOf the link's settings, these have no effect in this core: {}.\n",
            names.join(", ")
        );
    }
    text
}

fn ports(manifest: &Manifest) -> String {
    let row = |port: &Port| {
        let side = if port.is_input() { "in" } else { "out" };
        let star = if port.is_optional() { "\\*" } else { "" };
        let meaning = port.meaning.replace('|', "\\|");
        format!("| `{}`{star} | {side} | {} | {meaning} |\n", port.name, port.width)
    };
    let mut text = "## Ports\n\n| Port | | Bits | Meaning |\n|---|---|--:|---|\n".to_owned();
    text.extend(manifest.ports.iter().map(row));
    text += "\nThe streams are AXI4-Stream, and no output follows an input within a clock.\n";
    if manifest.ports.iter().any(Port::is_optional) {
        text += "\\* Optional: tie an input to 0, and leave an output open.\n";
    }
    text
}

fn figures(manifest: &Manifest, speed: &Speed) -> String {
    let Timing { unit, bits, period, remark, .. } = speed.stated;
    let clocks = |count: usize| format!("{count} clock{}", if count == 1 { "" } else { "s" });
    let span = "from the first input beat to the first output beat";
    let (latency, schedule) = match speed.latency {
        Latency::Simulated(count) => (format!("{} {span}", clocks(count)), String::new()),
        Latency::AtMost(count) => (
            format!("at most {} {span}", clocks(count)),
            "\n".to_owned() + &diagram::schedule(unit, period, count),
        ),
        Latency::Unrelated => ("the output runs from reset on".to_owned(), String::new()),
    };
    let rate = speed.stated.bits_per_clock();
    format!(
        "## Timing\n\nAt full load, when neither side stalls. {remark}\n\n\
         - **Latency:** {latency}.\n\
         - **Throughput:** a {unit} of {bits} bits in about {}, which is {rate:.3} bits a clock, or \
         {:.1} Mb/s at {CLOCK_MHZ} MHz. `spacefec synth` measures the fastest clock.\n\n\
         The first clocks after a reset, as simulated. A beat moves at the end of a clock in which \
         `tvalid` and `tready` are high.\n\n```text\n{}{schedule}```\n",
        clocks(period),
        rate * f64::from(CLOCK_MHZ),
        diagram::waveform(manifest, &speed.clocks),
    )
    .replace(" \n", "\n")
}

fn requirements(spec: &Spec, manifest: &Manifest) -> String {
    let flags: Vec<String> = manifest.non_standard.iter().map(|flag| format!("`{flag}`")).collect();
    let flags = if flags.is_empty() { "none".to_owned() } else { flags.join(", ") };
    let mut text = format!("## Conformance\n\n**Non-standard settings:** {flags}.\n");
    if matches!(&spec.core, AnyCore::TmTx(settings) if settings.bypass()) {
        text += "What follows holds while every `bypass_` input is low.\n";
    }
    let settings = spec.options();
    let applies = |row: &&Row| row.applies(spec.entry().name, &settings, &manifest.non_standard);
    let name = |row: &Row| format!("**{}** {}", row.clause, row.requirement);
    let (mut shown, mut left) = (String::new(), String::new());
    for standard in standards() {
        let mut names = Vec::new();
        for row in standard.rows.iter().filter(applies) {
            match &row.not_done {
                Some(reason) => left += &format!("- *Not done:* {}: {reason}.\n", name(row)),
                None => names.push(name(row)),
            }
        }
        if !names.is_empty() {
            shown += &format!("- *{}:* {}.\n", standard.name, names.join(". "));
        }
    }
    if shown.is_empty() && left.is_empty() {
        return text + "\nNo requirement of the standards applies to this core.\n";
    }
    text += "\nThe rows of spacefec's `docs/evidence/conformance.md` that apply, where each names its \
         test:\n\n";
    text + &shown + &left
}

fn use_it(manifest: &Manifest) -> String {
    let (module, bench) = (&manifest.module, manifest.test_bench_path());
    format!(
        "## Use\n\nCopy the instance from `{module}.veo` (Verilog) or `{module}.vho` (VHDL), and \
         take the clock from `constraints/`. Each line runs the test bench, which prints PASS:\n\n\
         ```sh\n\
         iverilog -o tb {module}.v {bench} && vvp -n tb\n\
         verilator --binary --top-module {module}_tb {module}.v {bench} -o tb && obj_dir/tb\n\
         fusesoc --cores-root . run --target sim {}\n\
         ```\n",
        fusesoc::name(manifest)
    )
}
