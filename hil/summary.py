"""Results as table rows, JSON keys and CSV."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from myoedge.board.link.protocol import STAGES
from myoedge.files import csv_text
from myoedge.hil.meter import Cost
from myoedge.hil.result import Result

_Rows = tuple[tuple[str, Callable[[Result], str | None]], ...]

_SOURCES = {"emulator": "emulated", "host": "this machine"}


def board_names(results: Sequence[Result]) -> list[str]:
    """Each result's board, with its port or its place in the run where two have the same."""
    boards = [result.board for result in results]
    return [
        result.board if boards.count(result.board) == 1 else f"{result.board} ({result.port or place})"
        for place, result in enumerate(results, 1)
    ]


def table_rows(results: Sequence[Result]) -> list[list[str]]:
    """A row for each figure that any board has, and a column for each board."""
    return _filled(_ROWS, results)


def board_table(results: Sequence[Result]) -> tuple[list[list[str]], list[str]]:
    """The same in few enough words for many boards to stand side by side, and the header."""
    return _filled(_BRIEF_ROWS, results), ["Board", *board_names(results)]


def _filled(rows: _Rows, results: Sequence[Result]) -> list[list[str]]:
    filled = [[title, *(cell(result) or "-" for result in results)] for title, cell in rows]
    return [row for row in filled if set(row[1:]) != {"-"}]


def json_keys(results: Sequence[Result]) -> dict[str, object]:
    """One board's figures; for several, their totals and a list of them under ``boards``."""
    if len(results) == 1:
        return _keys(results[0])
    return {
        "passed": all(result.passed for result in results),
        "decisions": sum(result.decisions for result in results),
        "mismatches": sum(result.mismatches for result in results),
        "boards": [_keys(result) for result in results],
    }


def decisions_csv(results: Sequence[Result], classes: Sequence[str]) -> str:
    """A row for each decision. Stage costs are empty unless they were measured."""
    names = (*classes, "")
    rows: list[Sequence[object]] = [
        ("board", "file", "sample", "truth", "label", "matches", "unit", "cost", *STAGES, "round_trip_ms")
    ]
    for board, result in zip(board_names(results), results, strict=True):
        for each in result.replayed:
            for n, end in enumerate(each.ends.tolist()):
                stages = [""] * len(STAGES) if each.stage_costs is None else map(_plain, each.stage_costs[n])
                rows.append((
                    board, each.recording.name, each.recording.first_frame + end - 1,
                    names[each.truth[n]], names[each.labels[n]], int(each.agreed[n]),
                    result.cost.unit if result.cost else "", _plain(each.costs[n]), *stages,
                    round(float(each.round_trips_ms[n]), 3),
                ))  # fmt: skip
    return csv_text(rows)


def _plain(value: float) -> float:
    return int(value) if value == int(value) else float(value)


def _keys(result: Result) -> dict[str, object]:
    def plain(value: Any) -> object:
        return dataclasses.asdict(value) if dataclasses.is_dataclass(type(value)) else value

    names = (
        "passed", "board", "source", "port", "decisions", "expected_decisions", "mismatches", "first_mismatch",
        "self_test", "accuracy", "flash_bytes", "ram_bytes", "state_bytes", "stack_bytes", "feed", "cost",
        "compute_ms", "delay_ms", "estimated", "link", "deadlines", "onsets", "simulated", "error", "failures",
        "notes",
    )  # fmt: skip
    image = result.image
    return {name: plain(getattr(result, name)) for name in names} | {
        "windows": result.score.windows if result.score else 0,
        "stage_costs": {name: plain(cost) for name, cost in result.stage_costs.items()},
        "fingerprint": f"{result.fingerprint:08x}",
        "firmware": image
        and {name: getattr(image, name) for name in ("compiler", "flash_bytes", "ram_bytes")},
    }


def _spread(cost: Cost | None) -> str | None:
    return f"{cost.p50:,} {cost.unit} (p99 {cost.p99:,}, max {cost.max:,})" if cost else None


def _guess(result: Result, name: str) -> str:
    return ", estimated" * (name in result.estimated)


def _board(result: Result) -> str:
    facts = _SOURCES.get(result.source), result.port, result.image.compiler if result.image else None
    return f"{result.board} ({', '.join(filter(None, facts)) or 'not reached'})"


def _verdict(result: Result) -> str:
    return "PASS" if result.passed else "DEVICE FAULT" if result.error else "FAIL"


def _brief(name: str, form: str, *path: str) -> Callable[[Result], str | None]:
    def cell(result: Result) -> str | None:
        value = getattr(result, name)
        for part in path:
            value = value.get(part) if isinstance(value, Mapping) else getattr(value, part, None)
        return None if value is None else "~" * (name in result.estimated) + form.format(value)

    return cell


def _decisions(result: Result) -> str:
    whole = result.decisions == result.expected_decisions
    return f"{result.decisions:,}" + ("" if whole else f" of {result.expected_decisions:,}")


def _mismatches(result: Result) -> str | None:
    return f"{result.mismatches:,}" if result.decisions else None


def _accuracy(result: Result) -> str | None:
    if not (score := result.score):
        return None
    return f"{100 * score.accuracy:.1f} % of {score.windows:,}" + ", SIMULATED data" * result.simulated


def _ram(result: Result) -> str | None:
    if result.ram_bytes is None:
        return None
    if "ram_bytes" in result.estimated:
        return f"{result.ram_bytes:,} bytes, estimated"
    return f"{result.ram_bytes:,} bytes ({result.state_bytes:,} state + {result.stack_bytes:,} stack)"


def _onsets(result: Result) -> str | None:
    if not (onsets := result.onsets):
        return None
    times = "" if onsets.p50_ms is None else f"{onsets.p50_ms:.0f} ms (p90 {onsets.p90_ms:.0f}); "
    return f"{times}{onsets.missed} of {onsets.gestures} never stable"


def _link(result: Result) -> str | None:
    if not (link := result.link) or (
        result.source != "port" and not result.deadlines and not result.stage_costs
    ):
        return None
    time = f"round trip {link.round_trip_ms:.3g} ms" if link.link_ms is None else f"{link.link_ms:.3g} ms"
    return f"{time} a step, {link.retries} retries, {link.restarts} restarts"


def _deadlines(result: Result) -> str | None:
    if not (found := result.deadlines):
        return None
    return f"{found.missed} of {found.steps:,} missed; {found.late_replies} late with the link"


def _stage(name: str) -> Callable[[Result], str | None]:
    return lambda result: _spread(result.stage_costs.get(name))


_ROWS: _Rows = (
    ("Board", _board),
    ("Verdict", _verdict),
    ("Decisions", _decisions),
    ("Mismatches", _mismatches),
    ("Accuracy", _accuracy),
    ("Cost", lambda r: f"{_spread(r.cost)}{', by push' * (r.feed == 'push')}" if r.cost else None),
    *((f"  {name}", _stage(name)) for name in STAGES),
    (
        "Compute time",
        lambda r: None if r.compute_ms is None else f"{r.compute_ms:.3g} ms{_guess(r, 'compute_ms')}",
    ),
    ("Delay", lambda r: None if r.delay_ms is None else f"{r.delay_ms:.1f} ms{_guess(r, 'delay_ms')}"),
    ("Onset", _onsets),
    ("Deadlines", _deadlines),
    ("Link", _link),
    (
        "Flash",
        lambda r: None if r.flash_bytes is None else f"{r.flash_bytes:,} bytes{_guess(r, 'flash_bytes')}",
    ),
    ("RAM", _ram),
)

_BRIEF_ROWS: _Rows = (
    ("Runs on", lambda r: {"emulator": "an emulator", "host": "this machine"}.get(r.source, "a port")),
    ("Verdict", _verdict),
    ("Decisions", _decisions),
    ("Mismatches", _mismatches),
    ("Accuracy", lambda r: f"{100 * r.score.accuracy:.1f} %" if r.score else None),
    ("Data", lambda r: "SIMULATED" * r.simulated),
    ("Cost in", _brief("cost", "{}", "unit")),
    *((f"  {part}", _brief("cost", "{:,}", part)) for part in ("p50", "p99", "max")),
    *((f"  {name}", _brief("stage_costs", "{:,}", name, "p50")) for name in STAGES),
    ("Compute time", _brief("compute_ms", "{:.3g} ms")),
    ("Delay", _brief("delay_ms", "{:.1f} ms")),
    ("Onset", _brief("onsets", "{:.0f} ms", "p50_ms")),
    ("Missed deadlines", _brief("deadlines", "{:,}", "missed")),
    ("Link time", lambda r: _brief("link", "{:.3g} ms", "link_ms")(r) if r.source == "port" else None),
    ("Flash", _brief("flash_bytes", "{:,} B")),
    ("RAM", _brief("ram_bytes", "{:,} B")),
)
"""A tilde marks an estimate."""
