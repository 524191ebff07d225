"""The account of every sample: taken, late or lost. Its memory does not grow."""

import bisect
import itertools
from collections import Counter
from dataclasses import dataclass

from myoedge.board.pi.workers.messages import Frames
from myoedge.controller.rules import silence_ms
from myoedge.core.geometry import Geometry

_RATE_TOLERANCE = 0.02
_TOO_BUSY = 0.9


@dataclass(frozen=True)
class Timing:
    """The account so far."""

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
        """Names and values, for a table."""
        rate = f" at {self.rate_hz:.1f} Hz" if self.rate_hz else ""
        gaps = f", with {self.gaps:,} {'gap' if self.gaps == 1 else 'gaps'}" if self.gaps else ""
        rows = [("Frames", f"{self.taken:,}{rate}; {self.late:,} late, {self.lost:,} lost{gaps}")]
        if self.jitter_us:
            rows.append(("Jitter", "p50 {:.0f} us, p99 {:.0f} us, max {:.0f} us".format(*self.jitter_us)))
        if self.imu_taken or self.imu_lost:
            rows.append(("IMU", f"{self.imu_taken:,} samples, {self.imu_lost:,} lost"))
        return rows

    def is_off_rate(self, rate_hz: float) -> bool:
        """Whether frames come over 2 % faster or slower than this."""
        return self.rate_hz is not None and abs(self.rate_hz / rate_hz - 1) > _RATE_TOLERANCE


class SampleCounter:
    """Keeps the account."""

    def __init__(self, rate_hz: float) -> None:
        self._period_ns = 1e9 / rate_hz
        self._silence_ns = silence_ms(rate_hz) * 10**6
        self._late_us: Counter[int] = Counter()  # No frame is a whole period late, so its size has a limit.
        self._taken = self._slots = 0
        self._first: tuple[int, int] | None = None
        self._sent_ns = self._silent_ns = 0
        self.gaps = self.imu_taken = self.imu_lost = 0

    def add(self, frames: Frames, slots: int) -> None:
        """``slots`` is how many frames have fallen due since the first."""
        self._taken += len(frames.slots)
        self._slots, self._sent_ns, self._silent_ns = slots, frames.sent_ns, 0
        self._first = self._first or (self._taken, frames.sent_ns)
        self._late_us.update(frames.late_us)

    def add_nothing(self, now_ns: int) -> None:
        """Frames that fall due while the ADC is silent are lost, whether or not it comes back."""
        if self._first and now_ns - self._sent_ns > self._silence_ns:
            self._silent_ns = now_ns - self._sent_ns

    def timing(self) -> Timing:
        """The account so far."""
        rate_hz = jitter = None
        if self._first and self._sent_ns > self._first[1]:
            elapsed_ns = self._sent_ns + self._silent_ns - self._first[1]
            rate_hz = (self._taken - self._first[0]) * 1e9 / elapsed_ns
        if delays := sorted(each for each in self._late_us if each >= 0):
            running = list(itertools.accumulate(self._late_us[each] for each in delays))
            median, high = (delays[bisect.bisect_left(running, share * running[-1])] for share in (0.5, 0.99))
            jitter = float(median), float(high), float(delays[-1])
        late = sum(self._late_us[each] for each in delays if each > self._period_ns / 2000)
        lost = self._slots - self._taken + int(self._silent_ns / self._period_ns)
        return Timing(self._taken, late, lost, self.gaps, rate_hz, jitter, self.imu_taken, self.imu_lost)


class ComputeMeter:
    """Sets the time that deciding takes against the time that the frames stand for."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._frames = self._busy_ns = 0
        self._warned = False

    def add(self, frames: int, busy_ns: int) -> str | None:
        """A warning, once, when a second and several decisions have shown that the model cannot keep up."""
        self._frames, self._busy_ns = self._frames + frames, self._busy_ns + busy_ns
        geometry = self._geometry
        if self._frames < 4 * geometry.step or (self._frames < geometry.rate_hz and self._busy_ns < 1e9):
            return None
        compute_ms = self._busy_ns / 1e6 * geometry.step / self._frames
        self._frames = self._busy_ns = 0
        if self._warned or compute_ms < _TOO_BUSY * geometry.step_ms:
            return None
        self._warned = True
        return (
            f"warning: the model is too slow for this machine: a decision takes {compute_ms:.3g} ms, and one is "
            f"due every {geometry.step_ms:.3g} ms. Train with a longer --step or a lighter classifier."
        )
