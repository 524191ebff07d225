"""``myoedge run``"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import ModelPath
from myoedge.cli.rig_flags import RigPath, SimulateFlag
from myoedge.core.errors import InputError

_REPLAY = "Recordings in place of the sensors; with --simulate, played into them."
_PACE = "Whether recordings and a simulated rig keep to the clock. Only a piped --replay does not by default."
_LESSONS = "Where a teachable model keeps what it learns; MODEL.lessons by default."
_SAVE_TAUGHT = "Write the model with what it has learnt here, and do not run."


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
    lessons: Annotated[Path | None, Option(metavar="FILE", help=_LESSONS)] = None,
    save_taught: Annotated[Path | None, Option(metavar="FILE.myo", help=_SAVE_TAUGHT)] = None,
    reading: DataFlags,
) -> None:
    """Decide live, and drive the rig's outputs. Piped, it prints a JSON line for each decision."""
    from myoedge.board.pi.live import RunOptions
    from myoedge.board.pi.teaching.orders import lessons_path
    from myoedge.board.rig.file import read_rig
    from myoedge.cli.live import run
    from myoedge.data.overwrite import check_outputs
    from myoedge.modelfile import load_model, save_model

    kept = lessons or lessons_path(model, simulate, bool(replay))
    check_outputs([save_taught], [rig, kept])
    check_outputs([save], [model, rig, kept, *(replay or ())])
    options = RunOptions(simulate, fast, engine, seconds, save, json or not sys.stdout.isatty(), lessons=kept)
    wiring = read_rig(rig) if rig else None
    loaded, dataset = load_model(model), None
    if (lessons or save_taught) and not loaded.learner:
        flag = "--lessons" if lessons else "--save-taught"
        raise InputError(
            f"{flag} is for a teachable model, and {model} is none.", "Train it with --teachable."
        )
    if save_taught:
        from myoedge.board.pi.teaching.kept import taught_model

        taught = taught_model(loaded, lessons or lessons_path(model, simulate, False))
        print(f"Wrote {save_model(taught, save_taught)}.")
        return
    if replay:
        from myoedge.cli.console import print_notes
        from myoedge.health.mismatch import clamping_notes

        dataset = loaded.load(replay, reading.options())
        print_notes(dataset.notes)
        if not simulate:  # A simulated wearer fits them to the ADC, so they need not be in the model's units.
            print_notes(clamping_notes(loaded.front, map(loaded.counts, dataset.recordings)))
    if not unit:
        run(loaded, wiring, dataset, options)
        return
    from myoedge.board.pi.control.loop import check_rig_matches
    from myoedge.board.pi.service import unit_file

    if not rig or not wiring or replay or simulate or seconds or save:
        raise InputError(
            "a service runs a model on a real rig.",
            "Give --systemd with --rig, and at most --engine and --lessons.",
        )
    check_rig_matches(loaded, wiring)
    print(unit_file(model, rig, engine, lessons), end="")
