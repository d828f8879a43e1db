"""Decodes spacefec's symbols in other people's programs, set up as a datasheet says.

    python3 evidence/ground_stations.py gr-satellites
    python3 evidence/ground_stations.py satdump /usr/share/satdump

Both are packages of Debian 13; the gr-satellites of Debian 12 does not run on its own GNU Radio.
Neither is let near the network. SPACEFEC and SATDUMP name the programs, by their full paths, if they
are not on the path.
"""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from binascii import crc_hqx
from pathlib import Path
from typing import Any

SPACEFEC = os.environ.get("SPACEFEC", "spacefec")
FRAMES = 32
# Neither program flushes its decoder, and both take some frames to lock.
LEAST_FOUND = 28
ORDERS = ["ccsds", "ccsds-uninverted", "nasa-dsn", "nasa-dsn-uninverted"]
LINKS = [
    "--frame-bytes 200",
    "--frame-bytes 200 --conv 1/2 --nrz-m",
    "--rs 223",
    "--rs 223 --randomizer none --nrz-m",
    "--rs 239 --interleave 2 --asm embedded",
    "--rs 223 --interleave 2 --modulation qpsk",
    "--rs 223 --interleave 5 --conv 1/2",
    "--rs 223 --interleave 2 --frame-bytes 300 --conv 1/2",
    "--rs 223 --basis conventional --frame-bytes 114 --conv 1/2 --nrz-m",
    *(
        f"--rs 223 --conv 1/2 --conv-order {order} --modulation {modulation}"
        for order in ORDERS
        for modulation in ["bpsk", "qpsk", "oqpsk"]
    ),
    *(f"--rs 223 --conv {rate}" for rate in ["2/3", "3/4", "5/6", "7/8"]),
    *(f"--turbo {rate} --frame-bytes 223 --fecf" for rate in ["1/2", "1/3", "1/4", "1/6"]),
    *(f"--ldpc {rate} --frame-bytes 128" for rate in ["1/2", "2/3"]),
    "--ldpc 4/5 --frame-bytes 512",
    "--ldpc 1/2 --frame-bytes 512 --modulation qpsk --randomizer none",
    "--ldpc 7/8",
    "--ldpc 1/2 --slice-bytes 128 --frame-bytes 300",
    "--ldpc 7/8 --slice-bytes 892 --frame-bytes 1115",
]


def run(*command: str) -> None:
    """Runs a command in the working folder, which is its home too."""
    environment = {"PATH": os.environ["PATH"], "HOME": os.getcwd()}
    subprocess.run(command, check=True, capture_output=True, env=environment)


def satdump(settings: dict[str, Any]) -> bytes:
    """What SatDump makes of sent.soft. With a file of orbits it downloads none."""
    pipeline = {"name": "link", "live": False, "work": {"soft": {}, "cadu": settings}}
    Path("pipelines").mkdir(exist_ok=True)
    Path("pipelines/link.json").write_text(json.dumps({"link": pipeline}))
    Path("orbits.txt").touch()
    shutil.rmtree("out", ignore_errors=True)
    program = os.environ.get("SATDUMP", "satdump")
    run(program, "link", "soft", "sent.soft", "out", "--tle_override", "orbits.txt")
    return b"".join(path.read_bytes() for path in Path("out").glob("*.cadu"))


def gr_satellites(settings: dict[str, Any]) -> bytes:
    """What gr-satellites makes of sent.f32, with its demodulator left out.

    As a block it has no data sinks, so it submits no telemetry.
    """
    import pmt
    from gnuradio import blocks, gr
    from satellites.core import gr_satellites_flowgraph

    class OfSymbols(gr_satellites_flowgraph):
        def get_demodulator(self, _: str) -> Any:
            return lambda **_: blocks.copy(gr.sizeof_float)

    radio = {"frequency": 437.5, "modulation": "BPSK", "baudrate": 9600, "data": ["Frames"]}
    satellite = {"name": "link", "norad": 1, "data": {"Frames": "unknown"}}
    Path("link.yml").write_text(json.dumps(satellite | {"transmitters": {"tx": radio | settings}}))
    decoder = OfSymbols(file="link.yml", samp_rate=9600, grc_block=True, options="")
    top, sink = gr.top_block(), blocks.message_debug()
    # A flowgraph that reads a file at full speed ends with frames still in its queues.
    pace = blocks.throttle(gr.sizeof_float, 200_000)
    top.connect(blocks.file_source(gr.sizeof_float, "sent.f32"), pace, decoder)
    top.msg_connect((decoder, "out"), (sink, "store"))
    top.run()
    frames = (pmt.cdr(sink.get_message(index)) for index in range(sink.num_messages()))
    return b"".join(bytes(pmt.u8vector_elements(frame)) for frame in frames)


def check(program: str, flags: str) -> bool:
    """Prints how a program fares with a link, and gives whether the datasheet is right."""
    run(SPACEFEC, "generate", "tm-tx", *flags.split(), "--name", "tx", "-o", ".")
    line = re.search(rf"^- \*\*{program}\*\*.*", Path("tx.md").read_text(), re.IGNORECASE | re.MULTILINE)
    assert line
    settings = re.search(r"`(\{.*\})`", line[0])
    if not settings:
        print(f"{flags}: {line[0].split('** ')[1]}")
        return True
    length = json.loads(Path("tx.json").read_text())["settings"]["frame-bytes"]
    rng = random.Random(1)
    frames = [rng.randbytes(length - 2) for _ in range(FRAMES)]
    frames = [frame + crc_hqx(frame, 0xFFFF).to_bytes(2, "big") for frame in frames]
    Path("sent.frames").write_bytes(b"".join(frames))
    symbols, decode = ("sent.soft", satdump) if program == "satdump" else ("sent.f32", gr_satellites)
    run(SPACEFEC, "encode", "tm", *flags.split(), "sent.frames", "-o", symbols)
    decoded = decode(json.loads(settings[1]))
    found = sum(frame in decoded for frame in frames)
    print(f"{flags}: {found} of {FRAMES} frames")
    return found >= LEAST_FOUND


def main(program: str, *data: str) -> int:
    """Checks every link. SatDump reads our pipeline if its own files lie in the working folder."""
    own = [path.resolve() for folder in data for path in Path(folder).iterdir()]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for path in own:
            if path.name != "pipelines":
                Path(path.name).symlink_to(path)
        return sum(not check(program, flags) for flags in LINKS)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["gr-satellites"], ["satdump"]):
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
