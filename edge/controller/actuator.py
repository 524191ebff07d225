"""The actuator port, through which angles leave the controller; and a servo's pulse for an angle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from myoedge.controller.motion import SLACK, Joint, Pose

PULSE_BITS = 19
"""Fractional bits of a pulse's microseconds. 3,000 of them stay below 2^31."""
MICROSECOND = 1 << PULSE_BITS


class Actuator(Protocol):
    """Whatever moves the joints."""

    def write(self, angles: Pose) -> None:
        """Drive each joint to its angle. One that is ``SLACK`` has yet to wake."""

    def read(self) -> Pose:
        """Where the joints are. Empty if that is not known."""

    def disable(self) -> None:
        """Stop driving every joint, until the next ``write``."""


@dataclass(frozen=True)
class Wiring:
    """Where the pulses come out. A sketch takes ``pins`` if there are any, and a Pi always the driver chip."""

    channels: tuple[int, ...]
    address: int = 0x40
    pins: tuple[str, ...] = ()
    chip: str = "driver"
    tick: int = MICROSECOND
    """The unit in which that chip counts a pulse."""

    @property
    def description(self) -> str:
        """As a sketch drives them."""
        if self.pins:
            return f"on pins {', '.join(self.pins)}"
        return f"on outputs {', '.join(map(str, self.channels))} of the {self.chip} at {self.address:#x}"


def pulses(joints: Sequence[Joint], angles: Pose, unit: int) -> tuple[int, ...]:
    """Each servo's pulse, to the nearest ``unit``. 0 where slack."""
    return tuple(
        0 if angle == SLACK else (joint.pulse + joint.slope * angle + unit // 2) // unit
        for joint, angle in zip(joints, angles, strict=True)
    )
