#!/usr/bin/env bash
# The coding gain of the LDPC decoders on aligned blocks: the table of docs/links/ldpc.md.
set -euo pipefail

cargo run --quiet --example ldpc_coding_gain
