"""Live control: a rig's samples through the model to the outputs, failing safe."""

from myoedge.board.pi.acquisition import Acquisition, Batch, Log, batch_frames
from myoedge.board.pi.capture import Capture
from myoedge.board.pi.command import command_of
from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.guard import Guard
from myoedge.board.pi.outputs import Outputs
from myoedge.board.pi.rig import Rig
from myoedge.board.pi.timing import Timing
from myoedge.board.pi.workers.crew import Crew
from myoedge.data.rates import SAME_RATE
from myoedge.data.recording import Motion
from myoedge.errors import InputError
from myoedge.model import Model

_REPEAT_NS = 100_000_000
_RATE_KNOWN_S = 5


def check_rig_suits(model: Model, rig: Rig) -> None:
    adc, stage = rig.source, model.front.motion
    if model.front.is_table:
        raise InputError(
            "the model reads rows of features, not a signal.\nTrain it on recordings from this rig."
        )
    given = {"adc.channels": (len(adc.inputs), model.channels), "adc.rate_hz": (adc.rate_hz, model.rate_hz)}
    if stage:
        if rig.imu is None:
            raise InputError(
                "the model uses IMUs, but the rig has no [imu] table.\nAdd it, or train with --fusion off."
            )
        given["the count of imu.addresses"] = len(rig.imu.addresses), stage.values // 6
        given["imu.rate_hz"] = rig.imu.rate_hz, stage.rate_hz
    for key, (offered, wanted) in given.items():
        if abs(offered / wanted - 1) > min(SAME_RATE, 0.01):
            raise InputError(
                f"{key} is {offered:g} in the rig, but the model takes {wanted:g}.\n"
                "Change the rig file, or train on recordings from this rig."
            )


class Controller:
    """Call ``step`` until it is time to end."""

    def __init__(
        self,
        model: Model,
        rig: Rig,
        crew: Crew,
        engine: Engine,
        outputs: Outputs,
        log: Log,
        capture: Capture | None = None,
    ) -> None:
        self._model, self._rig, self._crew, self._engine = model, rig, crew, engine
        self._outputs, self._capture, self._log = outputs, capture, log
        self._acquisition = Acquisition(
            crew, rig.source, rig.imu if model.front.motion or capture else None, log
        )
        self._converter = model.front.scale.start()
        self._frames = self._first_frame = self._safe_ns = 0
        self._rate_checked = False
        self.guard = Guard(model, rig, log)
        outputs.start()
        ready = self._acquisition.start(
            batch_frames(rig.source.rate_hz, model.geometry.block), needs_imu=False
        )
        self.source = ready.description
        if crew.real_time and ready.read_ns and not ready.real_time:
            log(
                "note: sampling has no real-time priority, so it may be late. `myoedge doctor` says how to allow it."
            )
        self._began_ns = crew.now_ns()

    @property
    def seconds(self) -> float:
        return (self._crew.now_ns() - self._began_ns) / 1e9

    def timing(self) -> Timing:
        return self._acquisition.ledger.timing()

    def step(self) -> None:
        batches = self._acquisition.poll()
        now_ns = self._crew.now_ns()
        if not batches:
            self.guard.hear_nothing(now_ns, self._acquisition.trouble)
            self._keep_safe(now_ns)
        for batch in batches:
            self.guard.hear(batch, now_ns)
            self._keep_safe(now_ns)
            self._decide(batch)
        self._outputs.tend()
        if self._capture:
            for batch in batches:
                self._capture.write(batch)
        if not self._rate_checked and self.seconds > _RATE_KNOWN_S:
            self._rate_checked = True
            if (timing := self.timing()).is_off_rate(self._model.rate_hz):
                self._log(
                    f"warning: frames come at {timing.rate_hz:.0f} Hz, but the model takes "
                    f"{self._model.rate_hz:g} Hz. `myoedge doctor` says why."
                )

    def _keep_safe(self, now_ns: int) -> None:
        """The safe pose is repeated, in case a listener missed it."""
        fault, last = self.guard.fault, self._outputs.last
        if fault and (not last or last.fault != fault or now_ns - self._safe_ns >= _REPEAT_NS):
            self._safe_ns = now_ns
            self._outputs.send_safe(fault)

    def _decide(self, batch: Batch) -> None:
        model, imu = self._model, self._rig.imu
        if batch.after_gap:
            self._engine.reset()
            self._converter, self._first_frame = model.front.scale.start(), self._frames
        motion = None
        if model.front.motion and imu:
            at = batch.imu_at + (self._frames - self._first_frame)
            live = Motion(batch.imu, at, imu.rate_hz, imu.counts_per_g, imu.counts_per_dps)
            motion = model.front.motion.conform(live, "the rig")
        self._frames += len(batch.counts)
        for decided in self._engine.feed(self._converter.feed(batch.counts), motion):
            if not self.guard.fault:
                self._outputs.send(command_of(model, decided, self._first_frame))
