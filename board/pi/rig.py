"""The rig file: which sensors and outputs are wired to the Pi."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from myoedge.board.pi.drivers.table import CHIPS, Chip
from myoedge.errors import InputError, unknown
from myoedge.files import PathLike
from myoedge.schema import check_range, load_toml

_COMMON_KEYS = ("chip", "channels", "rate_hz")
_ADS_FULL_SCALE = 1 << 23


@dataclass(frozen=True)
class Adc:
    chip: str
    channels: int | tuple[int, ...]
    """How many inputs from the first, or a list of inputs counted from 0."""
    rate_hz: float
    spi_bus: int = 0
    spi_select: int = 0
    clock_hz: int | None = None
    drdy_gpio: int | None = None
    gpio_chip: int = 0
    gain: int | None = None
    range_mv: float = 5.0
    """The swing at the electrodes that 16-bit counts must cover, either way."""
    lead_off: bool = True
    bias: bool = True
    port: str | None = None
    baud: int = 115200
    bits: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "chip", self.chip.strip().lower())
        if self.chip not in CHIPS:
            raise unknown("adc.chip", self.chip, CHIPS)
        self._check_keys()
        if isinstance(self.channels, int):
            check_range("adc.channels", self.channels, 1, self.kind.inputs)
        _check_list("adc.channels", self.inputs, 0, self.kind.inputs - 1)
        check_range("adc.rate_hz", self.rate_hz, 50, 20_000)
        check_range("adc.clock_hz", self.clock_hz, 10_000, self.kind.top_clock_hz)
        check_range("adc.range_mv", self.range_mv, 0.1, 5000)
        check_range("adc.baud", self.baud, 300, 12_000_000)
        check_range("adc.bits", self.bits, 6, 15)
        for key in ("spi_bus", "spi_select", "drdy_gpio", "gpio_chip"):
            check_range(f"adc.{key}", getattr(self, key), 0, 255)
        _check_choice("adc.rate_hz", self.rate_hz, self.kind.rates_hz)
        _check_choice("adc.gain", self.amplification, self.kind.gains)
        frame_bits = 27 * 8 if self.kind.gains else 24 * len(self.inputs)
        if self.spi_hz and frame_bits * self.rate_hz > 0.8 * self.spi_hz:
            raise InputError(
                f"adc.rate_hz is {self.rate_hz:g}, but an SPI clock of {self.spi_hz} Hz carries at most "
                f"{0.8 * self.spi_hz / frame_bits:.0f} of these frames a second.\n"
                "Lower the rate, or use fewer channels."
            )

    def _check_keys(self) -> None:
        for field in dataclasses.fields(self):
            given = getattr(self, field.name) != field.default
            if given and field.name not in (*_COMMON_KEYS, *self.kind.keys):
                raise InputError(f'adc.{field.name} does not apply to chip = "{self.chip}".\nRemove it.')
            if not given and field.name in self.kind.needs:
                raise InputError(f'adc.{field.name} is missing.\nGive it: chip = "{self.chip}" needs it.')

    @property
    def kind(self) -> Chip:
        return CHIPS[self.chip]

    @property
    def inputs(self) -> tuple[int, ...]:
        return tuple(range(self.channels)) if isinstance(self.channels, int) else self.channels

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"ch{number}" for number in range(1, len(self.inputs) + 1))

    @property
    def spi_hz(self) -> int:
        return self.clock_hz or self.kind.clock_hz

    @property
    def rails(self) -> tuple[int, int]:
        """The lowest and highest count."""
        bits = self.bits or self.kind.bits
        return (0, (1 << bits) - 1) if bits else (-32768, 32767)

    @property
    def amplification(self) -> int:
        return max(self.kind.gains, default=1) if self.gain is None else self.gain

    @property
    def shift(self) -> int:
        """How many low bits of a 24-bit sample are dropped, so that ``range_mv`` fits in 16."""
        codes = self.range_mv / 1000 * self.amplification / self.kind.reference_v * _ADS_FULL_SCALE
        return min(8, max(0, math.ceil(math.log2(codes / 32768))))

    @property
    def volts_per_count(self) -> float:
        """At the electrodes of a 24-bit chip."""
        return self.kind.reference_v / self.amplification / _ADS_FULL_SCALE * (1 << self.shift)


@dataclass(frozen=True)
class Imu:
    addresses: tuple[int, ...] = (0x68,)
    i2c_bus: int = 1
    rate_hz: float = 100
    accel_g: Literal[2, 4, 8, 16] = 4
    gyro_dps: Literal[250, 500, 1000, 2000] = 1000

    def __post_init__(self) -> None:
        if sorted(self.addresses) not in ([0x68], [0x69], [0x68, 0x69]):
            given = ", ".join(map(hex, self.addresses))
            raise InputError(f"imu.addresses is [{given}].\nGive 0x68, 0x69 or both, each with its 0x.")
        check_range("imu.i2c_bus", self.i2c_bus, 0, 255)
        _check_choice("imu.rate_hz", self.rate_hz, (20, 25, 40, 50, 100, 125, 200, 250))

    @property
    def values(self) -> int:
        return 6 * len(self.addresses)

    @property
    def counts_per_g(self) -> float:
        return 32768 / self.accel_g

    @property
    def counts_per_dps(self) -> float:
        return {250: 131.0, 500: 65.5, 1000: 32.8, 2000: 16.4}[self.gyro_dps]


@dataclass(frozen=True)
class Outputs:
    udp: str | None = None
    serial: str | None = None
    baud: int = 115200

    def __post_init__(self) -> None:
        check_range("outputs.baud", self.baud, 300, 12_000_000)
        if self.udp is not None:
            split_address("outputs.udp", self.udp)


@dataclass(frozen=True)
class Servos:
    channels: tuple[int, ...]
    poses: Mapping[str, tuple[float, ...]]
    """For each gesture, an angle in degrees for each channel."""
    speed_dps: float = 180.0
    travel_deg: float = 180.0
    pulse_us: tuple[float, float] = (1000.0, 2000.0)
    """The pulses for 0 degrees and for ``travel_deg``."""
    address: int = 0x40
    i2c_bus: int = 1

    def __post_init__(self) -> None:
        _check_list("servos.channels", self.channels, 0, 15)
        check_range("servos.speed_dps", self.speed_dps, 1, 10_000)
        check_range("servos.travel_deg", self.travel_deg, 1, 3600)
        check_range("servos.address", self.address, 0x40, 0x7F)
        check_range("servos.i2c_bus", self.i2c_bus, 0, 255)
        for pulse in self.pulse_us:
            check_range("servos.pulse_us", pulse, 300, 3000)
        for name, angles in self.poses.items():
            if len(angles) != len(self.channels):
                raise InputError(
                    f"servos.poses.{name} has {len(angles)} angles, but servos.channels lists "
                    f"{len(self.channels)}.\nGive one angle for each channel."
                )
            for angle in angles:
                check_range(f"an angle of servos.poses.{name}", angle, 0, self.travel_deg)


@dataclass(frozen=True)
class Safety:
    pose: str = "safe"
    """The label that every output is sent on a fault."""
    electrodes: bool = True
    resume_ms: float = 500.0

    def __post_init__(self) -> None:
        check_range("safety.resume_ms", self.resume_ms, 0, 86_400_000)


@dataclass(frozen=True)
class Rig:
    adc: Adc | None = None
    imu: Imu | None = None
    outputs: Outputs = Outputs()
    servos: Servos | None = None
    safety: Safety = Safety()

    def __post_init__(self) -> None:
        adc, imu, servos = self.adc, self.imu, self.servos
        if servos and self.safety.pose not in servos.poses:
            raise InputError(
                f"servos.poses has no pose {self.safety.pose!r} to take on a fault.\n"
                "Add it, or name one of the poses as safety.pose."
            )
        if adc and imu and imu.rate_hz > adc.rate_hz / 2:
            raise InputError(f"imu.rate_hz is {imu.rate_hz:g}, over half of adc.rate_hz.\nLower it.")
        if servos and imu and servos.i2c_bus == imu.i2c_bus and servos.address in imu.addresses:
            raise InputError(f"servos.address is {servos.address:#x}, as an IMU's is.\nChange one of them.")

    @property
    def source(self) -> Adc:
        """The ADC, for a job that cannot do without one."""
        if self.adc is None:
            raise InputError("the rig file has no [adc] table.\nAdd one with chip, channels and rate_hz.")
        return self.adc


def read_rig(path: PathLike) -> Rig:
    return load_toml(Rig, path)


def split_address(key: str, text: str) -> tuple[str, int]:
    """``HOST:PORT``, or a port alone for this machine only."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 65536) or "/" in host:
        raise InputError(f"{key} is {text!r}, which is no address.\nWrite it as in 127.0.0.1:9000.")
    return host.strip("[]") or "127.0.0.1", int(port)


def _check_list(key: str, numbers: tuple[int, ...], low: int, high: int) -> None:
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError(f"{key} is {list(numbers)}.\nList at least one, and none twice.")
    for number in numbers:
        check_range(f"an entry of {key}", number, low, high)


def _check_choice(key: str, value: float, choices: Iterable[int]) -> None:
    offered = sorted(choices)
    if offered and value not in offered:
        listed = ", ".join(map(str, offered))
        raise InputError(f"{key} is {value:g}, which the chip does not offer.\nChoose from: {listed}.")
