#!/usr/bin/env bash
# Streams a gigabyte of telemetry through `encode` and `decode`, and checks that the frames come
# back and that neither process needs 64 MB.
set -euo pipefail

link=(tm --rs 223 --interleave 5)
bytes=$((1115 * 900000))
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# measured NAME ARGUMENTS...: runs spacefec and keeps its peak memory in kB.
measured() {
    /usr/bin/time -f %M -o "$scratch/$1" "$SPACEFEC" "$@"
}

head -c "$bytes" /dev/urandom >"$scratch/sent"
measured encode "${link[@]}" "$scratch/sent" -o "$scratch/channel"
measured decode "${link[@]}" "$scratch/channel" -o - | cmp - "$scratch/sent"
for command in encode decode; do
    peak=$(cat "$scratch/$command")
    echo "$command: $bytes bytes of frames in $peak kB"
    ((peak < 64000))
done
