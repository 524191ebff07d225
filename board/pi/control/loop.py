"""Live control: a rig's samples through the model to the outputs, failing safe."""

from collections import deque
from collections.abc import Callable

from myoedge.board.pi.control.guard import Guard
from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.observer import Status
from myoedge.board.pi.outputs.command import command_of
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.sampling.acquisition import Acquisition, Batch, Log, batch_frames
from myoedge.board.pi.sampling.capture import Capture
from myoedge.board.pi.sampling.timing import ComputeMeter, Timing
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Rig
from myoedge.core.errors import InputError
from myoedge.data.rates import SAME_RATE
from myoedge.data.recording import Motion
from myoedge.model import Model

_REPEAT_NS = 100_000_000
_LONGEST_STEP_NS = 30_000_000
_RATE_KNOWN_S = 5


def check_rig_matches(model: Model, rig: Rig) -> None:
    """Refuse a rig whose channels, rate or IMUs are not the model's."""
    adc, stage = rig.source, model.front.motion
    if model.front.is_table:
        raise InputError(
            "the model reads rows of features, not a signal.", "Train it on recordings from this rig."
        )
    given = {"adc.channels": (len(adc.inputs), model.channels), "adc.rate_hz": (adc.rate_hz, model.rate_hz)}
    if stage:
        if rig.imu is None:
            raise InputError(
                "the model uses IMUs, but the rig has no [imu] table.", "Add it, or train with --fusion off."
            )
        given["the count of imu.addresses"] = len(rig.imu.addresses), stage.values // 6
        given["imu.rate_hz"] = rig.imu.rate_hz, stage.rate_hz
    for key, (offered, wanted) in given.items():
        if abs(offered / wanted - 1) > min(SAME_RATE, 0.01):
            raise InputError(
                f"{key} is {offered:g} in the rig, but the model takes {wanted:g}.",
                "Change the rig file, or train on recordings from this rig.",
            )


class Controller:
    """Call ``step`` until it is time to end."""

    def __init__(
        self,
        model: Model,
        rig: Rig,
        pool: WorkerPool,
        engine: Engine,
        outputs: OutputGroup,
        log: Log,
        capture: Capture | None = None,
        on_frames: Callable[[Batch], None] | None = None,
    ) -> None:
        self._model, self._rig, self._pool, self._engine = model, rig, pool, engine
        self._outputs, self._capture, self._log, self._on_frames = outputs, capture, log, on_frames
        self._acquisition = Acquisition(
            pool, rig.source, rig.imu if model.front.motion or capture else None, log
        )
        self._converter, self._meter = model.front.scale.start(), ComputeMeter(model.geometry)
        self._waiting: deque[Batch] = deque()
        self._frames = self._first_frame = self._safe_ns = 0
        self._rate_checked = False
        self.guard = Guard(model, rig, log, outputs.announce)
        outputs.start()
        ready = self._acquisition.start(
            batch_frames(rig.source.rate_hz, model.geometry.block), needs_imu=False
        )
        self.source = ready.description
        if pool.real_time and ready.read_ns and not ready.real_time:
            log(
                "note: sampling has no real-time priority, so it may be late. `myoedge doctor` says how to allow it."
            )
        self._began_ns = pool.now_ns()

    @property
    def seconds(self) -> float:
        """Since sampling began."""
        return (self._pool.now_ns() - self._began_ns) / 1e9

    def timing(self) -> Timing:
        """The account of the samples so far."""
        return self._acquisition.counter.timing()

    def status(self) -> Status:
        """How things stand now."""
        levels, servos = self.guard.recent.levels(), self._outputs.servos
        armed, hand = (servos.armed, servos.status()) if servos else (False, None)
        return Status(levels, self._rig.source.rails, self.timing(), self._outputs.last, armed, hand)

    def use_model(self, model: Model, engine: Engine) -> None:
        """The new model starts afresh at the next frame. A fault that stands is kept."""
        self._model, self._engine, self._meter = model, engine, ComputeMeter(model.geometry)
        self.guard.use_model(model)
        self._restart()

    def step(self) -> None:
        """Wait briefly for samples, and act on them or on their absence. A backlog is taken a part at a time."""
        if not self._waiting:
            self._waiting += self._acquisition.poll()
        began_ns = now_ns = self._pool.now_ns()
        if not self._waiting:
            self.guard.check_silence(now_ns, self._acquisition.failure)
            self._keep_safe(now_ns)
        while self._waiting and now_ns - began_ns < _LONGEST_STEP_NS:
            self._take(self._waiting.popleft(), now_ns)
            now_ns = self._pool.now_ns()
        self._outputs.heartbeat()
        if not self._rate_checked and self.seconds > _RATE_KNOWN_S:
            self._rate_checked = True
            if (timing := self.timing()).is_off_rate(self._model.rate_hz):
                self._log(
                    f"warning: frames come at {timing.rate_hz:.0f} Hz, but the model takes "
                    f"{self._model.rate_hz:g} Hz. `myoedge doctor` says why."
                )

    def _take(self, batch: Batch, now_ns: int) -> None:
        if batch.after_gap:
            self._restart()
        guard, counts = self.guard, self._converter.feed(batch.counts)
        guard.check(batch, counts, now_ns)
        self._keep_safe(now_ns)
        decisions = self._engine.feed(counts, self._motion(batch))
        self._frames += len(counts)
        if warning := self._meter.add(len(counts), self._pool.now_ns() - now_ns):
            self._log(warning)
        for decided in map(guard.screen, decisions):
            if not guard.halts:
                self._outputs.move(decided.fields)
            if guard.fault:
                self._keep_safe(now_ns)
            else:
                self._outputs.send(command_of(self._model, decided, self._first_frame))
        if self._capture:
            self._capture.write(batch)
        if self._on_frames:
            self._on_frames(batch)

    def _keep_safe(self, now_ns: int) -> None:
        """The safe pose is repeated, in case a listener missed it."""
        fault, last = self.guard.fault, self._outputs.last
        if self.guard.halts:
            self._outputs.halt()
        if fault and (not last or last.fault != fault or now_ns - self._safe_ns >= _REPEAT_NS):
            self._safe_ns = now_ns
            self._outputs.send_safe(fault)

    def _restart(self) -> None:
        self._engine.reset()
        self._converter, self._first_frame = self._model.front.scale.start(), self._frames

    def _motion(self, batch: Batch) -> Motion | None:
        stage, imu = self._model.front.motion, self._rig.imu
        if not stage or not imu or not len(batch.imu):
            return None
        at = batch.imu_at + (self._frames - self._first_frame)
        return stage.conform(
            Motion(batch.imu, at, imu.rate_hz, imu.counts_per_g, imu.counts_per_dps), "the rig"
        )
