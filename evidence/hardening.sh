#!/usr/bin/env bash
# Holds every hardened core to the plain one, and flips the netlists of each link's ends: the first
# table of docs/evidence/upsets.md.
set -euo pipefail

SPACEFEC_EVIDENCE=1 cargo test --locked --test sim -- hardening:: --include-ignored --nocapture
