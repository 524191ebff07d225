"""When control is unsafe, and when it may resume.

The model's own health stage finds a sensor that has failed. This adds what only the Pi can see: samples that stop,
stick or come too late, and the ADC's word that an electrode is off.
"""

import numpy as np

from myoedge.board.pi.control.stored_health import StoredHealth, envelope_channels
from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.sampling.acquisition import Batch, Log
from myoedge.board.pi.sampling.advice import ClampCheck, Recent, RestCheck
from myoedge.board.pi.sampling.timing import silence_ns
from myoedge.board.rig.file import Rig
from myoedge.core.arrays import Int16s
from myoedge.core.decision import FAULTS
from myoedge.health.detector import HUM, NOISE, RAIL, STUCK
from myoedge.model import Model

_FINDINGS = {
    RAIL: "sits at the end of its range",
    STUCK: "is flat",
    HUM: "holds only mains hum",
    NOISE: "holds loud noise",
}
_STOPPED = "samples have stopped"
_BEHIND = "decisions have fallen behind the samples: the model is too slow, or the machine too busy."
_BEHIND_MS, _STILL_MS, _LEVEL_MS = 100, 80, 100


class Guard:
    """Give it each batch, or the lack of one, and then each decision. ``announce`` gets each new reason."""

    def __init__(self, model: Model, rig: Rig, log: Log, announce: Log) -> None:
        self._adc, self._safety, self._log, self._announce = rig.source, rig.safety, log, announce
        self._silence_ns = silence_ns(rig.source.rate_hz)
        self._last_batch_ns: int | None = None
        self._sound_frames = self._still_frames = 0
        self._last_frame = b""
        self._decided_fault = False
        self._rest = RestCheck(rig.source, model.rest_mean, model.rest_rms, model.front.lane_channels)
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
        self._model, self._behind_ns = model, 1e6 * max(_BEHIND_MS, geometry.step_ms)
        self._clamp = ClampCheck(model.front)
        self._health = None if model.health else StoredHealth(model, adc.rails)
        # An envelope may lie still: at zero, or clipped in a hard squeeze.
        self._may_lie_still = bool(envelope_channels(model, adc.rails).all())
        # No window or vote that saw the fault may decide.
        memory = geometry.window + (model.control.vote - 1) * geometry.step
        self._resume_frames = max(round(self._safety.resume_ms * adc.rate_hz / 1000), memory)

    def check(self, batch: Batch, counts: Int16s, now_ns: int) -> None:
        """``counts`` are the batch's as the model takes them."""
        self._last_batch_ns = now_ns
        self.recent.add(batch)
        if not self.fault:
            for warning in (*self._rest.warnings(batch), *self._clamp.warnings(counts)):
                self._log(f"warning: {warning}")
        stuck = self._stuck(batch)
        unhealthy = self._sensor_fault(*self._health.feed(counts)) if self._health else None
        behind = _BEHIND if now_ns - batch.sent_ns > self._behind_ns else None
        bad = self._disconnected(batch.off) or stuck or unhealthy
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
        cause = self._sensor_fault(fields["fault"], fields["fault_channel"])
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

    def _disconnected(self, off: int) -> str | None:
        for channel in self._model.front.lane_channels if off and self._safety.electrodes else ():
            if off >> channel & 1:
                return f"{self._adc.names[channel]} is disconnected: an electrode is off."
        return None

    def _sensor_fault(self, cause: int, channel: int) -> str | None:
        if cause and self._is_still and cause in (RAIL, STUCK):
            return self._stuck_cause()
        if cause and self._safety.electrodes:
            return f"{self._adc.names[channel]} {_FINDINGS.get(cause, FAULTS[cause])}: an electrode is off."
        return None

    def _stuck(self, batch: Batch) -> str | None:
        """No channel changes, where training's rest was noisy or at another level."""
        data, frames = batch.counts.tobytes(), len(batch.counts)
        frame = data[-len(data) // frames :]
        if data != frame * frames or batch.off:
            self._still_frames = 0
        else:
            self._still_frames = frames + self._still_frames * (frame == self._last_frame)
        self._last_frame = frame
        if self._may_lie_still or not self._is_still:
            return None
        mean, rms = np.array(self._model.rest_mean), np.array(self._model.rest_rms)
        noisy = rms * np.sqrt(self._still_frames) >= 7
        moved = np.abs(batch.counts[-1] - mean) > 8 + 5 * rms
        return self._stuck_cause() if (noisy | moved).any() else None

    @property
    def _is_still(self) -> bool:
        return self._still_frames >= max(4, _STILL_MS * self._adc.rate_hz / 1000)

    def _stuck_cause(self) -> str:
        frame = np.frombuffer(self._last_frame, np.int16)
        for rail, word in zip(self._adc.rails, ("zeros", "ones"), strict=True):
            if self._adc.kind.bits and (frame == rail).all():
                return f"the ADC reads all {word}. Check its wiring."
        return "the ADC is stuck: no channel changes."
