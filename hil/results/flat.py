"""One replay's figures as a flat row of numbers, for baselines, JUnit properties and data frames."""

import math
from collections.abc import Mapping
from typing import Any

from myoedge.hil.results.catalogue import FIGURES
from myoedge.hil.results.findings import Findings
from myoedge.hil.results.summary import json_keys


def flat_figures(keys: Mapping[str, Any]) -> dict[str, float]:
    """From one board's JSON keys, of this release or an earlier one. An unknown figure is left out.

    Raises ``ValueError``, ``LookupError`` or ``AttributeError`` where a figure's place holds something else.
    """
    if cost := keys["cost"]:  # A cost goes by its unit's name, such as "instructions".
        keys = {**keys, str(cost["unit"]): cost}
    found = {key: _value_at(keys, figure.path or key) for key, figure in FIGURES.items()}
    if not found["decisions"]:
        found["mismatches"] = None
    known = {key: value for key, value in found.items() if value is not None}
    if not all(map(_is_number, known.values())):
        raise ValueError("a figure is not a number")
    return known


def figures_of(result: Findings) -> dict[str, float]:
    """Those that the replay got far enough to know, by their keys."""
    return flat_figures(json_keys([result]))


def model_name(result: Findings) -> str:
    """Its model's name, or else its fingerprint."""
    return result.model or f"{result.fingerprint:08x}"


def result_row(result: Findings) -> dict[str, object]:
    """What was run where, how it went, and its flat figures, with the names of those that are estimates."""
    figures = figures_of(result)
    return {
        "model": model_name(result),
        "board": result.board,
        "source": result.source,
        "passed": result.passed,
        **figures,
        "cycles_source": result.cycles.source if result.cycles else None,
        "estimated": " ".join(name for name in result.estimated if name in figures),
        "simulated": result.simulated,
        "failures": " ".join(" ".join(result.failures).splitlines()),
    }


def _value_at(keys: Mapping[str, Any], path: str) -> Any:
    *groups, name = path.split(".")
    for group in groups:
        if not (keys := keys.get(group) or {}):
            return None
    # An earlier release may lack a figure, but a spread always had both of these.
    return keys[name] if name in ("p50", "p99") else keys.get(name)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
