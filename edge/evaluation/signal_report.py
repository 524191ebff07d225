"""What a model made of the signal itself: its faults, and how much of it was clamped."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int16s, Numbers
from myoedge.core.decision import FAULTS
from myoedge.front import FrontEnd

_HEAVY = 0.02
"""The share of a channel's samples."""


@dataclass(frozen=True)
class Faults:
    """How many decisions were faults."""

    decisions: int = 0
    """All of them, labelled or not."""
    causes: tuple[tuple[int, str, int], ...] = ()
    """The channel from 1, the cause and its decisions; the commonest first."""

    @property
    def count(self) -> int:
        """Decisions that were faults."""
        return sum(count for _, _, count in self.causes)

    @property
    def share(self) -> float:
        """As a fraction of 1."""
        return self.count / max(self.decisions, 1)

    def describe(self) -> str:
        """One line for a table."""
        if not self.count:
            return "none"
        first = ", ".join(
            f"channel {channel}: {cause} ({count:,})" for channel, cause, count in self.causes[:3]
        )
        return f"{self.count:,} of {self.decisions:,} decisions; {first}{', ...' * (len(self.causes) > 3)}"

    def to_json(self) -> dict[str, object]:
        """Under ``faults`` in what ``evaluate --json`` prints."""
        causes = [dict(zip(("channel", "cause", "decisions"), each, strict=True)) for each in self.causes]
        return {"decisions": self.count, "share": self.share, "causes": causes}


def count_faults(fault: Numbers, fault_channel: Numbers) -> Faults:
    """From those fields of some decisions."""
    found = Counter(zip(fault_channel[fault > 0].tolist(), fault[fault > 0].tolist(), strict=True))
    causes = tuple((channel + 1, FAULTS[cause], count) for (channel, cause), count in found.most_common())
    return Faults(len(fault), causes)


def clamping_notes(front: FrontEnd, signals: Iterable[Int16s]) -> tuple[str, ...]:
    """A warning if much of any channel, in these (frames, channels) of counts, is beyond what the model takes."""
    if front.is_table:
        return ()
    clamped, frames, moved = np.zeros(front.lanes), 0, np.zeros(front.lanes)
    for signal in signals:
        counts = signal[:, front.lane_channels]
        held = front.filter.clamps(counts)
        if not front.scale.is_identity:
            held |= (counts == front.scale.high) | (counts == front.scale.low) & (not front.is_envelope)
        clamped, frames = clamped + held.sum(axis=0), frames + len(counts)
        moved += counts.sum(axis=0, dtype=np.int64)
    lane = int(clamped.argmax())
    if clamped[lane] <= _HEAVY * frames:
        return ()
    shift = moved[lane] / frames - front.filter.offsets[lane]
    cause, cure = "is far stronger than in training", "Check the gain and the unit, or train on this signal."
    if abs(shift) > front.filter.reach / 4 and not front.filter.recentre and not front.is_envelope:
        cause, cure = (
            f"lies {shift:+.0f} counts from its level in training",
            "Train again: new models follow an offset.",
        )
    others = int((clamped > _HEAVY * frames).sum()) - 1
    more = f" (and of {others} more)" if others else ""
    return (
        f"{clamped[lane] / frames:.0%} of the samples of channel {front.lane_channels[lane] + 1}{more} are "
        f"clamped, as it {cause}. {cure}",
    )
