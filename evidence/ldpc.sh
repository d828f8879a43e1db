#!/usr/bin/env bash
# The coding gain of the LDPC decoders: the tables of docs/ldpc.md.
set -euo pipefail

# Fails unless the whole link loses at most one frame in a hundred, and more 0.3 dB below the
# reference of 1.40 dB, which would show noise of the wrong scale.
hold_link() {
    local engine=$1 ebn0=$2 frames=$3 lost
    for point in "$ebn0 $frames -le" "1.10 300 -gt"; do
        read -r ebn0 frames test <<<"$point"
        lost=$("$SPACEFEC" ber tm --ldpc 1/2 --frame-bytes 128 --engine "$engine" \
            --ebn0 "$ebn0" --frames "$frames" --json | sed -n 's/.*"frame_errors": *\([0-9]*\).*/\1/p')
        echo "(2048,1024) with its synchronizer on $engine at $ebn0 dB: $lost of $frames frames lost"
        test "$lost" "$test" $((frames / 100))
    done
}

hold_link model 1.50 40000
hold_link verilator 1.70 3000
cargo run --quiet --example ldpc_coding_gain
