//! The Python package, as `make wheel` has installed it.

use std::process::Command;

use crate::common::finish;

#[test]
fn the_python_package_passes_its_tests() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let mut pytest = Command::new("sh");
    pytest.args(["-c", "target/venv/bin/pytest -p no:cacheprovider -q python/tests >&2"]);
    pytest.env("SPACEFEC", env!("CARGO_BIN_EXE_spacefec")).env("PYTHONDONTWRITEBYTECODE", "1");
    let run = finish(pytest.current_dir(root), &[]);
    assert_eq!(run.status, 0, "`make wheel` installs the package and pytest: {}", run.stderr);
}
