"""Results as JSON keys and CSV."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from myoedge.board.link.protocol import STAGES
from myoedge.core.files import csv_text
from myoedge.hil.results.catalogue import FIGURES
from myoedge.hil.results.findings import Findings


def board_names(results: Sequence[Findings]) -> list[str]:
    """Each result's board: after its model if there are several, and with its port or place if two are alike."""
    several = len({result.model for result in results}) > 1
    names = [f"{result.model} on " * several + result.board for result in results]
    return [
        name if names.count(name) == 1 else f"{name} ({result.port or place})"
        for place, (name, result) in enumerate(zip(names, results, strict=True), 1)
    ]


def json_keys(results: Sequence[Findings]) -> dict[str, object]:
    """One board's figures; for several results, their totals and a list of them under ``boards``."""
    if len(results) == 1:
        return _keys(results[0])
    return {
        "passed": all(result.passed for result in results),
        "decisions": sum(result.decisions for result in results),
        "mismatches": sum(result.mismatches for result in results),
        "boards": [_keys(result) for result in results],
    }


def decisions_csv(results: Sequence[Findings], classes: Sequence[Sequence[str]]) -> str:
    """A row for each decision. Stage costs are empty unless they were measured. ``classes`` has each result's."""
    timed = ["output_ms"] * any(result.application for result in results)
    columns = "board file sample truth label matches unit cost"
    rows: list[Sequence[object]] = [(*columns.split(), *STAGES, "round_trip_ms", *timed)]
    for board, result, own in zip(board_names(results), results, classes, strict=True):
        names = (*own, "")
        for each in result.replayed:
            for n, end in enumerate(each.ends.tolist()):
                stages = [""] * len(STAGES) if each.stage_costs is None else map(_plain, each.stage_costs[n])
                rows.append((
                    board, each.recording.name, each.recording.first_frame + end - 1,
                    names[each.truth[n]], names[each.labels[n]], int(each.agreed[n]),
                    result.cost.unit if result.cost else "", _plain(each.costs[n]), *stages,
                    _plain(round(each.round_trips_ms[n], 3)),
                    *("" if each.output_ms is None else _plain(round(each.output_ms[n], 3)) for _ in timed),
                ))  # fmt: skip
    return csv_text(rows)


def _plain(value: float) -> float | str:
    return "" if math.isnan(value) else int(value) if value == int(value) else float(value)


def _keys(result: Findings) -> dict[str, object]:
    def plain(value: Any) -> object:
        return dataclasses.asdict(value) if dataclasses.is_dataclass(type(value)) else value

    names = (
        "passed", "model", "board", "source", "port", *(key for key, figure in FIGURES.items() if not figure.path),
        "expected_decisions", "first_mismatch", "self_test", "state_bytes", "stack_bytes", "feed", "cost",
        "estimated", "link", "deadlines", "onsets", "simulated", "error", "failures", "notes", "servos", "too_slow",
        "application", "data_digest", "control", "cycles", "clock_hz", "energy",
    )  # fmt: skip
    image = result.image
    return {name: plain(getattr(result, name)) for name in names} | {
        "windows": result.score.windows if result.score else 0,
        "stage_costs": {name: plain(cost) for name, cost in result.stage_costs.items()},
        "fingerprint": f"{result.fingerprint:08x}",
        "firmware": image
        and {name: getattr(image, name) for name in ("compiler", "flash_bytes", "ram_bytes")},
    }
