"""Puts radio_tx and radio_rx into a LiteX SoC, and writes top.v: `python with_litex.py FOLDER`."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from litex.build.generic_platform import GenericPlatform, Pins
from litex.soc.integration import export
from litex.soc.integration.soc import SoCRegion
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect import wishbone
from migen import ClockDomain, Mux

# A receiver wants soft symbols of this magnitude.
LEVEL = 32
# The pins that loop_tb.v expects, with their bits.
PINS = {
    **dict.fromkeys(["clk", "rst", "sent__valid", "sent__ready"], 1),
    **dict.fromkeys(["received__valid", "received__ready", "wb__cyc", "wb__stb", "wb__we"], 1),
    **dict.fromkeys(["sent__payload", "received__payload"], 9),
    **dict.fromkeys(["wb__adr", "wb__dat_w", "wb__dat_r"], 32),
    "wb__sel": 4,
    "wb__ack": 1,
}


class Loop(SoCMini):
    """Frames go through both cores. A Wishbone port stands in for the processor."""

    def __init__(self, platform: Any) -> None:
        super().__init__(platform, clk_freq=100_000_000)
        receiver = import_module("radio_rx_litex")
        self.tx = tx = import_module("radio_tx_litex").Core(platform)
        self.rx = rx = receiver.Core(platform)
        if hasattr(rx, "bus"):
            region = SoCRegion(origin=0x3000_0000, size=receiver.BUS_BYTES)
            self.bus.add_slave("rx", rx.bus, region)
        self.comb += [
            rx.sink.data.eq(Mux(tx.source.data, LEVEL, -LEVEL)),
            rx.sink.valid.eq(tx.source.valid),
            tx.source.ready.eq(rx.sink.ready),
        ]

        pin = {name: platform.request(name) for name in PINS}
        self.cd_sys = ClockDomain("sys")
        host = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        self.bus.add_master("host", host)
        self.comb += [
            self.cd_sys.clk.eq(pin["clk"]),
            self.cd_sys.rst.eq(pin["rst"]),
            tx.sink.valid.eq(pin["sent__valid"]),
            tx.sink.data.eq(pin["sent__payload"][:8]),
            tx.sink.last.eq(pin["sent__payload"][8]),
            pin["sent__ready"].eq(tx.sink.ready),
            pin["received__valid"].eq(rx.source.valid),
            pin["received__payload"].eq(rx.source.last << 8 | rx.source.data),
            rx.source.ready.eq(pin["received__ready"]),
            host.adr.eq(pin["wb__adr"][2:]),
            *(getattr(host, w).eq(pin[f"wb__{w}"]) for w in ("cyc", "stb", "we", "sel", "dat_w")),
            *(pin[f"wb__{w}"].eq(getattr(host, w)) for w in ("ack", "dat_r")),
        ]


def main(folder: Path) -> None:
    """Writes the Verilog, and the addresses of the CSRs."""
    sys.path.append(str(folder))
    platform = GenericPlatform("", [(name, 0, Pins(bits)) for name, bits in PINS.items()])
    soc = Loop(platform)
    design = soc.get_fragment()
    # Icarus can loop for ever in the combinational blocks that LiteX writes for synthesis.
    (folder / "top.v").write_text(str(platform.get_verilog(design, name="top", regular_comb=False)))
    (folder / "csr.csv").write_text(export.get_csr_csv(soc.csr_regions))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
