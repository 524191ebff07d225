"""What a run or a recording tells whoever shows it: a terminal, a web page or a test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.servos import HandStatus
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.sampling.timing import Timing
from myoedge.board.pi.schedule import Cue
from myoedge.controller.events import Event


@dataclass(frozen=True)
class Status:
    """How things stand now."""

    levels: Sequence[float]
    """Each channel's RMS about its mean, in counts."""
    rails: tuple[int, int]
    """The lowest and highest count."""
    timing: Timing | None = None
    """``None`` while recordings stand in for the sensors."""
    command: Command | None = None
    """In a run, the last one."""
    armed: bool = False
    """In a run, whether servos follow the commands."""
    hand: HandStatus | None = None
    """In a run whose rig has servos."""
    cue: Cue | None = None
    """In a recording, what the wearer is asked to do."""
    complaints: Sequence[str] = ()
    """In a recording, what is spoiling it, each with its cure."""
    lesson: LessonState | None = None
    """In a run, a lesson's prompt or, for a moment, its result."""


class Observer:
    """Does nothing: override what you need. Calls come on the job's thread, and must return at once."""

    def on_log(self, line: str) -> None:
        """A note, a warning or the reason for the safe state."""

    def on_frames(self, batch: Batch) -> None:
        """The newest samples, 25 ms of them at most unless they are hurried."""

    def on_command(self, command: Command) -> None:
        """A decision, or the safe pose."""

    def on_event(self, event: Event) -> None:
        """One of the controller's numbered events, as a sketch has them."""

    def on_cue(self, cue: Cue) -> None:
        """A pause or a hold of a recording has begun."""

    def on_lesson(self, lesson: LessonState) -> None:
        """A lesson's prompt has begun, or there is a result."""

    def on_status(self, status: Callable[[], Status]) -> None:
        """After each batch or silence. A status takes time to make, so call for it only when you will show it."""
