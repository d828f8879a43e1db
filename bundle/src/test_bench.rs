//! Fits `test_bench.v` to a core's ports.

use spacefec_hdl::verilog::declaration;

use crate::vectors::Vectors;
use crate::{File, Manifest, Port};

const TEMPLATE: &str = include_str!("test_bench.v");

pub(crate) fn file(manifest: &Manifest, vectors: &Vectors) -> File {
    let lines = |separator: &str, line: &dyn Fn(usize, &Port) -> Option<String>| {
        let lines = manifest.ports.iter().enumerate().filter_map(|(n, port)| line(n, port));
        lines.collect::<Vec<String>>().join(separator)
    };
    let is_side_input = |port: &Port| port.is_input() && port.is_side();
    let is_status =
        |port: &Port| !port.is_input() && port.is_side() && !port.name.ends_with("tdata");

    // The template has these nets, whether or not the core does.
    let own = ["m_aclk", "m_axis_tready"];
    let mut nets = lines("\n    ", &|_, port| match port.is_input() {
        _ if own.contains(&port.name.as_str()) => None,
        true => Some(declaration("reg ", port.width, &port.name) + " = 0;"),
        false => Some(declaration("wire", port.width, &port.name) + ";"),
    });
    for (kind, name) in
        [("reg ", "s_axis_tuser"), ("wire", "m_axis_tuser"), ("wire", "m_axis_tkeep")]
    {
        if manifest.port(name).is_none() {
            nets += &format!("\n    {kind} {name} = 0;  // The core has none.");
        }
    }
    let has_keep = manifest.port("s_axis_tkeep").is_some();
    let name = |wanted: bool, port: &Port| wanted.then(|| port.name.clone());
    let parts = [
        ("MODULE", manifest.module.clone()),
        ("WORDS", vectors.words.to_string()),
        ("HIGH_BITS", vectors.high_bits.to_string()),
        ("LOW_BITS", vectors.low_bits.to_string()),
        ("TWO_CLOCKS", u8::from(manifest.clocks().len() > 1).to_string()),
        ("HAS_USER", u8::from(manifest.port("m_axis_tuser").is_some()).to_string()),
        ("KEEP_BITS", vectors.keep_bits.to_string()),
        ("BESIDE", if has_keep { "s_axis_tkeep" } else { "s_axis_tuser" }.to_owned()),
        ("NETS", nets),
        ("CONNECTIONS", lines(",\n        ", &|_, port| Some(format!(".{0}({0})", port.name)))),
        (
            "LEVELS",
            lines(", ", &|_, port| name(is_status(port) || port.name == "s_axis_tready", port)),
        ),
        (
            "CLEAR",
            lines("", &|_, port| {
                is_side_input(port).then(|| format!("\n            {} = 0;", port.name))
            }),
        ),
        (
            "SET",
            lines("", &|number, port| {
                is_side_input(port)
                    .then(|| format!("\n            {number}: {} = high;", port.name))
            }),
        ),
        (
            "STATUS",
            lines("", &|number, port| {
                let check =
                    format!("\n            {number}: check(\"{0}\", {0}, high);", port.name);
                is_status(port).then_some(check)
            }),
        ),
    ];
    let fill = |text: String, (key, part): &(&str, String)| text.replace(&format!("@{key}@"), part);
    let about = format!("Self-checking test bench of {}, in Verilog-2005.", manifest.module);
    let text = manifest.head("//", &about) + &parts.iter().fold(TEMPLATE.to_owned(), fill);
    File { path: manifest.test_bench_path(), text }
}
