"""``myoedge evaluate``"""

from myoedge.cli.console import percent, print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data
from myoedge.cli.summaries import evaluation_keys, evaluation_rows


def command(model: ModelPath, data: DataPaths, reading: DataFlags, json: JsonFlag = False) -> None:
    """Score a model on labelled recordings, beside its floating-point yardstick."""
    from myoedge.evaluation import evaluate

    with progress_bars() as progress:
        result = evaluate(*model_and_data(model, data, reading, progress), progress=progress)
    print_notes(result.notes)
    if json:
        print_json(evaluation_keys(result))
        return
    print_table(evaluation_rows(result))
    print()
    rows = []
    for index, (name, windows) in enumerate(zip(result.classes, result.class_windows, strict=True)):
        wrong = result.confusion[index].copy()
        right, wrong[index] = wrong[index], 0
        rival = f"{result.classes[wrong.argmax()]} ({percent(wrong.max() / windows)})" if wrong.any() else ""
        rows.append((name, windows, percent(right / windows if windows else None), rival))
    print_table(rows, ("Class", "Windows", "Right", "Most often taken for"))
