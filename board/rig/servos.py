"""The rig file's ``[servos]`` and ``[safety]`` tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from myoedge.controller.rules import Rules
from myoedge.core.errors import InputError, counted, errors_within
from myoedge.core.schema import check_range

T = TypeVar("T")

MAX_SERVOS = 16
MAX_GRIPS = 16
Angles = tuple[float | Literal["keep"], ...]
"""For each servo, degrees, or ``"keep"`` to leave it where it is."""
PerServo = float | tuple[float, ...]
"""One number for all servos, or one for each."""


@dataclass(frozen=True)
class Servos:
    """The servos, their limits and their poses."""

    channels: tuple[int, ...] = ()
    """A PCA9685's outputs. With ``pins`` alone they count from 0."""
    poses: Mapping[str, Angles] = field(default_factory=dict)
    """By gesture."""
    speed_dps: PerServo = 180.0
    travel_deg: PerServo = 180.0
    pulse_us: tuple[float, float] | tuple[tuple[float, float], ...] = (1000.0, 2000.0)
    """The pulses for 0 degrees and for ``travel_deg``."""
    address: int = 0x40
    i2c_bus: int = 1
    pins: tuple[int | str, ...] = ()
    """A sketch drives these pins, and no PCA9685."""
    min_deg: PerServo = 0.0
    max_deg: PerServo | None = None
    soft_start_ms: float = 0.0
    """The time from standing to full speed."""
    stagger_ms: float = 0.0
    """The time from one servo's first pulse to the next one's."""
    start: str | None = None
    """The pose at power-up. By default it is ``safety.pose``."""
    grips: Mapping[str, Mapping[str, Angles]] = field(default_factory=dict)
    """For each grip, the poses that differ from ``poses``."""
    next_grip: str | None = None
    """The gesture that changes the grip."""
    oe_gpio: int | None = None
    """The line of a Pi that is wired to the PCA9685's OE, to cut the pulses when the bus cannot."""
    gpio_chip: int = 0

    def __post_init__(self) -> None:
        self._check_wiring()
        for speed in self.each("speed_dps", self.speed_dps):
            check_range("servos.speed_dps", speed, 1, 10_000)
        for travel in self.travels_deg:
            check_range("servos.travel_deg", travel, 1, 3600)
        for pulse in (pulse for pair in self.pulse_pairs_us for pulse in pair):
            check_range("servos.pulse_us", pulse, 300, 3000)
        for (low, high), travel in zip(self.end_stops_deg, self.travels_deg, strict=True):
            check_range("servos.max_deg", high, 0, travel)
            check_range("servos.min_deg", low, 0, high)
        check_range("servos.soft_start_ms", self.soft_start_ms, 0, 10_000)
        check_range("servos.stagger_ms", self.stagger_ms, 0, 2000)
        self._check_poses()

    def each(self, key: str, value: T | tuple[T, ...]) -> tuple[T, ...]:
        """The value of a key for each servo."""
        if not isinstance(value, tuple | list):
            return (value,) * len(self.channels)
        if len(value) != len(self.channels):
            raise InputError(
                f"servos.{key} has {counted(len(value), 'value')} for {counted(len(self.channels), 'servo')}.",
                "Give one for all, or a list with one for each.",
            )
        return tuple(value)

    @property
    def travels_deg(self) -> tuple[float, ...]:
        """For each servo."""
        return self.each("travel_deg", self.travel_deg)

    @property
    def pulse_pairs_us(self) -> tuple[tuple[float, ...], ...]:
        """For each servo, the pulses at the two ends of its travel."""
        shared = tuple(pulse for pulse in self.pulse_us if isinstance(pulse, int | float))
        pairs = tuple(pair for pair in self.pulse_us if not isinstance(pair, int | float))
        return (shared,) * len(self.channels) if shared else self.each("pulse_us", pairs)

    @property
    def end_stops_deg(self) -> tuple[tuple[float, float], ...]:
        """For each servo, its least and greatest angle."""
        highs = self.travels_deg if self.max_deg is None else self.each("max_deg", self.max_deg)
        return tuple(zip(self.each("min_deg", self.min_deg), highs, strict=True))

    def all_poses(self) -> Iterator[tuple[str, str, Angles]]:
        """The key, the gesture and the angles of every pose, those of the grips included."""
        yield from ((f"servos.poses.{name}", name, angles) for name, angles in self.poses.items())
        for grip, poses in self.grips.items():
            yield from ((f"servos.grips.{grip}.{name}", name, angles) for name, angles in poses.items())

    def _check_wiring(self) -> None:
        from myoedge.firmware_gen.emit.text import pin_name  # It brings NumPy, which the workers do without.

        with errors_within("servos.pins"):
            pins = tuple(pin_name(str(pin)) for pin in self.pins)
        if len(pins) > MAX_SERVOS or len(set(pins)) < len(pins):
            raise InputError(
                f"servos.pins is {list(self.pins)}.", f"List up to {MAX_SERVOS}, and none twice."
            )
        object.__setattr__(self, "channels", self.channels or tuple(range(len(pins))))
        if not self.channels or len(set(self.channels)) < len(self.channels):
            raise InputError(
                f"servos.channels is {list(self.channels) or 'missing'}.",
                "List at least one output of a PCA9685, and none twice. Or list an Arduino's as servos.pins.",
            )
        for channel in self.channels:
            check_range("an entry of servos.channels", channel, 0, MAX_SERVOS - 1)
        if pins and len(pins) != len(self.channels):
            raise InputError(
                f"servos.pins lists {len(pins)}, but servos.channels lists {len(self.channels)}.",
                "Give each servo one of each, or leave one key out.",
            )
        check_range("servos.address", self.address, 0x40, 0x7F)
        for key in ("i2c_bus", "oe_gpio", "gpio_chip"):
            check_range(f"servos.{key}", getattr(self, key), 0, 255)

    def _check_poses(self) -> None:
        if not self.poses:
            raise InputError(
                "servos.poses is missing.",
                "Give the angles that suit your hand, as in open = [10, 10] under [servos.poses].",
            )
        for key, _, angles in self.all_poses():
            if len(angles) != len(self.channels):
                raise InputError(
                    f"{key} has {len(angles)} angles, but servos.{'pins' if self.pins else 'channels'} lists "
                    f"{len(self.channels)}.",
                    'Give each servo an angle, or "keep" to leave it where it is.',
                )
            for angle, travel in zip(angles, self.travels_deg, strict=True):
                check_range(f"an angle of {key}", None if angle == "keep" else angle, 0, travel)
        check_range("the count of servos.grips", len(self.grips), 0, MAX_GRIPS)
        if len(self.grips) > 1 and self.next_grip is None:
            raise InputError("servos.next_grip is missing.", "Name the gesture that changes the grip.")
        if len(self.grips) < 2 and self.next_grip is not None:
            raise InputError(
                f"servos.next_grip is given, but servos.grips has {counted(len(self.grips), 'grip')}.",
                "Give two or more, each as a table such as [servos.grips.pinch].",
            )


@dataclass(frozen=True)
class Safety:
    """What the outputs do on a fault."""

    pose: str = "safe"
    """The label that every output is sent on a fault."""
    electrodes: bool = True
    resume_ms: float = Rules.resume_ms
    on_fault: Literal["pose", "hold", "slack"] = "pose"
    speed_dps: float | None = None
    """On the way to ``pose``. By default the servos take it at once."""

    def __post_init__(self) -> None:
        check_range("safety.resume_ms", self.resume_ms, 0, 86_400_000)
        check_range("safety.speed_dps", self.speed_dps, 1, 10_000)
        if self.speed_dps is not None and self.on_fault != "pose":
            raise InputError(
                f'safety.speed_dps does not apply to on_fault = "{self.on_fault}".', "Remove it."
            )


def check_safe_poses(servos: Servos, safety: Safety) -> None:
    """Refuse servos that have no pose to take on a fault, or none to start in."""
    if safety.on_fault == "pose" and safety.pose not in servos.poses:
        raise InputError(
            f"servos.poses has no pose {safety.pose!r} to take on a fault.",
            f"Add it, or name one of the poses as safety.pose: {', '.join(servos.poses)}.",
        )
    start = servos.start or safety.pose
    if start not in servos.poses:
        raise InputError(
            f"servos.poses has no pose {start!r} to start in.",
            f"Add it, or name one of the poses as servos.start: {', '.join(servos.poses)}.",
        )
    if "keep" in servos.poses[start]:
        raise InputError(
            f'the servos start in the pose {start!r}, but it has a "keep", and nothing tells where a servo is.',
            "Name a pose with an angle for every servo as servos.start.",
        )
