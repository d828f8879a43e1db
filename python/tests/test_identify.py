"""`identify`, against the command line."""

import json

import numpy as np
import pytest
import spacefec


def test_a_file_gives_the_command_lines_object_and_an_array_its_settings(spacefec_cli, by70_pass):
    found = spacefec.identify("pass.s8")
    assert found == json.loads(spacefec_cli("identify pass.s8 --json").stdout)

    soft = np.fromfile("pass.s8", np.int8)
    for symbols in (soft, soft / 9, (soft.astype(np.int16) + 128).astype(np.uint8)):
        assert spacefec.identify(symbols)["options"] == found["options"]
    decoder = spacefec.Decoder(found["link"], **found["options"])
    assert [frame.data for frame in decoder.push(soft) + decoder.finish()] == by70_pass


def test_floats_of_0_and_1_are_found_with_their_midpoint(by70_pass):
    encoder = spacefec.Encoder("tm", preset="by70-1")
    symbols = np.concatenate([*map(encoder.push, by70_pass), encoder.finish()]).astype(np.float32)
    found = spacefec.identify(symbols)
    decoder = spacefec.Decoder(found["link"], **found["options"])
    assert [frame.data for frame in decoder.push(symbols) + decoder.finish()] == by70_pass


def test_what_is_not_found_or_not_read_raises_the_command_lines_message(spacefec_cli):
    np.random.default_rng(1).integers(-90, 90, 5000, np.int8).tofile("noise.s8")
    done = spacefec_cli("identify noise.s8 --json", status=1)
    with pytest.raises(spacefec.NotFoundError) as raised:
        spacefec.identify("noise.s8")
    assert (f"error: {raised.value}\n", raised.value.report) == (done.stderr, json.loads(done.stdout))

    with pytest.raises(spacefec.InputError) as refused:
        spacefec.identify("absent.s8")
    assert f"error: {refused.value}\n" == spacefec_cli("identify absent.s8", status=2).stderr
    for recording, words in [("-", "no plain file"), (np.zeros(0, np.int8), "empty")]:
        with pytest.raises(spacefec.InputError, match=words):
            spacefec.identify(recording)
