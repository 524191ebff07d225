"""An earlier run's figures, and whether a new run is worse."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from myoedge.errors import InputError
from myoedge.files import PathLike
from myoedge.hil.result import Check, Result
from myoedge.schema import check_range

TOLERANCE = 0.02
ACCURACY_DROP = 0.005
_CLOCK_TOLERANCE = 0.5
"""Microseconds vary with the machine's load."""
_MAX_BYTES = 1 << 22
_CURE = "Make one with: myoedge hil MODEL DATA --json > baseline.json"


@dataclass(frozen=True)
class Baseline:
    path: str
    figures: Mapping[str, Mapping[str, float]]
    """For each board: accuracy, flash_bytes, ram_bytes, and the median cost under the name of its unit."""
    tolerance: float = TOLERANCE

    def __post_init__(self) -> None:
        check_range("--tolerance", self.tolerance, 0, 100)

    def require(self, board: str) -> None:
        if board not in self.figures:
            raise InputError(
                f"{self.path} has figures for {', '.join(self.figures)}, but not {board}.\n{_CURE}"
            )

    def checks(self, result: Result) -> Iterator[Check]:
        now = {"accuracy": result.accuracy, "flash_bytes": result.flash_bytes, "ram_bytes": result.ram_bytes}
        now |= {result.cost.unit: result.cost.p50} if result.cost else {}
        for name, before in self.figures[result.board].items():
            value, title = now.get(name), f"baseline {name}"
            if value is None:
                yield Check(title, False, f"{self.path} has {name}, but this replay does not")
            elif name == "accuracy":
                passed = value >= before - ACCURACY_DROP
                yield Check(
                    title,
                    passed,
                    f"accuracy is {100 * value:.2f} %, and was {100 * before:.2f} % in {self.path}",
                )
            else:
                allowed = max(self.tolerance, _CLOCK_TOLERANCE * (name == "microseconds"))
                detail = (
                    f"{name}: {value:,.10g} now, and {before:,.10g} in {self.path}, "
                    f"with {100 * allowed:g} % more allowed"
                )
                yield Check(title, value <= before * (1 + allowed), detail)


def read_baseline(path: PathLike, tolerance: float = TOLERANCE) -> Baseline:
    """The output of ``myoedge hil --json``, for one board or several."""
    try:
        with Path(path).open("rb") as stream:
            raw = stream.read(_MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.\n{_CURE}") from error
    try:
        plain = json.loads(raw)
        runs = plain.get("boards") or [plain]
        broken = [run["board"] for run in runs if run.get("error")]
        figures = {str(run["board"]): _figures(run) for run in runs if not run.get("error")}
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not the JSON that `myoedge hil` prints.\n{_CURE}") from error
    if broken:
        raise InputError(f"{path} is from a run in which {broken[0]} did not finish.\n{_CURE}")
    return Baseline(str(path), figures, tolerance)


def _figures(run: Any) -> dict[str, float]:
    cost = run["cost"]
    found = {name: run[name] for name in ("accuracy", "flash_bytes", "ram_bytes")} | {
        str(cost["unit"]): cost["p50"]
    }
    numbers = {name: value for name, value in found.items() if value is not None}
    if not all(type(value) in (int, float) and math.isfinite(value) for value in numbers.values()):
        raise ValueError
    return numbers
