"""What the report of one or several replays holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from myoedge.control.wording import mostly_wrong
from myoedge.hil.replay.table import ReplayTable
from myoedge.hil.report.plots import cost_figure, excerpt, signal_figure
from myoedge.hil.results.catalogue import FIGURES
from myoedge.hil.results.flat import figures_of
from myoedge.hil.results.meter import Cost
from myoedge.hil.results.result import Result
from myoedge.hil.results.rows import board_table, table_cells, table_notes, table_rows
from myoedge.hil.results.summary import board_names
from myoedge.model import Model
from myoedge.report.page import render_page
from myoedge.report.plots import confusion_figure


@dataclass(frozen=True)
class _Decisions:
    """The plots of what one board decided."""

    board: str
    signal: Figure
    files: tuple[str, ...]
    confusion: Figure | None
    shown: int
    total: int
    """Decisions in the plot of the signal, and in the replay."""
    warnings: tuple[str, ...]


def report_html(model: Model, results: Sequence[Result]) -> str:
    """The whole report as self-contained HTML."""
    boards = list(zip(board_names(results), results, strict=True))
    # Boards that agree with the reference on everything decide alike, so that is drawn once.
    exact = [board for board, result in boards if _is_exact(result)]
    decided = [
        _decisions(model, ", ".join(exact) if board in exact else board, result)
        for board, result in boards
        if result.decisions and board not in exact[1:]
    ]
    costs = [(board, figure) for board, result in boards if (figure := _times(result))]
    return render_page(
        "myoedge.hil.report", "replay.html.j2", f"Replay on {', '.join(board for board, _ in boards)}",
        model=model, boards=boards, decided=decided, costs=costs, brief=board_table(results),
        rows=[table_rows([result]) for result in results], headline=_headline(results[0]),
    )  # fmt: skip


def table_html(table: ReplayTable) -> str:
    """The report of several models: their table and their figure, and whatever failed."""
    rows, header = table_cells(table.results)
    return render_page(
        "myoedge.hil.report", "table.html.j2", "Replay of several models",
        runs=list(zip(board_names(table.results), table, strict=True)), rows=rows, header=header,
        notes=table_notes(table.results), plot=table.figure(),
    )  # fmt: skip


def _headline(result: Result) -> list[tuple[str, str]]:
    """The few figures that stand at the top, each with its source."""
    values, cost, cycles = figures_of(result), result.cost, result.cycles

    def facts(*keys: str) -> list[tuple[str, str]]:
        return [
            (FIGURES[key].title + ", estimated" * (key in result.estimated), FIGURES[key].text(values[key]))
            for key in keys
            if key in values
        ]

    if not cost:
        return []
    return [
        *facts("mismatches", "accuracy"),
        (cost.unit.capitalize() + ", emulated" * (result.source == "emulator"), f"{cost.p50:,}"),
        *facts("delay_ms", "flash_bytes", "ram_bytes"),
        *([(f"Cycles, {cycles.source}", f"{cycles.p50:,}")] if cycles and cost.unit != "cycles" else []),
        *facts("energy_uj"),
    ]


def _times(result: Result) -> Figure | None:
    """The spread of the model's cost, or of an application's time from sample to output."""
    if result.cost:
        return cost_figure(np.concatenate([each.costs for each in result.replayed]), result.cost)
    if not (result.application and (spread := result.application.output_ms)):
        return None
    times_ms = np.concatenate([each.output_ms for each in result.replayed if each.output_ms is not None])
    cost = Cost("microseconds", *(round(1000 * each) for each in (spread.p50, spread.p99, spread.max)))
    return cost_figure(1000 * times_ms.clip(0), cost, "from sample to output")


def _is_exact(result: Result) -> bool:
    return result.decisions == result.expected_decisions and not result.mismatches


def _decisions(model: Model, board: str, result: Result) -> _Decisions:
    pieces = excerpt(result)
    confusion = confusion_figure(result.score.confusion, model.classes) if result.score else None
    files = tuple(dict.fromkeys(each.recording.name for each, _ in pieces))
    shown, warnings = sum(len(each.ends[rows]) for each, rows in pieces), tuple[str, ...]()
    if result.score:
        truth = np.concatenate([each.truth for each in result.replayed])
        windows = np.bincount(truth[truth >= 0], minlength=len(model.classes)).tolist()
        warnings = tuple(mostly_wrong(result.score.confusion, windows, model.classes))
    return _Decisions(
        board, signal_figure(model, pieces), files, confusion, shown, result.decisions, warnings
    )
