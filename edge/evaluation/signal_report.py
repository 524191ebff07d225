"""How many of a model's decisions were faults, and why."""

from collections import Counter
from dataclasses import dataclass

from myoedge.core.arrays import Numbers
from myoedge.core.decision import FAULTS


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
