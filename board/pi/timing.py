"""The account of every sample: taken, late or lost. Its memory does not grow."""

import math
from dataclasses import dataclass

import numpy as np

from myoedge.board.pi.workers.messages import Frames

_BIN_NS = 5000
_RATE_TOLERANCE = 0.02
SILENCE_NS = 100_000_000
"""With no frame for this long, samples have stopped."""


@dataclass(frozen=True)
class Timing:
    taken: int = 0
    late: int = 0
    """Of those taken, how many were read over half a period after they were due."""
    lost: int = 0
    gaps: int = 0
    """Losses too long to bridge, after which the model starts afresh."""
    rate_hz: float | None = None
    """Frames taken in each second of the Pi's clock."""
    jitter_us: tuple[float, float, float] | None = None
    """How long after it was due a frame was read: the median, the 99th percentile and the most."""
    imu_taken: int = 0
    imu_lost: int = 0

    def rows(self) -> list[tuple[str, str]]:
        rate = f" at {self.rate_hz:.1f} Hz" if self.rate_hz else ""
        gaps = f", with {self.gaps:,} {'gap' if self.gaps == 1 else 'gaps'}" if self.gaps else ""
        rows = [("Frames", f"{self.taken:,}{rate}; {self.late:,} late, {self.lost:,} lost{gaps}")]
        if self.jitter_us:
            rows.append(("Jitter", "p50 {:.0f} us, p99 {:.0f} us, max {:.0f} us".format(*self.jitter_us)))
        if self.imu_taken or self.imu_lost:
            rows.append(("IMU", f"{self.imu_taken:,} samples, {self.imu_lost:,} lost"))
        return rows

    def is_off_rate(self, rate_hz: float) -> bool:
        return self.rate_hz is not None and abs(self.rate_hz / rate_hz - 1) > _RATE_TOLERANCE


class Ledger:
    def __init__(self, rate_hz: float) -> None:
        self._period_ns = 1e9 / rate_hz
        self._lateness = np.zeros(math.ceil(self._period_ns / _BIN_NS) + 1, np.int64)
        self._taken = self._late = self._latest_ns = self._slots = 0
        self._first: tuple[int, int] | None = None
        self._sent_ns = self._silent_ns = 0
        self.gaps = self.imu_taken = self.imu_lost = 0

    def add(self, frames: Frames, slots: int) -> None:
        """``slots`` is how many frames have fallen due since the first."""
        self._taken += len(frames.slots)
        self._slots, self._sent_ns, self._silent_ns = slots, frames.sent_ns, 0
        self._first = self._first or (self._taken, frames.sent_ns)
        latest = int(frames.late_ns.max())
        if latest >= 0:
            self._lateness += np.bincount(frames.late_ns // _BIN_NS, minlength=len(self._lateness))
            self._latest_ns = max(self._latest_ns, latest)
        if latest > self._period_ns / 2:
            self._late += int((frames.late_ns > self._period_ns / 2).sum())

    def add_nothing(self, now_ns: int) -> None:
        """Frames that fall due while the ADC is silent are lost, whether or not it comes back."""
        if self._first and now_ns - self._sent_ns > SILENCE_NS:
            self._silent_ns = now_ns - self._sent_ns

    def timing(self) -> Timing:
        rate_hz = jitter = None
        if self._first and self._sent_ns > self._first[1]:
            elapsed_ns = self._sent_ns + self._silent_ns - self._first[1]
            rate_hz = (self._taken - self._first[0]) * 1e9 / elapsed_ns
        if (running := self._lateness.cumsum())[-1]:
            bins = np.searchsorted(running, [0.5 * running[-1], 0.99 * running[-1]]).tolist()
            median, high = (min((each + 1) * _BIN_NS, self._latest_ns) / 1000 for each in bins)
            jitter = median, high, self._latest_ns / 1000
        lost = self._slots - self._taken + int(self._silent_ns / self._period_ns)
        return Timing(
            self._taken, self._late, lost, self.gaps, rate_hz, jitter, self.imu_taken, self.imu_lost
        )
