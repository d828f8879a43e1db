"""Keep this file beside the core's Verilog, and add `Core(platform)` to a SoC."""

from pathlib import Path
from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import axi, stream, wishbone
from litex.soc.interconnect.csr import CSRStatus, CSRStorage
from litex.soc.interconnect.csr_eventmanager import EventManager, EventSourceLevel
from migen import Cat, ClockSignal, Constant, If, Instance, Mux, Signal

# Each port's interface, its name there, its direction and its bits.
MODULE = ""
PORTS: list[tuple[str, str, str, int]] = []

VERILOG = Path(__file__).with_name(f"{MODULE}.v")
# The bytes of address space that `bus` takes, as the size of its `SoCRegion`.
BUS_BYTES = 1024
_HAS_TWO_CLOCKS = any(name == "m_aresetn" for _, name, _, _ in PORTS)


class Core(LiteXModule):
    """The core, in the clock domain `sys`.

    `s_axis` is the endpoint `sink` and `m_axis` is `source`; a further stream such as `s_axis_tc`
    is `sink_tc`. Any other port is a signal of its own name. A core with a bus has `bus`, and its
    interrupt as `ev`. One without has a CSR for each of those signals, unless `with_csr` is off;
    a control is then the OR of its signal and its CSR.

    The core is reset at power-up and with `sys`, for `reset_clocks` clocks. If `source` has a clock
    of its own, name its `m_domain`, and make the reset last six periods of the slower clock.
    """

    def __init__(
        self,
        platform: Any,
        *,
        with_csr: bool = True,
        m_domain: str | None = None,
        reset_clocks: int | None = None,
    ) -> None:
        if _HAS_TWO_CLOCKS and (m_domain is None or reset_clocks is None):
            raise ValueError(f"{MODULE} has two clocks: give m_domain and reset_clocks")
        if m_domain is not None and not _HAS_TWO_CLOCKS:
            raise ValueError(f"{MODULE} has one clock: put a cdc-fifo behind it for {m_domain}")
        platform.add_source(str(VERILOG))
        self._m_domain = m_domain
        running = self._stretch_reset(max(reset_clocks or 0, 6))

        interfaces = dict.fromkeys(at for at, *_ in PORTS if at)
        buses = {"s_wb": self._wishbone, "s_apb": self._apb, "s_axi": self._axi_lite}
        has_csrs = with_csr and interfaces.keys().isdisjoint(buses)
        signals = {at: buses[at]() if at in buses else self._stream(at) for at in interfaces}
        signals[""] = {port[1]: self._pin(*port[1:], has_csrs) for port in PORTS if not port[0]}
        if "irq" in signals[""]:
            self.ev = EventManager()
            self.ev.flags = EventSourceLevel(name="flags")
            self.ev.finalize()
            self.comb += self.ev.flags.trigger.eq(signals[""]["irq"])

        pins = {"i_aclk": ClockSignal(), "i_aresetn": running}
        if m_domain is not None:
            pins["i_m_aclk"] = ClockSignal(m_domain)
        for interface, name, way, bits in PORTS:
            signal, port = signals[interface][name], f"{interface}_{name}".lstrip("_")
            pin = pins[f"{way}_{port}"] = Signal(bits, name=f"core_{port}")
            is_crossed = _HAS_TWO_CLOCKS and port.startswith("m_")
            is_payload = interface and not name.endswith(("valid", "ready", "ack", "err"))
            if way == "i":
                self.comb += pin.eq(signal)
            else:
                # The design around it leaves reset first, and must see no handshake until then.
                self.comb += signal.eq(pin if is_crossed or is_payload else Mux(running, pin, 0))
        self.specials += Instance(MODULE, **pins)

    def _stretch_reset(self, clocks: int) -> Signal:
        waited, running = Signal(max=clocks, name="waited"), Signal(name="running")
        self.sync += If(waited == clocks - 1, running.eq(1)).Else(waited.eq(waited + 1))
        return running

    def _pin(self, name: str, way: str, bits: int, has_csr: bool) -> Any:
        signal = Signal(bits, name=name)
        setattr(self, name, signal)
        if not has_csr or name.startswith("m_"):
            return signal
        csr = (CSRStorage if way == "i" else CSRStatus)(bits, name=name)
        setattr(self, f"csr_{name}", csr)
        if way == "i":
            return signal | csr.storage
        self.comb += csr.status.eq(signal)
        return signal

    def _stream(self, interface: str) -> dict[str, Any]:
        wires = {name[1:]: bits for at, name, _, bits in PORTS if at == interface}
        name = interface.replace("s_axis", "sink").replace("m_axis", "source")
        layout = [(field, wires[field]) for field in ("data", "user", "keep") if field in wires]
        end = stream.Endpoint(layout, name=name)
        setattr(self, name, end)
        if name.startswith("source"):
            first = Signal(reset=1, name=f"{name}_starts")
            sync = getattr(self.sync, self._m_domain or "sys")
            sync += If(end.valid & end.ready, first.eq(end.last))
            self.comb += end.first.eq(first)
        return {f"t{wire}": getattr(end, wire) for wire in wires}

    def _wishbone(self) -> dict[str, Any]:
        self.bus = bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        # LiteX's masters wait for `ack` even where an access is refused.
        done = Signal(name="done")
        self.comb += bus.ack.eq(done | bus.err)
        wires = {name: getattr(bus, name) for at, name, _, _ in PORTS if at == "s_wb"}
        return {**wires, "adr": Cat(Constant(0, 2), bus.adr), "ack": done}

    def _apb(self) -> dict[str, Any]:
        """LiteX has no APB, so `bus` is Wishbone here too."""
        self.bus = bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        enable, ready, refused = (Signal(name=name) for name in ("penable", "pready", "pslverr"))
        self.sync += enable.eq(bus.cyc & bus.stb & ~bus.ack)
        self.comb += [bus.ack.eq(enable & ready), bus.err.eq(bus.ack & refused)]
        return {
            "psel": bus.cyc & bus.stb,
            "penable": enable,
            "pwrite": bus.we,
            "paddr": Cat(Constant(0, 2), bus.adr),
            "pwdata": bus.dat_w,
            "pstrb": Mux(bus.we, bus.sel, 0),
            "pready": ready,
            "prdata": bus.dat_r,
            "pslverr": refused,
        }

    def _axi_lite(self) -> dict[str, Any]:
        self.bus = axi.AXILiteInterface(data_width=32, address_width=32)
        wires = {}
        for name in (name for at, name, _, _ in PORTS if at == "s_axi"):
            channel = name[:2] if name.startswith(("aw", "ar")) else name[0]
            wires[name] = getattr(getattr(self.bus, channel), name.removeprefix(channel))
        return wires
