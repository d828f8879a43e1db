from collections.abc import Iterable
from os import PathLike
from typing import Any, ClassVar, Literal, TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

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
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Bytes: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]
_Symbols: TypeAlias = NDArray[np.int8 | np.int16 | np.float32 | np.float64 | np.uint8 | np.bool_]
_Setting: TypeAlias = bool | int | str | None

class Error(ValueError): ...
class SettingsError(Error): ...
class InputError(Error): ...
class MismatchError(Error): ...

class NotFoundError(Error):
    # Only from `identify`.
    report: dict[str, Any]

@final
class Frame:
    __hash__: ClassVar[None]  # type: ignore[assignment]
    @property
    def data(self) -> bytes: ...
    @property
    def status(self) -> Literal["good", "unchecked", "bad"]: ...
    @property
    def position(self) -> int: ...
    @property
    def report(self) -> dict[str, Any]: ...
    def __getattr__(self, name: str, /) -> Any: ...

@final
class Encoder:
    def __new__(
        cls,
        link: str,
        *,
        preset: str | None = None,
        config: _Path | None = None,
        **settings: _Setting,
    ) -> Self: ...
    def push(self, frame: _Bytes) -> NDArray[np.uint8]: ...
    def finish(self) -> NDArray[np.uint8]: ...

@final
class Decoder:
    def __new__(
        cls,
        link: str,
        *,
        preset: str | None = None,
        config: _Path | None = None,
        keep_bad: bool = False,
        invert: bool = False,
        midpoint: float | None = None,
        skip_symbols: int = 0,
        **settings: _Setting,
    ) -> Self: ...
    def push(self, symbols: _Symbols) -> list[Frame]: ...
    def finish(self) -> list[Frame]: ...

def identify(
    recording: _Path | _Symbols, *, input_format: str | None = None, whole: bool = False
) -> dict[str, Any]: ...
def pack(
    link: str,
    packets: Iterable[_Bytes],
    *,
    preset: str | None = None,
    config: _Path | None = None,
    **settings: _Setting,
) -> list[bytes]: ...
def unpack(
    link: str,
    frames: Iterable[Frame | _Bytes],
    *,
    preset: str | None = None,
    config: _Path | None = None,
    **settings: _Setting,
) -> list[bytes]: ...
