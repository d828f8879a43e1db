"""Elaborates the Amaranth component and the LiteX core of each bundle in this folder."""

import json
import re
import sys
from importlib import import_module
from pathlib import Path

from amaranth.back import rtlil
from litex.build.generic_platform import GenericPlatform
from migen import ClockDomain

sys.path.append(".")
for path in sorted(Path().glob("*.json")):
    ports = {port["name"] for port in json.loads(path.read_text())["ports"]}
    clocks = {"m_domain": "line", "reset_clocks": 60} if "m_aclk" in ports else {}

    text = rtlil.convert(import_module(f"{path.stem}_amaranth").Core(**clocks))
    cell = text.split(f"cell \\{path.stem} ")[1].split("  end\n")[0]
    assert set(re.findall(r"connect \\(\w+)", cell)) == ports, cell

    platform = GenericPlatform("", [])
    core = import_module(f"{path.stem}_litex").Core(platform, **clocks)
    core.cd_sys, core.cd_line = ClockDomain("sys"), ClockDomain("line")
    instance = str(platform.get_verilog(core)).split(f"\n{path.stem} ")[1]
    assert set(re.findall(r"\.(\w+)\s*\(", instance.split(");")[0])) == ports, instance
    print("wrapped", path.stem)
