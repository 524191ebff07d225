"""A live run from start to end. It prints nothing and handles no signal, so any thread can drive it."""

import contextlib
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.pi.control.loop import RigLoop, check_rig_matches
from myoedge.board.pi.control.playback import Player
from myoedge.board.pi.control.port import Port
from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.engines.table import open_engine
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.outputs.servos import planned_hand
from myoedge.board.pi.sampling.capture import Capture
from myoedge.board.pi.simulated.choice import default_rig, open_rig
from myoedge.board.pi.stop import Stop
from myoedge.board.pi.teaching.button import ButtonPins
from myoedge.board.pi.teaching.orders import Lessons
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.adc_match import rig_mismatch
from myoedge.board.rig.file import Rig
from myoedge.board.rig.servos import Servos
from myoedge.core.errors import InputError
from myoedge.core.schema import check_range
from myoedge.data.recording import Dataset
from myoedge.model import Model

_WIRING = "channels", "address", "i2c_bus", "oe_gpio", "gpio_chip"
_Change = Callable[[Port, RigLoop | Player], None]


@dataclass(frozen=True)
class RunOptions:
    """The flags of ``myoedge run``."""

    simulate: bool = False
    fast: bool | None = None
    """By default, only recordings that go to nothing but a pipe are hurried."""
    engine: str | None = None
    seconds: float | None = None
    save: Path | None = None
    json_lines: bool = True
    """Whether the commands go to a program. Set it false for a person, who needs them at their real pace."""
    armed: bool = True
    """If false, the servos are not touched until ``LiveRun.arm``."""
    lessons: Path | None = None
    """The file that keeps what a teachable model learns. With none, that lasts as long as the run."""

    def __post_init__(self) -> None:
        check_range("--seconds", self.seconds, 0.01, 1e9)


class LiveRun:
    """A model deciding on a rig's samples, or on recordings, and driving the rig's outputs.

    One thread calls ``run``. Any other may call ``arm``, ``disarm``, ``use_model`` and ``use_poses``, and give
    orders to ``lessons``.
    Recordings stand in for the sensors, or with ``options.simulate`` are played into them.
    """

    def __init__(
        self, model: Model, rig: Rig | None, dataset: Dataset | None, options: RunOptions, observer: Observer
    ) -> None:
        if rig is None and dataset is None and not options.simulate:
            raise InputError(
                "there is nothing to take samples from.", "Give --rig FILE.toml, --replay DATA or --simulate."
            )
        self._model, self._dataset, self._options, self._observer = model, dataset, options, observer
        self._latest = model
        self._replayed = None if options.simulate else dataset
        self._changes: deque[_Change] = deque()
        self.rig = rig or (Rig() if self._replayed else _rig_for(model))
        if not self._replayed:
            self._check_suits(model)
        elif options.save:
            raise InputError("--save keeps a rig's samples, and --replay alone has none.", "Leave it out.")
        elif options.fast and self.rig.servos:
            raise InputError("servos cannot follow --fast.", "Leave it out.")
        self.lessons = Lessons(model, observer)
        self._use_first_lessons = self.lessons.prepare(model, options.lessons)

    @property
    def hurried(self) -> bool:
        """Whether it goes as fast as it can. An observer may then make it wait, and so lose nothing."""
        rig, options = self.rig, self._options
        if options.fast is None and self._replayed:
            return options.json_lines and not (rig.servos or rig.outputs.udp or rig.outputs.serial)
        return bool(options.fast)

    def arm(self) -> None:
        """Let the servos follow the decisions."""
        self._changes.append(lambda port, _: port.outputs.servos.arm() if port.outputs.servos else None)

    def disarm(self) -> None:
        """Put the servos in their safe state, and leave them there. All else carries on."""
        self._changes.append(lambda port, _: port.outputs.servos.disarm() if port.outputs.servos else None)

    def use_model(self, model: Model, lessons: Path | None = None) -> None:
        """Decide by another model, with no break in sampling. Its C is built first, on the caller's thread.

        What was learnt carries over to a model that starts from the same parameters. Any other needs its own file
        of ``lessons``, to keep them beyond the run.
        """
        old = self._model
        if (model.channels, model.rate_hz) != (old.channels, old.rate_hz):
            raise InputError(
                f"the model takes {model.channels} channels at {model.rate_hz:g} Hz, "
                f"but the run has {old.channels} at {old.rate_hz:g} Hz.",
                "Start a new run.",
            )
        if model.front.motion and not old.front.motion:
            raise InputError("the model uses IMUs, but the run does not read them.", "Start a new run.")
        if not self._replayed:
            self._check_suits(model)
        engine = open_engine(model, self._options.engine, self._observer.on_log)
        hand = planned_hand(model, self.rig, self._observer.on_log) if self.rig.servos else None
        use_lessons = self.lessons.prepare(model, lessons)

        def change(port: Port, loop: RigLoop | Player) -> None:
            port.use(model, engine, hand)
            use_lessons(engine, port.controller)
            loop.use_model()

        self._latest = model
        self._changes.append(change)

    def use_poses(self, servos: Servos) -> None:
        """Move by another ``[servos]`` table with the same wiring, carrying on from the present angles."""
        rig, old = replace(self.rig, servos=servos), self.rig.servos
        if not old or any(getattr(old, key) != getattr(servos, key) for key in _WIRING):
            raise InputError("the servos' wiring cannot change during a run.", "Start a new run.")
        hand = planned_hand(self._latest, rig, self._observer.on_log)

        def change(port: Port, _: RigLoop | Player) -> None:
            port.use(port.model, port.engine, hand)
            if port.outputs.servos:
                port.outputs.servos.table = servos

        self._changes.append(change)
        self.rig = rig

    def run(self, stop: Stop | None = None, pool: WorkerPool | None = None) -> None:
        """Until asked to stop, or the time or the recordings end. The outputs are left in their safe state.

        ``pool`` is for a caller that has set up its own simulated rig. It is closed at the end.
        """
        stop = stop or Stop()
        with contextlib.ExitStack() as stack:
            if pool:
                stack.callback(pool.close)
            stack.callback(self.lessons.close)
            if self._replayed:
                self._run_recordings(stack, self._replayed, pool, stop)
            else:
                self._run_rig(stack, pool, stop)

    def _check_suits(self, model: Model) -> None:
        """A model that was trained on another kind of ADC may be watched, but may not move real servos."""
        check_rig_matches(model, self.rig)
        if mismatch := rig_mismatch(model, self.rig.source):
            if mismatch.certain and self.rig.servos and not self._options.simulate:
                raise InputError(
                    mismatch.cause, f"{mismatch.cure} To watch it all the same, leave [servos] out."
                )
            self._observer.on_log(f"warning: {mismatch}")

    def _run_recordings(
        self, stack: contextlib.ExitStack, dataset: Dataset, pool: WorkerPool | None, stop: Stop
    ) -> None:
        from myoedge.matching import data_for  # A rig needs none of the readers that it brings.

        model, options, observer = self._model, self._options, self._observer
        dataset = data_for(model, dataset)
        engine = open_engine(model, options.engine, observer.on_log)
        if stop.reason:
            return
        pool = pool or stack.enter_context(contextlib.closing(WorkerPool()))
        port = self._open_port(stack, pool, engine)
        player = Player(port, dataset, pool, not self.hurried, options.seconds)
        self._follow(port, player, None, stop, lambda: player.finished)

    def _run_rig(self, stack: contextlib.ExitStack, pool: WorkerPool | None, stop: Stop) -> None:
        model, rig, options, log = self._model, self.rig, self._options, self._observer.on_log
        if model.simulated and not options.simulate:
            log("warning: the model was trained on simulated signals, and will not know a person's gestures.")
        engine = open_engine(model, options.engine, log)
        if stop.reason:  # Building can take a minute, and nothing has been touched yet.
            return
        seconds, capture = options.seconds or math.inf, None
        if dataset := self._dataset:
            seconds = min(seconds, sum(len(each.samples) for each in dataset.recordings) / model.rate_hz)
        if pool is None:
            _, pool = open_rig(rig, options.simulate, bool(options.fast), log, dataset)
            stack.callback(pool.close)
        if options.save:
            tags = {"simulated": "true"} if options.simulate else {}
            capture = Capture(options.save, rig.source, rig.imu, tags, labelled=False)
            stack.callback(capture.close)
        port = self._open_port(stack, pool, engine)
        button = ButtonPins(pool, rig.teaching, log) if rig.teaching.is_wired else None
        loop = RigLoop(port, rig, pool, capture)
        log(f"note: running by the {engine.description}, on the {loop.source}.")
        try:
            self._follow(port, loop, button, stop, lambda: loop.seconds >= seconds)
        finally:
            for name, value in loop.timing().rows():
                log(f"{name:<7} {value}")

    def _open_port(self, stack: contextlib.ExitStack, pool: WorkerPool, engine: Engine) -> Port:
        model, rig, observer = self._model, self.rig, self._observer
        outputs = OutputGroup(model, rig, pool, observer.on_command, observer.on_log, self._options.armed)
        port = Port(model, engine, rig.rules, stack.enter_context(outputs), self.lessons, observer)
        self._use_first_lessons(engine, port.controller)
        return port

    def _follow(
        self,
        port: Port,
        loop: RigLoop | Player,
        button: ButtonPins | None,
        stop: Stop,
        finished: Callable[[], bool],
    ) -> None:
        def status() -> Status:
            return replace(loop.status(), lesson=self.lessons.state)

        while not stop.reason and not finished():
            while self._changes:
                self._changes.popleft()(port, loop)
            if button:
                button.poll(port.controller)
            self.lessons.poll()
            loop.step()
            self._observer.on_status(status)
        if stop.reason:
            port.outputs.stop(stop.reason)


def _rig_for(model: Model) -> Rig:
    stage = model.front.motion
    imus = (stage.values // 6, stage.rate_hz) if stage else (0, 0.0)
    return default_rig(model.channels, model.rate_hz, *imus)
