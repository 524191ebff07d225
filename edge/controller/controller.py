"""The controller: all that is decided after the model. ``myoedge_controller.h`` is this class in C.

A port brings it decisions, time, the button's level and an actuator, and gets its events.
"""

from myoedge.controller.actuator import Actuator
from myoedge.controller.button import Button, Order
from myoedge.controller.events import Emit, Event, Kind, Reason, State
from myoedge.controller.hand import HOME, Hand, MovingHand, heeded
from myoedge.controller.motion import SLACK
from myoedge.controller.prompts import PROMPTS, Prompts
from myoedge.controller.rules import Plan, Rules, silence_ms
from myoedge.controller.supervisor import Supervisor
from myoedge.core.decision import Row
from myoedge.core.formats import FULL_SPEED
from myoedge.model import Model

SLOW_BLINK_MS, FAST_BLINK_MS = 256, 64
_LONGEST_GAP = 0x7FFF
_NO_DECISION = -2


def plan_controller(model: Model, rules: Rules) -> Plan:
    """The rules, counted in this model's decisions."""
    geometry = model.geometry
    memory = geometry.window + (model.control.vote - 1) * geometry.step
    return Plan(rules, len(model.classes), model.control.rest, model.rate_hz, geometry.step, memory)


class Controller:
    """Call ``begin``, then ``tick`` often and ``decide`` for each decision. A teachable model needs ``prompts``."""

    def __init__(self, plan: Plan, emit: Emit, actuator: Actuator | None = None) -> None:
        self.plan, self.emit, self._actuator = plan, emit, actuator
        self.prompts: Prompts | None = None
        self.hand: MovingHand | None = None
        self.is_moving = False
        """Whether the hand's last step moved it."""
        self._poseless: tuple[int, ...] = ()
        self._supervisor, self._button = Supervisor(plan.resume), Button(0)
        self._action, self._heard_ms = _NO_DECISION, 0
        self._at_fault = self._is_silent = False

    @property
    def state(self) -> State:
        """The safe state overrules a lesson."""
        if self._supervisor.safe:
            return State.SAFE
        if self.prompts and self.prompts.holds_hand:
            return State.TEACHING
        return State.STARTING if self._action == _NO_DECISION else State.RUNNING

    @property
    def reason(self) -> Reason:
        """The first reason for the present safe state."""
        return self._supervisor.reason

    def use(self, plan: Plan, hand: Hand | None) -> None:
        """Go on with this plan and hand, from the present angles and the first grip. A safe state is kept."""
        self.plan, self._supervisor.resume = plan, plan.resume
        self._poseless = (-1, plan.rest, hand.next_grip) if hand else ()
        old, self.hand = self.hand, hand.start(self.hand.angles if self.hand else ()) if hand else None
        if old and self.hand:
            if self._supervisor.safe:  # A slack hand stays so.
                self.hand.move(-1, 0, safe=True)
            self._write()  # The end stops may have moved.
            if old.grip:
                self.emit(Event(Kind.GRIP, 0))

    def begin(self, now_ms: int, restarted: bool = False) -> None:
        """A restart by a watchdog is a fault, which finds the joints where the actuator says that they are."""
        self._heard_ms, self._button = now_ms, Button(now_ms)
        self._place()
        self.emit(Event(Kind.RESET, int(restarted)))
        if restarted:
            self.fail(Reason.WATCHDOG)
        self._write()

    def regain(self) -> None:
        """Carry on from where the actuator says that the joints are."""
        self._place()
        self._write()

    def tick(self, now_ms: int, heard: bool) -> None:
        """Say whether a frame has come. While none does, the clock steps the hand to its safe state."""
        silent_ms = now_ms - self._heard_ms
        if heard:
            self._heard_ms, self._is_silent = now_ms, False
        elif self._is_silent and silent_ms >= self.plan.step_ms:
            self._heard_ms += self.plan.step_ms
            self._step(Reason.SILENCE)
        elif silent_ms > silence_ms(self.plan.rate_hz):
            self.lose_samples(now_ms)

    def lose_samples(self, now_ms: int) -> None:
        """For a port that knows at once that no frame will come."""
        if not self._is_silent:
            self._heard_ms, self._is_silent = now_ms, True
            self.emit(Event(Kind.SILENCE))
            self.fail(Reason.SILENCE)

    def gap(self, frames: int) -> None:
        """More frames were lost than may be bridged, and the port has restarted the model."""
        self.emit(Event(Kind.GAP, min(frames, _LONGEST_GAP)))
        self.fail(Reason.GAP)

    def fail(self, reason: Reason) -> None:
        """A fault that no decision carries. For one that lasts, call this between every two decisions."""
        if self._supervisor.safe:
            self._supervisor.step(reason)
        else:
            self._step(reason)
        if self.prompts and reason in (Reason.SILENCE, Reason.ADC):
            self.prompts.spoil()

    def decide(self, decision: Row) -> None:
        """Take one decision of the model."""
        if self._at_fault != (fault := decision["fault"] != 0):
            self._at_fault = fault
            self.emit(
                Event(Kind.FAULT, decision["fault"], decision["fault_channel"])
                if fault
                else Event(Kind.SOUND)
            )
        if self.prompts:
            self.prompts.step()
        fields = (decision[name] for name in ("label", "action", "speed", "fault"))
        action, speed, fault = heeded(self.plan.rules.heeds_faults, *fields)
        self._step(Reason.SENSOR if fault else Reason.NONE, action, speed)

    def button(self, is_down: bool, now_ms: int) -> bool:
        """Take the button's level, and give the LED's. The LED is lit during a prompt, and then blinks."""
        prompts = self.prompts
        phase = prompts.phase if prompts else None
        if order := self._button.take(is_down, now_ms, phase in PROMPTS):
            self._obey(order)
            phase = prompts.phase if prompts else None
        if self._button.would_undo(now_ms) or phase == Kind.HOLD:
            return True
        if phase is None or phase < Kind.LEARNT:
            return False
        return bool(now_ms & (FAST_BLINK_MS if Kind.LEARNT < phase <= Kind.CANCELLED else SLOW_BLINK_MS))

    def _obey(self, order: int) -> None:
        """One press teaches every gesture, and two a new one. Three teach the first class, and so on."""
        if not (prompts := self.prompts):
            self.emit(Event(Kind.NO_GESTURE))
        elif order == Order.CANCEL:
            prompts.cancel()
        elif order == Order.UNDO:
            prompts.undo()
        elif order == Order.FORGET:
            prompts.forget()
        else:
            prompts.teach(() if order == 1 else [prompts.spare_slot if order == 2 else order - 3])

    def _step(self, fault: Reason, action: int = -1, speed: int = 0) -> None:
        """The hand moves first, so that no report holds it up."""
        supervisor, hand, was_safe = self._supervisor, self.hand, self._supervisor.safe
        supervisor.step(fault)
        pose, grip = action, hand.grip if hand else 0
        if self.prompts and self.prompts.holds_hand:
            shown = self.prompts.shown
            action, pose, speed = -1, HOME if shown in self._poseless else shown, FULL_SPEED
        if hand:
            self.is_moving = hand.move(pose, speed, supervisor.safe)
            if self.is_moving:
                self._write()
        if supervisor.safe != was_safe:
            self.emit(Event(Kind.RESUMED) if was_safe else Event(Kind.SAFE, supervisor.reason))
        if self._action != (action := -1 if supervisor.safe else action):
            self._action = action
            self.emit(Event(Kind.ACTION, action))
        if hand and hand.grip != grip:
            self.emit(Event(Kind.GRIP, hand.grip))

    def _place(self) -> None:
        if self.hand and self._actuator:
            self.hand.place(self._actuator.read())

    def _write(self) -> None:
        if self.hand and self._actuator:
            if set(angles := self.hand.angles) == {SLACK}:
                self._actuator.disable()
            else:
                self._actuator.write(angles)
