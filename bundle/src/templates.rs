//! Instantiation templates. Their nets carry the module's name, so several fit in one design.

use spacefec_hdl::verilog::declaration;

use crate::{File, Manifest, Port};

/// The reserved words of VHDL-2019, and the names that the template itself uses.
const TAKEN_IN_VHDL: &str = "abs access after alias all and architecture array assert assume \
    assume_guarantee attribute begin block body buffer bus case component configuration constant \
    context cover default disconnect downto else elsif end entity exit fairness file for force \
    function generate generic group guarded if impure in inertial inherit inout is label library \
    linkage literal loop map mod nand new next nor not null of on open or others out package \
    parameter port postponed private procedure process property protected pure range record \
    register reject release rem report restrict restrict_guarantee return rol ror select sequence \
    severity shared signal sla sll sra srl strong subtype then to transport type unaffected units \
    until use variable view vmode vpkg vprop vunit wait when while with xnor xor \
    aclk aresetn m_aclk std_logic std_logic_vector";

pub(crate) fn files(manifest: &Manifest) -> [File; 2] {
    [("veo", verilog(manifest)), ("vho", vhdl(manifest))]
        .map(|(extension, text)| File { path: format!("{}.{extension}", manifest.module), text })
}

/// The net of the user's design that a port joins, unless it is tied to 0 or left open.
fn net(prefix: &str, port: &Port) -> Option<String> {
    if port.is_clock() || port.is_reset() {
        return Some(port.name.clone());
    }
    (!port.is_optional()).then(|| format!("{prefix}_{}", port.name))
}

/// The ports whose nets the template declares.
fn streams(manifest: &Manifest) -> impl Iterator<Item = &Port> {
    manifest.ports.iter().filter(|port| !(port.is_optional() || port.is_clock() || port.is_reset()))
}

/// A line for each port, with `separator` between them and each one's meaning as a comment.
fn list(
    manifest: &Manifest,
    [indent, separator, comment]: [&str; 3],
    item: impl Fn(&Port) -> String,
) -> String {
    let last = manifest.ports.len() - 1;
    let separated = |(index, port)| item(port) + if index < last { separator } else { "" };
    let items: Vec<String> = manifest.ports.iter().enumerate().map(separated).collect();
    let width = items.iter().map(String::len).max().unwrap_or(0);
    let line = |(item, port): (&String, &Port)| {
        format!("{indent}{item:<width$}  {comment} {}\n", port.meaning)
    };
    items.iter().zip(&manifest.ports).map(line).collect()
}

fn verilog(manifest: &Manifest) -> String {
    let module = &manifest.module;
    let mut text = manifest.head("//", &format!("An instance of {module}, to copy into a module."));
    text += "\n";
    for port in streams(manifest) {
        text += &declaration("wire", port.width, &format!("{module}_{};\n", port.name));
    }
    let connections = list(manifest, ["    ", ",", "//"], |port| {
        let tied = || if port.is_input() { format!("{}'d0", port.width) } else { String::new() };
        format!(".{}({})", port.name, net(module, port).unwrap_or_else(tied))
    });
    text + &format!("\n{module} u_{module} (\n{connections});\n")
}

fn vhdl(manifest: &Manifest) -> String {
    // VHDL allows no underscore at a name's end or beside another, and no word that is taken in
    // any letter case, except in an extended name.
    let words = manifest.module.split('_').filter(|word| !word.is_empty());
    let prefix = words.collect::<Vec<&str>>().join("_");
    let is_taken = TAKEN_IN_VHDL.split(' ').any(|word| word.eq_ignore_ascii_case(&prefix));
    let is_plain = prefix == manifest.module && !is_taken;
    let component = if is_plain { prefix.clone() } else { format!("\\{}\\", manifest.module) };
    let kind = |port: &Port| match port.width {
        1 => "std_logic".to_owned(),
        width => format!("std_logic_vector({} downto 0)", width - 1),
    };

    let about = format!("An instance of {}, to copy into an architecture.", manifest.module);
    let ports = list(manifest, ["        ", ";", "--"], |port| {
        format!("{} : {} {}", port.name, if port.is_input() { "in" } else { "out" }, kind(port))
    });
    let signal = |port: &Port| format!("signal {prefix}_{} : {};\n", port.name, kind(port));
    let connections = list(manifest, ["        ", ",", "--"], |port| {
        let tied = match (port.is_input(), port.width) {
            (false, _) => "open",
            (true, 1) => "'0'",
            (true, _) => "(others => '0')",
        };
        format!("{} => {}", port.name, net(&prefix, port).unwrap_or(tied.to_owned()))
    });
    format!(
        "{}\n-- Before `begin`:\ncomponent {component}\n    port (\n{ports}    );\nend component;\n{}\
         \n-- After `begin`:\nu_{prefix} : {component}\n    port map (\n{connections}    );\n",
        manifest.head("--", &about),
        streams(manifest).map(signal).collect::<String>(),
    )
}
