#!/usr/bin/env bash
# Measures the error rates of turbo and LDPC telemetry links, checks them against the published
# points, and writes docs/evidence/block-error-rates.md.
set -euo pipefail
shopt -s inherit_errexit

spacefec=${SPACEFEC:-spacefec}
page=$(mktemp)
trap 'rm -f "$page"' EXIT

# ber FLAGS...: the rows of the table that `ber tm` prints.
ber() {
    "$spacefec" ber tm "$@" | tail -n +2
}

# crossing PUBLISHED ALLOWANCE FLAGS...: where the frame error rate passes 1e-2, between two points.
# A result much better than the published one would show that the noise is wrongly scaled.
crossing() {
    ber "${@:3}" --frames 8000 --errors 100 | awk -v published="$1" -v allowance="$2" '
        { db[NR] = $1; fer[NR] = $4 / $3; points = points (NR > 1 ? ", " : "") $4 " of " $3 " at " $1 }
        END {
            if (!(fer[1] > 0.01 && fer[2] <= 0.01 && fer[2] > 0)) {
                print "1e-2 is not between " points > "/dev/stderr"
                exit 1
            }
            x = db[1] + (db[2] - db[1]) * log(fer[1] / 0.01) / log(fer[1] / fer[2])
            printf "**%.2f** (%s)", (x * x < 0.005 ^ 2 ? 0 : x), points
            if (x > published + allowance || x < published - 0.2) {
                print x " dB is too far from " published > "/dev/stderr"
                exit 1
            }
        }'
}

# verilog PUBLISHED FLAGS...: the exported core, 0.3 dB above the published point.
verilog() {
    ber "${@:2}" --engine verilator --ebn0 "$(awk -v db="$1" 'BEGIN { print db + 0.3 }')" | awk '
        { printf "%d of %d at %s; below %.1e", $4, $3, $1, $7; bound = $7 }
        END {
            if (NR != 1 || bound > 0.01) {
                print "the frame error rate of the core may be " bound > "/dev/stderr"
                exit 1
            }
        }'
}

# row NAME PUBLISHED MODEL_POINTS SOFT_BITS CORE_POINTS VERILOG_FRAMES FLAGS...
row() {
    local model core exported
    model=$(crossing "$2" 0.1 "${@:7}" --ebn0 "$3")
    core=$(crossing "$2" 0.3 "${@:7}" --soft-bits "$4" --ebn0 "$5")
    exported=$(verilog "$2" "${@:7}" --frames "$6")
    echo "| $1 | $2 | $model | $core | $exported |"
}

{
    cat <<'EOF'
# Error rates of turbo and LDPC telemetry

`evidence/turbo.sh` writes this page, as part of `make evidence`. Each figure in bold is the Eb/N0 in
dB at which one frame in 100 is lost, through the whole receiver at its default settings and with
its synchronizer. It is interpolated between the two points beside it, which count lost frames, and
is good to about 0.02 dB. [error-rates.md](error-rates.md) gives the method.

The core's arithmetic runs in the model, which then decides exactly as the core does. The last
column runs the exported Verilog 0.3 dB above the published point, and bounds its frame error rate
with 97.5 % confidence.

| Code | Published | Full precision | A core's arithmetic | The exported Verilog |
|---|---|---|---|---|
EOF
    row "Turbo 1/2, 1784 bits" 1.19 1.10,1.22 5 1.25,1.37 800 --turbo 1/2 --frame-bytes 223
    row "Turbo 1/6, 1784 bits" 0.03 -0.07,0.05 5 0.14,0.26 1000 --turbo 1/6 --frame-bytes 223
    row "LDPC (2048,1024)" 1.40 1.32,1.45 8 1.46,1.60 2000 --ldpc 1/2 --frame-bytes 128
    cat <<'EOF'

The published points assume perfect synchronization. Those of the turbo codes are from figure 7-6 of
CCSDS 130.1-G-3, as the spacelink project read it, for ten iterations. That of the LDPC code is a
floating-point layered sum-product decoder's, at 50 iterations.
EOF
} >"$page"
cp "$page" docs/evidence/block-error-rates.md
