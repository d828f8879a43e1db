#!/usr/bin/env bash
# Places and routes both ends of chapter 7 in one iCE40 HX8K, with the chapter 11 and TmNS
# rewriting and both size limits at 2048. nextpnr fails if they do not fit.
set -euo pipefail

spacefec=${SPACEFEC:-spacefec}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

for end in tx rx; do
    "$spacefec" generate "ch7-$end" --tp-bytes 1024 --max-ep-bytes 2048 --max-packet-bytes 2048 \
        -o "$work"
done

cd "$work"
cat >both.v <<'VERILOG'
module both (
    input aclk, aresetn, flush, continuous,
    // Each stream is {tuser, tlast, tvalid, tdata}.
    input [12:0] packets_in, urgent_in, input [10:0] pcm_in,
    output [9:0] pcm_out, output [15:0] packets_out,
    input [1:0] ready_in, output [2:0] ready_out
);
    spacefec_ch7_tx tx (
        .aclk(aclk), .aresetn(aresetn), .flush(flush), .continuous(continuous),
        .s_axis_tdata(packets_in[7:0]), .s_axis_tvalid(packets_in[8]), .s_axis_tlast(packets_in[9]),
        .s_axis_tuser(packets_in[12:10]), .s_axis_tready(ready_out[0]),
        .s_axis_ll_tdata(urgent_in[7:0]), .s_axis_ll_tvalid(urgent_in[8]),
        .s_axis_ll_tlast(urgent_in[9]), .s_axis_ll_tuser(urgent_in[12:10]),
        .s_axis_ll_tready(ready_out[1]),
        .m_axis_tdata(pcm_out[7:0]), .m_axis_tvalid(pcm_out[8]), .m_axis_tlast(pcm_out[9]),
        .m_axis_tready(ready_in[0])
    );
    spacefec_ch7_rx rx (
        .aclk(aclk), .aresetn(aresetn),
        .s_axis_tdata(pcm_in[7:0]), .s_axis_tvalid(pcm_in[8]), .s_axis_tlast(pcm_in[9]),
        .s_axis_tuser(pcm_in[10]), .s_axis_tready(ready_out[2]),
        .m_axis_tdata(packets_out[7:0]), .m_axis_tvalid(packets_out[8]),
        .m_axis_tlast(packets_out[9]), .m_axis_tuser(packets_out[15:10]),
        .m_axis_tready(ready_in[1])
    );
endmodule
VERILOG
yosys -q -p 'read_verilog both.v spacefec_ch7_tx.v spacefec_ch7_rx.v
    synth_ice40 -top both -json both.json'
nextpnr-ice40 -q --hx8k --package ct256 --json both.json --seed 1 -l route.log
grep -E 'ICESTORM_(LC|RAM):' route.log
grep 'Max frequency' route.log | tail -n 1
