"""The files that a run leaves."""

from collections.abc import Sequence
from pathlib import Path

from myoedge.files import PathLike, write_files
from myoedge.hil.junit import junit_xml
from myoedge.hil.result import Result
from myoedge.hil.summary import decisions_csv
from myoedge.lazy import resolve
from myoedge.model import Model


def write_outputs(
    model: Model,
    results: Sequence[Result],
    *,
    report: PathLike | None = None,
    junit: PathLike | None = None,
    csv: PathLike | None = None,
) -> None:
    """Write those that are named, for one board or several, whether or not the replays finished."""
    makers = (
        (report, lambda: resolve("myoedge.hil.report.page:report_html")(model, results)),
        (junit, lambda: junit_xml(results)),
        (csv, lambda: decisions_csv(results, model.classes)),
    )
    write_files({Path(path): make() for path, make in makers if path})
