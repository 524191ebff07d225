"""When control is unsafe, and when it may resume."""

from myoedge.board.pi.acquisition import Batch, Log
from myoedge.board.pi.health import FAULT_MS, FaultFinder, Recent, RestCheck
from myoedge.board.pi.rig import Rig
from myoedge.board.pi.timing import SILENCE_NS
from myoedge.model import Model


class Guard:
    def __init__(self, model: Model, rig: Rig, log: Log) -> None:
        adc, used = rig.source, model.front.lane_channels
        self._log = log
        self._finder = FaultFinder(
            adc, model.rest_mean, model.rest_rms, used if rig.safety.electrodes else ()
        )
        self._rest = RestCheck(adc, model.rest_mean, model.rest_rms, used)
        # No window or vote that saw the fault may decide.
        memory = model.geometry.window + (model.control.vote - 1) * model.geometry.step
        self._resume_frames = max(round(rig.safety.resume_ms * adc.rate_hz / 1000), memory)
        self._sound_frames = 0
        self._heard_ns: int | None = None
        self.recent = Recent(adc, FAULT_MS)
        self.fault: str | None = None
        """Why the outputs must be safe."""

    def hear(self, batch: Batch, now_ns: int) -> None:
        self._heard_ns = now_ns
        self.recent.add(batch)
        for warning in self._rest.warnings(batch):
            self._log(f"warning: {warning}")
        if fault := self._finder.fault(self.recent):
            self._fail(fault)
        elif self.fault:
            self._sound_frames += len(batch.counts)
            if self._sound_frames >= self._resume_frames:
                self.fault = None
                self._log("note: the signal is sound again; control resumes.")

    def hear_nothing(self, now_ns: int, trouble: str | None) -> None:
        self._heard_ns = self._heard_ns or now_ns + SILENCE_NS  # The first batch has longer to come.
        if trouble or now_ns - self._heard_ns > SILENCE_NS:
            self._fail(f"samples have stopped{f': {trouble}' if trouble else '.'}")

    def _fail(self, fault: str) -> None:
        """Only the first cause is logged, unless the ADC then says why it stopped."""
        self._sound_frames = 0
        if self.fault is None or (fault != self.fault and fault.startswith(self.fault[:-1])):
            self._log(f"safe pose: {fault}")
            self.fault = fault
