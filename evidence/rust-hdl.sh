#!/usr/bin/env bash
# Builds examples/rust-hdl as a crate of its own, runs its test bench, and routes it at 100 MHz.
set -euo pipefail
out=target/beacon

cp Cargo.lock examples/rust-hdl/
cargo run --manifest-path examples/rust-hdl/Cargo.toml --target-dir $out -- $out
cd $out
iverilog -o tb beacon.v beacon_tb.v
vvp -n tb
yosys -q -p 'synth_ice40 -top top -json beacon.json' beacon.v
nextpnr-ice40 --hx8k --package cb132 --freq 100 --json beacon.json --pcf beacon.pcf \
    --asc beacon.asc --quiet --log route.log
icepack beacon.asc beacon.bin
grep -m 1 'ICESTORM_LC:' route.log
grep 'Max frequency' route.log | tail -n 1
