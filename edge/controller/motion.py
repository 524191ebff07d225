"""Motion: each joint moves towards its target, within its speed, its soft start and its end stops.

Angles are in hundredths of a degree. Positions and speeds have ``FINE`` more bits, so slow moves add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

FINE = 8
MOST_REACH = 1 << 29
"""Further than any travel, so as a limit it is none."""
KEEP = -1
"""In place of a target's angle: leave this joint where it is."""
SLACK = -1
"""In place of a joint's angle: it is not driven."""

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


class Target(NamedTuple):
    """Where a joint is to go, and how fast: as a ``Joint``'s reach and gain."""

    angle: int
    reach: int
    gain: int


class Motion:
    """Where the joints are. They wake one after another, ``stagger`` steps apart, and none moves until all have."""

    def __init__(self, joints: Sequence[Joint], start_pose: Pose, stagger: int) -> None:
        self._joints, self._start_pose, self._stagger = joints, start_pose, stagger
        self._all_awake, self._slack = stagger * (len(joints) - 1), False
        self.place(())

    def place(self, angles: Sequence[int]) -> None:
        """Stand still at these angles. With none, or if a joint is slack, begin as at power-up."""
        is_known = bool(angles) and SLACK not in angles
        stops = zip(angles if is_known else self._start_pose, self._joints, strict=True)
        self._positions = [min(max(angle, joint.low), joint.high) << FINE for angle, joint in stops]
        self._moves = [0] * len(self._joints)
        self._awake = self._all_awake if is_known else 0

    def step(self, targets: Sequence[Target] | None) -> bool:
        """With no targets the joints go slack. True if an angle may have changed, or a joint is yet to wake."""
        was_slack, self._slack = self._slack, targets is None
        if targets is None or was_slack:  # A slack joint may be anywhere.
            self.place(())
            return self._slack != was_slack
        if self._awake < self._all_awake:
            self._awake += 1
            return True
        for joint, (angle, reach, gain) in enumerate(targets):
            gap = 0 if angle == KEEP else (angle << FINE) - self._positions[joint]
            sign = -1 if gap < 0 else 1
            self._moves[joint] = sign * min(abs(gap), reach, max(sign * self._moves[joint], 0) + gain)
            self._positions[joint] += self._moves[joint]
        return any(self._moves)

    @property
    def angles(self) -> Pose:
        """In hundredths of a degree, or ``SLACK``."""
        return tuple(
            SLACK
            if self._slack or self._awake < joint * self._stagger
            else (position + (1 << FINE - 1)) >> FINE
            for joint, position in enumerate(self._positions)
        )
