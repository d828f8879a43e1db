//! The outermost module of a board's design, which has the pins that its constraints place.

use crate::Assembly;

/// A pin whose name starts so is an input that nothing reads: its constraints pull it up.
const PULLED_UP: &str = "pulled_up_";

/// The names of the pins that a PCF or LPF file places, each with its site.
pub fn placed(constraints: &str) -> Vec<(&str, &str)> {
    let lines = constraints.lines().filter_map(|line| line.split('#').next());
    let statements = lines.flat_map(|line| line.split(';'));
    let words = statements.map(|text| text.split_whitespace().map(|word| word.trim_matches('"')));
    let pin = |words| match Vec::from_iter(words)[..] {
        ["set_io", .., name, site] | ["LOCATE", "COMP", name, "SITE", site] => Some((name, site)),
        _ => None,
    };
    words.filter_map(pin).collect()
}

/// The name of the top module.
pub fn top(assembly: &Assembly) -> String {
    format!("{}_pads", assembly.verilog.module)
}

/// The whole design as it is routed. It drives no pin that it need not drive: an LED that the
/// constraints do not place is left out, and the header floats while the symbol rate is 0.
pub fn verilog(assembly: &Assembly, constraints: &str) -> String {
    let names: Vec<&str> = placed(constraints).into_iter().map(|(name, _)| name).collect();
    let mut outputs: Vec<(String, String)> = Vec::new();
    outputs.extend((0..8).map(|led| (format!("leds[{led}]"), format!("lit[{led}]"))));
    outputs.push(("wifi_gpio0".to_owned(), "1'b1".to_owned()));
    outputs.retain(|(name, _)| names.contains(&name.as_str()));
    if assembly.subject.is_transmitter() {
        let floating = |net| (format!("symbol_{net}"), format!("header_on ? {net} : 1'bz"));
        outputs.extend(["clock", "data"].map(floating));
    }

    // Names are escaped, which lets single bits of `leds` be ports.
    let (mut ports, mut body) = (String::new(), String::new());
    for name in names.iter().filter(|name| name.starts_with(PULLED_UP)) {
        ports += &format!(",\n    input  wire \\{name} ");
    }
    for (name, value) in outputs {
        ports += &format!(",\n    output wire \\{name} ");
        body += &format!("    assign \\{name} = {value};\n");
    }
    format!(
        "{}\n// The top of the design.\nmodule {} (\n    input  wire aclk,\n    \
         input  wire aresetn,\n    input  wire serial_rx,\n    output wire serial_tx{ports}\n);\n    \
         wire [7:0] lit;\n    wire clock, data, header_on;\n    \
         {} u_shell (\n        .aclk(aclk), .aresetn(aresetn), .serial_rx(serial_rx), \
         .serial_tx(serial_tx),\n        .leds(lit), .symbol_clock(clock), .symbol_data(data), \
         .header_on(header_on)\n    );\n{body}endmodule\n",
        assembly.verilog.text,
        top(assembly),
        assembly.verilog.module,
    )
}
