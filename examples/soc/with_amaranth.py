"""Joins radio_tx and radio_rx in Amaranth, and writes top.v: `python with_amaranth.py FOLDER`."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from amaranth import Module, Mux
from amaranth.back import verilog
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

# A receiver wants soft symbols of this magnitude.
LEVEL = 32


class Loop(wiring.Component):
    """Frames go through both cores, and a Wishbone port reaches the receiver's registers."""

    def __init__(self) -> None:
        self.tx = import_module("radio_tx_amaranth").Core()
        self.rx = import_module("radio_rx_amaranth").Core()
        frames = stream.Signature(data.StructLayout({"data": 8, "last": 1}))
        wishbone = wiring.Signature({**self.rx.s_wb.signature.flip().members, "adr": Out(32)})
        super().__init__({"sent": In(frames), "received": Out(frames), "wb": In(wishbone)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        tx = m.submodules.tx = self.tx
        rx = m.submodules.rx = self.rx
        wiring.connect(m, wiring.flipped(self.sent), tx.s_axis)
        m.d.comb += [
            rx.s_axis.payload.data.eq(Mux(tx.m_axis.payload.data, LEVEL, -LEVEL)),
            rx.s_axis.valid.eq(tx.m_axis.valid),
            tx.m_axis.ready.eq(rx.s_axis.ready),
            self.received.payload.data.eq(rx.m_axis.payload.data),
            self.received.payload.last.eq(rx.m_axis.payload.last),
            self.received.valid.eq(rx.m_axis.valid),
            rx.m_axis.ready.eq(self.received.ready),
        ]
        for name, member in self.wb.signature.members.items():
            outer, inner = getattr(self.wb, name), getattr(rx.s_wb, name)
            m.d.comb += inner.eq(outer) if member.flow == In else outer.eq(inner)
        return m


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.path.append(sys.argv[1])
    Path(sys.argv[1], "top.v").write_text(verilog.convert(Loop(), emit_src=False))
