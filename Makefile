# Every target installs what it is missing. All share the development build, which is optimised.

export SPACEFEC := $(CURDIR)/target/debug/spacefec
export PATH := $(PATH):$(CURDIR)/target/venv/bin

DEMO := tm-tx --rs 223 --interleave 5 --conv 1/2
SCRIPTS := $(wildcard evidence/*.sh)
BENCH := --features spacefec-bench/peers
# The commit that `make bench` measures against.
BASELINE := 4196cc3
PYTHON := $(shell git ls-files '*.py' '*.pyi' 2>/dev/null)

.PHONY: demo test wheel lint bench evidence sweeps figures build $(SCRIPTS)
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
test: wheel
	cargo test --locked --no-fail-fast

# Builds the Python package from the development build, and installs it for the tests.
wheel:
	@scripts/setup.sh test
	rm -rf target/wheels
	cd python && maturin build --profile dev --interpreter ../target/venv/bin/python
	target/venv/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps \
		target/wheels/*.whl

lint:
	@scripts/setup.sh lint
	cargo fmt --all --check
	cargo clippy --locked --all-targets $(BENCH) -- -D warnings
	cargo clippy --locked --package spacefec --no-default-features -- -D warnings
	cargo clippy --locked --package spacefec-python -- -D warnings
	shellcheck .ci/* scripts/*.sh cli/tests/cli/manual/*.sh $(SCRIPTS)
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability -DAPPLY_PINS= -DSAMPLE_PINS= \
		-DVM_TRACE=1 sim/src/engines/harness.cpp sim/src/engines/upsettable.cpp bench/gnuradio.cpp
	$(if $(PYTHON),ruff check --no-cache $(PYTHON))
	target/venv/bin/mypy --cache-dir target/mypy --disallow-untyped-defs --ignore-missing-imports \
		python/spacefec bundle/src/soc examples evidence/*.py

# Times spacefec beside its baseline, libfec, GNU Radio and ldpc-toolbox, and fails if it misses a target.
bench:
	@scripts/setup.sh bench
	cargo build --locked $(BENCH)
	cargo build --locked --release --manifest-path bench/ldpc-toolbox/Cargo.toml \
		--package ldpc-toolbox --lib --target-dir target/bench
	$(MAKE) --silent target/bench/libgnuradio_viterbi.so target/bench/baseline/target/debug/spacefec
	target/debug/spacefec-bench speed "$$SPACEFEC" target/bench

target/bench/libgnuradio_viterbi.so: bench/gnuradio.cpp
	$(CXX) -O2 -shared -fPIC $< -o $@ -lgnuradio-fec

target/bench/baseline/target/debug/spacefec:
	mkdir -p target/bench/baseline
	git archive --output target/bench/baseline.tar $(BASELINE)
	tar -xf target/bench/baseline.tar -C target/bench/baseline
	cd target/bench/baseline && cargo build --locked --bin spacefec --target-dir target

# Everything that the docs claim: whole sweeps, error rates, area and speed. It rewrites the
# generated pages. Each part is a target too, such as `make evidence/tm-rx.sh`.
evidence: sweeps $(SCRIPTS) figures

sweeps: build wheel
	SPACEFEC_EVIDENCE=1 cargo test --locked --no-fail-fast

$(SCRIPTS): build
	bash $@

figures: build
	cargo run --locked --example figures
	SPACEFEC_EVIDENCE=1 cargo test --locked --test cli manual::generated

build:
	@scripts/setup.sh evidence
	cargo build --locked
