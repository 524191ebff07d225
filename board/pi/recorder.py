"""Guided recording: prompts by the sample clock, and a labelled file."""

import contextlib
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.sampling.acquisition import Acquisition, Batch, batch_frames
from myoedge.board.pi.sampling.capture import Capture, Mark
from myoedge.board.pi.sampling.timing import Timing
from myoedge.board.pi.schedule import Cue, Schedule
from myoedge.board.pi.stop import Stop
from myoedge.board.pi.workers.messages import Failed
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Rig
from myoedge.core.errors import CheckError
from myoedge.health.live import Recent

_JUDGED_MS = 500
_GIVE_UP_NS = 10 * 10**9


@dataclass(frozen=True)
class Recorded:
    """How a recording went."""

    path: Path
    frames: int
    complete: bool
    warnings: tuple[str, ...]
    timing: Timing
    simulated: bool = False

    def summary(self) -> dict[str, object]:
        """What ``record --json`` prints."""
        return {
            "files": [str(self.path)] if self.frames else [],
            "complete": self.complete,
            "warnings": self.warnings,
            "simulated": self.simulated,
            **asdict(self.timing),
        }


def recording_path(output: Path) -> Path:
    """The file itself, or a new one in the folder, named for the time."""
    if output.suffix.lower() == ".csv" and not output.is_dir():
        return output
    stem = time.strftime("%Y-%m-%d_%H%M%S")
    names = (output / f"{stem}{f'_{number}' if number > 1 else ''}.csv" for number in range(1, 10_000))
    return next(name for name in names if not name.exists())


def record(
    rig: Rig,
    pool: WorkerPool,
    schedule: Schedule,
    path: Path,
    tags: Mapping[str, str],
    observer: Observer,
    stop: Stop | None = None,
) -> Recorded:
    """Follow the schedule until it ends, or until asked to stop."""
    # With the reaction time, a reader can tell from the labels when each cue was given.
    tags = {
        **tags,
        "reaction_ms": f"{schedule.reaction_ms:g}",
        **({"simulated": "true"} if pool.simulated or rig.source.is_synthetic else {}),
    }
    stop = stop or Stop()
    with contextlib.closing(Capture(path, rig.source, rig.imu, tags, True)) as capture:
        session = _Session(rig, pool, schedule, capture, observer)
        while session.cue and not stop.reason:
            session.step()
        return session.result(path)


class _Session:
    def __init__(
        self, rig: Rig, pool: WorkerPool, schedule: Schedule, capture: Capture, observer: Observer
    ) -> None:
        self._adc = adc = rig.source
        self._pool, self._schedule, self._capture, self._observer = pool, schedule, capture, observer
        self._acquisition = Acquisition(pool, adc, rig.imu, observer.on_log)
        self._recent = Recent(adc, _JUDGED_MS)
        self._warnings: list[str] = []
        self._complaints: list[str] = []
        self._prompt = ""
        self.cue = schedule.cue(0, adc.rate_hz)
        self._acquisition.start(batch_frames(adc.rate_hz), needs_imu=True)
        self._last_batch_ns = pool.now_ns()

    def step(self) -> None:
        batches = self._acquisition.poll()
        if batches:
            self._last_batch_ns = self._pool.now_ns()
        else:
            self._capture.flush()
            self._complaints = ["No samples are arriving."] if self._silent_ns > 2e8 else self._complaints
        if self._silent_ns > _GIVE_UP_NS:
            cause = self._acquisition.failure or "Check the ADC's wiring."
            raise CheckError("samples have stopped; those before are saved.", f"{cause}")
        for batch in batches:
            if self.cue:
                self._take(batch)
        if self.cue:
            self._show(self.cue)

    def result(self, path: Path) -> Recorded:
        timing = self._acquisition.counter.timing()
        if self._capture.frames > 2 * self._adc.rate_hz and timing.is_off_rate(self._adc.rate_hz):
            self._warn(
                f"frames came at {timing.rate_hz:.0f} Hz, not {self._adc.rate_hz:g} Hz. `myoedge doctor` says why."
            )
        simulated = self._pool.simulated or self._adc.is_synthetic
        return Recorded(
            path, self._capture.frames, self.cue is None, tuple(self._warnings), timing, simulated
        )

    @property
    def _silent_ns(self) -> int:
        return self._pool.now_ns() - self._last_batch_ns

    def _take(self, batch: Batch) -> None:
        rate_hz, imu = self._adc.rate_hz, self._acquisition.imu
        whole = not (
            imu and isinstance(imu.state, Failed)
        )  # Frames that lack an IMU are no use for training.
        cues = [self._schedule.cue(slot, rate_hz) for slot in range(batch.slot, batch.end)]
        marks: list[Mark] = [
            (cue.gesture, cue.repetition) if cue and cue.labelled and whole else ("", "") for cue in cues
        ]
        self._capture.write(batch, marks)
        self._observer.on_frames(batch)
        self.cue = self._schedule.cue(batch.end, rate_hz)
        self._recent.add(batch.counts, batch.off)
        self._complaints = [str(each) for each in self._recent.complaints()]
        for complaint in self._complaints:
            self._warn(complaint)

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)
            self._observer.on_log(f"warning: {warning}")

    def _show(self, cue: Cue) -> None:
        if cue.prompt != self._prompt:
            self._prompt = cue.prompt
            self._observer.on_cue(cue)
        timing = self._acquisition.counter.timing
        self._observer.on_status(
            lambda: Status(
                self._recent.levels(), self._adc.rails, timing(), cue=cue, complaints=self._complaints
            )
        )
