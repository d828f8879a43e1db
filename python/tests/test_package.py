"""What the wheel holds."""

import subprocess
import sys
from importlib import metadata
from pathlib import Path

import tomllib

ROOT = Path(__file__).parents[2]


def test_one_wheel_serves_every_python_and_its_stubs_fit_it(tmp_path):
    assert "-abi3-" in metadata.distribution("spacefec").read_text("WHEEL")
    # Only the system's Python has GNU Radio, and an extension's `__getattr__` cannot be seen.
    (tmp_path / "allowed").write_text("spacefec.gnuradio.*\n.*Frame.__getattr__\n")
    (tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    arguments = "-m mypy.stubtest spacefec --allowlist allowed --mypy-config-file mypy.ini"
    subprocess.run([sys.executable, *arguments.split()], cwd=tmp_path, check=True)


def test_the_repository_and_its_folder_describe_one_package():
    outer, inner = (
        tomllib.loads((folder / "pyproject.toml").read_text()) for folder in (ROOT, ROOT / "python")
    )
    del outer["tool"]["maturin"]["manifest-path"], outer["tool"]["maturin"]["python-source"]
    assert outer == inner


def test_it_is_built_without_the_gateware():
    tree = ["cargo", "tree", "--locked", "--package", "spacefec-python"]
    crates = subprocess.run(tree, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "spacefec-identify" in crates and "hdl" not in crates


def test_the_guides_program_runs():
    program = (ROOT / "docs/guide/python.md").read_text().split("```python")[1].split("```")[0]
    subprocess.run([sys.executable, "-c", program], check=True)
