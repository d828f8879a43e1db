#!/usr/bin/env bash
# Upsets the plain ends of each link, and gives hardened ones words that cannot be corrected: the later
# tables of docs/evidence/upsets.md.
set -euo pipefail

SPACEFEC_EVIDENCE=1 cargo test --locked --test sim -- upsets:: --include-ignored --nocapture
