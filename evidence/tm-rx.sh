#!/usr/bin/env bash
# Measures the telemetry receiver's error rates, checks them against the published points, and
# writes docs/evidence/telemetry-curves.md with its plots.
set -euo pipefail

page=docs/evidence/telemetry-curves.md
plots=docs/evidence/plots
core=(--soft-bits 4 --traceback 128)
depth_5=(--rs 223 --interleave 5 --conv 1/2)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$plots"

fail() {
    echo "$0: $1" >&2
    exit 1
}

# field NAME FLAGS...: one number of a single point.
field() {
    "$SPACEFEC" ber tm "${@:2}" --json | tr -d ' ,' | awk -F: -v name="\"$1\"" '$1 == name { print $2 }'
}

at_most() {
    awk -v a="$1" -v b="$2" 'BEGIN { exit !(a != "" && a + 0 <= b + 0) }'
}

# curve TITLE PLOT FLAGS...: a section with the command, its table and its plot.
curve() {
    printf '## %s\n\n```text\n$ spacefec ber tm %s\n' "$1" "${*:3}"
    "$SPACEFEC" ber tm "${@:3}" --plot "$plots/$2.svg"
    printf '```\n\n![%s](plots/%s.svg)\n\n' "$1" "$2"
}

against_libfec() {
    local frames model libfec fer
    read -r frames model libfec < <(
        cargo run --quiet --features spacefec-bench/peers --bin spacefec-bench -- error-rate 2.2 10000
    )
    # Both are maximum-likelihood decoders, so they differ only by the odd frame, either way.
    at_most "$model" "$((libfec + libfec / 20))" || fail "the model loses $model frames, libfec $libfec"
    fer=$(field fer_high "${depth_5[@]}" --engine verilator --ebn0 2.35 --frames 1024)
    at_most "$fer" 0.01 || fail "at 2.35 dB the core's frame error rate may be $fer"
    cat <<EOF
## Against libfec

RS(255,223), depth 5, rate 1/2. Given perfect synchronization and 8-bit symbols, libfec reaches a
frame error rate of 1e-2 at 2.21 dB.

| Test | Result |
|---|---|
| Frames lost of $frames at 2.2 dB, on the same noisy symbols | one pass of the model $model, libfec $libfec |
| The default core's Verilog at 2.35 dB, 1024 frames | frame error rate below $(printf %.1e "$fer") with 97.5 % confidence |

EOF
}

# gain EBN0 MOST FLAGS...: a row of the table of recovery. At most that share of the frames may be lost.
gain() {
    local point=("${@:3}" --ebn0 "$1") once frames lost high wrong
    once=$(field fer "${point[@]}" --soft-bits 8 --frames 2000)
    read -r _ _ frames lost _ _ high _ wrong _ < <("$SPACEFEC" ber tm "${point[@]}" --frames 10000 | tail -n 1)
    at_most "$high" "$2" || fail "${point[*]}: the frame error rate may be $high"
    ((wrong == 0)) || fail "${point[*]}: $wrong frames are wrong"
    awk -v row="\`${*:3}\` | $1" -v once="$once" -v lost="$lost" -v frames="$frames" \
        'BEGIN { printf "| %s | %.1f | %.2f |\n", row, 100 * once, 100 * lost / frames }'
}

# rate RATE EBN0 TRACEBACK: a row of the table of convolutional codes.
rate() {
    local link=(--conv "$1" --frame-bytes 1024 --ebn0 "$2" --frames 2000) model hardware
    model=$(field ber "${link[@]}")
    hardware=$(field ber "${link[@]}" --soft-bits 4 --traceback "$3")
    printf '| %s | %s | %.1e | %.1e |\n' "$1" "$2" "$model" "$hardware"
}

{
    cat <<'EOF'
# Error rates of the telemetry receiver

`evidence/tm-rx.sh` writes this page, as part of `make evidence`. Every figure includes the
synchronizer; [error-rates.md](error-rates.md) gives the method. The curves at a core's precision come
from the model, which then decides exactly as the core does.

The published curves assume perfect synchronization and one pass, and `theory` hard decisions.
`CCSDS 130.1` is the Green Book 130.1-G-3, as the spacelink project read its figures. `libfec` is that
library's Viterbi decoder, with 8-bit symbols and traceback over the whole block, and its Reed-Solomon
decoder.

## What recovery gains

The frames lost, in percent, with [feedback and erasures](../links/telemetry-receiver.md#recovery) (10,000 frames) and in one pass
on 8-bit symbols (2,000 frames). No frame was wrong.

| Link | Eb/N0 dB | One pass | With recovery |
|---|--:|--:|--:|
EOF
    gain 1.97 0.01 "${depth_5[@]}"
    gain 2.05 0.01 --rs 223 --interleave 4 --conv 1/2
    gain 2.6 0.05 --rs 223 --interleave 5 --conv 2/3
    gain 3.15 0.05 --rs 223 --interleave 5 --conv 3/4
    gain 3.8 0.05 --rs 223 --interleave 5 --conv 5/6
    gain 4.25 0.05 --rs 223 --interleave 5 --conv 7/8
    gain 2.4 0.05 --rs 239 --interleave 5 --conv 1/2
    echo
    against_libfec
    points=(--frames 12000 --errors 100)
    curve "Concatenated, depth 5, full precision" tm-depth-5-model \
        "${depth_5[@]}" --ebn0 1.8,1.85,1.9,1.95,2.0 "${points[@]}"
    curve "Concatenated, depth 4, full precision" tm-depth-4-model \
        --rs 223 --interleave 4 --conv 1/2 --ebn0 1.85,1.9,1.95,2.0,2.05 "${points[@]}"
    points+=(--ebn0 "2.0,2.1,2.2,2.3")
    curve "Concatenated, depth 5, a core's precision" tm-depth-5-core \
        "${depth_5[@]}" "${core[@]}" "${points[@]}"
    points=(--ebn0 "2.0,2.2,2.45,2.6,2.7" --frames 40000 --errors 100)
    curve "Concatenated, depth 1, full precision" tm-depth-1-model --rs 223 --conv 1/2 "${points[@]}"
    curve "Concatenated, depth 1, a core's precision" tm-depth-1-core \
        --rs 223 --conv 1/2 "${core[@]}" "${points[@]}"
    points=(--ebn0 "5.5,5.7,5.91,6.17" --frames 60000 --errors 100)
    curve "Reed-Solomon alone, full precision" tm-reed-solomon-model --rs 223 "${points[@]}"
    curve "Reed-Solomon alone, as in a core" tm-reed-solomon --rs 223 --soft-bits 4 "${points[@]}"
    cat <<'EOF'
## The convolutional codes alone

Bit error rates at the Eb/N0 where libfec reaches 1e-4, over 2000 frames of 1024 bytes. A frame that
the synchronizer loses counts as half wrong, so each adds 2.5e-4.

| Rate | Eb/N0 dB | Full precision | A core's precision |
|---|---|---|---|
EOF
    rate 1/2 3.42 128
    rate 2/3 3.91 128
    rate 3/4 4.40 128
    rate 5/6 4.93 160
    rate 7/8 5.35 160
} >"$scratch/page"
cp "$scratch/page" "$page"
