//! The names that Rust's fields, types and states get in a netlist.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

use rust_hdl_core::prelude::{TypeDescriptor, TypeKind, clog2};

use crate::scope::Field;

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

pub(crate) fn is_keyword(word: &str) -> bool {
    static ALL: LazyLock<HashSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    ALL.contains(word)
}

/// A rust-hdl path as an identifier.
pub(crate) fn identifier(path: &str) -> String {
    let name = path.replace('$', "_");
    if is_keyword(&name) { name + "_" } else { name }
}

/// `FrameGuard` as `frame_guard`.
pub(crate) fn snake_case(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        text.extend((letter.is_uppercase() && !text.is_empty()).then_some('_'));
        text.push(letter.to_ascii_lowercase());
    }
    text
}

/// The nets that carry a field of the part `owner`, highest first, with their widths. A domain is
/// two nets.
pub(super) fn nets(owner: &str, field: &Field) -> Vec<(String, usize)> {
    let net = |path: &str| identifier(format!("{owner}${path}").trim_start_matches('$'));
    if !field.is_domain() {
        return vec![(net(&field.path), field.bits)];
    }
    let stem = field.path.strip_suffix("clock").map_or(format!("{}_", field.path), str::to_owned);
    ["rst", "clk"].map(|wire| (net(&format!("{stem}{wire}")), 1)).into()
}

/// A value of an enum that derives `LogicState`.
#[derive(Clone, Debug)]
pub struct State {
    /// `Step::Idle` as `STEP_IDLE`.
    pub name: String,
    /// Its place in the enum.
    pub code: u128,
    /// The enum's width.
    pub bits: usize,
}

/// The states that a type or its fields can hold, each with its path in `update`.
pub(super) fn states(ty: &TypeDescriptor) -> Vec<(String, State)> {
    match &ty.kind {
        TypeKind::Enum(paths) => {
            let state = |(path, code): (&String, u128)| {
                let name = snake_case(&path.replace("::", "")).to_uppercase();
                (path.replace("::", "$"), State { name, code, bits: bits(ty) })
            };
            paths.iter().zip(0..).map(state).collect()
        }
        TypeKind::Composite(fields) => fields.iter().flat_map(|f| states(&f.kind)).collect(),
        _ => Vec::new(),
    }
}

/// The names and the bits of a struct's fields.
pub(crate) fn fields(ty: &TypeDescriptor) -> Vec<(String, Range<usize>)> {
    let TypeKind::Composite(fields) = &ty.kind else { return Vec::new() };
    let mut top = 0;
    Vec::from_iter(fields.iter().map(|field| {
        top += bits(&field.kind);
        (field.fieldname.clone(), top - bits(&field.kind)..top)
    }))
}

/// A field's doc comment, and for a struct the bits of each of its fields.
pub(super) fn about(about: &str, ty: &TypeDescriptor) -> String {
    let place = |(name, bits): (String, Range<usize>)| match bits.len() {
        1 => format!("[{}] {name}", bits.start),
        _ => format!("[{}:{}] {name}", bits.end - 1, bits.start),
    };
    let places = Vec::from_iter(fields(ty).into_iter().map(place));
    format!("{about}\n{}", places.join(", ")).trim().to_owned()
}

fn bits(ty: &TypeDescriptor) -> usize {
    match &ty.kind {
        TypeKind::Bits(bits) | TypeKind::Signed(bits) => *bits,
        TypeKind::Enum(states) => clog2(states.len()),
        TypeKind::Composite(fields) => fields.iter().map(|field| bits(&field.kind)).sum(),
    }
}
