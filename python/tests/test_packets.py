"""`pack` and `unpack`, against what was sent and against the command line."""

import json
from pathlib import Path

import pytest
import spacefec
from test_codec import flags, receive, send


def packet(count, length):
    return bytes([0, 5, 0xC0, count, 0, length - 1]) + bytes([count]) * length


PACKETS = [packet(count, 1 + 37 * count % 200) for count in range(30)]


@pytest.mark.parametrize(
    ("link", "settings"),
    [
        ("tm", {"rs": 223, "fecf": True, "spacecraft_id": 157, "virtual_channel": 2}),
        ("tm", {"frame_type": "aos", "frame_bytes": 100, "fhec": True}),
        ("tm", {"frame_type": "uslp", "frame_bytes": 64, "ocf": True}),
        ("tc", {"segments": True, "max_frame_bytes": 64, "fecf": True, "spacecraft_id": 9}),
    ],
)
def test_packets_go_into_the_command_lines_frames_and_come_back(spacefec_cli, link, settings):
    Path("sent.packets").write_bytes(b"".join(PACKETS))
    spacefec_cli(f"pack {link} {flags(settings)} sent.packets -o frames.hex")
    frames = spacefec.pack(link, iter(PACKETS), **settings)
    assert frames == [bytes.fromhex(line) for line in Path("frames.hex").read_text().split()]
    assert spacefec.unpack(link, frames, **settings) == PACKETS


def test_a_decoders_frames_have_their_headers_and_a_bad_one_costs_only_its_packets(spacefec_cli):
    symbols = send("tm", spacefec.pack("tm", PACKETS, rs=223, spacecraft_id=157), rs=223)
    symbols[10_500:11_500] ^= 1
    symbols.tofile("pass")
    decode = "decode tm --rs 223 --input-format unpacked pass"
    spacefec_cli(f"{decode} -o frames --report report")
    frames = receive(symbols, rs=223, keep_bad=True)
    lines = Path("report").read_text().splitlines()
    assert [frame.report for frame in frames] == list(map(json.loads, lines))
    assert (frames[0].spacecraft, frames[5].status) == (157, "bad")

    spacefec_cli(f"{decode} --packets -o packets")
    with pytest.warns(UserWarning, match="with a piece missing"):
        packets = spacefec.unpack("tm", frames, rs=223)
    assert b"".join(packets) == Path("packets").read_bytes()
    assert set(packets) < set(PACKETS)


@pytest.mark.parametrize(
    ("settings", "error"),
    [({"fecf": True}, spacefec.MismatchError), ({"frame_type": "aos"}, spacefec.NotFoundError)],
)
def test_a_wrong_layout_raises_the_command_lines_message(spacefec_cli, settings, error):
    frames = spacefec.pack("tm", PACKETS, rs=223, **settings)
    Path("sent.frames").write_bytes(b"".join(frames))
    printed = spacefec_cli("unpack tm --rs 223 sent.frames -o out", status=1).stderr
    with pytest.raises(error) as raised:
        spacefec.unpack("tm", frames, rs=223)
    assert printed.endswith(f"error: {raised.value}\n")


def test_what_is_no_packet_is_refused_with_its_place():
    with pytest.raises(spacefec.InputError, match="index 1"):
        spacefec.pack("tm", [PACKETS[0], PACKETS[1][:-1]], rs=223)
    with pytest.raises(spacefec.SettingsError, match="use tm or tc"):
        spacefec.pack("prox1", PACKETS)
