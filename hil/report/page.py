"""What the report of one or several replays holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from myoedge.hil.report.plots import cost_figure, excerpt, signal_figure
from myoedge.hil.result import Result
from myoedge.hil.summary import board_names, board_table, table_rows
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


def report_html(model: Model, results: Sequence[Result]) -> str:
    boards = list(zip(board_names(results), results, strict=True))
    # Boards that agree with the reference on everything decide alike, so that is drawn once.
    exact = [board for board, result in boards if _is_exact(result)]
    decided = [
        _decisions(model, ", ".join(exact) if board in exact else board, result)
        for board, result in boards
        if result.decisions and board not in exact[1:]
    ]
    costs = [
        (board, cost_figure(np.concatenate([each.costs for each in result.replayed]), result.cost))
        for board, result in boards
        if result.cost
    ]
    return render_page(
        "myoedge.hil.report", "replay.html.j2", f"Replay on {', '.join(board for board, _ in boards)}",
        model=model, boards=boards, decided=decided, costs=costs, brief=board_table(results),
        rows=[table_rows([result]) for result in results],
    )  # fmt: skip


def _is_exact(result: Result) -> bool:
    return result.decisions == result.expected_decisions and not result.mismatches


def _decisions(model: Model, board: str, result: Result) -> _Decisions:
    pieces = excerpt(result)
    confusion = confusion_figure(result.score.confusion, model.classes) if result.score else None
    files = tuple(dict.fromkeys(each.recording.name for each, _ in pieces))
    return _Decisions(board, signal_figure(model, pieces), files, confusion)
