"""Runs test_link.py in Icarus on radio_tx.v and radio_rx.v: `python run.py FOLDER`."""

import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner


def main(folder: Path) -> int:
    """Simulates the two cores side by side, each as a top module, and gives the exit status."""
    runner = get_runner("icarus")
    runner.build(
        sources=[folder / "radio_tx.v", folder / "radio_rx.v"],
        hdl_toplevel="radio_tx",
        build_args=["-s", "radio_rx"],
        build_dir=folder / "cocotb",
        always=True,
    )
    tests, failures = get_results(runner.test(test_module="test_link", hdl_toplevel="radio_tx"))
    return int(tests == 0 or failures > 0)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
