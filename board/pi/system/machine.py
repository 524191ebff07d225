"""What a Raspberry Pi's firmware and device tree say about it. Elsewhere, every answer is ``None``."""

import contextlib
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

COMPATIBLE = Path("/proc/device-tree/compatible")
SPI_CLOCKS_PER_BYTE = 9
"""Up to the Pi 4 the controller idles for one clock after each byte, as Linux's ``spi-bcm2835.c`` says."""
_CORE_MHZ = {"bcm2711": (200, 500), "bcm2837": (250, 400), "bcm2836": (250, 250), "bcm2835": (250, 400)}
"""Idle and busy, unless ``config.txt`` sets them. A Pi 5's SPI has a clock of its own."""


@dataclass(frozen=True)
class SpiClock:
    """The core clock, from which SPI's is divided. Linux sets the divisor for the busy one."""

    idle_mhz: int
    busy_mhz: int
    steady: str
    """The line of ``config.txt`` that makes them equal."""


def spi_clock() -> SpiClock | None:
    """For a Pi up to the 4, the Zeros included."""
    try:
        names = COMPATIBLE.read_text("ascii", "replace")
    except OSError:
        return None
    for chip, (idle, busy) in _CORE_MHZ.items():
        if f"brcm,{chip}" in names:
            given = {
                key: int(value)
                for key, value in re.findall(r"^(\w+)=([1-9]\d*)$", _ask("get_config", "int"), re.M)
            }
            busy = given.get("core_freq", busy)
            idle = busy if given.get("force_turbo") else min(busy, given.get("core_freq_min", idle))
            return SpiClock(idle, busy, f"core_freq_min={busy}" if chip == "bcm2711" else f"core_freq={idle}")
    return None


def voltage_sagged() -> bool | None:
    """Bits 0 and 16 of the firmware's answer are under-voltage, now and since boot."""
    found = re.search(r"=(0x[0-9a-fA-F]+)", _ask("get_throttled"))
    return bool(int(found[1], 16) & 0x10001) if found else None


def _ask(*words: str) -> str:
    if tool := shutil.which("vcgencmd"):
        with contextlib.suppress(OSError, ValueError, subprocess.SubprocessError):
            return subprocess.run([tool, *words], capture_output=True, text=True, timeout=10).stdout
    return ""
