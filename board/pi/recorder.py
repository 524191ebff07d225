"""Guided recording: prompts by the sample clock, and a labelled file."""

import contextlib
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.pi.acquisition import Acquisition, Batch, batch_frames
from myoedge.board.pi.capture import Capture, Mark
from myoedge.board.pi.health import Inspector, Recent
from myoedge.board.pi.rig import Rig
from myoedge.board.pi.schedule import Cue, Schedule
from myoedge.board.pi.stopping import stop_on_signals
from myoedge.board.pi.timing import Timing
from myoedge.board.pi.view import Screen, recording_lines
from myoedge.board.pi.workers.crew import Crew
from myoedge.board.pi.workers.messages import Trouble
from myoedge.errors import CheckError

_JUDGED_MS = 500
_GIVE_UP_NS = 10 * 10**9


@dataclass(frozen=True)
class Recorded:
    path: Path
    frames: int
    complete: bool
    warnings: tuple[str, ...]
    timing: Timing


def recording_path(output: Path) -> Path:
    """The file itself, or a new one in the folder, named for the time."""
    if output.suffix.lower() == ".csv" and not output.is_dir():
        return output
    stem = time.strftime("%Y-%m-%d_%H%M%S")
    names = (output / f"{stem}{f'_{number}' if number > 1 else ''}.csv" for number in range(1, 10_000))
    return next(name for name in names if not name.exists())


def record(
    rig: Rig, crew: Crew, schedule: Schedule, path: Path, tags: Mapping[str, str], screen: Screen
) -> Recorded:
    """Follow the schedule until it ends or the user does."""
    tags = {**tags, **({"simulated": "true"} if crew.simulated else {})}
    with (
        stop_on_signals() as stop,
        contextlib.closing(Capture(path, rig.source, rig.imu, tags, True)) as capture,
    ):
        session = _Session(rig, crew, schedule, capture, screen)
        while session.cue and not stop.reason:
            session.step()
        return session.result(path)


class _Session:
    def __init__(self, rig: Rig, crew: Crew, schedule: Schedule, capture: Capture, screen: Screen) -> None:
        self._adc = adc = rig.source
        self._crew, self._schedule, self._capture, self._screen = crew, schedule, capture, screen
        self._acquisition = Acquisition(crew, adc, rig.imu, screen.say)
        self._inspector, self._recent = Inspector(adc, _JUDGED_MS), Recent(adc, _JUDGED_MS)
        self._warnings: list[str] = []
        self._complaints: list[str] = []
        self._prompt = ""
        self.cue = schedule.cue(0, adc.rate_hz)
        self._acquisition.start(batch_frames(adc.rate_hz), needs_imu=True)
        self._heard_ns = crew.now_ns()

    def step(self) -> None:
        batches = self._acquisition.poll()
        if batches:
            self._heard_ns = self._crew.now_ns()
        else:
            self._capture.flush()
            self._complaints = ["No samples are arriving."] if self._silent_ns > 2e8 else self._complaints
        if self._silent_ns > _GIVE_UP_NS:
            cause = self._acquisition.trouble or "Check the ADC's wiring."
            raise CheckError(f"samples have stopped; those before are saved.\n{cause}")
        for batch in batches:
            if self.cue:
                self._take(batch)
        if self.cue:
            self._show(self.cue)

    def result(self, path: Path) -> Recorded:
        timing = self._acquisition.ledger.timing()
        if self._capture.frames > 2 * self._adc.rate_hz and timing.is_off_rate(self._adc.rate_hz):
            self._warn(
                f"frames came at {timing.rate_hz:.0f} Hz, not {self._adc.rate_hz:g} Hz. `myoedge doctor` says why."
            )
        return Recorded(path, self._capture.frames, self.cue is None, tuple(self._warnings), timing)

    @property
    def _silent_ns(self) -> int:
        return self._crew.now_ns() - self._heard_ns

    def _take(self, batch: Batch) -> None:
        rate_hz, imu = self._adc.rate_hz, self._acquisition.imu
        whole = not (
            imu and isinstance(imu.state, Trouble)
        )  # Frames that lack an IMU are no use for training.
        cues = [self._schedule.cue(slot, rate_hz) for slot in range(batch.slot, batch.end)]
        marks: list[Mark] = [
            (cue.gesture, cue.repetition) if cue and cue.labelled and whole else ("", "") for cue in cues
        ]
        self._capture.write(batch, marks)
        self.cue = self._schedule.cue(batch.end, rate_hz)
        self._recent.add(batch)
        self._complaints = self._inspector.complaints(self._recent) if self._recent.full else []
        for complaint in self._complaints:
            self._warn(complaint)

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)
            self._screen.say(f"warning: {warning}")

    def _show(self, cue: Cue) -> None:
        count = f"(repetition {cue.repetition} of {self._schedule.repetitions})"
        prompt = f"HOLD {cue.gesture}  {count}" if cue.holding else f"Relax. Next: {cue.gesture}  {count}"
        if prompt != self._prompt and not self._screen.is_live:
            self._screen.say(prompt)
        self._prompt = prompt
        timing = self._acquisition.ledger.timing
        self._screen.show(
            lambda: recording_lines(prompt, cue, self._adc, self._recent, self._complaints, timing())
        )
