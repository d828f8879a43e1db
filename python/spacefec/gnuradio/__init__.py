"""A GNU Radio block that takes soft symbols and gives frames as PDUs."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from spacefec import Decoder, Error, Frame, SettingsError

_PORT = "frames"
_WORK_DONE = -1


class decoder(gr.hier_block2):
    """Decodes a stream of `dtype`, with the settings of `spacefec.Decoder`.

    Each frame leaves the port `frames` as a PDU, whose metadata is the frame's report. As
    with `decode --pause`, `pause` milliseconds without a symbol end a burst, and free its last frame.
    """

    def __init__(
        self, link: str, dtype: DTypeLike = np.float32, *, pause: int | None = None, **settings: Any
    ) -> None:
        if pause is not None and not pause > 0:
            raise SettingsError("--pause takes milliseconds above 0, such as 200")
        self._outlet = _Outlet()
        self._sink = _Sink(lambda: Decoder(link, **settings), dtype, self._outlet, pause)
        symbols = gr.io_signature(1, 1, np.dtype(dtype).itemsize)
        super().__init__("spacefec decoder", symbols, gr.io_signature(0, 0, 0))
        self.message_port_register_hier_out(_PORT)
        self.connect(self, self._sink)
        self.msg_connect(self._outlet, _PORT, self, _PORT)

    @property
    def error(self) -> Error | None:
        """Why the block has ended early, or why a stream gave no frame."""
        return self._sink.error


class _Outlet(gr.basic_block):
    """Sends the PDUs.

    A block that takes a stream learns of its end only after its subscribers were told, and they
    would then miss the last frames. This block has no input, so it ends when it is told to.
    """

    def __init__(self) -> None:
        super().__init__(name="spacefec frames", in_sig=None, out_sig=None)
        self._port = pmt.intern(_PORT)
        self.message_port_register_out(self._port)

    def send(self, frames: list[Frame]) -> None:
        for frame in frames:
            data = pmt.init_u8vector(len(frame.data), list(frame.data))
            self.message_port_pub(self._port, pmt.cons(pmt.to_pmt(frame.report), data))

    def end(self) -> None:
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        self.to_basic_block()._post(pmt.intern("system"), done)


class _Sink(gr.sync_block):
    """Takes the symbols."""

    def __init__(
        self, make: Callable[[], Decoder], dtype: DTypeLike, outlet: _Outlet, pause: int | None
    ) -> None:
        super().__init__(name="spacefec symbols", in_sig=[dtype], out_sig=None)
        self._make, self._decoder, self._outlet = make, make(), outlet
        self._decoder.push(np.zeros(0, dtype))  # refuses a type that holds no symbols
        self.error: Error | None = None
        self._pause, self._lock = pause, threading.Lock()
        self._timer: threading.Timer | None = None

    def work(self, input_items: list[NDArray[Any]], output_items: list[Any]) -> int:
        symbols = input_items[0]
        with self._lock:
            self._cancel_timer()
            if not self._deliver(lambda: self._decoder.push(symbols)):
                return _WORK_DONE
            if self._pause is not None:
                self._timer = threading.Timer(self._pause / 1000, self._end_burst)
                self._timer.start()
        return len(symbols)

    def stop(self) -> bool:
        # A flow graph also stops its blocks to be reconfigured, and the stream then goes on.
        # After `top_block.stop()` the subscribers have stopped too, so no frame could reach them.
        with self._lock:
            self._cancel_timer()
            if self.detail().done():
                self._finish()
                self._outlet.end()
        return True

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = None

    def _end_burst(self) -> None:
        with self._lock:
            # Symbols may have come while this waited for the lock.
            if threading.current_thread() is self._timer:
                self._finish()

    def _finish(self) -> None:
        self._deliver(self._decoder.finish)
        self._decoder = self._make()

    def _deliver(self, decode: Callable[[], list[Frame]]) -> bool:
        try:
            self._outlet.send(decode())
        except Error as error:
            if str(error) != str(self.error):
                gr.logger("spacefec").error(str(error))
            self.error = error
            return False
        return True
