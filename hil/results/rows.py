"""Results as the rows of a table, for the terminal and the report."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from myoedge.board.link.protocol import STAGES
from myoedge.control.wording import CONTROL_TITLES, control_rows
from myoedge.hil.results.catalogue import FIGURES
from myoedge.hil.results.findings import Findings
from myoedge.hil.results.flat import figures_of, model_name
from myoedge.hil.results.meter import Cost
from myoedge.hil.results.summary import board_names

_Row = tuple[str, Callable[[Findings], str | None]]

_SOURCES = {"emulator": "emulated", "host": "this machine"}
_COLUMNS = (
    "mismatches", "accuracy", "stray", "held", "instructions", "cycles", "compute_ms", "delay_ms", "energy_uj",
    "flash_bytes", "ram_bytes",
)  # fmt: skip


def table_rows(results: Sequence[Findings]) -> list[list[str]]:
    """A row for each figure that any board has, and a column for each board."""
    return _filled(_ROWS, results)


def board_table(results: Sequence[Findings]) -> tuple[list[list[str]], list[str]]:
    """Rows that are brief enough for many boards to stand side by side, and the header."""
    return _filled(_BRIEF_ROWS, results), ["Board", *board_names(results)]


def table_cells(results: Sequence[Findings]) -> tuple[list[list[str]], list[str]]:
    """A row of text for each result, and the header. A column that no result has is left out."""
    shown = [FIGURES[key] for key in _COLUMNS if any(key in figures_of(result) for result in results)]
    cells = [
        [model_name(result), result.board, result.verdict]
        + [_marked(result, figure.key, figure.number) or "-" for figure in shown]
        for result in results
    ]
    return cells, ["Model", "Board", "Verdict", *(figure.heading for figure in shown)]


def table_notes(results: Sequence[Findings]) -> list[str]:
    """Where the figures of ``table_cells`` come from."""

    def boards(has: Callable[[Findings], object]) -> str:
        return ", ".join(dict.fromkeys(result.board for result in results if has(result)))

    emulated = boards(lambda each: each.source == "emulator")
    modelled = boards(lambda each: each.cycles and each.cycles.source == "modelled")
    words = [
        "Counts are medians for one decision; times use the 99th percentile.",
        f"Emulated: {emulated}." * bool(emulated),
        f"Cycles are modelled on {modelled}." * bool(modelled),
        "A tilde marks an estimate." * any(each.estimated for each in results),
    ]
    simulated = ["The data are SIMULATED: the accuracy says nothing about a person."]
    return [" ".join(filter(None, words)), *simulated * any(each.simulated for each in results)]


def _filled(rows: Sequence[_Row], results: Sequence[Findings]) -> list[list[str]]:
    filled = [[title, *(cell(result) or "-" for result in results)] for title, cell in rows]
    return [row for row in filled if set(row[1:]) != {"-"}]


def _spread(cost: Cost | None) -> str | None:
    return f"{cost.p50:,} {cost.unit} (p99 {cost.p99:,}, max {cost.max:,})" if cost else None


def _cycles(result: Findings) -> str | None:
    if not (cycles := result.cycles) or (result.cost and result.cost.unit == "cycles"):
        return None
    return f"{cycles.p50:,} (p99 {cycles.p99:,}, max {cycles.max:,}), {cycles.source}"


def _energy(result: Findings) -> str | None:
    if not (energy := result.energy):
        return None
    return (
        f"{energy.decision_uj:,.1f} uJ, busy {100 * energy.duty_cycle:.3g} %, "
        f"{energy.battery_hours:,.0f} h on {energy.battery_mah:g} mAh, estimated"
    )


def _guess(result: Findings, name: str) -> str:
    return ", estimated" * (name in result.estimated)


def _board(result: Findings) -> str:
    facts = _SOURCES.get(result.source), result.port, result.image.compiler if result.image else None
    return f"{result.board} ({', '.join(filter(None, facts)) or 'not reached'})"


def _marked(result: Findings, key: str, show: Callable[[float], str]) -> str | None:
    value = figures_of(result).get(key)
    return None if value is None else "~" * (key in result.estimated) + show(value)


def _brief(*keys: str) -> list[_Row]:
    return [(FIGURES[key].title, partial(_marked, key=key, show=FIGURES[key].text)) for key in keys]


def _part(name: str, form: str, *path: str) -> Callable[[Findings], str | None]:
    """A cell for a detail that is not among ``FIGURES``."""

    def cell(result: Findings) -> str | None:
        value = getattr(result, name)
        for part in path:
            value = value.get(part) if isinstance(value, Mapping) else getattr(value, part, None)
        return None if value is None else form.format(value)

    return cell


def _decisions(result: Findings) -> str:
    whole = result.decisions == result.expected_decisions
    return f"{result.decisions:,}" + ("" if whole else f" of {result.expected_decisions:,}")


def _accuracy(result: Findings) -> str | None:
    if not (score := result.score):
        return None
    return f"{100 * score.accuracy:.1f} % of {score.windows:,}" + ", SIMULATED data" * result.simulated


def _ram(result: Findings) -> str | None:
    if result.ram_bytes is None:
        return None
    if "ram_bytes" in result.estimated:
        return f"{result.ram_bytes:,} bytes, estimated"
    held = "variables" if result.application else "state"
    return f"{result.ram_bytes:,} bytes ({result.state_bytes:,} {held} + {result.stack_bytes:,} stack)"


def _application(result: Findings) -> str | None:
    if not (found := result.application):
        return None
    way = "ADC" if result.feed == "adc" else "tap"
    return f"fed through its {way}" + f", and read from its {found.decisions_from}" * (way == "ADC")


def _frames(result: Findings) -> str | None:
    if not (found := result.application) or not found.frames:
        return None
    rate = f", sampled at {found.rate_hz:.5g} Hz" if found.rate_hz else ""
    return f"{found.lost_frames:,} of {found.frames:,} lost{rate}"


def _output(result: Findings) -> str | None:
    if not (result.application and (times := result.application.output_ms)):
        return None
    return f"{times.p50:.3g} ms (p99 {times.p99:.3g}, max {times.max:.3g}){_guess(result, 'compute_ms')}"


def _compute(result: Findings) -> str | None:
    if result.compute_ms is None or result.application:
        return None
    modelled = ", modelled" if result.cycles and result.cycles.source == "modelled" else ""
    return f"{result.compute_ms:.3g} ms{_guess(result, 'compute_ms')}{modelled}"


def _onsets(result: Findings) -> str | None:
    if not (onsets := result.onsets):
        return None
    times = "" if onsets.p50_ms is None else f"{onsets.p50_ms:.0f} ms (p90 {onsets.p90_ms:.0f}); "
    return f"{times}{onsets.missed} of {onsets.gestures} never stable"


def _control(title: str) -> Callable[[Findings], str | None]:
    return lambda result: dict(control_rows(result.control)).get(title) if result.control else None


def _link(result: Findings) -> str | None:
    if not (link := result.link) or (
        result.source != "port" and not result.deadlines and not result.stage_costs
    ):
        return None
    time = f"round trip {link.round_trip_ms:.3g} ms" if link.link_ms is None else f"{link.link_ms:.3g} ms"
    return f"{time} a step, {link.retries} retries, {link.restarts} restarts"


def _deadlines(result: Findings) -> str | None:
    if not (found := result.deadlines):
        return None
    return f"{found.missed} of {found.steps:,} missed; {found.late_replies} late with the link"


def _stage(name: str) -> Callable[[Findings], str | None]:
    return lambda result: _spread(result.stage_costs.get(name))


_ROWS: tuple[_Row, ...] = (
    ("Board", _board),
    ("Application", _application),
    ("Verdict", lambda r: r.verdict),
    ("Frames", _frames),
    ("Decisions", _decisions),
    *_brief("mismatches"),
    ("Servos", lambda r: f"{r.servos}, each angle and pulse compared" if r.servos else None),
    ("Accuracy", _accuracy),
    ("Cost", lambda r: f"{_spread(r.cost)}{', by push' * (r.feed == 'push')}" if r.cost else None),
    *((f"  {name}", _stage(name)) for name in STAGES),
    ("Cycles", _cycles),
    ("Compute time", _compute),
    ("Energy", _energy),
    ("Sample to output", _output),
    ("Delay", lambda r: None if r.delay_ms is None else f"{r.delay_ms:.1f} ms{_guess(r, 'delay_ms')}"),
    ("Onset", _onsets),
    *((f"Action: {title.lower()}", _control(title)) for title in CONTROL_TITLES),
    ("Deadlines", _deadlines),
    ("Link", _link),
    (
        "Flash",
        lambda r: None if r.flash_bytes is None else f"{r.flash_bytes:,} bytes{_guess(r, 'flash_bytes')}",
    ),
    ("RAM", _ram),
)

_BRIEF_ROWS: tuple[_Row, ...] = (
    ("Runs on", lambda r: {"emulator": "an emulator", "host": "this machine"}.get(r.source, "a port")),
    ("Verdict", lambda r: r.verdict),
    ("Decisions", _decisions),
    *_brief("mismatches", "accuracy", "lost_frames"),
    ("Data", lambda r: "SIMULATED" * r.simulated),
    ("Cost in", _part("cost", "{}", "unit")),
    *((f"  {part}", _part("cost", "{:,}", part)) for part in ("p50", "p99", "max")),
    *((f"  {name}", _part("stage_costs", "{:,}", name, "p50")) for name in STAGES),
    ("Cycles", lambda r: f"{r.cycles.p50:,} {r.cycles.source}" if r.cycles else None),
    *_brief("compute_ms", "energy_uj", "delay_ms"),
    ("Onset", _part("onsets", "{:.0f} ms", "p50_ms")),
    *_brief("stray", "held"),
    ("Missed deadlines", _part("deadlines", "{:,}", "missed")),
    ("Link time", lambda r: _part("link", "{:.3g} ms", "link_ms")(r) if r.source == "port" else None),
    *_brief("flash_bytes", "ram_bytes"),
)
"""A tilde marks an estimate."""
