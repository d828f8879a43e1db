#!/usr/bin/env bash
# Runs the whole campaign of docs/evidence/faults.md and prints its figures.
set -euo pipefail

SPACEFEC_EVIDENCE=1 cargo test --locked --test sim -- tm_verdicts:: --nocapture
