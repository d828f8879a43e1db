#!/usr/bin/env python3
"""Installs the Python package into a fresh environment, and holds it against the command line.

Each recording is decoded by the program that SPACEFEC names, by the package, and by the example's
flow graph in GNU Radio. All three must give the same frames.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FLOW_GRAPH = Path(__file__).resolve().parents[1] / "examples/gnuradio/decode.grc"
SYSTEM_PYTHON = "/usr/bin/python3"
DECODE = """
import sys, numpy, spacefec
decoder = spacefec.Decoder("tm", preset=sys.argv[1])
frames = decoder.push(numpy.memmap(sys.argv[2], numpy.int8, "r")) + decoder.finish()
open(sys.argv[3], "wb").writelines(frame.data for frame in frames)
"""
# Python and NumPy take up to 0.3 s to start, so for its speed a recording is repeated until the
# command line needs about so many seconds.
SECONDS = 4.0
RUNS = 3
LEAST_RATIO = 0.8


def seconds(*command: str | Path, env: dict[str, str] | None = None) -> float:
    """Runs a command, and gives how long its whole process took."""
    start = time.perf_counter()
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return time.perf_counter() - start


def decode_both(program: Path, preset: str, recording: Path) -> tuple[float, float]:
    """The seconds of the command line and of the package, once their frames agree."""
    flags = ["--preset", preset, "--input-format", "soft-i8"]
    times = (
        seconds(program, "decode", "tm", *flags, recording, "-o", "cli.frames"),
        seconds("venv/bin/python", "-c", DECODE, preset, recording, "python.frames"),
    )
    if Path("python.frames").read_bytes() != Path("cli.frames").read_bytes():
        sys.exit(f"{recording}: the package gives other frames than the command line")
    return times


def check_gnuradio(preset: str, recording: Path) -> None:
    """GNU Radio has its own Python and NumPy, so it is given the package alone."""
    (package,) = Path("venv").resolve().glob("lib/*/site-packages/spacefec")
    if not Path("spacefec").exists():
        Path("spacefec").symlink_to(package)
    here, blocks = os.getcwd(), str(package / "gnuradio")
    env = {"PATH": os.defpath, "HOME": here, "PYTHONPATH": here, "GRC_BLOCKS_PATH": blocks}
    seconds("grcc", "-o", ".", FLOW_GRAPH, env=env)
    flags = ["--preset", preset, "--frames", "gnuradio.frames"]
    seconds(SYSTEM_PYTHON, "decode.py", *flags, "--recording", recording, env=env)
    if Path("gnuradio.frames").read_bytes() != Path("cli.frames").read_bytes():
        sys.exit(f"{recording}: GNU Radio gives other frames than the command line")


def is_fast(program: Path, preset: str, recording: Path) -> bool:
    """Compares the best of some runs of each, the start of Python and NumPy included."""
    long, copies, taken = Path("long.s8"), 1, 0.0
    while taken < 0.75 * SECONDS:
        copies = int(copies * min(16, SECONDS / taken)) if taken else 2
        with long.open("wb") as file:
            file.writelines([recording.read_bytes()] * copies)
        taken = decode_both(program, preset, long)[0]
    cli, package = map(min, zip(*(decode_both(program, preset, long) for _ in range(RUNS))))
    print(
        f"  {copies} copies, {long.stat().st_size / 1e6:.0f} MB: {cli:.2f} s on the command line "
        f"and {package:.2f} s in Python, which is {cli / package:.0%} of the speed"
    )
    return cli / package >= LEAST_RATIO


def main() -> int:
    """Gives the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("package", help="what pip installs: a wheel's absolute path, or a git URL")
    parser.add_argument("recordings", nargs="+", metavar="PRESET:FILE", help="of soft bytes")
    parser.add_argument("--speed", action="store_true", help="compare the speeds too")
    arguments = parser.parse_args()
    program = Path(os.environ["SPACEFEC"]).resolve()
    pairs = (word.split(":", 1) for word in arguments.recordings)
    recordings = [(preset, Path(name).resolve()) for preset, name in pairs]

    status = 0
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        seconds(sys.executable, "-m", "venv", "venv")
        taken = seconds("venv/bin/pip", "install", arguments.package)
        print(f"installed {arguments.package} in {taken:.0f} s")
        for preset, recording in recordings:
            cli, package = decode_both(program, preset, recording)
            check_gnuradio(preset, recording)
            size = Path("cli.frames").stat().st_size
            print(f"{preset}: the same {size} bytes of frames, in {cli:.2f} s and {package:.2f} s")
            if arguments.speed and not is_fast(program, preset, recording):
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
