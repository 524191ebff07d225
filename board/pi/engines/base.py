"""What every engine does."""

from typing import NamedTuple, Protocol

from myoedge.arrays import Int16s
from myoedge.data.recording import Motion


class Decided(NamedTuple):
    end: int
    """How many frames had arrived since the reset."""
    label: int
    speed: int
    scores: list[int]
    angles: list[int]


class Engine(Protocol):
    description: str

    def reset(self) -> None: ...

    def feed(self, counts: Int16s, motion: Motion | None) -> list[Decided]:
        """``motion.at`` counts frames since the reset, and falls among these frames."""
