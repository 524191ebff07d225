"""Modules that have moved stay importable under their released names."""

import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "adjustment": "adaptation.adjustment",
    "board.pi.acquisition": "board.pi.sampling.acquisition",
    "board.pi.command": "board.pi.outputs.command",
    "board.pi.servo_output": "board.pi.outputs.servos",
    "board.pi.timing": "board.pi.sampling.timing",
    "calibration": "adaptation",
    "calibration.calibrate": "adaptation.calibration",
    "errors": "core.errors",
    "hand": "controller",
    "hand.health_options": "health.options",
    "hand.movement": "controller.movement",
    "hand.servos": "controller.hand",
    "hil.baseline": "hil.checks.baseline",
    "hil.compare": "hil.results.compare",
    "hil.cycles": "hil.results.cycles",
    "hil.energy": "hil.results.energy",
    "hil.fit": "hil.search.fit",
    "hil.gate": "hil.checks.gate",
    "hil.held_board": "hil.boards.held_board",
    "hil.meter": "hil.results.meter",
    "hil.onset": "hil.results.onset",
    "hil.result": "hil.results.result",
    "hil.rig": "hil.boards.held_board",
    "hil.table": "hil.replay.table",
    "hil.teach": "hil.teaching.lesson",
    "hil.transfer": "hil.teaching.transfer",
    "pipeline.geometry": "core.geometry",
    "prediction": "evaluation.prediction",
    "signal_report": "evaluation.signal_report",
    "simulator": "data.simulator",
    "study.probe": "study.analysis",
    "training_report": "trained.report",
}
"""The released name and the present one, both after ``myoedge.``.

Only the homes of public names are here: of what the manual shows, and of the classes that those take or give.
"""


def names_from(module: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of a package that was released as one module. That module is loaded on first use."""
    return lambda name: getattr(importlib.import_module(module), name)


class Forwarder:
    """An import hook that gives the very same module under both names, so its classes are the same too."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        present = name.startswith("myoedge.") and MOVED.get(name.removeprefix("myoedge."))
        return ModuleSpec(name, _Alias(f"myoedge.{present}")) if present else None


class _Alias(Loader):
    def __init__(self, present: str) -> None:
        self._present = present

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._present)
