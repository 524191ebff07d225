"""``myoedge run``"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import ModelPath
from myoedge.cli.inputs import model_and_data
from myoedge.cli.rig_flags import RigPath, SimulateFlag
from myoedge.errors import InputError

_REPLAY = "Recordings in place of the sensors; with --simulate, played into them."
_PACE = "Whether recordings and a simulated rig keep to the clock. Only a piped --replay does not by default."


def command(
    model: ModelPath,
    *,
    rig: RigPath = None,
    replay: Annotated[list[Path] | None, Option("--replay", metavar="DATA", help=_REPLAY)] = None,
    simulate: SimulateFlag = False,
    fast: Annotated[bool | None, Option("--fast/--real-time", help=_PACE, show_default=False)] = None,
    engine: Annotated[
        str | None, Option(metavar="NAME", help="c, tflite or reference; the first that works.")
    ] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="End after this long.")] = None,
    save: Annotated[Path | None, Option(metavar="FILE.csv", help="Keep the rig's samples.")] = None,
    json: Annotated[bool, Option("--json", help="Print JSON lines on a terminal too.")] = False,
    unit: Annotated[
        bool, Option("--systemd", help="Print a systemd unit that does this run at boot.")
    ] = False,
    reading: DataFlags,
) -> None:
    """Decide live, and drive the rig's outputs. Piped, it prints a JSON line for each decision."""
    from myoedge.board.pi.rig import read_rig
    from myoedge.board.pi.runtime import RunOptions, run
    from myoedge.modelfile import load_model

    options = RunOptions(simulate, fast, engine, seconds, save, json or not sys.stdout.isatty())
    wiring = read_rig(rig) if rig else None
    loaded, dataset = model_and_data(model, replay, reading) if replay else (load_model(model), None)
    if not unit:
        run(loaded, wiring, dataset, options)
        return
    from myoedge.board.pi.control import check_rig_suits
    from myoedge.board.pi.service import unit_file

    if not rig or not wiring or replay or simulate or seconds or save:
        raise InputError(
            "a service runs a model on a real rig.\nGive --systemd with --rig, and at most --engine."
        )
    check_rig_suits(loaded, wiring)
    print(unit_file(model, rig, engine), end="")
