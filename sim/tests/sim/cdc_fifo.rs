//! `cdc-fifo` on one clock in every engine, and its Verilog on two unrelated clocks in Icarus.

use spacefec_flow::tools::{IVERILOG, VVP};
use spacefec_gateware::catalogue::Spec;
use spacefec_sim::{Verilog, regress, sample};

/// Counts through the FIFO under stalls and resets.
const BENCH: &str = r#"`timescale 1ps / 1ps
module bench;
parameter S_HALF = 1, M_HALF = 1;
localparam FAST = 2 * (S_HALF < M_HALF ? S_HALF : M_HALF);
localparam SLOW = 2 * (S_HALF < M_HALF ? M_HALF : S_HALF);
reg aclk = 0, m_aclk = 0, aresetn = 0, s_valid = 0, m_ready = 0, was_full = 0;
reg [15:0] sent = 0, due = 0;
wire s_ready, m_valid, m_last, m_aresetn;
wire [15:0] m_data;
wire [2:0] m_user;
integer round, moved = 0, s_pace = 4, m_pace = 4;
always #S_HALF aclk = !aclk;
always #M_HALF m_aclk = !m_aclk;
spacefec_simulated fifo (.aclk(aclk), .m_aclk(m_aclk), .aresetn(aresetn), .m_aresetn(m_aresetn),
    .s_axis_tdata(sent), .s_axis_tuser(~sent[2:0]), .s_axis_tlast(sent[1]),
    .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
    .m_axis_tdata(m_data), .m_axis_tuser(m_user), .m_axis_tlast(m_last),
    .m_axis_tvalid(m_valid), .m_axis_tready(m_ready) @PORTS@);

@CROSSINGS@
always @(posedge aclk) begin
    if (s_valid && s_ready) sent <= sent + 1;
    if (!s_valid || s_ready) s_valid <= {$random} % 4 < s_pace;
    if (aresetn && !s_ready) was_full <= 1;
    if (!aresetn) {sent, s_valid} <= 0;
end
always @(posedge m_aclk) begin
    m_ready <= {$random} % 16 < m_pace * m_pace;
    if (m_valid && m_ready) begin
        if ({m_data, m_user, m_last} !== {due, ~due[2:0], due[1]} || aresetn && due >= sent) begin
            $display("beat %0d is %0d", due, m_data);
            $finish;
        end
        due <= due + 1;
        moved = moved + 1;
    end
    if (m_aresetn !== 1) due <= 0;
end
initial begin
    for (round = 0; round < 12; round = round + 1) begin
        @(posedge aclk) aresetn <= 0;
        #(6 * SLOW) @(posedge aclk) aresetn <= 1;
        s_pace = 4 - round % 3;
        m_pace = 4 - round % 5;
        #(150 * SLOW + {$random} % SLOW);
    end
    if (was_full && moved > 500) $display("PASS");
    $finish;
end
endmodule
"#;

/// Each bit that crosses in `@LOGIC@` arrives at a time of its own, up to a period of the faster
/// clock late, which is all that the constraints promise.
const CROSSING: &str = "if (1) begin
    reg [15:0] written = 0, read = 0;
    genvar i;
    for (i = 0; i < 5; i = i + 1) begin
        always @(@LOGIC@.written_gray_q[i])
            written[i] <= #({$random} % FAST) @LOGIC@.written_gray_q[i];
        always @(@LOGIC@.read_gray_q[i]) read[i] <= #({$random} % FAST) @LOGIC@.read_gray_q[i];
    end
    reg [4:0] written_seen, read_seen;
    reg m_was_reset, s_was_reset;
    always @(posedge m_aclk) #1 if (!m_was_reset) @LOGIC@.written_caught_@Q@ = written_seen;
    always @(posedge aclk) #1 if (!s_was_reset) @LOGIC@.read_caught_@Q@ = read_seen;
    always @(posedge m_aclk) {written_seen, m_was_reset} <= {written[4:0], !m_aresetn};
    always @(posedge aclk) {read_seen, s_was_reset} <= {read[4:0], !aresetn};
end
";

/// Garbles one copy's synchronizers in every clock, while the other two differ by their delays.
/// That is never counted, and each error that is injected into the memory is.
const UPSETS: &str = "always @(posedge m_aclk) #2 fifo.u_core.u_copy_1.written_caught_q = $random;
always @(posedge aclk) #2 fifo.u_core.u_copy_1.read_caught_q = $random;
always @(negedge aresetn)
if (round > 1 && fifo.corrected_upsets !== (!round[0] && m_pace > 0)) begin
    $display(\"round %0d: %0d upsets\", round, fifo.corrected_upsets);
    $finish;
end
";

fn on_two_clocks(harden: &str, change: fn(String) -> String, half_periods: [u32; 2]) -> String {
    let flags = format!("--data-bits 16 --user-bits 3 --depth 16 --harden {harden}");
    let design = Spec::of("cdc-fifo", &flags).design();
    let crossing = |logic: &str, q: &str| CROSSING.replace("@LOGIC@", logic).replace("@Q@", q);
    let (crossings, ports) = if harden == "full" {
        let copies = [0, 1, 2].map(|copy| crossing(&format!("fifo.u_core.u_copy_{copy}"), "q"));
        (copies.concat() + UPSETS, ", .inject_upset({1'b0, round[0] && aresetn && sent > 0, 1'b0})")
    } else {
        (crossing("fifo.u_core", "kept"), "")
    };
    let bench = BENCH.replace("@CROSSINGS@", &crossings).replace("@PORTS@", ports);
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("fifo.v"), change(Verilog::of(&design).unwrap().text)).unwrap();
    std::fs::write(folder.join("bench.v"), bench).unwrap();
    let [s, m] = half_periods;
    let (s, m) = (format!("-Pbench.S_HALF={s}"), format!("-Pbench.M_HALF={m}"));
    IVERILOG.run(folder, &["-g2012", &s, &m, "-o", "run", "fifo.v", "bench.v"]).unwrap();
    VVP.run(folder, &["-n", "run"]).unwrap()
}

#[test]
fn all_engines_agree() {
    let shapes =
        ["", "--data-bits 64 --user-bits 16 --depth 16", "--data-bits 1 --user-bits 3 --depth 32"];
    sample(shapes, 2).into_iter().for_each(|flags| regress("cdc-fifo", flags, 6));
}

#[test]
fn no_beat_is_lost_or_invented_between_unrelated_clocks() {
    for half_periods in [[5000, 5003], [5000, 3001], [3001, 5000], [1000, 23_011], [23_011, 1000]] {
        for harden in ["none", "full"] {
            let printed = on_two_clocks(harden, |verilog| verilog, half_periods);
            assert!(printed.contains("PASS"), "{harden} {half_periods:?}: {printed}");
        }
    }
}

#[test]
fn a_fifo_that_misjudges_when_it_is_full_is_caught() {
    let printed =
        on_two_clocks("none", |verilog| verilog.replace("== 16'h18", "== 16'h10"), [3001, 5000]);
    assert!(printed.contains("beat "), "{printed}");
}
