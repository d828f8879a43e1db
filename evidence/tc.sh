#!/usr/bin/env bash
# Measures telecommand error rates through the exported Verilog, holds them against tables 8-8 and
# 8-9 of CCSDS 230.1-G-1 and the LDPC codes' known points, and draws the plot of
# docs/evidence/telecommand-performance.md.
set -euo pipefail

spacefec=${SPACEFEC:-spacefec}
printed=golden-model/tests/model/tc_performance.txt

# Prints a point's frame errors, from the table that `ber` prints.
frame_errors() {
    "$spacefec" ber tc "$@" | awk 'NR == 2 { print $4 }'
}

# table TABLE PLOP MODE EXPECTED CODEBLOCKS...
# Sends as many frames as should give EXPECTED errors in each row, at a bit error rate of 1e-4.
# Each row and their sum must lie within three standard deviations of the printed figure; under
# PLOP-2 they may also be better.
table() {
    local table=$1 plop=$2 mode=$3 expected=$4 codeblocks rate frames errors
    shift 4
    for codeblocks in "$@"; do
        rate=$(awk -v t="$table" -v m="$mode" -v n="$codeblocks" \
            '$1 == t && $2 == m && $4 == n { print $5 }' "$printed")
        frames=$(awk -v e="$expected" -v r="$rate" 'BEGIN { printf "%d", e / r }')
        errors=$(frame_errors --engine verilator --randomizer 255 --plop "$plop" --mode "$mode" \
            --frame-bytes $((7 * codeblocks)) --bit-error-rate 1e-4 --frames "$frames" \
            --seed "$plop$codeblocks")
        echo "$codeblocks $rate $frames $errors"
    done | awk -v name="table $table, $mode" -v plop="$plop" '
        function judge(errors, mean, variance,    z) {
            z = (errors - mean) / sqrt(variance)
            printf "%d errors, %.0f expected, %+.1f sigma\n", errors, mean, z
            if (z > 3 || (plop == 1 && z < -3)) failed = 1
        }
        {
            printf "%s, %d codeblocks: printed %s, measured %.2e in %d frames: ", name, $1, $2, $4 / $3, $3
            judge($4, $2 * $3, $2 * (1 - $2) * $3)
            errors += $4; mean += $2 * $3; variance += $2 * (1 - $2) * $3
        }
        END { printf "%s, together: ", name; judge(errors, mean, variance); exit failed }'
}

# ldpc CODE ENGINE EBN0 FRAMES LEAST MOST: the frame error rate must lie between LEAST and MOST.
ldpc() {
    local errors
    errors=$(frame_errors --code "$1" --engine "$2" --ebn0 "$3" --frames "$4")
    awk -v name="$1 on $2 at $3 dB" -v errors="$errors" -v frames="$4" -v least="$5" -v most="$6" 'BEGIN {
        printf "%s: %d errors in %d frames, %.2e\n", name, errors, frames, errors / frames
        exit !(errors / frames >= least && errors / frames <= most)
    }'
}

table 8-8 1 ted 400 1 16 37 74 110 147 293 439 586
table 8-9 2 ted 400 1 16 37 74 110 147 293 439 586
table 8-8 1 sec 25 1 16 147 586
table 8-9 2 sec 25 1 16 147 586

# With perfect synchronization a sum-product decoder loses one codeword in 100 at 3.51 and 2.64 dB.
# The model is allowed 0.1 dB more and the core 0.3 dB.
ldpc ldpc128 model 3.61 40000 0.003 0.01
ldpc ldpc512 model 2.74 20000 0.002 0.01
ldpc ldpc128 verilator 3.81 10000 0.001 0.01
ldpc ldpc512 verilator 2.94 4000 0.0005 0.01

mkdir -p docs/evidence/plots
"$spacefec" ber tc --plop 2 --frame-bytes 112 --bit-error-rate 1e-4,2e-4,5e-4,1e-3,2e-3,5e-3 \
    --frames 1000000 --errors 200 --plot docs/evidence/plots/tc-sec.svg
