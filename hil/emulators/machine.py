"""A script that runs one image in unicorn, with standard input and output as its UART.

unicorn is GPL-2, so only this process imports it. Nothing of myoedge is imported, so that it starts quickly.
"""

import ctypes
import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

import unicorn
from unicorn.unicorn_py3.unicorn import uclib

_PERIPHERALS, _PERIPHERAL_BYTES = 0x4000_0000, 0x5000
_SYSTEM_CONTROL = 0xE000_E000
_PAGE = 4096
_BUFFER = 65536
_Exchange = ctypes.CFUNCTYPE(None, ctypes.c_int)
_COUNTS = "flash_origin flash_bytes riscv instructions polls rx_at rx_length tx_length"


class _Machine(ctypes.Structure):
    _fields_ = (
        ("exchange", _Exchange),
        ("flash", ctypes.c_void_p),
        ("blocks", ctypes.c_void_p),
        *((name, ctypes.c_uint32) for name in _COUNTS.split()),
        ("rx", ctypes.c_uint8 * _BUFFER),
        ("tx", ctypes.c_uint8 * _BUFFER),
    )


def _exchange(machine: _Machine, wait: int) -> None:
    try:
        sys.stdout.buffer.write(ctypes.string_at(machine.tx, machine.tx_length))
        sys.stdout.buffer.flush()
        machine.tx_length = 0
        if not wait:
            return
        data = os.read(0, _BUFFER)
    except OSError:
        data = b""
    if not data:
        os._exit(0)
    ctypes.memmove(machine.rx, data, len(data))
    machine.rx_at, machine.rx_length = 0, len(data)


def _attach(engine: Any, machine: _Machine, library: ctypes.CDLL) -> None:
    """Callbacks in Python would be twenty times slower, and the binding has no public way to take native ones."""
    handle, pointer, wide = engine._uch, ctypes.c_void_p, ctypes.c_uint64
    state = pointer(ctypes.addressof(machine))
    on_block, on_read, on_write = (
        ctypes.cast(library[name], pointer) for name in ("on_block", "on_read", "on_write")
    )
    hook = ctypes.c_size_t()
    failed = uclib.uc_hook_add(
        handle, ctypes.byref(hook), unicorn.UC_HOOK_BLOCK, on_block, state, wide(1), wide(0)
    )
    if failed or uclib.uc_mmio_map(handle, _PERIPHERALS, _PERIPHERAL_BYTES, on_read, state, on_write, state):
        sys.exit("unicorn refused the board's peripherals")


def _end_with(parent: int) -> None:
    """Firmware in an endless loop never reads the end of its input."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def main(settings: dict[str, Any]) -> None:
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    image = Path(settings["image"]).read_bytes()
    image += bytes(-len(image) % _PAGE)
    riscv = settings["cpu"] is None
    if riscv:
        engine = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        counter = unicorn.riscv_const.UC_RISCV_REG_PC
    else:
        # With UC_MODE_MCLASS the model is ignored, and a Cortex-M0 would accept what only an M4 can do.
        engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        engine.ctl_set_cpu_model(getattr(unicorn.arm_const, settings["cpu"]))
        engine.reg_write(unicorn.arm_const.UC_ARM_REG_SP, int.from_bytes(image[:4], "little"))
        engine.mem_map(_SYSTEM_CONTROL, _PAGE, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        counter = unicorn.arm_const.UC_ARM_REG_PC
    origin, ram_bytes = settings["flash_origin"], settings["ram_bytes"]
    engine.mem_map(origin, len(image), unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
    engine.mem_write(origin, image)
    engine.mem_map(
        settings["ram_origin"], ram_bytes + -ram_bytes % _PAGE, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
    )
    flash, blocks = ctypes.create_string_buffer(image), (ctypes.c_uint32 * (len(image) // 2))()
    exchange = _Exchange(lambda wait: _exchange(machine, wait))
    machine: _Machine = _Machine(
        exchange, ctypes.addressof(flash), ctypes.addressof(blocks), origin, len(image), riscv
    )
    _attach(engine, machine, ctypes.CDLL(settings["library"]))
    try:
        engine.emu_start(settings["entry"], 0xFFFF_FFFE)
    except unicorn.UcError as error:
        sys.exit(f"the firmware crashed near {engine.reg_read(counter):#x}: {error}")
    sys.exit("the firmware halted")


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
