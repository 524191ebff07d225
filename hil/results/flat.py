"""One replay's figures as a flat row of numbers, for baselines, JUnit properties and data frames."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from myoedge.hil.results.findings import Findings
from myoedge.hil.results.summary import json_keys

_PLAIN = (
    "decisions",
    "mismatches",
    "accuracy",
    "compute_ms",
    "delay_ms",
    "energy_uj",
    "flash_bytes",
    "ram_bytes",
)
_COLUMNS = {
    "mismatches": ("Mismatches", "{:,}"),
    "accuracy": ("Accuracy", "{:.1%}"),
    "stray": ("Stray", "{:.1%}"),
    "held": ("Held", "{:.1%}"),
    "instructions": ("Instructions", "{:,}"),
    "cycles": ("Cycles", "{:,}"),
    "compute_ms": ("Compute ms", "{:.3g}"),
    "delay_ms": ("Delay ms", "{:.1f}"),
    "energy_uj": ("Energy uJ", "{:,.1f}"),
    "flash_bytes": ("Flash bytes", "{:,}"),
    "ram_bytes": ("RAM bytes", "{:,}"),
}


def flat_figures(keys: Mapping[str, Any]) -> dict[str, float]:
    """From one board's JSON keys, of this release or an earlier one. An unknown figure is left out.

    A cost's median has its unit's name, as in ``cycles``, and ``cycles_p99`` is its 99th percentile.
    Raises ``ValueError`` where something other than a number stands in a figure's place.
    """
    found = {name: keys.get(name) for name in _PLAIN}
    application = keys.get("application") or {}
    spreads = {"cycles": keys.get("cycles"), "output_ms": application.get("output_ms")}
    spreads |= {str(cost["unit"]): cost} if (cost := keys["cost"]) else {}
    for name, spread in spreads.items():
        found |= {name: spread["p50"], f"{name}_p99": spread["p99"]} if spread else {}
    found["lost_frames"] = application.get("lost_frames")
    found |= {name: value for name, value in (keys.get("control") or {}).items() if _is_number(value)}
    if not found["decisions"]:
        found["mismatches"] = None
    known = {name: value for name, value in found.items() if value is not None}
    if not all(map(_is_number, known.values())):
        raise ValueError("a figure is not a number")
    return known


def model_name(result: Findings) -> str:
    """Its model's name, or else its fingerprint."""
    return result.model or f"{result.fingerprint:08x}"


def result_row(result: Findings) -> dict[str, object]:
    """What was run where, how it went, and its flat figures, with the names of those that are estimates."""
    keys: dict[str, Any] = json_keys([result])
    figures = flat_figures(keys)
    return {
        "model": model_name(result),
        "board": result.board,
        "source": result.source,
        "passed": result.passed,
        **figures,
        "cycles_source": (keys.get("cycles") or {}).get("source"),
        "estimated": " ".join(name for name in result.estimated if name in figures),
        "simulated": result.simulated,
        "failures": " ".join(" ".join(result.failures).splitlines()),
    }


def table_cells(results: Sequence[Findings]) -> tuple[list[list[str]], list[str]]:
    """A row of text for each result, and the header. A column that no result has is left out."""
    rows = [result_row(result) for result in results]
    shown = {name: column for name, column in _COLUMNS.items() if any(name in row for row in rows)}

    def cell(result: Findings, row: Mapping[str, object], name: str, form: str) -> str:
        return (
            "~" * (name in result.estimated) + form.format(row[name]).replace("%", " %")
            if name in row
            else "-"
        )

    cells = [
        [
            model_name(result),
            result.board,
            result.verdict,
            *(cell(result, row, name, form) for name, (_, form) in shown.items()),
        ]
        for result, row in zip(results, rows, strict=True)
    ]
    return cells, ["Model", "Board", "Verdict", *(title for title, _ in shown.values())]


def table_notes(results: Sequence[Findings]) -> list[str]:
    """Where the figures of ``table_cells`` come from."""

    def boards(has: Callable[[Findings], object]) -> str:
        return ", ".join(dict.fromkeys(result.board for result in results if has(result)))

    emulated = boards(lambda each: each.source == "emulator")
    modelled = boards(lambda each: result_row(each)["cycles_source"] == "modelled")
    words = [
        "Counts are medians for one decision; times use the 99th percentile.",
        f"Emulated: {emulated}." * bool(emulated),
        f"Cycles are modelled on {modelled}." * bool(modelled),
        "A tilde marks an estimate." * any(each.estimated for each in results),
    ]
    simulated = ["The data are SIMULATED: the accuracy says nothing about a person."]
    return [" ".join(filter(None, words)), *simulated * any(each.simulated for each in results)]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
