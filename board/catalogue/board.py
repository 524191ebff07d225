"""What a catalogue entry says about a board."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from myoedge.errors import InputError
from myoedge.schema import Setting, check_range


@dataclass(frozen=True)
class Board:
    title: str
    name: str = ""
    """Its file's name, without ``.toml``."""
    tested: str = "not tested"
    """How far this entry has been tried."""
    core: str = ""
    clock_hz: int | None = None
    flash_bytes: int | None = None
    ram_bytes: int | None = None
    flash_origin: int = 0
    ram_origin: int = 0x2000_0000
    builder: str | None = None
    """A key of ``build.table.BUILDERS``."""
    compiler: str | None = None
    """The builder's compiler, unless the user names another."""
    port: str = ""
    """The UART and counter code: a header in ``firmware/ports``, or the path of one."""
    emulator: str | None = None
    """A key of ``hil.emulators.table.EMULATORS``. A board without one is reached through a serial port."""
    uploader: str | None = None
    """A key of ``flash.table.UPLOADERS``."""
    usb_ids: tuple[str, ...] = ()
    """Of its serial port, each as ``vendor:product`` in hexadecimal."""
    analog_pins: tuple[str, ...] = ()
    """As a sketch names them, in the order that channels take them."""
    i2c_pins: tuple[str, ...] = ()
    """Those of the analog pins that an IMU needs."""
    baud: int = 115200
    receive_bytes: int = 63
    """The longest request that the firmware takes, which its UART must be able to hold."""
    request_steps: int = 1
    """Steps that one request may carry."""
    ticks_per_instruction: float | None = None
    """Set where an emulator drives the counter by instructions, whatever the firmware believes."""
    cycles_per_instruction: float = 1.4
    """For estimating time from instructions."""
    options: Mapping[str, Setting] = field(default_factory=dict)
    """Whatever its builder, emulator or uploader needs besides."""

    def __post_init__(self) -> None:
        check_range("clock_hz", self.clock_hz, 1, 1e11)
        check_range("flash_bytes", self.flash_bytes, 1, 2**32)
        check_range("ram_bytes", self.ram_bytes, 1, 2**32)
        check_range("flash_origin", self.flash_origin, 0, 2**32)
        check_range("ram_origin", self.ram_origin, 0, 2**32)
        check_range("baud", self.baud, 50, 1e8)
        check_range("receive_bytes", self.receive_bytes, 32, 65535)
        check_range("request_steps", self.request_steps, 1, 255)
        check_range("ticks_per_instruction", self.ticks_per_instruction, 1e-3, 1e3)
        check_range("cycles_per_instruction", self.cycles_per_instruction, 0.1, 100)
        for usb_id in self.usb_ids:
            if not re.fullmatch(r"[0-9A-Fa-f]{4}:[0-9A-Fa-f]{4}", usb_id):
                raise InputError(f'usb_ids has {usb_id!r}.\nGive vendor and product as in "2341:0043".')

    def option(self, key: str) -> str:
        """One of ``options`` that cannot be done without."""
        if key not in self.options:
            raise InputError(
                f"the board {self.name} has no options.{key}.\nGive it one; docs/boards.md lists them."
            )
        return str(self.options[key])
