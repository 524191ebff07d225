"""A study's report as one HTML page."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from myoedge.report.page import render_page
from myoedge.report.plots import confusion_figure
from myoedge.study.report import plots, tables
from myoedge.study.results import Results, Standing, Verdict

_MATRICES = 2


@dataclass(frozen=True)
class _Confusion:
    name: str
    figure: Figure


def study_page(results: Results) -> str:
    def confusions(verdict: Verdict) -> list[_Confusion]:
        return [
            _Confusion(each.name, _confusion(each, results.classes)) for each in verdict.scored[:_MATRICES]
        ]

    return render_page(
        "myoedge.study.report", "study.html.j2", results.title,
        results=results, plots=plots, tables=tables, confusions=confusions,
    )  # fmt: skip


def _confusion(standing: Standing, classes: tuple[str, ...]) -> Figure:
    """Of the classes that were tested."""
    tested = [classes.index(name) for name in standing.classes]
    return confusion_figure(np.array(standing.confusion)[np.ix_(tested, tested)], list(standing.classes))
