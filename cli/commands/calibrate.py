"""``myoedge calibrate``"""

from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.console import print_json, print_notes, print_table
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data


def command(
    model: ModelPath,
    data: DataPaths,
    reading: DataFlags,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="MODEL", help="By default, MODEL with -calibrated after its name."),
    ] = None,
    gesture: Annotated[
        str | None, Option(metavar="NAME", help="The gesture that was held, for data with no labels.")
    ] = None,
    ring: Annotated[
        bool, Option(help="Whether the channels lie in order round a band that can turn.")
    ] = True,
    json: JsonFlag = False,
) -> None:
    """Re-align a model from a few seconds of signal, after the band is put on again."""
    from myoedge.adaptation.calibration import calibrate
    from myoedge.data.overwrite import check_output
    from myoedge.modelfile import save_model

    loaded, dataset = model_and_data(model, data, reading)
    output = output or model.with_name(f"{model.stem}-calibrated{model.suffix}")
    check_output(output, inputs=data)
    result = calibrate(loaded, dataset, gesture=gesture, ring=ring)
    save_model(result.model, output)
    print_notes(result.notes)
    if json:
        print_json({"model": str(output)} | result.to_json())
        return
    print_table(
        [
            ("From", f"{result.windows:,} windows of {', '.join(result.classes)}"),
            ("Turn", f"{result.turn:+g} electrodes"),
            ("Gains", f"{' '.join(f'{gain:+.1f}' for gain in result.gains_db)} dB"),
            ("Wrote", output),
        ]
    )
