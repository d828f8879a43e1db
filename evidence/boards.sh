#!/usr/bin/env bash
# Builds the bitstreams of docs/reference/boards.md and prints its table; each must meet its board's clock.
# Then runs the netlists in two of them, block RAM included. No board is needed, and none is used.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# build CORE FLAGS...: a row of the table. icetime reads the routed iCE40 as a second opinion.
build() {
    local summary second=
    rm -rf "$work/logs"
    summary=$("$SPACEFEC" board build "$@" -o "$work" --keep "$work/logs" --json)
    if [[ -e $work/logs/board.asc ]]; then
        second=$(icetime -d hx8k -P cb132 -i "$work/logs/board.asc" |
            sed -n 's/.*Timing estimate.*(\(.*\) MHz).*/\1/p')
    fi
    python3 - "\`$*\`" "$summary" "$second" <<'PYTHON'
import json, sys
design, summary, second = sys.argv[1:]
second = f"{float(second):.1f}" if second else ""
row = "| {0} | {logic_cells} | {block_rams} | {fmax_mhz:.1f} | {1} | {seed} |"
print(row.format(design, second, **json.loads(summary)))
PYTHON
}

concatenated=(--rs 223 --interleave 5 --conv 1/2)

echo "| Design | Cells | RAMs | MHz | icetime | Seed |"
echo "|---|--:|--:|--:|--:|--:|"
build tm-rx "${concatenated[@]}" --width 2
build tm-rx --turbo 1/2 --frame-bytes 223
build tm-rx --ldpc 1/2 --frame-bytes 128
build prox1-rx --code ldpc
build tc-rx --randomizer 255
build tm-tx "${concatenated[@]}"
build tc-tx --randomizer 255 --baud 9600
build prox1-tx --code conv
build ch7-tx --tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048
build transponder
build tc-self-test
build tm-self-test
build tm-tx "${concatenated[@]}" --board ulx3s-85f

python3 -c 'import random, sys; random.seed(1); sys.stdout.buffer.write(random.randbytes(2230))' \
    >"$work/in.frames"
"$SPACEFEC" board run tm-tx "${concatenated[@]}" "$work/in.frames" \
    --simulate --bitstream "$work/spacefec_board_tm_tx.bin"
"$SPACEFEC" board run tc-self-test --frames 70 \
    --simulate --bitstream "$work/spacefec_board_tc_self_test.bin"
