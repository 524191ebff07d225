"""A decision as the outputs get it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from myoedge.board.pi.engines.base import Decided
from myoedge.model import Model
from myoedge.motion.tuning import NO_ANGLE


@dataclass(frozen=True)
class Command:
    label: str
    """A class, the safe pose, or empty when the decision was rejected."""
    file: str | None = None
    sample: int | None = None
    """The window's last frame, from 0, as ``predict`` numbers it."""
    scores: Sequence[int] | None = None
    speed: int | None = None
    angles: Mapping[str, float | None] | None = None
    fault: str | None = None

    def json_line(self) -> bytes:
        return (
            json.dumps({key: value for key, value in vars(self).items() if value is not None}).encode()
            + b"\n"
        )


def command_of(model: Model, decided: Decided, first_frame: int, file: str | None = None) -> Command:
    stage, effort = model.front.motion, model.control.effort
    degrees = [None if angle == NO_ANGLE else angle / 100 for angle in decided.angles]
    return Command(
        model.classes[decided.label] if decided.label >= 0 else "",
        file,
        first_frame + decided.end - 1,
        decided.scores,
        decided.speed if effort and effort.slopes else None,
        dict(zip(stage.angle_names, degrees, strict=True)) if stage else None,
    )
