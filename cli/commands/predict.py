"""``myoedge predict``"""

from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.console import print_json, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data


def command(
    model: ModelPath,
    data: DataPaths,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE.csv", help="The table to write.")],
    reading: DataFlags,
    json: JsonFlag = False,
) -> None:
    """Write a row for each decision: file, sample, label and scores."""
    from myoedge.files import check_output, csv_text, write_file
    from myoedge.prediction import predict, prediction_rows

    check_output(output, inputs=[model, *data])
    with progress_bars() as progress:
        loaded, dataset = model_and_data(model, data, reading, progress)
        decided = predict(loaded, dataset, progress=progress)
    write_file(output, csv_text(prediction_rows(loaded, dataset.recordings, decided)))
    count = sum(len(each.ends) for each in decided)
    if json:
        print_json({"decisions": count, "files": [str(output)]})
    else:
        print_table([("Decisions", f"{count:,}"), ("Wrote", output)])
