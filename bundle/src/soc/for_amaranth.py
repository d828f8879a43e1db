"""Keep this file beside the core's Verilog, and add `Core()` to a module's submodules."""

from pathlib import Path
from typing import Any

from amaranth import ClockSignal, Instance, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

# Each port's interface, its name there, its direction and its bits.
MODULE = ""
PORTS: list[tuple[str, str, str, int]] = []

VERILOG = Path(__file__).with_name(f"{MODULE}.v")
_HAS_TWO_CLOCKS = any(name == "m_aresetn" for _, name, _, _ in PORTS)


def _members() -> dict[str, Any]:
    members = {name: (In if way == "i" else Out)(bits) for at, name, way, bits in PORTS if not at}
    for interface in dict.fromkeys(at for at, *_ in PORTS if at):
        wires = [port[1:] for port in PORTS if port[0] == interface]
        if "_axis" in interface:
            fields = {name[1:]: bits for name, _, bits in wires if name not in ("tvalid", "tready")}
            signature = stream.Signature(data.StructLayout(fields))
        else:
            flows = {name: (Out if way == "i" else In)(bits) for name, way, bits in wires}
            signature = wiring.Signature(flows)
        members[interface] = (In if interface.startswith("s_") else Out)(signature)
    return members


class Core(wiring.Component):
    """The core, with the names of its Verilog.

    Each AXI4-Stream is a `stream.Interface`, whose payload has the fields `data` and `last`, and
    `user` and `keep` where the core has them. A bus is an interface, and any other port a signal.

    The core is reset at power-up and with `domain`, for `reset_clocks` clocks. If `m_axis` has a
    clock of its own, name its `m_domain`, and make the reset last six periods of the slower clock.
    """

    def __init__(
        self, *, domain: str = "sync", m_domain: str | None = None, reset_clocks: int | None = None
    ) -> None:
        if _HAS_TWO_CLOCKS and (m_domain is None or reset_clocks is None):
            raise ValueError(f"{MODULE} has two clocks: give m_domain and reset_clocks")
        if m_domain is not None and not _HAS_TWO_CLOCKS:
            raise ValueError(f"{MODULE} has one clock: put a cdc-fifo behind it for {m_domain}")
        self._domain, self._m_domain = domain, m_domain
        self._reset_clocks = max(reset_clocks or 0, 6)
        super().__init__(_members())

    def _signal(self, interface: str, name: str) -> Any:
        owner = getattr(self, interface) if interface else self
        if "_axis" not in interface:
            return getattr(owner, name)
        return getattr(owner if name in ("tvalid", "tready") else owner.payload, name[1:])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        if platform is not None:
            platform.add_file(VERILOG.name, VERILOG.read_text())

        waited, running = Signal(range(self._reset_clocks)), Signal()
        with m.If(waited == self._reset_clocks - 1):
            m.d[self._domain] += running.eq(1)
        with m.Else():
            m.d[self._domain] += waited.eq(waited + 1)

        pins = [("i", "aclk", ClockSignal(self._domain)), ("i", "aresetn", running)]
        if self._m_domain is not None:
            pins.append(("i", "m_aclk", ClockSignal(self._m_domain)))
        for interface, name, way, _ in PORTS:
            signal, port = self._signal(interface, name), f"{interface}_{name}".lstrip("_")
            is_crossed = _HAS_TWO_CLOCKS and port.startswith("m_")
            if way == "o" and not is_crossed:
                # The design around it leaves reset first, and must see no handshake until then.
                pin = Signal(len(signal), name=f"core_{port}")
                is_payload = interface and not name.endswith(("valid", "ready", "ack", "err"))
                m.d.comb += signal.eq(pin if is_payload else Mux(running, pin, 0))
                signal = pin
            pins.append((way, port, signal))
        m.submodules.core = Instance(MODULE, *pins)
        return m
