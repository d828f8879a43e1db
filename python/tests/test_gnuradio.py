"""The block in Debian's GNU Radio, which runs in the system's Python."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import spacefec

EXAMPLE = Path(__file__).parents[2] / "examples/gnuradio/decode.grc"
GRAPH = """
import json, sys, pmt, spacefec.gnuradio
from gnuradio import blocks, gr
source = blocks.file_source(gr.sizeof_float, "pass.f32")
decoder, sink = spacefec.gnuradio.decoder("tm", **json.loads(sys.argv[1])), blocks.message_debug()
graph = gr.top_block()
graph.connect(source, decoder)
graph.msg_connect(decoder, "frames", sink, "store")
graph.run()
reports = [pmt.to_python(pmt.car(sink.get_message(n))) for n in range(sink.num_messages())]
json.dump({"reports": reports, "error": str(decoder.error)}, open("result", "w"))
"""
LIVE_GRAPH = """
import time, numpy, pmt, spacefec.gnuradio
from gnuradio import blocks, gr
class Source(gr.sync_block):
    left = numpy.fromfile("pass.s8", numpy.int8)
    def work(self, _, outputs):
        now, self.left = numpy.split(self.left, [len(outputs[0])])
        outputs[0][: len(now)] = now
        time.sleep(0 if len(now) else 0.02)
        return len(now)
source, sink = Source("source", None, [numpy.int8]), blocks.message_debug()
decoder = spacefec.gnuradio.decoder("tm", numpy.int8, preset="by70-1", pause=2000)
graph = gr.top_block()
graph.connect(source, decoder)
graph.msg_connect(decoder, "frames", sink, "store")
graph.start()
deadline = time.monotonic() + 60
while sink.num_messages() < 40 and time.monotonic() < deadline:
    time.sleep(0.05)
graph.stop()
graph.wait()
with open("got", "wb") as got:
    for n in range(sink.num_messages()):
        got.write(bytes(pmt.u8vector_elements(pmt.cdr(sink.get_message(n)))))
"""


@pytest.fixture
def in_gnuradio(tmp_path, spacefec_cli):
    """Runs GNU Radio's Python, with the package and without this environment's NumPy."""
    grcc = shutil.which("grcc")
    assert grcc, "GNU Radio is missing; scripts/setup.sh installs it"
    python = Path(grcc).read_text().splitlines()[0].removeprefix("#!").split()
    (tmp_path / "site").mkdir()
    (tmp_path / "site/spacefec").symlink_to(Path(spacefec.__file__).parent)
    env = {"PATH": os.defpath, "HOME": str(tmp_path), "PYTHONPATH": str(tmp_path / "site")}

    def run(*arguments):
        done = subprocess.run(
            [*python, *arguments], env=env, capture_output=True, text=True, timeout=600, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    env["GRC_BLOCKS_PATH"] = run("-m", "spacefec.gnuradio").strip()
    return run


def test_the_example_compiles_and_writes_every_frame_up_to_the_last(in_gnuradio, by70_pass):
    in_gnuradio(shutil.which("grcc"), "-o", ".", EXAMPLE)
    in_gnuradio("decode.py", "--recording", "pass.s8", "--frames", "got", "--preset", "by70-1")
    assert Path("got").read_bytes() == b"".join(by70_pass)


def test_a_pdu_has_the_frames_report(in_gnuradio, by70_pass, spacefec_cli):
    np.fromfile("pass.s8", np.int8).astype(np.float32).tofile("pass.f32")
    spacefec_cli("decode tm --preset by70-1 pass.f32 -o got --report report")
    in_gnuradio("-c", GRAPH, json.dumps({"preset": "by70-1"}))
    reports = [json.loads(line) for line in Path("report").read_text().splitlines()]
    assert json.loads(Path("result").read_text()) == {"reports": reports, "error": "None"}


def test_a_pause_frees_the_last_frame_of_a_source_that_falls_silent(in_gnuradio, by70_pass):
    in_gnuradio("-c", LIVE_GRAPH)
    assert Path("got").read_bytes() == b"".join(by70_pass)


def test_a_stream_without_a_frame_ends_with_its_message(in_gnuradio):
    np.ones(9000, np.float32).tofile("pass.f32")
    in_gnuradio("-c", GRAPH, json.dumps({"rs": 223}))
    result = json.loads(Path("result").read_text())
    assert result["reports"] == [] and "identify" in result["error"]


def test_a_wrong_setting_ends_the_graph_with_its_message_and_no_frame(in_gnuradio):
    encoder, rng = spacefec.Encoder("tm", rs=223), np.random.default_rng(1)
    bits = np.concatenate([encoder.push(rng.bytes(223)) for _ in range(40)])
    (bits.astype(np.float32) - 0.5).tofile("pass.f32")
    in_gnuradio("-c", GRAPH, json.dumps({"rs": 239, "frame_bytes": 239}))
    result = json.loads(Path("result").read_text())
    assert result["reports"] == [] and "--rs 223" in result["error"]
