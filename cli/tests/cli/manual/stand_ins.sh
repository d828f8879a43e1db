# shellcheck shell=bash
# What stands before the commands of a page. S is the program, and ROOT the checkout.
set -eo pipefail
exec 2>&1
unset VIRTUAL_ENV
export PYTHONDONTWRITEBYTECODE=1 PATH=$PWD/mocks:$ROOT/target/venv/bin:$PATH

# There is no board. Its programmer is a mock, and its simulation answers in place of its port.
mkdir mocks
cat >mocks/iceprog <<'MOCK'
#!/bin/sh
test -s "$1"
MOCK
chmod +x mocks/iceprog
spacefec() {
    local words=()
    while (($#)); do
        if [[ $1 == --port ]]; then words+=(--simulate) && shift; else words+=("$1"); fi
        shift
    done
    "$S" "${words[@]}"
}

# Every target installs things, and one runs these tests. So make only has to have a recipe.
make() { command make --dry-run -C "$ROOT" "$@" | grep '^cargo '; }

# Nothing is built a second time. The crate to install must have the program, and the example crate
# runs as the workspace has compiled it.
cargo() {
    case "$*" in
    "install --locked --path "*) grep -A1 '^\[\[bin]]' "$ROOT/$4/Cargo.toml" | grep '"spacefec"' ;;
    "run --manifest-path examples/rust-hdl/Cargo.toml -- "*)
        "$CARGO" run --quiet --locked --manifest-path "$ROOT/Cargo.toml" --example beacon "${@:4}"
        ;;
    *) echo "there is no stand-in for: cargo $*" && false ;;
    esac
}

# Nothing is downloaded. A page's own environment gets the wheel that `make wheel` has built, and
# otherwise the tests' environment must already have each package.
pip() {
    if [[ $VIRTUAL_ENV && $* == "install ." ]]; then
        command pip install --no-index --no-deps "$ROOT"/target/wheels/*.whl
    else
        command pip "${@/#./spacefec}" --no-index --dry-run
    fi
}

# The reader's own recording, for the guide to GNU Radio.
seq 1000 1227 | "$S" encode tm --preset by70-1 - --input-format frames -o pass.s8 2>/dev/null
