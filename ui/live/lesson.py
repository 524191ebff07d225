"""The page's side of a lesson that the controller leads: a recording of it, and prompts for a simulated arm."""

from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.recorder import recording_path
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.sampling.capture import Capture, Mark
from myoedge.core.errors import InputError
from myoedge.ui.folder import LESSONS, Folder
from myoedge.ui.live.source import Source
from myoedge.ui.wording import Problem


class LessonTake:
    """From a lesson's first prompt. The sampling thread tells it of the others, and of the frames."""

    def __init__(self, source: Source, folder: Folder, first: LessonState, has_imu: bool) -> None:
        self.source, self.gestures, self.pace = source, first.gestures, source.rig.teaching
        self.file: str | None = None
        self.active, self.complete, self.frames = True, False, 0
        self.problem: Problem | None = None
        self._mark: Mark = "", ""
        self._heard_from = 0
        self._capture: Capture | None = None
        tags = {
            "reaction_ms": f"{self.pace.reaction_ms:g}",
            **({"simulated": "true"} if source.simulated else {}),
        }
        try:
            path = recording_path(folder.path(LESSONS))
            self.file = folder.name(path)
            self._capture = Capture(path, source.rig.source, source.rig.imu if has_imu else None, tags, True)
        except InputError as error:  # The lesson itself needs no file.
            self.problem = Problem.of(error)

    def on_lesson(self, state: LessonState) -> None:
        """A prompt has begun, or there is a result."""
        held = state.gesture if state.phase == "hold" else None
        self._mark = (held, 1) if held else ("", "")
        self._heard_from = self.frames + round(self.pace.reaction_ms * self.source.rig.source.rate_hz / 1000)
        self.complete |= state.phase == "checking"
        self.active = not state.is_result
        if arm := self.source.arm:
            arm.prompt(held, self.active)

    def on_frames(self, batch: Batch) -> None:
        """Only the part of each hold that the learner hears is labelled."""
        frames = range(self.frames, self.frames + len(batch.counts))
        if self.active and self._capture and not self.problem:
            self.frames = frames.stop
            try:
                self._capture.write(
                    batch, [self._mark if at >= self._heard_from else ("", "") for at in frames]
                )
            except InputError as error:
                self.problem = Problem.of(error)

    def close(self) -> None:
        """Once it has ended, and not on the sampling thread: this waits for the disk."""
        capture, self._capture = self._capture, None
        try:
            if capture:
                capture.close()
        except InputError as error:
            self.problem = Problem.of(error)
