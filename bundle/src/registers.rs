//! A core's register map as SystemRDL, as a C header and in its datasheet.

use std::ops::Range;

use spacefec_gateware::bus::map::{Access, KEY, Register, RegisterMap};

use crate::{File, Manifest};

/// A register's fields; one that has none is a single `value`.
fn fields(register: &Register) -> Vec<(String, Range<usize>)> {
    match register.fields.is_empty() {
        true => vec![("value".to_owned(), 0..register.bits)],
        false => register.fields.clone(),
    }
}

fn access(register: &Register) -> &'static str {
    match register.access {
        Access::Read => "Read",
        Access::Write => "Read, write",
        Access::Guarded => "Read, write after the key",
        Access::Clear => "Read, write 1 to clear",
        Access::Key => "Write",
    }
}

pub(crate) fn files(manifest: &Manifest, map: &RegisterMap) -> [File; 2] {
    [("rdl", system_rdl(manifest, map)), ("h", c_header(manifest, map))]
        .map(|(extension, text)| File { path: format!("{}.{extension}", manifest.module), text })
}

fn system_rdl(manifest: &Manifest, map: &RegisterMap) -> String {
    let module = &manifest.module;
    let mut text = manifest.head("//", &format!("The registers of {module}, in SystemRDL 2.0."));
    // A backslash lets a name be one of the language's keywords.
    text += &format!("\naddrmap \\{module} {{\n    default regwidth = 32;\n");
    for (index, register) in map.registers.iter().enumerate() {
        let (properties, reset) = match register.access {
            Access::Read if index == 0 => {
                ("sw = r; hw = na;", format!(" = 0x{:08X}", map.identity))
            }
            Access::Read => ("sw = r; hw = w;", String::new()),
            Access::Write => ("sw = rw; hw = r;", " = 0".to_owned()),
            Access::Guarded => ("sw = rw; hw = r; swwe;", " = 0".to_owned()),
            Access::Clear => ("sw = rw; hw = r; hwset; onwrite = woclr;", " = 0".to_owned()),
            Access::Key => ("sw = w; hw = r;", " = 0".to_owned()),
        };
        text += &format!("\n    reg {{\n        desc = {:?};\n", register.meaning);
        for (name, bits) in fields(register) {
            let (high, low) = (bits.end - 1, bits.start);
            text += &format!("        field {{ {properties} }} {name}[{high}:{low}]{reset};\n");
        }
        text += &format!("    }} {} @ 0x{:03X};\n", register.name, 4 * index);
    }
    text + "};\n"
}

fn c_header(manifest: &Manifest, map: &RegisterMap) -> String {
    let (module, prefix) = (&manifest.module, manifest.module.to_uppercase());
    let about = format!(
        "The registers of {module}: byte offsets, and the bits of their fields.\nRead and write whole words of 32 bits."
    );
    let mut text = manifest.head("//", &about);
    text += &format!("\n#ifndef {prefix}_H\n#define {prefix}_H\n\n");
    text += &format!("#define {prefix}_IDENTITY_VALUE 0x{:08X}u\n", map.identity);
    text += &format!("#define {prefix}_KEY_VALUE 0x{KEY:08X}u\n");
    for (index, register) in map.registers.iter().enumerate() {
        let name = format!("{prefix}_{}", register.name.to_uppercase());
        text += &format!("\n// {}. {}.\n", register.meaning, access(register));
        text += &format!("#define {name}_OFFSET 0x{:03X}u\n", 4 * index);
        for (field, bits) in &register.fields {
            let (field, mask) = (field.to_uppercase(), (1_u64 << bits.end) - (1 << bits.start));
            text += &format!("#define {name}_{field}_SHIFT {}\n", bits.start);
            text += &format!("#define {name}_{field}_MASK 0x{mask:08X}u\n");
        }
    }
    text + "\n#endif\n"
}

/// The datasheet's section.
pub(crate) fn section(module: &str, map: &RegisterMap) -> String {
    let mut text = format!(
        "## Registers\n\nAll are words of 32 bits; `{module}.h` and `{module}.rdl` have the same map. \
         A control acts as the OR of its pin and its register, which reset clears. `identity` reads \
         0x{:08X}.\n\n| Address | Register | Access | Meaning |\n|--:|---|---|---|\n",
        map.identity
    );
    for (index, register) in map.registers.iter().enumerate() {
        let field = |(name, bits): &(String, Range<usize>)| match bits.len() {
            1 => format!(" `{name}` {}", bits.start),
            _ => format!(" `{name}` {}:{}", bits.end - 1, bits.start),
        };
        let fields = Vec::from_iter(register.fields.iter().map(field)).join(",");
        let bits = if fields.is_empty() { fields } else { format!(". Bits:{fields}") };
        let (Register { name, meaning, .. }, access) = (register, access(register));
        text += &format!("| 0x{:03X} | `{name}` | {access} | {meaning}{bits} |\n", 4 * index);
    }
    text
}
