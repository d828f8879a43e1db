"""The tests hold the installed package against the program that `SPACEFEC` names."""

import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def spacefec_cli(tmp_path, monkeypatch):
    """Runs the program in the test's own folder, and insists on an exit status."""
    program = os.path.abspath(os.environ["SPACEFEC"])
    monkeypatch.chdir(tmp_path)

    def run(arguments, status=0):
        done = subprocess.run(
            [program, *arguments.split()], capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def by70_pass(spacefec_cli, tmp_path):
    """Forty noisy frames of the preset by70-1 in `pass.s8`, whose last ends with the file."""
    frames = [np.random.default_rng(seed).bytes(114) for seed in range(38)]
    frames += [bytes(114), b"CQ CQ ".ljust(114)]
    (tmp_path / "sent.frames").write_bytes(b"".join(frames))
    spacefec_cli("encode tm --preset by70-1 sent.frames -o sent.s8")
    sent = np.sign(np.fromfile("sent.s8", np.int8))
    noisy = 32 * (sent + np.random.default_rng(1).normal(0, 0.6, len(sent)))
    noisy.clip(-127, 127).astype(np.int8).tofile("pass.s8")
    return frames
