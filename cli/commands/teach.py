"""``myoedge teach``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import JsonFlag, ModelPath
from myoedge.cli.inputs import model_and_data

if TYPE_CHECKING:
    from myoedge.hil.teaching.lesson import Teaching
    from myoedge.hil.teaching.transfer import Transfer


def command(
    model: ModelPath,
    data: Annotated[
        list[Path] | None, Argument(metavar="[DATA]...", help="A few seconds of each gesture.")
    ] = None,
    *,
    reading: DataFlags,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="MODEL", help="By default, MODEL with -taught after its name."),
    ] = None,
    board: Annotated[
        str | None,
        Option(metavar="NAME", help="The device that learns. With none, the reference alone does."),
    ] = None,
    port: Annotated[str | None, Option("--port", metavar="PORT", help="A real board's serial port.")] = None,
    baud: Annotated[int | None, Option(metavar="N", help="By default, the board's.")] = None,
    compiler: Annotated[str | None, Option(metavar="NAME", help="For an emulated board.")] = None,
    timeout: Annotated[float, Option(metavar="S", help="How long the device may stay silent.")] = 10.0,
    gesture: Annotated[str | None, Option(metavar="NAME", help="All of the data is this gesture.")] = None,
    reaction: Annotated[
        float | None, Option(metavar="MS", help="Skip this much of each hold; up to 700 by default.")
    ] = None,
    pull: Annotated[
        bool, Option("--pull", help="With no DATA: save what a real board has been taught.")
    ] = False,
    push: Annotated[
        bool, Option("--push", help="With no DATA: give a real board MODEL's parameters.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Play a lesson through a device, check what it learns, and save that as a model."""
    from myoedge.core.errors import InputError
    from myoedge.data.overwrite import check_output
    from myoedge.hil.teaching.lesson import teach
    from myoedge.hil.teaching.transfer import pull_parameters, push_parameters
    from myoedge.modelfile import save_model

    if bool(data) + pull + push != 1:
        raise InputError(
            "teach needs one of DATA, --pull and --push, and only one.", "Give the one that you mean."
        )
    if push and output:
        raise InputError("--push writes no file.", "Leave out -o.")
    output = output or model.with_name(f"{model.stem}-taught{model.suffix}")
    if not push:
        check_output(output, inputs=data or ())
    if not data:
        transfer = pull_parameters if pull else push_parameters
        done = transfer(model, board, port=port, baud=baud, timeout_s=timeout)
        _print(done, save_model(done.model, output) if pull else None, json)
        return
    with progress_bars() as progress:
        result = teach(
            *model_and_data(model, data, reading, progress), board, gesture=gesture, reaction_ms=reaction,
            port=port, compiler=compiler, baud=baud, timeout_s=timeout, progress=progress,
        )  # fmt: skip
    _print(result, save_model(result.model, output) if result.passed else None, json)
    if result.refusal:
        print_notes([f"the lesson was refused, and nothing has changed: {result.refusal}"], "error")
    if not result.passed:
        raise Exit(1)


def _print(result: "Teaching | Transfer", written: Path | None, json: bool) -> None:
    if json:
        print_json(result.to_json() | {"model": written and str(written)})
    else:
        print_table([*result.rows(), *([("Wrote", written)] if written else [])])
