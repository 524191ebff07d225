"""The files that a run leaves."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from myoedge.errors import InputError
from myoedge.files import PathLike, check_output, write_files
from myoedge.hil.junit import junit_xml
from myoedge.hil.result import Result
from myoedge.hil.summary import decisions_csv
from myoedge.lazy import resolve
from myoedge.model import Model


def check_outputs(outputs: Iterable[Path | None], inputs: Sequence[Path | None]) -> None:
    """Before a replay, refuse outputs that would replace an input or each other."""
    taken = set()
    for path in filter(None, outputs):
        check_output(path, inputs)
        if path.resolve() in taken and (path.is_file() or not path.exists()):
            raise InputError(f"{path} is named for two outputs.\nGive each a file of its own.")
        taken.add(path.resolve())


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
