#!/usr/bin/env bash
# Holds the Python package against the command line, as a wheel and as installed from git.
#
#   evidence/python.sh [PRESET:RECORDING]...    without a recording, it simulates two passes
set -euo pipefail
export SPACEFEC=${SPACEFEC:-target/debug/spacefec}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

recordings=("$@")
if (($# == 0)); then
    head -c $((223 * 114 * 4)) <(seq 100000) >"$work/sent.frames"
    for preset in by70-1 dslwp-b; do
        "$SPACEFEC" encode tm --preset $preset "$work/sent.frames" -o "$work/sent.bits"
        "$SPACEFEC" channel --esn0 1 "$work/sent.bits" -o "$work/$preset.s8"
        recordings+=("$preset:$work/$preset.s8")
    done
fi

make wheel
for package in "$PWD"/target/wheels/*.whl "git+file://$PWD@$(git rev-parse HEAD)"; do
    evidence/python_package.py --speed "$package" "${recordings[@]}"
done
