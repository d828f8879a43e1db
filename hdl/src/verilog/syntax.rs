//! Names, numbers and declarations as Verilog writes them.

use crate::netlist::names::is_keyword;

/// The longest name of a top module. Inner modules add to it, and tools shorten long names.
const MOST_NAME_LENGTH: usize = 64;

/// Refuses a module name that is not a plain Verilog identifier, and so a plain file name too. The
/// error completes the words "the name cannot be".
pub fn check_module_name(name: &str) -> Result<(), String> {
    let plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !plain || name.len() > MOST_NAME_LENGTH {
        return Err(format!(
            "{name:?}: use up to {MOST_NAME_LENGTH} letters, digits and underscores, starting \
             with a letter"
        ));
    }
    if is_keyword(name) {
        return Err(format!("{name:?}, which Verilog reserves: use another, such as {name}_core"));
    }
    Ok(())
}

/// `kind`, the range of `bits` bits unless that is one, and `name`.
pub fn declaration(kind: &str, bits: usize, name: &str) -> String {
    if bits == 1 { format!("{kind} {name}") } else { format!("{kind} [{}:0] {name}", bits - 1) }
}

/// A number of exactly `bits` bits.
pub fn literal(bits: usize, value: u128) -> String {
    if bits == 1 { format!("1'b{value}") } else { format!("{bits}'h{value:x}") }
}

/// The low `bits` bits of a net that has `width`.
pub(super) fn low_bits(net: &str, width: usize, bits: usize) -> String {
    if bits == width { net.to_owned() } else { format!("{net}[{}:0]", bits - 1) }
}

/// A net of `bits` bits widened with zeros to `width`.
pub(super) fn padded(net: &str, bits: usize, width: usize) -> String {
    if bits == width { net.to_owned() } else { format!("{{{}, {net}}}", literal(width - bits, 0)) }
}

/// A doc comment as comment lines, each ended, without rustdoc's links and fences.
pub(super) fn comment(about: &str) -> String {
    let mut plain = about.replace("[`", "`").replace("**", "").replace("Self::", "");
    while let Some(end) = plain.find("`]") {
        let target = plain[end + 2..].strip_prefix('(').and_then(|rest| rest.find(')'));
        plain.replace_range(end + 1..end + 2 + target.map_or(0, |length| length + 2), "");
    }
    let lines = plain.lines().filter(|line| !line.starts_with("```"));
    lines.map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
}

/// Indents lines, and folds long ones at their spaces.
pub(super) fn indent(lines: &[String]) -> String {
    const MOST_COLUMNS: usize = 100;
    let mut text = String::new();
    for line in lines.iter().flat_map(|lines| lines.lines()) {
        let fold = if line.starts_with("//") { "\n    //" } else { "\n       " };
        let mut column = 3;
        text += "   ";
        for word in line.split(' ') {
            if column + word.len() >= MOST_COLUMNS && column > 8 {
                text += fold;
                column = 7;
            }
            text += " ";
            text += word;
            column += word.len() + 1;
        }
        text += "\n";
    }
    text
}
