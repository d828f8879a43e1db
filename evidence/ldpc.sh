#!/usr/bin/env bash
# The coding gain of the LDPC decoders on aligned blocks: the table of docs/links/ldpc.md.
set -euo pipefail

cargo run --quiet --example ldpc_coding_gain

# The wide receiver: the error rates of docs/links/wide-ldpc.md.
wide() {
    "$SPACEFEC" ber tm --lanes max --soft-bits 8 "$@"
}

wide --ldpc 7/8 --modulation qpsk --ebn0 3.7,3.9 --frames 2000
wide --ldpc 7/8 --modulation qpsk --ebn0 3.8 --frames 2000
wide --ldpc 7/8 --modulation qpsk --ebn0 4.0 --frames 100000
wide --ldpc 1/2 --frame-bytes 128 --ebn0 1.6,1.8 --frames 2000
cargo test --locked --test sim -- wide_ldpc::the_widest_receiver --ignored --nocapture
