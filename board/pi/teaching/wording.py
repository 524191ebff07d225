"""A lesson's events in words."""

from collections.abc import Sequence

from myoedge.board.pi.lesson_state import LessonState, Phase
from myoedge.controller.events import Event, Kind
from myoedge.controller.prompts import PROMPTS, Prompts
from myoedge.learner.lesson import Report, Status

_PLAIN: dict[Kind, tuple[Phase, str]] = {
    Kind.CHECKING: ("checking", "Relax. The lesson is being checked."),
    Kind.CANCELLED: ("cancelled", "The lesson was cancelled, and nothing has changed."),
    Kind.UNDONE: ("undone", "The last change was undone."),
    Kind.FORGOTTEN: ("forgotten", "All lessons were forgotten: the model is as it was trained."),
}
NOTES = {
    Event(Kind.BUSY): "a lesson is under way. Let it end, or cancel it.",
    Event(Kind.NO_GESTURE): "the model has no such gesture, or no spare slot, to teach.",
    Event(Kind.UNDONE, 0): "there is nothing to undo.",
    Event(Kind.FORGOTTEN, 0): "there is no lesson to forget.",
}
"""For the orders that come to nothing."""


def lesson_state(event: Event, prompts: Prompts, classes: Sequence[str], step_ms: float) -> LessonState:
    """How the lesson stands, whose last event this is."""
    names = tuple(classes[each] for each in prompts.gestures)
    if event.kind in _PLAIN:
        return LessonState(*_PLAIN[event.kind])
    if event.kind == Kind.LEARNT:
        return LessonState("learnt", f"Learnt: {', '.join(names)}.")
    name = classes[event.value] if event.value >= 0 else None
    if event.kind in PROMPTS:
        holds, place = event.kind == Kind.HOLD, f"({prompts.turn + 1} of {len(names)})"
        text = f"{'HOLD' if holds else 'Relax. Next:'} {name}  {place}"
        return LessonState("hold" if holds else "relax", text, name, prompts.left * step_ms / 1000, names)
    cause, cure = Report(Status[event.kind.name], event.value, event.detail).refusal(classes)
    return LessonState("refused", f"The lesson was refused: {cause} {cure}", name)
