//! Names, numbers and declarations as Verilog writes them.

use rust_hdl_core::prelude::VerilogLiteral;
use spacefec_model::options::SettingsError;
use spacefec_model::refuse;

/// The longest name of a top module. Inner modules add to it, and tools shorten long names.
const MOST_NAME_LENGTH: usize = 64;

/// The reserved words of SystemVerilog, as which many tools read Verilog, and Icarus's `bool`.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert \
    assign assume automatic before begin bind bins binsof bit bool break buf bufif0 bufif1 byte \
    case casex casez cell chandle checker class clocking cmos config const constraint context \
    continue cover covergroup coverpoint cross deassign default defparam design disable dist do \
    edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence \
    endspecify endtable endtask enum event eventually expect export extends extern final \
    first_match for force foreach forever fork forkjoin function generate genvar global highz0 \
    highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include \
    initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule \
    mailbox matches medium modport module nand negedge nettype new nexttime nmos nor \
    noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge \
    primitive priority process program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real \
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 \
    s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint \
    shortreal showcancelled signed small soft solve specify specparam static string strong \
    strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task \
    this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior \
    trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var \
    vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within \
    wone wor wreal xnor xor";

fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// Refuses a module name that is not a plain Verilog identifier, and so a plain file name too.
pub fn check_module_name(name: &str) -> Result<(), SettingsError> {
    let plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !plain || name.len() > MOST_NAME_LENGTH {
        refuse!(
            "--name cannot be {name:?}: use up to {MOST_NAME_LENGTH} letters, digits and \
             underscores, starting with a letter"
        );
    }
    if is_keyword(name) {
        refuse!(
            "--name cannot be {name:?}, which Verilog reserves: use another, such as {name}_core"
        );
    }
    Ok(())
}

/// A rust-hdl path as an identifier.
pub(super) fn identifier(path: &str) -> String {
    let name = path.replace('$', "_");
    if is_keyword(&name) { name + "_" } else { name }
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
pub(crate) fn low_bits(net: &str, width: usize, bits: usize) -> String {
    if bits == width { net.to_owned() } else { format!("{net}[{}:0]", bits - 1) }
}

/// A net of `bits` bits widened with zeros to `width`.
pub(crate) fn padded(net: &str, bits: usize, width: usize) -> String {
    if bits == width { net.to_owned() } else { format!("{{{}, {net}}}", literal(width - bits, 0)) }
}

/// The value of a literal, which rust-hdl gives out only as text.
pub(crate) fn number(literal: VerilogLiteral) -> u128 {
    let text = format!("{literal:x}");
    let digits = text.split_once("'h").map_or("", |(_, digits)| digits);
    u128::from_str_radix(digits, 16).expect("a literal is an unsigned number of up to 128 bits")
}
