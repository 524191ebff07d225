"""The text of the Live, Capture and HIL sketches, and the headers that they include."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from myoedge.controller.hand import Hand
from myoedge.core.decision import FAULTS
from myoedge.core.errors import InputError
from myoedge.firmware_gen.arduino.inputs import Mcp, checked_inputs
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.firmware_gen.emit import text
from myoedge.firmware_gen.emit.templates import templates_of
from myoedge.model import Model
from myoedge.motion.stage import MotionStage

BAUD = 115200
MAX_CHANNELS = 32
"""In a packet of Capture's."""

_TEMPLATES = templates_of("myoedge.firmware_gen.arduino")
_BAUDS = (BAUD, 500_000, 1_000_000, 2_000_000)
"""Above the first, those that a 16 MHz AVR makes exactly."""
_BITS_PER_BYTE = 12
"""Ten, and some to spare."""
_WIRE_BYTES, _SERVO_BYTES, _TEACHING_BYTES = 240, 19, 44
"""Of an AVR's RAM. The hand itself takes about as much as a servo."""
_CALLER_STACK_BYTES = 64
"""Of what calls the model, and of an interrupt."""
_LOW_PASS_HZ = {2: 98, 3: 42, 4: 20, 5: 10, 6: 0}
"""By the MPU6050's code. The last is its narrowest, 5 Hz, which serves any slower rate."""


@dataclass(frozen=True)
class _Imu:
    sensors: int
    millihz: int
    settings: tuple[int, ...]
    """The members of ``myoedge_mpu6050_t``."""


@dataclass(frozen=True)
class TeachPins:
    """Those of a teachable Live. ``None`` leaves one to the board's default."""

    button: str | None = None
    led: str | None = None

    def __post_init__(self) -> None:
        for name, pin in vars(self).items():
            object.__setattr__(self, name, pin and text.pin_name(pin))


def support_files() -> dict[str, str]:
    """The sampler, the drivers and the link's port, by file name."""
    headers = sorted(Path(__file__).with_name("src").glob("*.h"))
    return {path.name: path.read_text(encoding="utf-8") for path in headers}


def released_headers(model: Model, name: str, hand: Hand | None) -> dict[str, str]:
    """What a copy of Live from version 0.1 includes. The one that it includes last has all of the code."""
    names = ["myoedge_drive.h"] * bool(hand) + ["myoedge_teaching.h"] * bool(model.learner)
    code = _TEMPLATES.get_template("released_live.h.j2").render(name=name, hand=hand, teachable=model.learner)
    return {each: code if each == names[-1] else f"/* See {names[-1]}. */\n" for each in names}


def hil_sketch(name: str, baud: int = BAUD, settings: Mapping[str, int | str] | None = None) -> str:
    """Each setting becomes ``MYOEDGE_LINK_<key>``."""
    return _render("HIL", name=name, NAME=name.upper(), baud=baud, settings=settings or {})


def live_sketch(
    model: Model,
    name: str,
    baud: int = BAUD,
    pins: Sequence[str] = (),
    servo_pin: str | None = None,
    *,
    mcp: Mcp | None = None,
    hand: Hand | None = None,
    teach_pins: TeachPins | None = None,
) -> str:
    """With no ``pins``, it takes the first inputs of the ``mcp``, or of whichever board it is built for.

    It drives the servos of the ``hand``. A ``servo_pin`` with no hand gets no pulses, as no angle is known to be safe.
    """
    if model.front.is_table:
        raise InputError(
            "this model takes rows of features, so it cannot sample pins.", "Train on recordings."
        )
    if teach_pins and not model.learner:
        raise InputError(
            "this model is not teachable, so it has no button or LED.", "Train it with --teachable."
        )
    inputs = checked_inputs(pins, model.channels, mcp)
    taken = {mcp.select_pin} if mcp else set(inputs)
    if shared := [pin for pin in hand.wiring.pins if pin in taken] if hand else None:
        raise InputError(
            f"the pin {shared[0]} is both a servo's and a sensor's.",
            "Change servos.pins in the rig file, or --pins.",
        )
    return _render(
        "Live", name=name, NAME=name.upper(), baud=baud, classes=model.classes, pins=inputs, mcp=mcp,
        hand=hand, servo_pin=servo_pin and text.pin_name(servo_pin), uses_i2c=uses_i2c(model, hand),
        teaching=model.learner and (teach_pins or TeachPins()),
        faults=FAULTS if model.health else (), other_bytes=_other_bytes(model, hand),
        proportional="speed" not in model.legend.unused, imu=model.front.motion and _imu(model.front.motion),
    )  # fmt: skip


def stack_bytes(model: Model, avr: bool) -> int:
    """An estimate of the stack of a program that runs the model and its self-test."""
    return (
        footprint(model, avr).stack_bytes + 2 * model.channels + 4 * len(model.classes) + _CALLER_STACK_BYTES
    )


def _other_bytes(model: Model, hand: Hand | None) -> int:
    """Of an AVR's RAM, beside the model's state and the sampler."""
    servos = len(hand.joints) + 1 if hand else 0
    drivers = (
        _WIRE_BYTES * uses_i2c(model, hand) + _SERVO_BYTES * servos + _TEACHING_BYTES * bool(model.learner)
    )
    return drivers + stack_bytes(model, True)


def uses_i2c(model: Model, hand: Hand | None) -> bool:
    """Whether Live needs the bus, for IMUs or the servos' driver chip."""
    return bool(model.front.motion or (hand and not hand.wiring.pins))


def capture_sketch(
    channels: int,
    rate_hz: float,
    baud: int,
    pins: Sequence[str] = (),
    *,
    mcp: Mcp | None = None,
    uses_i2c: bool = False,
) -> str:
    """With ``uses_i2c`` it passes over the pins that I2C needs, as Live then does."""
    return _render(
        "Capture", channels=channels, pins=checked_inputs(pins, channels, mcp), mcp=mcp, uses_i2c=uses_i2c,
        millihz=round(1000 * rate_hz), baud=baud,
    )  # fmt: skip


def capture_baud(channels: int, rate_hz: float) -> int | None:
    """The lowest usual baud rate that carries Capture's packets, if any does."""
    needed = (5 + 2 * channels) * _BITS_PER_BYTE * rate_hz
    return next((baud for baud in _BAUDS if baud >= needed and channels <= MAX_CHANNELS), None)


def _render(sketch: str, **values: object) -> str:
    return _TEMPLATES.get_template(f"{sketch}.ino.j2").render(values)


def _imu(stage: MotionStage) -> _Imu:
    low_pass = min(code for code, hertz in _LOW_PASS_HZ.items() if hertz <= stage.rate_hz / 2)
    ranges, gains = zip(_range(131, stage.counts_per_dps), _range(16384, stage.counts_per_g), strict=True)
    return _Imu(len(stage.axes), round(1000 * stage.rate_hz), (low_pass, *ranges, *gains))


def _range(finest: float, wanted: float) -> tuple[int, int]:
    """The finest of the chip's four ranges that spans the model's, and the gain that is left, in 4096ths."""
    code = next((code for code in range(3) if finest / 2**code < 1.01 * wanted), 3)
    gain = wanted * 2**code / finest
    return code, 4096 if abs(gain - 1) < 0.01 else min(max(round(4096 * gain), 1), 65535)
