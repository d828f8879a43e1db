"""Drives the registers of dut.v with a stock cocotb master, at the addresses in dut.rdl."""

import json
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import ApbBus, ApbMaster, AxiLiteBus, AxiLiteMaster
from cocotbext.wishbone.driver import WBOp, WishboneMaster
from systemrdl import RDLCompiler

KEY = 0x5AFEC0DE
MODE = 0x91545B


def master(dut):
    """A function that reads or writes so many bytes, and gives the word and whether it was refused."""
    if hasattr(dut, "s_wb_cyc"):
        names = {name: name for name in WishboneMaster._signals}
        names.update(datwr="dat_w", datrd="dat_r")
        wishbone = WishboneMaster(dut, "s_wb", dut.aclk, timeout=20, signals_dict=names)

        async def cycle(address, word, length):
            [reply] = await wishbone.send_cycle([WBOp(address, word, sel=2**length - 1)])
            return int(reply.datrd), reply.ack != 1

        return cycle
    if hasattr(dut, "s_apb_psel"):
        amba = ApbMaster(ApbBus.from_prefix(dut, "s_apb"), dut.aclk)
    else:
        amba = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.aclk)

    async def transfer(address, word, length):
        if word is None:
            reply = await amba.read(address, length)
            return int.from_bytes(reply.data, "little"), reply.resp != 0
        return 0, (await amba.write(address, word.to_bytes(4, "little")[:length])).resp != 0

    return transfer


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def registers(dut):
    compiler = RDLCompiler()
    compiler.compile_file("../dut.rdl")
    top = compiler.elaborate().top
    for port in json.loads(Path("../dut.json").read_text())["ports"]:
        if port["direction"] == "input":
            getattr(dut, port["name"]).value = 0
    Clock(dut.aclk, 10, "ns").start()
    await ClockCycles(dut.aclk, 5)
    dut.aresetn.value = 1
    access = master(dut)

    async def read(name):
        word, refused = await access(top.get_child_by_name(name).absolute_address, None, 4)
        assert not refused
        return word

    async def refuses(name, word, length=4):
        _, refused = await access(top.get_child_by_name(name).absolute_address, word, length)
        await ClockCycles(dut.aclk, 30)
        return refused

    def flag(name):
        return 1 << top.find_by_path(f"flags.{name}").low

    assert await read("identity") == top.find_by_path("identity.value").get_property("reset")
    first = await read("mode_in_force")
    assert await read("flags") == 0

    # A mode changes only right behind the key.
    assert await refuses("mode", MODE)
    assert not await refuses("key", KEY) and not await refuses("flush", 0)
    assert await refuses("mode", MODE)
    assert not await refuses("key", KEY + 1) and await refuses("mode", MODE)
    assert not await refuses("key", KEY) and await refuses("mode", MODE, length=2)
    assert await read("mode_in_force") == first != MODE
    assert not await refuses("key", KEY) and not await refuses("mode", MODE)
    assert await refuses("mode", 0)
    assert await read("mode_in_force") == await read("mode") == MODE
    assert top.find_by_path("mode.interleave").low == 12

    assert await refuses("cadus", 1) and (await access(0x3FC, None, 4))[1]
    assert await read("flags") == flag("bus_error") and not dut.irq.value
    assert not await refuses("flags", flag("bus_error"))
    assert not await refuses("irq_enable", flag("mode_refused"))
    assert await read("flags") == 0 and not dut.irq.value

    # A flag outlasts its cause, until it is cleared.
    for mode in (MODE - 1, 0):
        assert not await refuses("key", KEY) and not await refuses("mode", mode)
        assert await read("mode_refused") == (mode != 0) and dut.irq.value
    assert not await refuses("flags", flag("cadus")) and dut.irq.value
    assert not await refuses("flags", flag("mode_refused")) and not dut.irq.value

    # A frame of one byte, which is completed and sent.
    dut.m_axis_tready.value = dut.s_axis_tvalid.value = dut.s_axis_tlast.value = 1
    await ClockCycles(dut.aclk, 1)
    dut.s_axis_tvalid.value = 0
    await ClockCycles(dut.aclk, 300)
    assert [await read(name) for name in ("cadus", "length_errors", "length_error")] == [1, 1, 1]
    assert await read("flags") == flag("cadus") | flag("length_errors") | flag("length_error")


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["dut.v"], hdl_toplevel="dut", build_dir="cocotb")
    tests, failures = get_results(runner.test(test_module="buses", hdl_toplevel="dut"))
    sys.exit(tests != 1 or failures > 0)
