"""Play a lesson through a device, and check what it learns against the reference, bit for bit."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from myoedge.adaptation.course import Course, plan_course
from myoedge.adaptation.stream import TeachableStream
from myoedge.adaptation.teachable import learner_of
from myoedge.arguments import DataLike, ModelLike, as_model_and_dataset
from myoedge.board.catalogue.board import Board
from myoedge.board.link import teaching
from myoedge.board.link.channel import TIMEOUT_S
from myoedge.board.link.device import Device
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import LOCK_WAIT_S
from myoedge.board.link.steps import encode_steps, first_deciding_step
from myoedge.core.arrays import Int16s
from myoedge.core.progress import Progress, silent
from myoedge.data.recording import Motion
from myoedge.hil.boards.held_board import HeldBoard, hold
from myoedge.hil.boards.taught import held_model
from myoedge.hil.results.compare import agreement
from myoedge.learner.lesson import Report, Status
from myoedge.model import Model


@dataclass(frozen=True, eq=False)
class Teaching:
    """What came of a lesson."""

    model: Model
    """The model with what was learnt, or unchanged if the lesson was refused."""
    board: str | None
    """``None`` where the reference alone was taught."""
    taught: tuple[str, ...]
    added: tuple[str, ...]
    """Those of ``taught`` that took a spare slot."""
    refusal: str | None
    """Why the lesson was refused, and what to do about it."""
    decisions: int
    """How many decisions were compared: during the lesson, while it was worked on, and on its recordings afterwards."""
    decision_mismatches: int
    parameter_mismatches: int
    """Bytes of the parameters that differ, and one more if the lesson ended in another way."""
    effect_ms: float
    """Of signal, from the end of the lesson until it decides."""
    kept: bool
    """The device will still have it after a reset."""

    @property
    def mismatches(self) -> int:
        """In decisions and in parameters."""
        return self.decision_mismatches + self.parameter_mismatches

    @property
    def passed(self) -> bool:
        """The lesson was learnt, and exactly as the reference learnt it."""
        return not (self.refusal or self.mismatches)

    def rows(self) -> list[tuple[str, object]]:
        """What ``teach`` prints."""
        rows: list[tuple[str, object]] = [
            ("Board", self.board or "none: the reference learnt alone"),
            (
                "Verdict",
                "PASS" if self.passed else "REFUSED" if self.refusal and not self.mismatches else "FAIL",
            ),
            ("Gestures", ", ".join(name + " (new)" * (name in self.added) for name in self.taught)),
        ]
        if self.board:
            compared = f"{self.decision_mismatches:,} in {self.decisions:,} decisions"
            rows.append(("Mismatches", f"{self.parameter_mismatches:,} in the parameters, {compared}"))
        if self.passed:
            rows.append(("Takes effect", f"{self.effect_ms:.0f} ms after the lesson"))
        if self.kept:
            rows.append(("Kept", "on the device, through a reset"))
        return rows

    def to_json(self) -> dict[str, object]:
        """What ``teach --json`` prints."""
        figures = {name: value for name, value in vars(self).items() if name != "model"}
        fingerprint = f"{self.model.fingerprint:08x}"
        return {"passed": self.passed, "mismatches": self.mismatches, "fingerprint": fingerprint, **figures}


def teach(
    model: ModelLike,
    dataset: DataLike,
    board: str | Board | HeldBoard | None = None,
    *,
    gesture: str | None = None,
    reaction_ms: float | None = None,
    port: str | None = None,
    compiler: str | None = None,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
    progress: Progress = silent,
) -> Teaching:
    """Teach a model from a few seconds of each gesture, or of only some, as its device would learn them.

    With a ``board`` or a ``port``, the device learns too, starting from the parameters that it has, and all
    that it gives is compared with the reference. A gesture that the model lacks takes a spare slot.
    ``gesture`` labels all of the data. ``reaction_ms`` is skipped at the start of each hold.
    """
    model, dataset = as_model_and_dataset(model, dataset, progress)
    learner_of(model)
    with contextlib.ExitStack() as stack:
        device = name = None
        if board or port:
            if not isinstance(board, HeldBoard):
                board = stack.enter_context(
                    hold(board or "generic", port, baud=baud, timeout_s=timeout_s, wait_s=wait_s)
                )
            device, name = stack.enter_context(board.connect(model, compiler)).device, board.board.name
            model = held_model(device, model)
        course = plan_course(model, dataset, gesture, reaction_ms)
        return _SideBySide(model, device, progress).learn(course, name)


class _SideBySide:
    """The reference and a device, which are given the same orders and the same frames."""

    def __init__(self, model: Model, device: Device | None, progress: Progress) -> None:
        self._before, self._device, self._progress = model, device, progress
        self._reference = TeachableStream(model)
        self._decisions = self._wrong = 0

    def learn(self, course: Course, board: str | None) -> Teaching:
        before, device, lesson = self._before, self._device, self._reference.lesson
        learner = learner_of(before)
        if device:  # This drops any lesson that an earlier host left open.
            teaching.write_parameters(device, learner.block)
        for done in self._play(course):
            self._progress("Teaching", done, 2 * len(course.holds))
        self._progress("Teaching", 1, 1)
        report, after = lesson.report, self._reference.model
        differing = self._differences(device, report, learner_of(after).block) if device else 0
        learnt = report.status == Status.LEARNT
        gestures = sorted({hold.gesture for hold in course.holds})
        return Teaching(
            replace(after, classes=course.classes) if learnt else before,
            board,
            tuple(course.classes[each] for each in gestures),
            tuple(course.classes[each] for each in gestures if not learner.parameters.amplitudes[each]),
            None if learnt else " ".join(report.refusal(course.classes)),
            self._decisions,
            self._wrong,
            differing,
            learner.slices * before.geometry.step_ms,
            bool(
                device and learnt and not differing and not self._wrong and teaching.keep_parameters(device)
            ),
        )

    def _play(self, course: Course) -> Iterator[int]:
        """The lesson, its work, and with a device its recordings once more. Yields how many holds are done."""
        device, lesson, geometry = self._device, self._reference.lesson, self._before.geometry
        for done, each in enumerate(course.holds):
            yield done
            lesson.teach(each.gesture, each.skip, each.decisions)
            if device:
                teaching.teach_gesture(device, each.gesture, each.skip, each.decisions)
            if lesson.report.refused:
                return
            self._feed(each.counts, each.motion)
        lesson.finish()
        if device:
            teaching.finish_lesson(device)
        frames = geometry.window + learner_of(self._before).slices * geometry.step
        self._feed(np.resize(course.holds[0].counts, (frames, self._before.channels)), None)
        for done, each in enumerate(course.holds if device else (), len(course.holds)):
            yield done
            self._feed(each.counts, each.motion)

    def _feed(self, counts: Int16s, motion: Motion | None) -> None:
        self._reference.restart()
        expected = self._reference.feed(counts, motion)
        if device := self._device:
            geometry, restarts = self._before.geometry, device.channel.traffic.restarts
            run = device.run(encode_steps(counts, motion, geometry, device.hello.imu_values))
            if device.channel.traffic.restarts > restarts:
                raise LinkError(
                    "the device was reset during the lesson.", "Check its power, and teach it again."
                )
            self._decisions += len(expected)
            self._wrong += int((~agreement(run.results, expected, first_deciding_step(geometry))).sum())

    @staticmethod
    def _differences(device: Device, report: Report, block: bytes) -> int:
        held = teaching.read_parameters(device)
        wrong = sum(one != other for one, other in zip(held, block, strict=False)) + abs(
            len(held) - len(block)
        )
        return wrong + (teaching.read_report(device) != report)
