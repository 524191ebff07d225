"""``run`` from start to end: a model, a source of samples, and outputs."""

import contextlib
import functools
import math
import sys
from dataclasses import dataclass
from pathlib import Path

from myoedge.arrays import Int16s
from myoedge.board.pi.capture import Capture
from myoedge.board.pi.control import Controller, check_rig_suits
from myoedge.board.pi.engines.table import open_engine
from myoedge.board.pi.outputs import JsonLines, Outputs
from myoedge.board.pi.playback import play
from myoedge.board.pi.rig import Rig
from myoedge.board.pi.simulated.stand_in import default_rig, rig_and_crew
from myoedge.board.pi.stopping import stop_on_signals
from myoedge.board.pi.view import Lines, Screen, control_lines
from myoedge.board.pi.workers.crew import Crew
from myoedge.data.recording import Dataset
from myoedge.errors import InputError
from myoedge.model import Model
from myoedge.schema import check_range


@dataclass(frozen=True)
class RunOptions:
    simulate: bool = False
    fast: bool | None = None
    """By default, only recordings that go to nothing but a pipe are hurried."""
    engine: str | None = None
    seconds: float | None = None
    save: Path | None = None
    json_lines: bool = True

    def __post_init__(self) -> None:
        check_range("--seconds", self.seconds, 0.01, 1e9)


def run(model: Model, rig: Rig | None, dataset: Dataset | None, options: RunOptions) -> None:
    """Recordings stand in for the sensors, or with ``simulate`` are played into them."""
    if rig is None and dataset is None and not options.simulate:
        raise InputError(
            "there is nothing to take samples from.\nGive --rig FILE.toml, --replay DATA or --simulate."
        )
    with contextlib.closing(Screen(live=not options.json_lines)) as screen:
        if dataset and not options.simulate:
            from myoedge.evaluation import data_for  # It brings SciPy, which takes a Pi seconds to load.

            _run_recordings(model, rig or Rig(), data_for(model, dataset), options, screen)
        else:
            _run_rig(model, rig or _rig_for(model), dataset, options, screen)


def _rig_for(model: Model) -> Rig:
    stage = model.front.motion
    imus = (stage.values // 6, stage.rate_hz) if stage else (0, 0.0)
    return default_rig(model.channels, model.rate_hz, *imus)


def _outputs(
    model: Model, rig: Rig, crew: Crew, options: RunOptions, screen: Screen, hurried: bool
) -> Outputs:
    lines = JsonLines(sys.stdout.fileno(), hurried, screen.say) if options.json_lines else None
    return Outputs(model, rig, crew, lines, screen.say)


def _run_recordings(model: Model, rig: Rig, dataset: Dataset, options: RunOptions, screen: Screen) -> None:
    if options.save:
        raise InputError("--save keeps a rig's samples, and --replay alone has none.\nLeave it out.")
    if options.fast and rig.servos:
        raise InputError("servos cannot follow --fast.\nLeave it out.")
    drives_something = rig.servos or rig.outputs.udp or rig.outputs.serial
    hurried = options.json_lines and not drives_something if options.fast is None else options.fast
    engine = open_engine(model, options.engine, screen.say)
    with (
        stop_on_signals() as stop,
        contextlib.closing(Crew()) as crew,
        _outputs(model, rig, crew, options, screen, hurried) as outputs,
    ):

        def lines(window: Int16s) -> Lines:
            return control_lines(outputs.last, window.std(axis=0).tolist(), (-32768, 32767), None)

        outputs.start()
        for window in play(model, dataset, engine, outputs, crew, not hurried, options.seconds):
            screen.show(functools.partial(lines, window))
            if stop.reason:
                outputs.stop(stop.reason)
                break


def _run_rig(model: Model, rig: Rig, dataset: Dataset | None, options: RunOptions, screen: Screen) -> None:
    check_rig_suits(model, rig)
    if model.simulated and not options.simulate:
        screen.say(
            "warning: the model was trained on simulated signals, and will not know a person's gestures."
        )
    engine = open_engine(model, options.engine, screen.say)
    seconds, capture = options.seconds or math.inf, None
    if dataset:
        seconds = min(seconds, sum(len(each.samples) for each in dataset.recordings) / model.rate_hz)
    with contextlib.ExitStack() as stack:
        stop = stack.enter_context(stop_on_signals())
        _, crew = rig_and_crew(rig, options.simulate, bool(options.fast), screen.say, dataset)
        stack.callback(crew.close)
        if options.save:
            tags = {"simulated": "true"} if options.simulate else {}
            capture = stack.enter_context(
                contextlib.closing(Capture(options.save, rig.source, rig.imu, tags, False))
            )
        outputs = stack.enter_context(_outputs(model, rig, crew, options, screen, not crew.real_time))
        controller = Controller(model, rig, crew, engine, outputs, screen.say, capture)
        screen.say(f"note: running by the {engine.description}, on the {controller.source}.")
        try:
            while not stop.reason and controller.seconds < seconds:
                controller.step()
                screen.show(
                    lambda: control_lines(
                        outputs.last, controller.guard.recent.levels(), rig.source.rails, controller.timing()
                    )
                )
            if stop.reason:
                outputs.stop(stop.reason)
        finally:
            for name, value in controller.timing().rows():
                screen.say(f"{name:<7} {value}")
