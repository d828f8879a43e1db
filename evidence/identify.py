#!/usr/bin/env python3
"""Run `spacefec identify` on folders of outside cases, and `decode` with what it finds.

Each folder holds a `case.json` that names a recording, its format and the frames in it. A case
passes if the printed command's settings give those frames. Times are user and system CPU time.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def flags(options: Json) -> list[str]:
    given = {name: value for name, value in options.items() if value is not False}
    return [f"--{name}" if value is True else f"--{name}={value}" for name, value in given.items()]


def sides(folder: Path, case: Json) -> tuple[Path, str, list[str], str]:
    """The recording, its format, the frames in it, and how they are compared."""
    source, result = case["input"], case["expected"]
    if case["direction"] == "decode":
        frames = (folder / result["file"]).read_text().lower().split()
        return folder / source["file"], source["format"], frames, result["match"]
    # What a spacecraft sent is a recording too.
    data, length = (folder / source["file"]).read_bytes(), case["options"]["frame-bytes"]
    frames = [data[at : at + length].hex() for at in range(0, len(data), length)]
    return folder / result["file"], result["format"], frames, "exact"


def agrees(wanted: list[str], got: list[str], match: str) -> bool:
    if match == "contains_in_order":
        rest = iter(got)
        return all(frame in rest for frame in wanted)
    if match == "each_line_is_prefix":
        return len(got) == len(wanted) and all(map(str.startswith, got, wanted))
    return got == wanted


def run(binary: str, folder: Path, case: Json, give_format: bool) -> tuple[bool, float, str]:
    """Whether the case passes, the time that `identify` took, and what it found."""
    recording, form, wanted, match = sides(folder, case)
    with tempfile.TemporaryDirectory() as scratch:
        nameless = Path(scratch, "recording")
        nameless.write_bytes(recording.read_bytes())
        command = [binary, "identify", str(nameless), "--json"]
        before = cpu_seconds()
        done = subprocess.run(command + ["--input-format", form] * give_format, capture_output=True, check=False)
        seconds = cpu_seconds() - before
        if done.returncode != 0:
            return False, seconds, done.stderr.decode().strip()
        found = json.loads(done.stdout)
        command = [binary, "decode", found["link"], *flags(found["options"]), str(nameless)]
        command += ["--input-format", found["input_format"], "-o", "-", "--output-format", "hex"]
        got = subprocess.run(command, capture_output=True, check=False).stdout.decode().split()
    start = case["expected"].get("every_line_starts", "")
    passes = agrees(wanted, got, match) and all(frame.startswith(start) for frame in got)
    settings = found["command"].split(" --input-format")[0].removeprefix("spacefec decode ")
    return passes, seconds, f"{settings} ({found['input_format']}; open: {', '.join(found['undetermined'])})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("root", type=Path, help="the folder that holds the cases")
    parser.add_argument("--bin", default="target/debug/spacefec")
    parser.add_argument("--name", default="", help="only cases whose path contains this")
    parser.add_argument("--skip", action="append", default=[], help="no case whose path contains this")
    parser.add_argument("--no-format", action="store_true", help="do not even give the input's format")
    args = parser.parse_args()

    results = []
    for path in sorted(args.root.rglob("case.json")):
        case, name = json.loads(path.read_text()), str(path.parent.relative_to(args.root))
        is_recording = case["direction"] == "decode" or name.startswith("captures")
        if is_recording and args.name in name and not any(word in name for word in args.skip):
            passes, seconds, found = run(args.bin, path.parent, case, not args.no_format)
            print(f"{'ok  ' if passes else 'FAIL'} {seconds:5.2f} s  {name}: {found}")
            results.append((passes, seconds))
    passed = sum(passes for passes, _ in results)
    slowest = max((seconds for _, seconds in results), default=0.0)
    print(f"{passed} of {len(results)} recordings identified; the slowest took {slowest:.2f} s")
    return 0 if 0 < len(results) == passed else 1


if __name__ == "__main__":
    sys.exit(main())
