"""The hand: a pose for each action is the source of the joints' targets, and motion follows them.

It needs no NumPy, so the Pi's servo worker stays small.
"""

import functools
import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from myoedge.controller.actuator import MICROSECOND, Wiring, pulses
from myoedge.controller.events import Reason
from myoedge.controller.motion import KEEP, MOST_REACH, Joint, Motion, Pose, Target
from myoedge.controller.rules import Rules
from myoedge.controller.supervisor import Supervisor
from myoedge.core.errors import InputError, wrong_type
from myoedge.core.formats import FULL_SPEED

HOME = -2
"""In place of an action: go to the start pose, as a lesson does between its prompts."""
_LATCH_MS = 1000

OnFault = Literal["pose", "hold", "slack"]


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
    rules: Rules = field(default_factory=Rules)
    """The same rig file's, for the controller that is exported with this hand."""

    @property
    def latch(self) -> int:
        """The most decisions of ``next_grip`` that count towards the time for which it must then be gone."""
        return min(math.ceil(_LATCH_MS / self.step_ms), 255)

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
        return heeded(self.heeds_faults, label, action, speed, fault)

    def start(self, angles: Sequence[int] = ()) -> "MovingHand":
        """The hand at power-up. Given the ``angles`` at which another left the servos, it carries on from those."""
        return MovingHand(self, angles)


def as_hand(hand: object) -> Hand:
    """A user's hand, or a clear error for anything else, such as the rig file that it is planned from."""
    if not isinstance(hand, Hand):
        raise wrong_type("hand", hand, "what myoedge.plan_hand(model, rig) returns")
    return hand


def heeded(heeds_faults: bool, label: int, action: int, speed: int, fault: int) -> tuple[int, int, bool]:
    """The action and the speed to follow, and whether a fault counts.

    A decision at fault has neither. If the fault is ignored, the label stands in, and moves at full speed, since
    a faulty signal is no measure of effort.
    """
    return (label, FULL_SPEED, False) if fault and not heeds_faults else (action, speed, fault != 0)


class MovingHand:
    """A hand in use. ``myoedge_servos.h`` is this class in C."""

    def __init__(self, hand: Hand, angles: Sequence[int] = ()) -> None:
        self._hand, self._supervisor = hand, Supervisor(hand.resume)
        self._motion = Motion(hand.joints, hand.start_pose, hand.stagger)
        self._latch = self.grip = 0
        self.place(angles)

    def place(self, angles: Sequence[int]) -> None:
        """Carry on from these angles. With none, or if a servo is slack, begin as at power-up."""
        self._motion.place(angles)

    def step(self, action: int, speed: int, fault: bool) -> bool:
        """Take one decision, with no controller. True if a pulse may have changed, or is yet to begin.

        To reach the safe state with no decisions, step with a fault until this is false.
        """
        self._supervisor.step(Reason.SENSOR if fault else Reason.NONE)
        return self.move(action, speed, self.safe)

    def move(self, action: int, speed: int, safe: bool) -> bool:
        """As ``step``, for a controller, whose own supervisor says when the hand is safe."""
        return self._motion.step(self._safe_targets() if safe else self._pose_targets(action, speed))

    @property
    def safe(self) -> bool:
        """Whether ``step`` has it in its safe state: during a fault, and until control resumes."""
        return self._supervisor.safe

    @property
    def angles(self) -> Pose:
        """In hundredths of a degree, or ``SLACK``."""
        return self._motion.angles

    @property
    def pulses_us(self) -> tuple[int, ...]:
        """0 where slack."""
        return pulses(self._hand.joints, self.angles, MICROSECOND)

    @property
    def ticks(self) -> tuple[int, ...]:
        """The pulses as the wiring's driver chip counts them. 0 where slack."""
        return pulses(self._hand.joints, self.angles, self._hand.wiring.tick)

    def _safe_targets(self) -> list[Target] | None:
        hand = self._hand
        if hand.on_fault == "slack":
            return None
        return [
            Target(angle if hand.on_fault == "pose" else KEEP, joint.fault_reach, MOST_REACH)
            for angle, joint in zip(hand.fault_pose, hand.joints, strict=True)
        ]

    def _pose_targets(self, action: int, speed: int) -> list[Target]:
        hand, share = self._hand, 1024  # Of full speed, in 1024ths. A decision's speed is in thousandths.
        is_class = 0 <= action < len(hand.classes)
        self._change_grip(action if is_class else -1)
        pose = hand.start_pose if action == HOME else (KEEP,) * len(hand.joints)
        if is_class:
            pose = hand.poses[self.grip][action]
            if hand.proportional and action != hand.rest:
                share = min(speed * 1049 >> 10, share)
        return [
            Target(angle, joint.reach * share >> 10, joint.gain)
            for angle, joint in zip(pose, hand.joints, strict=True)
        ]

    def _change_grip(self, action: int) -> None:
        """One contraction changes the grip once, though its action may drop out for a moment.

        The gesture counts again once it has been gone for half as long as it was held. "No action" does not show
        that it has gone, except in a model with no rest class.
        """
        hand = self._hand
        if action == hand.next_grip >= 0:
            if not self._latch:
                self.grip = (self.grip + 1) % len(hand.poses)
            self._latch = min(self._latch + 1, hand.latch)
        elif action >= 0 or hand.rest < 0:
            self._latch = max(self._latch - 2, 0)
