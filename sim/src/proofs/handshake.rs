//! The rules of AXI4-Stream, for any inputs at all. A producer need not even keep them itself.

use spacefec_hdl::design::Design;
use spacefec_hdl::port::Port;
use spacefec_hdl::verilog::declaration;
use spacefec_model::stream::Error;

use super::prover::{Method, Prover};

const REGISTERED: &str = "no output follows an input without a clock";
const HELD: &str = "a beat on offer stays as it is until it is taken, and reset drops tvalid";
const EAGER: &str = "tvalid never waits for tready";

/// Proves the rules and gives them. Two clocks are taken as one: each rule concerns one side.
pub(super) fn prove(prover: &Prover, design: &Design) -> Result<Vec<String>, Error> {
    let shown = harness(&prover.module, design, "output wire", ("", ""), "");
    prover.script(REGISTERED, &shown, "select -assert-none i:* %coe* o:* %i")?;
    let outputs = design.ports.iter().filter(|port| !port.is_input);
    for stream in outputs.filter_map(|port| port.name.strip_suffix("_tdata")) {
        prove_output(prover, design, stream)?;
    }
    Ok([REGISTERED, HELD, EAGER].map(str::to_owned).into())
}

fn prove_output(prover: &Prover, design: &Design, stream: &str) -> Result<(), Error> {
    let watched = harness(&prover.module, design, "wire", ("", ""), &monitor(design, stream));
    prover.check(HELD, &watched, Method::Invariant)?;

    // While tvalid is low, tready changes the input of no register or memory, in any state.
    let ready = format!("{stream}_tready");
    let either = format!("{stream}_tvalid ? {ready} : idle_ready");
    let idling = harness(&prover.module, design, "output wire", (&ready, &either), "");
    let tied = |copy: &str, level: u8| {
        format!(
            "copy proof {copy}; cd {copy}; delete -port w:idle_ready; connect -set idle_ready {level}; cd"
        )
    };
    let script = format!(
        "rename -enumerate t:$mem_v2 t:$dff; expose -evert t:$mem_v2 t:$dff; {}; {}; \
         miter -equiv -flatten unwilling willing both; hierarchy -top both; \
         opt_merge; opt_expr; opt_clean; sat -verify -prove trigger 0",
        tied("unwilling", 0),
        tied("willing", 1)
    );
    prover.script(EAGER, &idling, &script)
}

/// The core with its outputs declared as `outputs`, an expression on one input, and `body`.
fn harness(
    module: &str,
    design: &Design,
    outputs: &str,
    (input, expression): (&str, &str),
    body: &str,
) -> String {
    let mut names = vec!["aclk", "aresetn", "idle_ready", "broken"];
    let mut nets = "input wire aclk, aresetn, idle_ready;\noutput wire broken;\n".to_owned();
    let mut pins: String = design.clocks().iter().map(|pin| format!(", .{pin}(aclk)")).collect();
    for Port { name, is_input, bits, .. } in &design.ports {
        let kind = if *is_input { "input wire" } else { outputs };
        names.extend((kind != "wire").then_some(name.as_str()));
        nets += &format!("{};\n", declaration(kind, *bits, name));
        pins += &format!(", .{name}({})", if name == input { expression } else { name });
    }
    let body = if body.is_empty() { "assign broken = 0;" } else { body };
    format!(
        "module proof ({});\n{nets}{module} core (.aresetn(aresetn){pins});\n{body}\nendmodule\n",
        names.join(", ")
    )
}

/// Watches the output from the end of the first four clocks of reset on. Later resets may be short.
fn monitor(design: &Design, stream: &str) -> String {
    let reset = design.port("m_aresetn").map_or("aresetn", |port| &port.name);
    let [user, keep] = ["tuser", "tkeep"]
        .map(|wire| design.port(&format!("{stream}_{wire}")).map_or("1'b0", |port| &port.name));
    format!(
        "wire [129:0] beat = {{{stream}_tvalid, {stream}_tlast, {stream}_tdata, {user}, {keep}}};
         reg [129:0] offered;
         reg [3:0] resets = 0;
         reg started = 0, waiting = 0, was_reset = 0;
         wire running = started || &resets;
         always @(posedge aclk) begin
             resets <= {{resets[2:0], !aresetn}};
             started <= running;
             was_reset <= !{reset};
             waiting <= running && {reset} && {stream}_tvalid && !{stream}_tready;
             offered <= beat;
         end
         assign broken = waiting && beat != offered || running && was_reset && {stream}_tvalid;"
    )
}
