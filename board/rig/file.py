"""The rig file: which sensors and outputs are wired to the Pi."""

import dataclasses
import itertools
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.rig.sensors import Adc as Adc
from myoedge.board.rig.sensors import Imu as Imu
from myoedge.board.rig.servos import Safety as Safety
from myoedge.board.rig.servos import Servos as Servos
from myoedge.board.rig.servos import check_safe_poses
from myoedge.board.rig.teaching import Teaching
from myoedge.controller.rules import Rules
from myoedge.core.errors import InputError
from myoedge.core.files import PathLike
from myoedge.core.schema import check_range, load_toml


@dataclass(frozen=True)
class Outputs:
    """The ``[outputs]`` table."""

    udp: str | None = None
    serial: str | None = None
    baud: int = 115200
    boot_ms: float = 3000.0
    """Opening the serial port resets an Arduino, so nothing is written for this long."""

    def __post_init__(self) -> None:
        check_range("outputs.baud", self.baud, 300, 12_000_000)
        check_range("outputs.boot_ms", self.boot_ms, 0, 60_000)
        if self.udp is not None:
            split_address("outputs.udp", self.udp)


@dataclass(frozen=True)
class Rig:
    """A whole rig file."""

    adc: Adc | None = None
    imu: Imu | None = None
    outputs: Outputs = Outputs()
    servos: Servos | None = None
    safety: Safety = dataclasses.field(default_factory=Safety)
    teaching: Teaching = dataclasses.field(default_factory=Teaching)

    def __post_init__(self) -> None:
        adc, imu, servos = self.adc, self.imu, self.servos
        if servos:
            check_safe_poses(servos, self.safety)
        self._check_lines()
        if adc and imu and imu.rate_hz > adc.rate_hz / 2:
            raise InputError(f"imu.rate_hz is {imu.rate_hz:g}, over half of adc.rate_hz.", "Lower it.")
        if servos and imu and servos.i2c_bus == imu.i2c_bus and servos.address in imu.addresses:
            raise InputError(f"servos.address is {servos.address:#x}, as an IMU's is.", "Change one of them.")

    def _check_lines(self) -> None:
        lines = {
            "adc.drdy_gpio": self.adc.drdy_gpio if self.adc else None,
            "servos.oe_gpio": self.servos.oe_gpio if self.servos else None,
            "teaching.button_gpio": self.teaching.button_gpio,
            "teaching.led_gpio": self.teaching.led_gpio,
        }
        for (first, line), (second, other) in itertools.combinations(lines.items(), 2):
            if line is not None and line == other:
                raise InputError(f"{second} is {line}, as {first} is.", "Give each its own.")

    @property
    def rules(self) -> Rules:
        """What it sets for the controller, with or without servos."""
        safety, pace = self.safety, self.teaching
        return Rules(safety.electrodes, safety.resume_ms, pace.relax_ms, pace.reaction_ms, pace.hold_ms)

    @property
    def source(self) -> Adc:
        """The ADC, for a job that cannot do without one."""
        if self.adc is None:
            raise InputError("the rig file has no [adc] table.", "Add one with chip, channels and rate_hz.")
        return self.adc


def read_rig(path: PathLike) -> Rig:
    """Read a rig file, refusing unknown keys and bad values by name."""
    rig = load_toml(Rig, path)
    if rig.adc and rig.adc.file:  # It is named from the rig file's folder.
        adc = dataclasses.replace(rig.adc, file=str(Path(path).absolute().parent / rig.adc.file))
        return dataclasses.replace(rig, adc=adc)
    return rig


def split_address(key: str, text: str) -> tuple[str, int]:
    """``HOST:PORT``, or a port alone for this machine only."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 65536) or "/" in host:
        raise InputError(f"{key} is {text!r}, which is no address.", "Write it as in 127.0.0.1:9000.")
    return host.strip("[]") or "127.0.0.1", int(port)
