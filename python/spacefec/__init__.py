"""Encoders and decoders for CCSDS telemetry, telecommand and Proximity-1, and IRIG 106 chapter 7.

A setting has the name of its flag, so `--frame-bytes 114 --nrz-m` is `frame_bytes=114, nrz_m=True`.
"""

from ._native import (
    Decoder,
    Encoder,
    Error,
    Frame,
    InputError,
    MismatchError,
    NotFoundError,
    SettingsError,
    __version__,
    identify,
    pack,
    unpack,
)

__all__ = [
    "Decoder",
    "Encoder",
    "Error",
    "Frame",
    "InputError",
    "MismatchError",
    "NotFoundError",
    "SettingsError",
    "__version__",
    "identify",
    "pack",
    "unpack",
]
