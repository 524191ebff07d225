"""A study's report as one HTML page."""

import re

import numpy as np
from matplotlib.figure import Figure

from myoedge.report.page import render_page
from myoedge.report.plots import confusion_figure
from myoedge.study import ranking
from myoedge.study.comparison import CandidateResult
from myoedge.study.report import plots, tables
from myoedge.study.results import Results


def study_page(results: Results, kept: dict[str, Figure] | None = None) -> str:
    """The whole report as self-contained HTML. Its plots are put into ``kept``, under names that suit files."""
    kept = {} if kept is None else kept

    def keep(figure: Figure, *words: object) -> Figure:
        name = re.sub(r"[^a-z0-9]+", "-", " ".join(map(str, words)).lower())[:80].strip("-")
        kept[name if name not in kept else f"{name}-{len(kept)}"] = figure
        return figure

    return render_page(
        "myoedge.study.report", "study.html.j2", results.title,
        results=results, plots=plots, tables=tables, ranking=ranking, confusion=_confusion, keep=keep,
    )  # fmt: skip


def _confusion(candidate: CandidateResult, classes: tuple[str, ...]) -> Figure:
    """Of the classes that were tested."""
    tested = [classes.index(name) for name in candidate.classes]
    return confusion_figure(np.array(candidate.confusion)[np.ix_(tested, tested)], list(candidate.classes))
