"""``myoedge import``"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags, InputFlags
from myoedge.cli.flags import DataPaths, JsonFlag
from myoedge.cli.recipe_flags import FrontFlags, ModelFlags
from myoedge.cli.summaries import model_rows


@dataclass(frozen=True)
class _SignalFlags(FrontFlags):
    """Less those that the network settles."""

    features: None = field(default=None, init=False)
    define: None = field(default=None, init=False)
    window: Annotated[
        float | None, Option(metavar="MS", help="Check that the network's input is so long.")
    ] = None
    notch: Annotated[str | None, Option(metavar="HZ", help="Mains notch; none by default.")] = None


@dataclass(frozen=True)
class _ControlFlags(ModelFlags):
    """Less those of training."""

    top_k: None = field(default=None, init=False)
    classifier: None = field(default=None, init=False)
    augment: None = field(default=None, init=False)
    folds: None = field(default=None, init=False)
    seed: None = field(default=None, init=False)
    teachable: bool = field(default=False, init=False)
    spare: None = field(default=None, init=False)


def command(
    network: Annotated[Path, Argument(metavar="NET.tflite", help="A full-int8 network that reads samples.")],
    data: DataPaths,
    output: Annotated[Path, Option("-o", "--output", metavar="MODEL", help="The model file to write.")],
    reading: DataFlags,
    adc: InputFlags,
    front: _SignalFlags,
    settings: _ControlFlags,
    input_scale: Annotated[
        float | None,
        Option(metavar="K", help="The network takes the recordings' values times this; 1 by default."),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Make a model of your own TFLite network. Its outputs are DATA's classes, in their natural order."""
    from myoedge.data.load import load
    from myoedge.data.overwrite import check_output
    from myoedge.firmware_gen.stages.classifiers.imported.schedule import describe_work
    from myoedge.firmware_gen.summary import model_json
    from myoedge.importing.network import import_network, read_network
    from myoedge.modelfile import save_model

    recipe = front.read(reading.changes(), adc.changes(), settings.changes())
    check_output(output, inputs=[network, *data, front.recipe])
    source = read_network(network)
    with progress_bars() as progress:
        dataset = load(data, recipe.data, progress=progress)
        print_notes(dataset.notes)
        model = import_network(source, dataset, recipe, input_scale=input_scale, progress=progress)
    save_model(model, output)
    print_notes(model.report.notes)
    if json:
        print_json({"model": str(output)} | model_json(model))
    else:
        print_table([*model_rows(model), ("Work", describe_work(model)), ("Wrote", output)])
