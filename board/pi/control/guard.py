"""When control is unsafe, and when it may resume.

``SensorWatch`` judges the signal. This decides what follows, and adds samples that stop or come too late.
"""

from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.sampling.acquisition import Batch, Log
from myoedge.board.pi.sampling.timing import silence_ns
from myoedge.board.rig.file import Rig
from myoedge.core.arrays import Int16s
from myoedge.health.live import Recent
from myoedge.health.watch import SensorWatch, SignalFault
from myoedge.model import Model

_STOPPED = "samples have stopped"
_BEHIND = "decisions have fallen behind the samples: the model is too slow, or the machine too busy."
_BEHIND_MS, _LEVEL_MS = 100, 100


class Guard:
    """Give it each batch, or the lack of one, and then each decision. ``announce`` gets each new reason."""

    def __init__(self, model: Model, rig: Rig, log: Log, announce: Log) -> None:
        self._adc, self._safety, self._log, self._announce = rig.source, rig.safety, log, announce
        self._silence_ns = silence_ns(rig.source.rate_hz)
        self._last_batch_ns: int | None = None
        self._sound_frames = 0
        self._decided_fault = False
        self._watch = SensorWatch(model, rig.source, on_bus=bool(rig.source.kind.bits))
        self.recent = Recent(rig.source, _LEVEL_MS)
        self.fault: str | None = None
        """Why the outputs must be safe. It outlasts its cause by ``safety.resume_ms``."""
        self.halts = False
        """Whether a cause stands that the model's decisions do not carry."""
        self.bad_samples = False
        """Whether such a cause lies in the samples, which are not merely late."""
        self.use_model(model)

    def use_model(self, model: Model) -> None:
        """Judge by this model's levels from now on."""
        adc, geometry = self._adc, model.geometry
        self._behind_ns = 1e6 * max(_BEHIND_MS, geometry.step_ms)
        self._watch.use_model(model)
        # No window or vote that saw the fault may decide.
        memory = geometry.window + (model.control.vote - 1) * geometry.step
        self._resume_frames = max(round(self._safety.resume_ms * adc.rate_hz / 1000), memory)

    def check(self, batch: Batch, counts: Int16s, now_ns: int) -> None:
        """``counts`` are the batch's as the model takes them."""
        self._last_batch_ns = now_ns
        self.recent.add(batch.counts)
        if not self.fault:
            for warning in self._watch.warnings(batch.counts, counts):
                self._log(f"warning: {warning}")
        behind = _BEHIND if now_ns - batch.sent_ns > self._behind_ns else None
        bad = self._heeded(self._watch.feed(batch.counts, counts, batch.off))
        if cause := bad or behind:
            self._fail(cause)
        elif self.fault and not self._decided_fault:
            self._sound_frames += len(counts)
            if self._sound_frames >= self._resume_frames:
                self.fault = None
                self._log("note: the signal is sound again; control resumes.")
        self.halts, self.bad_samples = bool(cause), bool(bad)

    def check_silence(self, now_ns: int, failure: str | None) -> None:
        """No batch has come. ``failure`` is the ADC's own word on why."""
        self._last_batch_ns = (
            self._last_batch_ns or now_ns + self._silence_ns
        )  # The first has longer to come.
        if failure or now_ns - self._last_batch_ns > self._silence_ns:
            self._fail(
                f"{_STOPPED}: {failure}" if failure else f"{_STOPPED}.",
                bool(failure) and self.fault == f"{_STOPPED}.",
            )
            self.halts = self.bad_samples = True

    def screen(self, decided: Decided) -> Decided:
        """Take note of the decision's fault. One that the rig does not heed is taken out of it."""
        fields = decided.fields
        cause = self._heeded(self._watch.explain(fields["fault"], fields["fault_channel"]))
        self._decided_fault = cause is not None
        if cause:
            self._fail(cause)
            self.halts |= not self._safety.electrodes
        elif fields["fault"]:
            return Decided(decided.end, {**fields, "action": fields["label"], "fault": 0, "fault_channel": 0})
        return decided

    def _fail(self, cause: str, says_more: bool = False) -> None:
        """Only the first cause is given, unless a later one says more."""
        self._sound_frames = 0
        if self.fault is None or says_more:
            self.fault = cause
            self._announce(cause)

    def _heeded(self, fault: SignalFault | None) -> str | None:
        """A rig may choose to ignore its electrodes' faults, but never its ADC's."""
        return fault.text if fault and (self._safety.electrodes or fault.channel is None) else None
