"""What the report of one or several replays holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from myoedge.hil.report.plots import cost_figure, excerpt, signal_figure
from myoedge.hil.result import Result
from myoedge.hil.summary import board_table, table_rows
from myoedge.model import Model
from myoedge.report.page import render_page
from myoedge.report.plots import confusion_figure


@dataclass(frozen=True)
class _Section:
    result: Result
    signal: Figure | None = None
    files: tuple[str, ...] = ()
    confusion: Figure | None = None
    cost: Figure | None = None


def report_html(model: Model, results: Sequence[Result]) -> str:
    sections: list[_Section] = []
    for result in results:
        # Boards that agree with the reference on everything decide alike, so that is drawn once.
        drawn = any(_is_exact(section.result) for section in sections) and _is_exact(result)
        sections.append(_section(model, result, with_decisions=not drawn))
    title = f"Replay on {', '.join(result.board for result in results)}"
    values = {
        "model": model,
        "sections": sections,
        "boards": board_table(results),
        "rows": table_rows(results),
    }
    return render_page("myoedge.hil.report", "replay.html.j2", title, **values)


def _is_exact(result: Result) -> bool:
    return result.decisions == result.expected_decisions and not result.mismatches


def _section(model: Model, result: Result, with_decisions: bool) -> _Section:
    if not result.cost:
        return _Section(result)
    cost = cost_figure(np.concatenate([each.costs for each in result.replayed]), result.cost)
    if not with_decisions:
        return _Section(result, cost=cost)
    pieces = excerpt(result)
    confusion = confusion_figure(result.score.confusion, model.classes) if result.score else None
    files = tuple(each.recording.name for each, _ in pieces)
    return _Section(result, signal_figure(model, pieces), files, confusion, cost)
