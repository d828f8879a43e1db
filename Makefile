# Every target installs what it is missing. All share the development build, which is optimised.

export SPACEFEC := $(CURDIR)/target/debug/spacefec
export PATH := $(PATH):$(CURDIR)/target/venv/bin

DEMO := tm-tx --rs 223 --interleave 5 --conv 1/2
SCRIPTS := $(wildcard evidence/*.sh)
PYTHON := $(shell git ls-files '*.py' 2>/dev/null)

.PHONY: demo test lint evidence sweeps figures build $(SCRIPTS)
.NOTPARALLEL:

# Generates, verifies and routes a telemetry transmitter.
demo:
	@scripts/setup.sh demo
	cargo build --locked
	"$$SPACEFEC" generate $(DEMO) -o build
	"$$SPACEFEC" verify $(DEMO) --verilog build/spacefec_tm_tx.v
	"$$SPACEFEC" synth $(DEMO)
	@echo "The Verilog is in $(CURDIR)/build/spacefec_tm_tx.v"

# The tests, with a seeded sample of each long sweep.
test:
	@scripts/setup.sh test
	cargo test --locked --no-fail-fast

lint:
	@scripts/setup.sh lint
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	shellcheck .ci/run scripts/*.sh $(SCRIPTS)
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability -DAPPLY_PINS= -DSAMPLE_PINS= \
		-DVM_TRACE=1 sim/src/engines/harness.cpp
	$(if $(PYTHON),ruff check --no-cache $(PYTHON))

# Everything that the docs claim: whole sweeps, error rates, area and speed. It rewrites the
# generated pages. Each part is a target too, such as `make evidence/tm-rx.sh`.
evidence: sweeps $(SCRIPTS) figures

sweeps: build
	SPACEFEC_EVIDENCE=1 cargo test --locked --no-fail-fast

$(SCRIPTS): build
	bash $@

figures: build
	cargo run --locked --example figures

build:
	@scripts/setup.sh evidence
	cargo build --locked
