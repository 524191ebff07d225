"""``myoedge features``"""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags, InputFlags
from myoedge.cli.flags import JsonFlag
from myoedge.cli.recipe_flags import FrontFlags
from myoedge.core.errors import InputError
from myoedge.features.options import FeatureOptions


def command(
    *,
    data: Annotated[
        list[Path] | None, Argument(metavar="[DATA...]", help="Recordings. With none, the list is shown.")
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE.csv", help="The table to write.")
    ] = None,
    reading: DataFlags,
    adc: InputFlags,
    front: FrontFlags,
    integer: Annotated[bool, Option("--integer", help="Write the integers that a device computes.")] = False,
    json: JsonFlag = False,
) -> None:
    """List the features and their sets, or write a table of them with a row for each window."""
    if not data and output is None:
        _list(json)
        return
    if not data or output is None:
        raise InputError(
            "a feature table needs both recordings and a file to go to.",
            "Run myoedge features DATA -o FILE.csv, or give neither for the list of features.",
        )
    from myoedge.core.files import csv_text, write_file
    from myoedge.data.load import load
    from myoedge.data.overwrite import check_output
    from myoedge.training.feature_table import feature_table

    recipe = front.read(reading.changes(), adc.changes())
    check_output(output, inputs=[*data, front.recipe])
    with progress_bars() as progress:
        dataset = load(data, recipe.data, progress=progress)
        print_notes(dataset.notes)
        table = feature_table(dataset, recipe, integer=integer, progress=progress)
    write_file(output, csv_text(table.rows()))
    windows, features = table.values.shape
    if json:
        print_json({"windows": windows, "features": features, "files": [str(output)]})
    else:
        print_table([("Windows", f"{windows:,}"), ("Features", f"{features:,}"), ("Wrote", output)])


def _list(json: bool) -> None:
    from myoedge.features.listing import CHANNELS, list_features, list_sets

    sets, features = list_sets(), list_features()
    if json:
        print_json({"sets": list(map(asdict, sets)), "features": list(map(asdict, features))})
        return
    print_table(map(astuple, sets), ("Set", "Values", "Features"))
    print()
    print_table(map(astuple, features), ("Feature", "Values", "What it is"))
    print(
        f"\nValues are for {CHANNELS} channels. Give any of these names to --features, with commas between."
    )
    print(
        f"With no --features, a raw signal gets {FeatureOptions.names[0]}. --define adds a feature of your own."
    )
