"""``myoedge predict``"""

from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.console import print_json, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data
from myoedge.cli.rig_flags import HandRig, planned_hand


def command(
    model: ModelPath,
    data: DataPaths,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE.csv", help="The table to write.")],
    reading: DataFlags,
    rig: HandRig = None,
    json: JsonFlag = False,
) -> None:
    """Write a row for each decision: its label, scores, action and fault, and with --rig the servos' angles."""
    from myoedge.core.files import csv_text, write_file
    from myoedge.data.overwrite import check_output
    from myoedge.evaluation.prediction import predict, prediction_rows

    check_output(output, inputs=[model, *data, *filter(None, [rig])])
    with progress_bars() as progress:
        loaded, dataset = model_and_data(model, data, reading, progress)
        hand = planned_hand(loaded, rig)
        decided = predict(loaded, dataset, progress=progress)
    write_file(output, csv_text(prediction_rows(loaded, dataset.recordings, decided, hand)))
    count = sum(len(each.ends) for each in decided)
    if json:
        print_json({"decisions": count, "files": [str(output)]})
    else:
        print_table([("Decisions", f"{count:,}"), ("Wrote", output)])
