"""The text of the Live, Capture and HIL sketches, and the headers that they include."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2

from myoedge.errors import InputError
from myoedge.firmware_gen.c import text
from myoedge.model import Model
from myoedge.motion.stage import MotionStage

BAUD = 115200
MAX_CHANNELS = 32
"""In a packet of Capture's."""

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("myoedge.firmware_gen.arduino"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters["string"] = text.string
_BAUDS = (BAUD, 500_000, 1_000_000, 2_000_000)
"""Above the first, those that a 16 MHz AVR makes exactly."""
_BITS_PER_BYTE = 12
"""Ten, and some to spare."""
_LOW_PASS_HZ = {2: 98, 3: 42, 4: 20, 5: 10, 6: 0}
"""By the MPU6050's code. The last is its narrowest, 5 Hz, which serves any slower rate."""


@dataclass(frozen=True)
class _Imu:
    sensors: int
    millihz: int
    settings: tuple[int, ...]
    """The members of ``myoedge_mpu6050_t``."""


def support_files() -> dict[str, str]:
    """The sampler, the MPU6050's driver and the link's port, by file name."""
    headers = sorted(Path(__file__).with_name("src").glob("*.h"))
    return {path.name: path.read_text(encoding="utf-8") for path in headers}


def hil_sketch(name: str, baud: int = BAUD, settings: Mapping[str, int] | None = None) -> str:
    """Each setting becomes ``MYOEDGE_LINK_<key>``."""
    return _render("HIL", name=name, NAME=name.upper(), baud=baud, settings=settings or {})


def live_sketch(
    model: Model, name: str, baud: int = BAUD, pins: Sequence[str] = (), servo_pin: str | None = None
) -> str:
    if model.front.is_table:
        raise InputError("this model takes rows of features, so it cannot sample pins.\nTrain on recordings.")
    return _render(
        "Live", name=name, NAME=name.upper(), baud=baud, classes=model.classes,
        pins=_pins(pins, model.channels), servo_pin=servo_pin and _pin(servo_pin),
        proportional=model.recipe.control.proportional, imu=model.front.motion and _imu(model.front.motion),
    )  # fmt: skip


def capture_sketch(channels: int, rate_hz: float, baud: int, pins: Sequence[str] = ()) -> str:
    return _render("Capture", pins=_pins(pins, channels), millihz=round(1000 * rate_hz), baud=baud)


def capture_baud(channels: int, rate_hz: float) -> int | None:
    """The lowest usual baud rate that carries Capture's packets, if any does."""
    needed = (5 + 2 * channels) * _BITS_PER_BYTE * rate_hz
    return next((baud for baud in _BAUDS if baud >= needed and channels <= MAX_CHANNELS), None)


def _render(sketch: str, **values: object) -> str:
    return _TEMPLATES.get_template(f"{sketch}.ino.j2").render(values)


def _pin(pin: str) -> str:
    if not re.fullmatch(r"[A-Za-z]\w{0,23}|0|[1-9]\d{0,2}", pin.strip(), re.ASCII):
        raise InputError(f"{pin!r} is not the name of a pin.\nGive it as a sketch would, as in A0 or 9.")
    return pin.strip().upper()


def _pins(pins: Sequence[str], channels: int) -> list[str]:
    if pins and len(pins) != channels:
        raise InputError(f"there are {len(pins)} pins for {channels} channels.\nGive --pins one for each.")
    return [_pin(pin) for pin in pins] or [f"A{n}" for n in range(channels)]


def _imu(stage: MotionStage) -> _Imu:
    low_pass = min(code for code, hertz in _LOW_PASS_HZ.items() if hertz <= stage.rate_hz / 2)
    ranges, gains = zip(_range(131, stage.counts_per_dps), _range(16384, stage.counts_per_g), strict=True)
    return _Imu(len(stage.axes), round(1000 * stage.rate_hz), (low_pass, *ranges, *gains))


def _range(finest: float, wanted: float) -> tuple[int, int]:
    """The finest of the chip's four ranges that spans the model's, and the gain that is left, in 4096ths."""
    code = next((code for code in range(3) if finest / 2**code < 1.01 * wanted), 3)
    gain = wanted * 2**code / finest
    return code, 4096 if abs(gain - 1) < 0.01 else min(max(round(4096 * gain), 1), 65535)
