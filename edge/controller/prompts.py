"""Leading the wearer through a lesson, and undoing one. Time is counted in decisions, so nothing waits."""

from collections.abc import Sequence
from typing import Protocol

from myoedge.controller.events import Emit, Event, Kind
from myoedge.controller.rules import VERDICT_MS, Plan
from myoedge.learner.lesson import Report, Status
from myoedge.learner.parameters import Parameters
from myoedge.learner.stage import Learner

PROMPTS = Kind.RELAX, Kind.HOLD


class Pupil(Protocol):
    """A teachable model in use, as ``myoedge.learner.lesson.Lesson`` describes it."""

    @property
    def report(self) -> Report: ...

    @property
    def parameters(self) -> Parameters: ...

    def teach(self, gesture: int, skip: int, decisions: int) -> None: ...

    def finish(self) -> None: ...

    def cancel(self) -> None: ...

    def load(self, parameters: Parameters) -> None: ...


class Store(Protocol):
    """Where parameters outlast a reset."""

    present: Parameters
    previous: Parameters
    """Those before the last ``keep``; or the model's own, if there has been none."""

    def keep(self, parameters: Parameters) -> None: ...


class Prompts:
    """``phase`` is the last event of the lesson, or ``None`` once its verdict has been shown."""

    def __init__(self, plan: Plan, learner: Learner, pupil: Pupil, store: Store, emit: Emit) -> None:
        self._plan, self._learner, self._pupil, self._store, self._emit = plan, learner, pupil, store, emit
        rules = plan.rules
        self._relax, self._reaction, self._heard, self._verdict = map(
            plan.decisions_in, (rules.relax_ms, rules.reaction_ms, rules.hold_ms, VERDICT_MS)
        )
        self.phase: Kind | None = None
        self.gestures: list[int] = []
        self.turn = self._decisions = 0

    @property
    def is_busy(self) -> bool:
        """Whether the parameters may be about to change."""
        return self.phase in (*PROMPTS, Kind.CHECKING)

    @property
    def holds_hand(self) -> bool:
        """From the first prompt until the verdict has been shown."""
        return self.phase is not None and self.phase <= Kind.CANCELLED

    @property
    def shown(self) -> int:
        """The gesture that the wearer is to hold, or -1 for none."""
        return self.gestures[self.turn] if self.phase == Kind.HOLD else -1

    @property
    def left(self) -> int:
        """Decisions until a prompt ends."""
        end = self._relax + (self._reaction + self._heard if self.phase == Kind.HOLD else 0)
        return max(end - self._decisions, 0) if self.phase in PROMPTS else 0

    @property
    def spare_slot(self) -> int:
        """The first that is empty, or else the last. With no spare slots, it is no class."""
        amplitudes, slot = self._store.present.amplitudes, self._learner.trained_classes
        while slot < len(amplitudes) - 1 and amplitudes[slot]:
            slot += 1
        return slot

    def teach(self, gestures: Sequence[int] = ()) -> None:
        """With none, every gesture that is known. Rest comes first, as the others are measured against it."""
        if not all(0 <= each < self._plan.classes for each in gestures):
            self._emit(Event(Kind.NO_GESTURE))
        elif not self._declines():
            rest, amplitudes = self._plan.rest, self._store.present.amplitudes
            wanted = gestures or [slot for slot, amplitude in enumerate(amplitudes) if amplitude]
            self.gestures = list(dict.fromkeys([rest, *wanted] if rest >= 0 else wanted))
            self._begin_turn(0)

    def cancel(self, even_if_heard: bool = False) -> None:
        """Once the last gesture has been heard it is too late, unless the model will decide no more."""
        if self.phase in PROMPTS or (even_if_heard and self.is_busy):
            self._pupil.cancel()
            self._enter(Kind.CANCELLED)

    def spoil(self) -> None:
        """Refuse the lesson, for a fault in the samples that the model cannot see."""
        if self.phase in PROMPTS:
            self._pupil.cancel()
            self._enter(Kind.FAULTY, self.gestures[self.turn], -1)

    def undo(self) -> None:
        """Go back to the parameters before the last change, which may itself have been an undo."""
        self._go_back(self._store.previous, Kind.UNDONE)

    def forget(self) -> None:
        """Go back to the model's own parameters."""
        self._go_back(self._learner.parameters, Kind.FORGOTTEN)

    def step(self) -> None:
        """After each decision."""
        self._decisions += 1
        if not self.is_busy:
            self.phase = self.phase if self._decisions < self._verdict else None
        elif (status := self._pupil.report.status) == Status.WAITING:
            self._begin_turn(self.turn + 1)
        elif status >= Status.LEARNT:
            self._conclude()
        elif self.phase == Kind.RELAX and self._decisions >= self._relax:
            self.phase = Kind.HOLD
            self._emit(Event(Kind.HOLD, self.shown))

    def _declines(self) -> bool:
        if self.is_busy:
            self._emit(Event(Kind.BUSY))
        return self.is_busy

    def _go_back(self, parameters: Parameters, done: Kind) -> None:
        """One that changes nothing keeps nothing, so the change before it can still be undone."""
        if not self._declines():
            self._pupil.load(parameters)
            if differs := parameters != self._store.present:
                self._store.keep(parameters)
            self._enter(done, int(differs))

    def _begin_turn(self, turn: int) -> None:
        """This closes the gesture before, which the learner may refuse."""
        self.turn = turn
        if turn < len(self.gestures):
            self._pupil.teach(self.gestures[turn], self._relax + self._reaction, self._heard)
        else:
            self._pupil.finish()
        if self._pupil.report.refused:
            self._conclude()
        elif turn < len(self.gestures):
            self._enter(Kind.RELAX, self.gestures[turn])
        else:
            self._enter(Kind.CHECKING)

    def _conclude(self) -> None:
        report = self._pupil.report
        if report.refused:
            self._enter(Kind[report.status.name], report.gesture, report.other)
        else:
            self._store.keep(self._pupil.parameters)
            self._enter(Kind.LEARNT)

    def _enter(self, phase: Kind, value: int = 0, detail: int = 0) -> None:
        self.phase, self._decisions = phase, 0
        self._emit(Event(phase, value, detail))
