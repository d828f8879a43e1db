#!/usr/bin/env bash
# Flips the flip-flops of each link's ends: the rows of the table of docs/evidence/upsets.md.
set -euo pipefail

SPACEFEC_EVIDENCE=1 cargo test --locked --test sim -- upsets:: --include-ignored --nocapture
