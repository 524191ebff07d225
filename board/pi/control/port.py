"""The controller's port to this machine: an engine's decisions go in, and the servos and the observer get the rest."""

from collections.abc import Callable

from myoedge.board.pi.engines.base import PROMPT, Decided, Engine
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.outputs.servos import HandStatus
from myoedge.board.pi.teaching.orders import Lessons
from myoedge.controller.controller import Controller, plan_controller
from myoedge.controller.events import Event, Kind, Reason, State
from myoedge.controller.hand import Hand
from myoedge.controller.rules import Rules
from myoedge.core.arrays import Int16s
from myoedge.core.decision import Row
from myoedge.data.recording import Motion
from myoedge.model import Model


class Port:
    """Call ``serve`` every tenth of a second at least, or the servos take their safe state by themselves."""

    def __init__(
        self,
        model: Model,
        engine: Engine,
        rules: Rules,
        outputs: OutputGroup,
        lessons: Lessons,
        observer: Observer,
    ) -> None:
        self._rules, self.outputs, self.lessons, self.observer = rules, outputs, lessons, observer
        self.controller = Controller(plan_controller(model, rules), self._on_event, outputs.servos)
        self.model, self.engine, self._frames = model, engine, 0
        self.cause: str | None = None
        """The words for the safe state's first reason, once it has been given some."""
        self.controller.use(self.controller.plan, outputs.servos.hand if outputs.servos else None)

    def use(self, model: Model, engine: Engine, hand: Hand | None) -> None:
        """Go on with this model and hand. A safe state is kept, and a new engine needs a ``restart``."""
        if hand and self.outputs.servos:
            self.outputs.servos.use_hand(hand)
        self.controller.use(plan_controller(model, self._rules), hand)
        self.model, self.engine = model, engine

    def restart(self) -> None:
        """Start the signal afresh."""
        self.engine.reset()
        self._frames = 0

    def fail(self, reason: Reason, cause: str) -> None:
        """A fault that no decision carries."""
        self.controller.fail(reason)
        self.explain(cause)

    def explain(self, cause: str, says_more: bool = False) -> None:
        """Give the safe state its words. Only the first count, unless later ones say more."""
        if self.controller.state == State.SAFE and (self.cause is None or says_more):
            self.cause = cause
            self.outputs.announce(cause)

    def feed(self, counts: Int16s, motion: Motion | None, take: Callable[[Decided], None]) -> None:
        """``take`` gets each decision of the engine, and must pass it to ``decide``."""
        first, self._frames = self._frames, self._frames + len(counts)
        ends = [self._frames]
        if (prompts := self.controller.prompts) and prompts.is_busy:  # Any decision may change the next.
            ends = list(dict.fromkeys([*self.model.geometry.ends(self._frames, first).tolist(), *ends]))
        for start, end in zip([first, *ends], ends, strict=False):
            piece = counts[start - first : end - first]
            for decided in self.engine.feed(piece, motion and motion.between(start, end)):
                take(decided)

    def decide(self, fields: Row) -> Row:
        """The decision as the other outputs get it: during a lesson, with the prompt."""
        self.controller.decide(fields)
        prompts = self.controller.prompts
        return {**fields, PROMPT: prompts.shown} if prompts and prompts.holds_hand else fields

    def serve(self) -> None:
        """Hear the servos' process. Once that has moved them by itself, the hand carries on from there."""
        controller, servos = self.controller, self.outputs.servos
        if not servos or not controller.hand:
            return
        is_settled = controller.state == State.SAFE and not controller.is_moving
        servos.heartbeat(controller.hand.angles if is_settled else None)
        if servos.trouble:
            controller.fail(Reason.ACTUATOR)
            self.cause = self.cause or servos.trouble
        if servos.is_waiting:
            servos.follow()
            controller.regain()

    def hand_status(self) -> tuple[bool, HandStatus | None]:
        """Whether the servos are armed, and how the hand stands."""
        servos, hand = self.outputs.servos, self.controller.hand
        return (servos.armed, servos.status(hand)) if servos and hand else (False, None)

    def _on_event(self, event: Event) -> None:
        if event.kind == Kind.RESUMED and self.cause:
            self.cause = None
            self.observer.on_log("note: the signal is sound again; control resumes.")
        self.observer.on_event(event)
        self.lessons.on_event(event)
