"""A decision as the outputs get it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from myoedge.board.pi.engines.base import PROMPT, Decided
from myoedge.core.decision import shown
from myoedge.model import Model


@dataclass(frozen=True)
class Command:
    """A decision, or the safe pose with its reason."""

    label: str
    """A class, the safe pose, or empty when the decision was rejected."""
    file: str | None = None
    sample: int | None = None
    """The window's last frame, from 0, as ``predict`` numbers it."""
    decision: Mapping[str, Any] = field(default_factory=dict)
    """Its fields in names and units. The safe pose has none."""
    fault: str | None = None

    @property
    def action(self) -> str:
        """What is to move: a class, the safe pose, or empty for nothing."""
        return str(self.decision.get("action", self.label))

    @property
    def speed(self) -> int | None:
        """0 to 1000, from a proportional model."""
        return self.decision.get("speed")

    @property
    def scores(self) -> list[int] | None:
        """One for each class."""
        return self.decision.get("scores")

    @property
    def angles(self) -> Mapping[str, float | None] | None:
        """The IMUs' joint angles in degrees, by name."""
        return self.decision.get("angles")

    def json_line(self) -> bytes:
        """As ``run`` prints it."""
        keys = {"label": self.label, "file": self.file, "sample": self.sample, **self.decision}
        keys["fault"] = self.fault
        return json.dumps({key: value for key, value in keys.items() if value is not None}).encode() + b"\n"


def command_of(model: Model, decided: Decided, first_frame: int, file: str | None = None) -> Command:
    """``first_frame`` is the number of the frame at which the engine was reset."""
    decision = shown(decided.fields, model.legend)
    if (prompt := decided.fields.get(PROMPT)) is not None:
        decision[PROMPT] = model.classes[prompt] if prompt >= 0 else ""
    return Command(decision["label"], file, first_frame + decided.end - 1, decision, decision.get("fault"))
