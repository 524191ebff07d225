"""``myoedge train``"""

from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags, InputFlags
from myoedge.cli.fit import FitFlags, print_fit, stated_keys
from myoedge.cli.flags import DataPaths, JsonFlag
from myoedge.cli.recipe_flags import FrontFlags, ModelFlags
from myoedge.cli.summaries import model_rows


def command(
    data: DataPaths,
    output: Annotated[Path, Option("-o", "--output", metavar="MODEL", help="The model file to write.")],
    reading: DataFlags,
    adc: InputFlags,
    front: FrontFlags,
    settings: ModelFlags,
    search: FitFlags,
    json: JsonFlag = False,
) -> None:
    """Fit a model on recordings, and cross-validate it by repetition."""
    from myoedge.data.load import load
    from myoedge.data.overwrite import check_output
    from myoedge.firmware_gen.summary import model_json
    from myoedge.hil.search.summary import fit_keys
    from myoedge.modelfile import save_model
    from myoedge.quality.advice import serious_warnings
    from myoedge.training.trainer import train

    recipe = front.read(reading.changes(), adc.changes(), settings.changes())
    check_output(output, inputs=[*data, front.recipe])
    search.check()
    with progress_bars() as progress:
        dataset = load(data, recipe.data, progress=progress)
        print_notes(dataset.plain_notes)
        print_notes(serious_warnings(dataset), "warning")
        if search.fit is None:
            found, model = None, train(dataset, recipe, progress=progress)
        else:
            from myoedge.hil.search.fit import fit_to_board

            keep = stated_keys(front, settings)
            found = fit_to_board(
                dataset,
                search.fit,
                recipe,
                max_delay_ms=search.max_delay_ms,
                keep=keep,
                rank_by=search.rank_by or "accuracy",
                progress=progress,
            )
            model = found.model
    save_model(model, output)
    print_notes(model.report.notes)
    if json:
        print_json({"model": str(output)} | model_json(model) | ({"fit": fit_keys(found)} if found else {}))
    else:
        print_table([*model_rows(model), ("Wrote", output)])
        if found:
            print_fit(found)
