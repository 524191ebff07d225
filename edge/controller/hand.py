"""The integer reference for the hand: from each decision's action, speed and fault to servo angles and pulses.

Angles are in hundredths of a degree. Positions and speeds have ``FINE`` more bits, so slow moves add up.
It needs no NumPy, so the Pi's servo worker stays small.
"""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from myoedge.core.errors import InputError, wrong_type

FINE = 8
PULSE_BITS = 19
"""Fractional bits of a pulse's microseconds. 3,000 of them stay below 2^31."""
MOST_REACH = 1 << 29
"""Further than any travel, so as a limit it is none."""
KEEP = -1
"""In a pose: leave this joint where it is."""
SLACK = -1
"""In place of an angle: the servo gets no pulses."""
HOME = -2
"""In place of an action: go to the start pose, as a lesson does between its prompts."""
PCA9685_TICK = round(122 / 25 * (1 << PULSE_BITS))
"""A 4,096th of the chip's period at 50 Hz: 122 cycles of its 25 MHz oscillator."""

OnFault = Literal["pose", "hold", "slack"]
Pose = tuple[int, ...]


@dataclass(frozen=True)
class Joint:
    """One servo. Its reaches are the change of position in one decision."""

    reach: int
    """At full speed."""
    gain: int
    """The most by which a move may exceed the one before: the soft start."""
    fault_reach: int
    pulse: int
    """At 0 degrees."""
    slope: int
    """The pulse's change for each hundredth of a degree."""
    low: int
    high: int
    """The end stops."""


@dataclass(frozen=True)
class Wiring:
    """Where the pulses come out. A sketch takes ``pins`` if there are any, and a Pi always the PCA9685."""

    channels: tuple[int, ...]
    address: int = 0x40
    pins: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        """As a sketch drives them."""
        if self.pins:
            return f"on pins {', '.join(self.pins)}"
        return f"on outputs {', '.join(map(str, self.channels))} of the PCA9685 at {self.address:#x}"


@dataclass(frozen=True)
class Hand:
    """A rig's servos, planned for one model by ``myoedge.plan_hand``. Every pose lies within the end stops."""

    classes: tuple[str, ...]
    step_ms: float
    joints: tuple[Joint, ...]
    wiring: Wiring
    start_pose: Pose
    fault_pose: Pose
    poses: tuple[tuple[Pose, ...], ...]
    """For each grip, each class's pose."""
    grips: tuple[str, ...] = ()
    """Their names. Empty where there is only one."""
    next_grip: int = -1
    """The class that changes the grip, if any."""
    rest: int = -1
    """The class that moves at full speed, as it has no effort to set one by."""
    proportional: bool = False
    on_fault: OnFault = "pose"
    resume: int = 0
    """Sound decisions for which the safe state outlasts a fault."""
    stagger: int = 0
    """Decisions from one servo's first pulse to the next one's."""
    heeds_faults: bool = True
    """Whether the model's faults count. If not, the hand follows the label while one lasts."""
    notes: tuple[str, ...] = ()
    """What is odd about the rig file for this model."""

    @functools.cached_property
    def fingerprint(self) -> int:
        """32 bits of a hash of all that sets the angles, by which a device proves that it holds this hand."""
        poses = self.start_pose, self.fault_pose, self.poses
        rules = self.next_grip, self.rest, self.proportional, self.on_fault, self.resume, self.stagger
        joints = [tuple(vars(joint).values()) for joint in self.joints]
        return int.from_bytes(
            hashlib.sha256(repr((joints, poses, rules, self.heeds_faults)).encode()).digest()[:4], "big"
        )

    @property
    def columns(self) -> tuple[str, ...]:
        """A name for each servo, from its channel."""
        return tuple(f"servo_{channel}" for channel in self.wiring.channels)

    def check_planned_for(self, classes: tuple[str, ...], step_ms: float) -> None:
        """Refuse a model whose gestures would get the wrong poses, or the wrong speeds."""
        if (classes, step_ms) != (self.classes, self.step_ms):
            raise InputError(
                "the hand was planned for a model with other gestures or another step.",
                "Plan it for this one: myoedge.plan_hand(model, rig).",
            )

    def inputs(self, label: int, action: int, speed: int, fault: int) -> tuple[int, int, bool]:
        """What ``step`` is given for these fields of a decision."""
        return (label, speed, False) if fault and not self.heeds_faults else (action, speed, fault != 0)

    def start(self, angles: Sequence[int] = ()) -> "MovingHand":
        """The hand at power-up. Given the ``angles`` at which another left the servos, it carries on from those."""
        return MovingHand(self, angles)


def as_hand(hand: object) -> Hand:
    """A user's hand, or a clear error for anything else, such as the rig file that it is planned from."""
    if not isinstance(hand, Hand):
        raise wrong_type("hand", hand, "what myoedge.plan_hand(model, rig) returns")
    return hand


class MovingHand:
    """A hand in use. ``myoedge_servos.h`` is this class in C."""

    def __init__(self, hand: Hand, angles: Sequence[int] = ()) -> None:
        self._hand = hand
        self._positions = [angle << FINE for angle in hand.start_pose]
        self._moves = [0] * len(hand.joints)
        self._action = -1
        self._unsafe = 0
        self._awake = 0
        self.grip = 0
        if angles and SLACK not in angles:
            stops = zip(angles, hand.joints, strict=True)
            self._positions = [min(max(angle, joint.low), joint.high) << FINE for angle, joint in stops]
            self._awake = hand.stagger * (len(hand.joints) - 1)

    def step(self, action: int, speed: int, fault: bool) -> bool:
        """Take one decision. True if a pulse may have changed, or is yet to begin.

        To reach the safe state with no decisions, step with a fault until this is false.
        """
        hand, was_slack = self._hand, self._slack
        self._unsafe = hand.resume + 1 if fault else max(self._unsafe - 1, 0)
        goes_home = action == HOME
        if self.safe or not 0 <= action < len(hand.classes):
            action = -1
        if action == hand.next_grip != self._action and action >= 0:
            self.grip = (self.grip + 1) % len(hand.poses)
        self._action = action
        if self._slack or was_slack:  # A slack servo may be anywhere, so it begins again as at power-up.
            self._positions = [angle << FINE for angle in hand.start_pose]
            self._moves = [0] * len(hand.joints)
            self._awake = 0
            return self._slack != was_slack
        if self._awake < hand.stagger * (len(hand.joints) - 1):
            self._awake += 1
            return True
        # Of full speed, in 1024ths. A decision's speed is in thousandths.
        share = min(speed * 1049 >> 10, 1024) if hand.proportional and action != hand.rest else 1024
        for servo, joint in enumerate(hand.joints):
            if self.safe:
                goal = hand.fault_pose[servo] if hand.on_fault == "pose" else KEEP
                self._move(servo, goal, joint.fault_reach, MOST_REACH)
            elif goes_home:
                self._move(servo, hand.start_pose[servo], joint.reach, joint.gain)
            else:
                goal = hand.poses[self.grip][action][servo] if action >= 0 else KEEP
                self._move(servo, goal, joint.reach * share >> 10, joint.gain)
        return any(self._moves)

    @property
    def safe(self) -> bool:
        """Whether it is in its safe state: during a fault, and until control resumes."""
        return self._unsafe > 0

    @property
    def angles(self) -> tuple[int, ...]:
        """In hundredths of a degree, or ``SLACK``."""
        return tuple(
            SLACK
            if self._slack or self._awake < servo * self._hand.stagger
            else (position + (1 << FINE - 1)) >> FINE
            for servo, position in enumerate(self._positions)
        )

    @property
    def pulses_us(self) -> tuple[int, ...]:
        """0 where slack."""
        return self._pulses(1 << PULSE_BITS)

    @property
    def ticks(self) -> tuple[int, ...]:
        """The pulses as a PCA9685 counts them. 0 where slack."""
        return self._pulses(PCA9685_TICK)

    @property
    def _slack(self) -> bool:
        return self.safe and self._hand.on_fault == "slack"

    def _pulses(self, unit: int) -> tuple[int, ...]:
        return tuple(
            0 if angle == SLACK else (joint.pulse + joint.slope * angle + unit // 2) // unit
            for joint, angle in zip(self._hand.joints, self.angles, strict=True)
        )

    def _move(self, servo: int, goal: int, reach: int, gain: int) -> None:
        gap = 0 if goal == KEEP else (goal << FINE) - self._positions[servo]
        sign = -1 if gap < 0 else 1
        self._moves[servo] = sign * min(abs(gap), reach, max(sign * self._moves[servo], 0) + gain)
        self._positions[servo] += self._moves[servo]
