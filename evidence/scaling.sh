#!/usr/bin/env bash
# Checks that ten times the input takes at most eleven times the processor time and no more
# memory: to encode, to decode, and to search noise, on every link. It prints the table of
# docs/evidence/speed.md.
set -euo pipefail

# Peak memory moves by a few hundred kB from run to run on one input.
jitter_kb=512
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
exec 3>&2
misses=0

# quietly COMMAND...: shows what it says only if it fails.
quietly() {
    "$@" 2>log || {
        cat log >&3
        return 1
    }
}

# measure ARGUMENTS...: the least seconds and the least peak kB of three runs.
measure() {
    local TIMEFORMAT='%3U %3S'
    for _ in 1 2 3; do
        { time quietly /usr/bin/time -f %M -o peak "$SPACEFEC" "$@"; } 2>seconds || exit 1
        cat seconds peak | xargs
    done | awk 'NR == 1 || $1 + $2 < s { s = $1 + $2 } NR == 1 || $3 < kb { kb = $3 } END { print s, kb }'
}

# scale INPUT ARGUMENTS...: prints the two cells that compare INPUT with ten copies of it.
scale() {
    local small large
    for _ in {1..10}; do cat "$1"; done >"ten-$1"
    large=$(measure "${@:2}" "ten-$1")
    small=$(measure "${@:2}" "$1")
    rm "ten-$1"
    awk -v jitter="$jitter_kb" '{
        printf " %.1f | %+d |", $3 / $1, $4 - $2
        exit $3 > 11 * $1 || $4 > $2 + jitter
    }' <<<"$small $large" || misses=$((misses + 1))
}

# link FRAMES BYTES HEADER ESN0 FLAGS...: a row, for random frames that start with HEADER.
link() {
    local random=$(($2 - ${#3} / 2))
    head -c "$(($1 * random))" /dev/urandom | basenc --base16 -w "$((2 * random))" | sed "s/^/$3/" >in.hex
    printf '| %s |' "\`${*:5}\`"
    scale in.hex encode "${@:5}" -o sent.bits
    quietly "$SPACEFEC" channel sent.bits --esn0 "$4" -o pass.soft
    scale pass.soft decode "${@:5}" -o out.hex
    quietly "$SPACEFEC" channel sent.bits --esn0 -30 -o noise.soft
    # A few frames follow the noise, so that `decode` does not go on to look for other settings.
    head -c 200000 pass.soft >>noise.soft
    scale noise.soft decode "${@:5}" -o out.hex
    echo
}

echo '| Link | Encode: time | kB | Decode: time | kB | Noise: time | kB |'
echo '|---|--:|--:|--:|--:|--:|--:|'
link 3000 1115 '' 6 tm --rs 223 --interleave 5
link 1500 1115 '' 0 tm --rs 223 --interleave 5 --conv 1/2
link 1000 1115 '' 5 tm --frame-bytes 1115 --conv 7/8 --modulation oqpsk
link 150 223 '' -3 tm --turbo 1/3 --frame-bytes 223
link 2000 128 '' 0 tm --ldpc 1/2 --frame-bytes 128
link 1000 1000 200003E700 9 tc
link 200 1000 200003E700 2 tc --code ldpc512
link 1000 1000 800003E700 10 prox1
link 500 1000 800003E700 2 prox1 --code conv
link 250 1000 800003E700 0 prox1 --code ldpc
link 2000 1000 '' 10 ch7 --tp-bytes 1024 --pcm tp

if ((misses)); then
    echo "$0: $misses jobs took more than eleven times as long, or more memory" >&2
    exit 1
fi
