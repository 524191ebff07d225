"""How a lesson stands, as an observer is told."""

from dataclasses import dataclass
from typing import Literal

Phase = Literal["relax", "hold", "checking", "learnt", "refused", "cancelled", "undone", "forgotten"]


@dataclass(frozen=True)
class LessonState:
    """A prompt, or a result."""

    phase: Phase
    text: str
    """The words to show. A refusal gives its cause and its cure."""
    gesture: str | None = None
    """That is asked for, or was refused."""
    left_s: float = 0.0
    """Until a prompt ends."""
    gestures: tuple[str, ...] = ()
    """All that a prompt's lesson asks for, in turn."""

    @property
    def is_prompt(self) -> bool:
        """Whether the wearer is asked to relax or to hold a gesture."""
        return self.phase in ("relax", "hold")

    @property
    def is_result(self) -> bool:
        """Whether no lesson is under way any more."""
        return not self.is_prompt and self.phase != "checking"
