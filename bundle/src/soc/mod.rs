//! The Amaranth component and the LiteX core. Each is Python that follows from a table of ports.

use serde_json::json;
use spacefec_hdl::interface::Wire;

use crate::{File, Manifest, Port};

const TEMPLATES: [(&str, &str, &str); 2] = [
    ("amaranth", "an Amaranth component", include_str!("for_amaranth.py")),
    ("litex", "a LiteX core", include_str!("for_litex.py")),
];
/// What the table replaces in each.
const BLANK: &str = "MODULE = \"\"\nPORTS: list[tuple[str, str, str, int]] = []\n";

pub(crate) fn files(manifest: &Manifest) -> [File; 2] {
    let module = &manifest.module;
    let row = |port: &Port| {
        let wire = Wire::of(&port.name);
        let (interface, name) = wire.map_or(("", &*port.name), |wire| (wire.interface, wire.name));
        let direction = if port.is_input() { "i" } else { "o" };
        let [interface, name, direction] = [interface, name, direction].map(|word| json!(word));
        format!("    ({interface}, {name}, {direction}, {}),  # {}\n", port.width, port.meaning)
    };
    let ports = manifest.ports.iter().filter(|port| !port.is_clock() && !port.is_reset());
    let rows: String = ports.map(row).collect();
    let table = BLANK.replace("\"\"", &json!(module).to_string()).replace("= []", "= [\n");
    let table = format!("{}\n{rows}]\n", table.trim_end());
    TEMPLATES.map(|(suffix, what, template)| File {
        path: format!("{module}_{suffix}.py"),
        text: manifest.head("#", &format!("{module} as {what}."))
            + &template.replace(BLANK, &table),
    })
}
