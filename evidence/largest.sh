#!/usr/bin/env bash
# Places and routes the largest turbo and LDPC cores on the ECP5. The LDPC encoder takes about a
# quarter of an hour.
set -euo pipefail

route() {
    "$SPACEFEC" synth "$@" --target ecp5 --seeds 1
}

route turbo-encoder --turbo 1/6 --frame-bytes 1115 --width 16
route turbo-decoder --turbo 1/6 --frame-bytes 1115 --soft-bits 6
route ldpc-decoder --ldpc 1/2 --frame-bytes 2048 --iterations 10
route ldpc-encoder --ldpc 1/2 --frame-bytes 2048
