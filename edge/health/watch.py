"""A running model's sensors, watched from outside the model, and the words for each fault.

The model's own health stage finds a sensor that has failed. This adds an ADC that has frozen, the ADC's own word that
an electrode is off, and a stand-in for the stage where a model has none. It only judges: what to do is the caller's.
"""

from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int16s
from myoedge.core.decision import FAULTS
from myoedge.health.detector import HUM, NOISE, RAIL, STUCK
from myoedge.health.fallback import FallbackHealth, Trained, envelope_channels, far_from_rest
from myoedge.health.live import Source
from myoedge.health.mismatch import ClampCheck, RestCheck

_WORDS = {
    RAIL: "sits at the end of its range",
    STUCK: "is flat",
    HUM: "holds only mains hum",
    NOISE: "holds loud noise",
}
_FROZEN_MS, _LEAST_FROZEN_FRAMES = 80, 4
"""How long every channel must stand still before the ADC itself is suspected."""
_FROZEN_NOISE = 7
"""Resting noise in counts RMS, times the root of the still frames, at which stillness cannot be chance."""


@dataclass(frozen=True)
class SignalFault:
    """Why the signal cannot be trusted."""

    text: str
    channel: int | None
    """From 0, where one electrode is at fault. ``None`` where the whole ADC is."""


class SensorWatch:
    """Give it every batch of frames. ``on_bus``: a dead bus would make the ADC read all zeros or all ones."""

    def __init__(self, model: Trained, adc: Source, on_bus: bool) -> None:
        self._adc, self._on_bus = adc, on_bus
        self._still_frames, self._last_frame = 0, b""
        self._rest = RestCheck(adc, model.rest_mean, model.rest_rms, model.front.lane_channels)
        self.use_model(model)

    def use_model(self, model: Trained) -> None:
        """Judge by this model's levels from now on."""
        self._model, self._clamp = model, ClampCheck(model.front)
        self._fallback = None if model.health else FallbackHealth(model, self._adc.rails)
        # An envelope may lie still: at zero, or clipped in a hard squeeze.
        self._may_lie_still = bool(envelope_channels(model, self._adc.rails).all())

    def warnings(self, raw: Int16s, counts: Int16s) -> list[str]:
        """How a sound signal differs from training's. Each is given once. The arguments are as for ``feed``."""
        return [*self._rest.warnings(raw), *self._clamp.warnings(counts)]

    def feed(self, raw: Int16s, counts: Int16s, off: int) -> SignalFault | None:
        """The fault that stands after these frames, beside any in the model's decisions.

        ``raw`` are the frames as the ADC gave them, and ``counts`` as the model takes them. ``off`` has a bit for
        each channel whose electrode the ADC finds to be off.
        """
        self._count_still_frames(raw, off)
        found = self.explain(*self._fallback.feed(counts)) if self._fallback else None
        for channel in self._model.front.lane_channels if off else ():
            if off >> channel & 1:
                text = f"{self._adc.names[channel]} is disconnected: an electrode is off."
                return SignalFault(text, channel)
        return self._frozen_adc() if self._is_frozen(raw[-1]) else found

    def explain(self, cause: int, channel: int) -> SignalFault | None:
        """A decision's ``fault`` and ``fault_channel`` in words. While no channel changes, the ADC is blamed."""
        if not cause:
            return None
        if self._is_still and cause in (RAIL, STUCK):
            return self._frozen_adc()
        text = f"{self._adc.names[channel]} {_WORDS.get(cause, FAULTS[cause])}: an electrode is off."
        return SignalFault(text, channel)

    def _count_still_frames(self, raw: Int16s, off: int) -> None:
        frame = raw[-1].tobytes()
        if off or raw.tobytes() != frame * len(raw):
            self._still_frames = 0
        else:
            self._still_frames = len(raw) + (self._still_frames if frame == self._last_frame else 0)
        self._last_frame = frame

    @property
    def _is_still(self) -> bool:
        return self._still_frames >= max(_LEAST_FROZEN_FRAMES, _FROZEN_MS * self._adc.rate_hz / 1000)

    def _is_frozen(self, frame: Int16s) -> bool:
        """No channel changes, although training's rest was noisy or lay at another level."""
        if self._may_lie_still or not self._is_still:
            return False
        mean, rms = np.array(self._model.rest_mean), np.array(self._model.rest_rms)
        was_noisy = rms * np.sqrt(self._still_frames) >= _FROZEN_NOISE
        return bool((was_noisy | (np.abs(frame - mean) > far_from_rest(rms))).any())

    def _frozen_adc(self) -> SignalFault:
        frame = np.frombuffer(self._last_frame, np.int16)
        for rail, word in zip(self._adc.rails, ("zeros", "ones"), strict=True):
            if self._on_bus and (frame == rail).all():
                return SignalFault(f"the ADC reads all {word}. Check its wiring.", None)
        return SignalFault("the ADC is stuck: no channel changes.", None)
