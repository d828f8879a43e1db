#!/usr/bin/env bash
# Builds the bitstreams of docs/boards.md and prints its table; each must meet its board's clock.
# Then runs the netlists in two of them, block RAM included. No board is needed, and none is used.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

build() {
    "$SPACEFEC" board build "$@" -o "$work" --json | python3 -c '
import json, sys
row = "| {0} | {logic_cells} | {block_rams} | {fmax_mhz:.1f} | {seed} |"
print(row.format(sys.argv[1], **json.load(sys.stdin)))' "$*"
}

concatenated=(--rs 223 --interleave 5 --conv 1/2)

echo "| Design | Cells | RAMs | MHz | Seed |"
echo "|---|--:|--:|--:|--:|"
build tm-tx "${concatenated[@]}"
build tc-tx --randomizer 255
build prox1-tx --code conv
build ch7-tx --tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048
build tc-rx --randomizer 255
build tm-rx "${concatenated[@]}" --width 2
build tc-self-test
build tm-self-test
build tm-tx "${concatenated[@]}" --board ulx3s-85f

python3 -c 'import random, sys; random.seed(1); sys.stdout.buffer.write(random.randbytes(2230))' \
    >"$work/in.frames"
"$SPACEFEC" board run tm-tx "${concatenated[@]}" "$work/in.frames" \
    --simulate --bitstream "$work/spacefec_board_tm_tx.bin"
"$SPACEFEC" board run tc-self-test --frames 70 \
    --simulate --bitstream "$work/spacefec_board_tc_self_test.bin"
