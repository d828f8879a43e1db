"""Encoders and decoders, against what was sent and against the command line."""

import json
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
import spacefec


def flags(settings):
    words = (f"--{name.replace('_', '-')}={str(value).lower()}" for name, value in settings.items())
    return " ".join(words)


def payloads(length):
    text = (b"All systems nominal. " * length)[:length]
    return [np.random.default_rng(1).bytes(length), bytes(length), text, bytes(range(length))]


def prox1_frames():
    return [bytes([0x80, 1, 0, 44, number]) + data for number, data in enumerate(payloads(40))]


def send(link, frames, **settings):
    encoder = spacefec.Encoder(link, **settings)
    return np.concatenate([*map(encoder.push, frames), encoder.finish()])


def receive(symbols, link="tm", step=None, **settings):
    decoder = spacefec.Decoder(link, **settings)
    step = step or len(symbols)
    pieces = (symbols[at : at + step] for at in range(0, len(symbols), step))
    return [frame for piece in pieces for frame in decoder.push(piece)] + decoder.finish()


LINKS = [
    ("tm", {"rs": 223, "frame_bytes": 114, "conv": "1/2", "nrz_m": True}, payloads(114)),
    ("tm", {"turbo": "1/2", "frame_bytes": 223}, payloads(223)),
    ("tm", {"ldpc": "1/2", "frame_bytes": 128, "split_phase": True}, payloads(128)),
    ("tc", {"randomizer": 255}, payloads(35)),
    ("tc", {"code": "ldpc128"}, payloads(32)),
    ("prox1", {"code": "conv"}, prox1_frames()),
    ("ch7", {"tp_bytes": 64}, payloads(100)),
]


@pytest.mark.parametrize(("link", "settings", "frames"), LINKS)
def test_each_link_gives_the_command_lines_symbols_frames_and_reports(
    spacefec_cli, link, settings, frames
):
    Path("sent.hex").write_text("".join(frame.hex() + "\n" for frame in frames))
    spacefec_cli(f"encode {link} {flags(settings)} sent.hex -o sent --output-format unpacked")
    symbols = send(link, frames, **settings)
    assert symbols.dtype == np.uint8
    assert symbols.tobytes() == Path("sent").read_bytes()

    noise = np.random.default_rng(2).normal(0, 0.2, len(symbols))
    soft = (1e-3 * (2.0 * symbols - 1 + noise)).astype(np.float32)
    soft.tofile("pass.f32")
    spacefec_cli(f"decode {link} {flags(settings)} pass.f32 -o got.hex --report report")
    report = [json.loads(line) for line in Path("report").read_text().splitlines()]
    for step in (None, 333):
        received = receive(soft, link, step, **settings)
        assert [frame.data for frame in received] == frames
        assert [frame.report for frame in received] == report


def test_every_type_of_array_gives_the_same_frames(by70_pass):
    soft = np.fromfile("pass.s8", np.int8)
    bits = send("tm", by70_pass, preset="by70-1")
    arrays = [
        (np.memmap("pass.s8", np.int8, "r"), {}),
        (soft.astype(np.int16) * 200, {}),
        (soft * 1e6, {}),
        (soft.astype(np.complex64).real, {}),
        ((soft.astype(np.int16) + 128).astype(np.uint8), {"midpoint": 128}),
        (bits, {}),
        (bits.astype(bool), {}),
    ]
    for symbols, more in arrays:
        assert [frame.data for frame in receive(symbols, preset="by70-1", **more)] == by70_pass


def test_a_frame_has_its_reports_fields_and_a_bad_one_comes_only_on_request():
    symbols = send("tm", payloads(50), rs=223, frame_bytes=50)
    symbols[40] ^= 1
    symbols[800:1100] ^= 1
    first, *others = receive(symbols, rs=223, frame_bytes=50)
    assert (first.status, first.position, first.corrected) == ("good", 0, 1)
    assert [frame.frame for frame in others] == [2, 3]
    assert not hasattr(first, "colour")
    every = receive(symbols, rs=223, frame_bytes=50, keep_bad=True)
    assert [frame.status for frame in every] == ["good", "bad", "good", "good"]


def test_keywords_override_a_preset_which_overrides_a_link_file(tmp_path):
    config = tmp_path / "link.toml"
    config.write_bytes(b"\xef\xbb\xbflink = 'tm'\r\nconv = 3/4\r\nrandomizer = none\r\n")
    layered = send("tm", payloads(20), config=config, preset="KS1Q", frame_bytes=20)
    plain = send("tm", payloads(20), rs=223, conv="1/2", frame_bytes=20, randomizer=None)
    assert np.array_equal(layered, plain)


@pytest.mark.parametrize(
    "settings",
    [
        {"rs": 200},
        {"rs": 223, "interleave": 0},
        {"rs": 223, "basis": "conventional", "strict": True},
        {"config": "absent.toml"},
    ],
)
def test_an_illegal_setting_has_the_command_lines_message(spacefec_cli, settings):
    Path("in.s8").write_bytes(b"1234")
    printed = spacefec_cli(f"decode tm {flags(settings)} in.s8 -o out", status=2).stderr
    for end in (spacefec.Encoder, spacefec.Decoder):
        with pytest.raises(spacefec.SettingsError) as raised:
            end("tm", **settings)
        assert printed == f"error: {raised.value}\n"


def test_a_wrong_setting_that_passes_the_code_stops_the_decoder(spacefec_cli):
    frames = [np.random.default_rng(seed).bytes(223) for seed in range(8)]
    symbols = send("tm", frames, rs=223)
    np.packbits(symbols).tofile("pass.bits")
    printed = spacefec_cli("decode tm --rs 239 --frame-bytes 239 pass.bits -o out", status=1).stderr
    decoder = spacefec.Decoder("tm", rs=239, frame_bytes=239)
    for call in (lambda: decoder.push(symbols), lambda: decoder.push(symbols[:0]), decoder.finish):
        with pytest.raises(spacefec.MismatchError, match="--rs 223") as raised:
            call()
    assert str(raised.value).split(";")[-1] in printed


@pytest.mark.parametrize("dtype", ["i1", "i2", "f4", "f8"])
@pytest.mark.parametrize(("count", "step"), [(1, None), (10, None), (10, 50)])
def test_soft_symbols_without_a_sign_give_no_frame_until_they_have_a_midpoint(dtype, count, step):
    link, frames = {"frame_bytes": 100, "conv": "1/2"}, (payloads(100) * 3)[:count]
    symbols = send("tm", frames, **link).astype(dtype)
    for invert in (False, True):
        decoder, step = spacefec.Decoder("tm", invert=invert, **link), step or len(symbols)
        with pytest.raises(spacefec.MismatchError, match="--midpoint"):
            for at in range(0, len(symbols), step):
                assert decoder.push(symbols[at : at + step]) == []
            decoder.finish()
    assert [frame.data for frame in receive(symbols, step=step, midpoint=0.5, **link)] == frames


def test_the_command_line_refuses_them_too(spacefec_cli):
    send("tm", payloads(100), frame_bytes=100, conv="1/2").astype("f4").tofile("pass.f32")
    decode = "decode tm --frame-bytes 100 --conv 1/2 pass.f32 -o got"
    assert "--midpoint" in spacefec_cli(decode, status=1).stderr
    assert not Path("got").exists()
    spacefec_cli(f"{decode} --midpoint 0.5")
    assert Path("got").read_bytes() == b"".join(payloads(100))


def test_silence_and_a_carrier_before_a_pass_are_taken_whole():
    lead = np.repeat(np.int8([0, 1, 0, 1]), [9000, 9000, 50, 1000])
    soft = 2 * send("tm", payloads(223), rs=223).astype(np.int8) - 1
    frames = receive(np.concatenate([lead, soft]), step=777, rs=223)
    assert [frame.data for frame in frames] == payloads(223)
    assert frames[0].position == len(lead)


def test_a_stream_without_a_frame_ends_with_an_error():
    symbols = send("tm", payloads(50), rs=223, frame_bytes=50)
    with pytest.raises(spacefec.NotFoundError, match=r"0 bad frames.*identify"):
        receive(np.ones(9000, np.float32), rs=223)
    symbols.reshape(4, -1)[:, 100:400] ^= 1
    with pytest.raises(spacefec.NotFoundError, match=r"4 bad frames.*identify"):
        receive(symbols, rs=223, frame_bytes=50)
    assert len(receive(symbols, rs=223, frame_bytes=50, keep_bad=True)) == 4
    assert spacefec.Decoder("tm", rs=223).finish() == []


def test_what_could_be_misread_is_refused_and_the_stream_goes_on():
    for settings, words in [({"interleaving": 2}, "no setting"), ({"asm": 0x0347}, "as a string")]:
        with pytest.raises(spacefec.SettingsError, match=words):
            spacefec.Encoder("tm", rs=223, **settings)
    encoder = spacefec.Encoder("tm", rs=223, frame_bytes=8)
    for frame in (8, "12345678", bytes(7), np.zeros(1, np.int64), np.zeros((2, 4), np.uint8)):
        with pytest.raises(spacefec.InputError):
            encoder.push(frame)
    symbols = encoder.push(np.arange(8, dtype=np.uint8))

    decoder = spacefec.Decoder("tm", rs=223, frame_bytes=8)
    for wrong, words in [
        (2 * symbols - 1, "0 or 1"),
        (symbols.astype(np.int64), "int64"),
        (symbols.astype(">f4"), ">f4"),
        (symbols.astype(np.complex128), r"x\.view\(x\.real\.dtype\) for QPSK"),
        (symbols.reshape(-1, 2), "2 dimensions"),
        (symbols.tobytes(), "frombuffer"),
    ]:
        with pytest.raises(spacefec.InputError, match=words):
            decoder.push(wrong)
    (frame,) = decoder.push(symbols) + decoder.finish()
    assert (frame.data, frame.position) == (bytes(range(8)), 0)
    with pytest.raises(spacefec.Error, match="has ended"):
        decoder.push(symbols)
    with pytest.warns(UserWarning, match="wrong CRC"):
        spacefec.Encoder("tm", frame_bytes=8, fecf=True).push(bytes(8))


def test_another_thread_runs_during_a_long_call_and_can_interrupt_it():
    # Zeros that are never written take no memory.
    endless = np.zeros(1 << 33, np.int8)
    decoder = spacefec.Decoder("tm", rs=223, conv="1/2")
    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        decoder.push(endless)
    symbols = send("tm", payloads(223), rs=223, conv="1/2")
    frames = decoder.push(symbols) + decoder.finish()
    assert 0 < frames[-1].position < len(endless)
