"""The files that a run leaves."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from myoedge.core.files import PathLike, write_files
from myoedge.hil.checks.junit import junit_xml
from myoedge.hil.replay.table import ReplayTable
from myoedge.hil.results.result import Result
from myoedge.hil.results.summary import decisions_csv
from myoedge.model import Model
from myoedge.report.figure_files import figure_bytes, figure_format


def write_outputs(
    model: Model | Mapping[str, Model],
    results: Sequence[Result],
    *,
    report: PathLike | None = None,
    junit: PathLike | None = None,
    csv: PathLike | None = None,
    summary: PathLike | None = None,
    figure: PathLike | None = None,
) -> None:
    """Write those that are named, whether or not the replays finished. Several models are given by name."""
    models = [model if isinstance(model, Model) else model[result.model or ""] for result in results]
    table = ReplayTable(results)
    makers: tuple[tuple[PathLike | None, Callable[[], str | bytes]], ...] = (
        (report, lambda: _report_html(models, table)),
        (junit, lambda: junit_xml(results)),
        (csv, lambda: decisions_csv(results, [each.classes for each in models])),
        (summary, table.to_csv),
        (figure, lambda: figure_bytes(table.figure(), figure_format(figure or ""))),
    )
    write_files({Path(path): make() for path, make in makers if path})


def _report_html(models: Sequence[Model], table: ReplayTable) -> str:
    from myoedge.hil.report.page import report_html, table_html  # It loads matplotlib.

    return (
        report_html(models[0], table.results)
        if len({each.model for each in table}) == 1
        else table_html(table)
    )
