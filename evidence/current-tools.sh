#!/usr/bin/env bash
# Runs a test for each way in which Verilator and Yosys are used, with conda-forge's current builds.
# TOOLS names a folder that holds them already.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=${TOOLS:-$PWD/target/current-tools}
if [[ -z ${TOOLS:-} ]]; then
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is missing: install it, or set TOOLS to a folder with bin/verilator and bin/yosys." >&2
        exit 2
    fi
    micromamba create --yes --quiet --prefix "$tools" --channel conda-forge verilator yosys
fi

# Only these go first: the folder also has a Python and a Make of its own.
first=$(mktemp -d)
trap 'rm -rf "$first"' EXIT
ln -s "$tools"/bin/{verilator,yosys,yosys-abc} "$first"
export PATH=$first:$PATH:$tools/bin
verilator --version
yosys --version

status=0
# Each line is a test program and the names of its tests.
while read -ra words; do
    cargo test --locked --test "${words[0]}" -- "${words[@]:1}" </dev/null || status=1
done <<'TESTS'
sim verilog_printer:: proofs:: tc_rx_bch upsets::synthesized::
cli verify_notices cores::the_waveform synth_routes unpacked
cli in_verilator fusesoc bundle::families:: crossing
TESTS
exit "$status"
