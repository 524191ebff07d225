"""Live control: a rig's samples through the port, with the faults that only this machine can see."""

from collections import deque

from myoedge.board.pi.control.port import Port
from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.observer import Status
from myoedge.board.pi.outputs.command import command_of
from myoedge.board.pi.sampling.acquisition import Acquisition, Batch, batch_frames
from myoedge.board.pi.sampling.capture import Capture
from myoedge.board.pi.sampling.timing import ComputeMeter, Timing
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Rig
from myoedge.controller.events import Reason
from myoedge.controller.hand import heeded
from myoedge.controller.rules import silence_ms
from myoedge.core.errors import InputError
from myoedge.data.rates import SAME_RATE
from myoedge.data.recording import Motion
from myoedge.health.live import Recent
from myoedge.health.watch import SensorWatch, SignalFault
from myoedge.model import Model

_REPEAT_NS = 100_000_000
_LONGEST_STEP_NS = 30_000_000
_RATE_KNOWN_S = 5
_BEHIND_MS, _LEVEL_MS = 100, 100
_STOPPED = "samples have stopped"
_BEHIND = "decisions have fallen behind the samples: the model is too slow, or the machine too busy."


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


class RigLoop:
    """Call ``step`` until it is time to end."""

    def __init__(self, port: Port, rig: Rig, pool: WorkerPool, capture: Capture | None = None) -> None:
        model, log = port.model, port.observer.on_log
        self._port, self._rig, self._pool, self._capture, self._log = port, rig, pool, capture, log
        self._acquisition = Acquisition(
            pool, rig.source, rig.imu if model.front.motion or capture else None, log
        )
        self._watch = SensorWatch(model, rig.source, on_bus=bool(rig.source.kind.bits))
        self._recent = Recent(rig.source, _LEVEL_MS)
        self._converter, self._meter = model.front.scale.start(), ComputeMeter(model.geometry)
        self._waiting: deque[Batch] = deque()
        self._frames = self._first_frame = self._next_slot = self._safe_ns = 0
        self._rate_checked = False
        port.outputs.start()
        ready = self._acquisition.start(
            batch_frames(rig.source.rate_hz, model.geometry.block), needs_imu=False
        )
        self.source = ready.description
        if pool.real_time and ready.read_ns and not ready.real_time:
            log(
                "note: sampling has no real-time priority, so it may be late. `myoedge doctor` says how to allow it."
            )
        self._began_ns = pool.now_ns()
        port.controller.begin(self._began_ns // 10**6)

    @property
    def seconds(self) -> float:
        """Since sampling began."""
        return (self._pool.now_ns() - self._began_ns) / 1e9

    def timing(self) -> Timing:
        """The account of the samples so far."""
        return self._acquisition.counter.timing()

    def status(self) -> Status:
        """How things stand now."""
        port, rails = self._port, self._rig.source.rails
        return Status(self._recent.levels(), rails, self.timing(), port.outputs.last, *port.hand_status())

    def use_model(self) -> None:
        """The port's model has changed, and starts afresh at the next frame."""
        self._meter = ComputeMeter(self._port.model.geometry)
        self._watch.use_model(self._port.model)
        self._restart()

    def step(self) -> None:
        """Wait briefly for samples, and act on them or on their absence. A backlog is taken a part at a time."""
        if not self._waiting:
            self._waiting += self._acquisition.poll()
        began_ns = now_ns = self._pool.now_ns()
        if not self._waiting:
            self._take_silence(now_ns)
        while self._waiting and now_ns - began_ns < _LONGEST_STEP_NS:
            self._take(self._waiting.popleft(), now_ns)
            now_ns = self._pool.now_ns()
        self._port.serve()
        if not self._rate_checked and self.seconds > _RATE_KNOWN_S:
            self._rate_checked = True
            if (timing := self.timing()).is_off_rate(self._port.model.rate_hz):
                self._log(
                    f"warning: frames come at {timing.rate_hz:.0f} Hz, but the model takes "
                    f"{self._port.model.rate_hz:g} Hz. `myoedge doctor` says why."
                )

    def _take_silence(self, now_ns: int) -> None:
        port, failure = self._port, self._acquisition.failure
        # The first batch has longer to come.
        if self._frames or 1000 * self.seconds > 2 * silence_ms(self._rig.source.rate_hz):
            port.controller.tick(now_ns // 10**6, heard=False)
        if failure:
            port.controller.lose_samples(now_ns // 10**6)
            port.explain(f"{_STOPPED}: {failure}", says_more=port.cause == f"{_STOPPED}.")
        elif port.controller.reason == Reason.SILENCE:
            port.explain(f"{_STOPPED}.")
        self._keep_safe()

    def _take(self, batch: Batch, now_ns: int) -> None:
        port = self._port
        port.controller.tick(now_ns // 10**6, heard=True)
        if batch.after_gap:
            self._restart()
            port.controller.gap(lost := batch.slot - self._next_slot)
            port.explain(f"{lost:,} frames were lost, so the model starts afresh.")
        counts, self._next_slot = self._converter.feed(batch.counts), batch.end
        self._recent.add(batch.counts)
        for warning in () if port.cause else self._watch.warnings(batch.counts, counts):
            self._log(f"warning: {warning}")
        if bad := self._heeded(self._watch.feed(batch.counts, counts, batch.off)):
            port.fail(Reason.ADC, bad.text)
        elif now_ns - batch.sent_ns > 1e6 * max(_BEHIND_MS, port.model.geometry.step_ms):
            port.fail(Reason.LATE, _BEHIND)
        self._keep_safe()
        port.feed(counts, self._motion(batch), self._take_decision)
        self._frames += len(counts)
        if too_slow := self._meter.add(len(counts), self._pool.now_ns() - now_ns):
            self._log(too_slow)
        if self._capture:
            self._capture.write(batch)
        port.observer.on_frames(batch)

    def _take_decision(self, decided: Decided) -> None:
        port, heeds = self._port, self._rig.safety.electrodes
        fault = self._heeded(self._watch.explain(decided.fields["fault"], decided.fields["fault_channel"]))
        if fault and not heeds:
            port.controller.fail(Reason.ADC)
        fields = port.decide(decided.fields)
        if fault:
            port.explain(fault.text)
        if port.cause:
            self._keep_safe()
            return
        if fields["fault"]:  # One that the rig ignores.
            action, speed, _ = heeded(
                heeds, *(fields[name] for name in ("label", "action", "speed", "fault"))
            )
            fields = {**fields, "action": action, "speed": speed, "fault": 0, "fault_channel": 0}
        port.outputs.send(command_of(port.model, Decided(decided.end, fields), self._first_frame))

    def _heeded(self, fault: SignalFault | None) -> SignalFault | None:
        """A rig may choose to ignore its electrodes' faults, but never its ADC's."""
        return fault if fault and (self._rig.safety.electrodes or fault.channel is None) else None

    def _keep_safe(self) -> None:
        """The safe pose is repeated, in case a listener missed it."""
        cause, outputs, now_ns = self._port.cause, self._port.outputs, self._pool.now_ns()
        if cause and (
            not outputs.last or outputs.last.fault != cause or now_ns - self._safe_ns >= _REPEAT_NS
        ):
            self._safe_ns = now_ns
            outputs.send_safe(cause)

    def _restart(self) -> None:
        self._port.restart()
        self._converter, self._first_frame = self._port.model.front.scale.start(), self._frames

    def _motion(self, batch: Batch) -> Motion | None:
        stage, imu = self._port.model.front.motion, self._rig.imu
        if not stage or not imu or not len(batch.imu):
            return None
        at = batch.imu_at + (self._frames - self._first_frame)
        return stage.conform(
            Motion(batch.imu, at, imu.rate_hz, imu.counts_per_g, imu.counts_per_dps), "the rig"
        )
