"""``myoedge evaluate``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from myoedge.cli.console import percent, print_json, print_notes, print_table, progress_bars
from myoedge.cli.control_flags import ControlFlags
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data
from myoedge.cli.summaries import evaluation_rows

if TYPE_CHECKING:
    from myoedge.evaluation.scoring import Evaluation


def command(
    model: ModelPath,
    data: DataPaths,
    reading: DataFlags,
    settings: ControlFlags,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="MODEL", help="Save the model with the settings tried.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Draw the streams, and steadiness against delay.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Score a model's label on labelled recordings, and its action where they have transitions."""
    from myoedge.adaptation.adjustment import adjust
    from myoedge.adaptation.teachable import empty_slots
    from myoedge.data.overwrite import check_outputs
    from myoedge.evaluation.scoring import evaluate
    from myoedge.modelfile import save_model

    check_outputs([output, report], data)
    check_outputs([report], [model])
    with progress_bars() as progress:
        loaded, dataset = model_and_data(model, data, reading, progress)
        loaded = adjust(loaded, **vars(settings))
        result = evaluate(loaded, dataset, progress=progress)
    if report:
        from myoedge.evaluation.report.page import write_report

        write_report(loaded, dataset, result, report)
    if output:
        save_model(loaded, output)
    print_notes(result.notes)
    written = {name: str(path) for name, path in (("model", output), ("report", report)) if path}
    if json:
        print_json(result.to_json() | written)
        return
    print_table([*evaluation_rows(result), *(("Wrote", path) for path in written.values())])
    _print_classes(result, empty_slots(loaded))


def _print_classes(result: "Evaluation", empty: tuple[int, ...]) -> None:
    print()
    rows = []
    for index, (name, windows) in enumerate(zip(result.classes, result.class_windows, strict=True)):
        if index in empty and not windows:
            continue
        wrong = result.confusion[index].copy()
        right, wrong[index] = wrong[index], 0
        rival = f"{result.classes[wrong.argmax()]} ({percent(wrong.max() / windows)})" if wrong.any() else ""
        rows.append((name, windows, percent(right / windows if windows else None), rival))
    print_table(rows, ("Class", "Windows", "Right", "Most often taken for"))
