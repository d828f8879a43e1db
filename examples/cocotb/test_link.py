"""Drives a telemetry transmitter and a receiver, as `spacefec generate` writes them, from cocotb.

Frames go into the transmitter. Its symbols pass a noisy channel and go into the receiver, which
must give the frames back. All four ports stall at random. The scoreboard is the golden model, from
the package `spacefec`.
"""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
import spacefec
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

LINK = Path(__file__).with_name("link.toml")
FRAMES = 3
# These two follow from link.toml.
FRAME_BYTES = 40
CORRECTABLE_BYTES = 16
MARKER_BYTES = 4
# A receiver wants soft symbols of this mean magnitude.
LEVEL = 32


def pauses(rng: random.Random) -> Iterator[bool]:
    """Pauses a port in one clock of four."""
    while True:
        yield rng.random() < 0.25


async def start(core: Any, rng: random.Random) -> tuple[AxiStreamSource, AxiStreamSink]:
    """Clocks and resets a core, and gives the two ends of its streams."""
    core.aresetn.value = 0
    Clock(core.aclk, 10, unit="ns").start(start_high=False)
    await ClockCycles(core.aclk, 1)
    source = AxiStreamSource(AxiStreamBus.from_prefix(core, "s_axis"), core.aclk)
    await ClockCycles(core.aclk, 4)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(core, "m_axis"), core.aclk)
    core.aresetn.value = 1
    source.set_pause_generator(pauses(rng))
    sink.set_pause_generator(pauses(rng))
    return source, sink


def through_channel(cadu: bytes, rng: random.Random) -> bytes:
    """Spoils as many bytes as the code can correct, and gives a signed byte for each symbol."""
    damaged = bytearray(cadu)
    for place in rng.sample(range(MARKER_BYTES, len(cadu)), CORRECTABLE_BYTES):
        damaged[place] ^= rng.randrange(1, 256)
    bits = (byte >> shift & 1 for byte in damaged for shift in range(7, -1, -1))
    return bytes((LEVEL if bit else -LEVEL) % 256 for bit in bits)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames_cross_a_damaged_link(transmitter: Any) -> None:
    """Both cores do as the model does, and the receiver gives back what was sent."""
    rng = random.Random(1)
    receiver: Any = cocotb.tops["radio_rx"]
    transmitter.flush.value = 0
    frames_in, symbols_out = await start(transmitter, rng)
    symbols_in, frames_out = await start(receiver, rng)

    frames = [rng.randbytes(FRAME_BYTES) for _ in range(FRAMES)]
    encoder, stream = spacefec.Encoder("tm", config=LINK), b""
    for frame in frames:
        await frames_in.send(frame)
        cadu = bytes((await symbols_out.recv()).tdata)
        assert cadu == np.packbits(encoder.push(frame)).tobytes()
        stream += through_channel(cadu, rng)

    # With `soft_bits` the model decodes at a core's precision, and tries no harder than a core.
    decoder = spacefec.Decoder("tm", config=LINK, soft_bits=4, keep_bad=True)
    expected = decoder.push(np.frombuffer(stream, np.int8)) + decoder.finish()
    assert [frame.data for frame in expected] == frames

    # A receiver takes tlast for the end of the pass, so the whole stream is one transfer.
    await symbols_in.send(stream)
    for model in expected:
        received = await frames_out.recv(compact=False)
        assert bytes(received.tdata) == model.data
        assert received.tuser[-1] & 1 == (model.status == "bad")
    await ClockCycles(receiver.aclk, 10)
    assert receiver.corrected_symbols.value == sum(model.corrected for model in expected)
