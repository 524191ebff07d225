"""The runtime's side of the servos. It never says that they are safe before their chip has been written."""

import os
from collections import deque
from dataclasses import dataclass

from myoedge.board.pi.engines.base import PROMPT
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.workers.hand import build_hand, open_hand
from myoedge.board.pi.workers.messages import Failed, Ready
from myoedge.board.pi.workers.pool import Worker, WorkerEndedError, WorkerPool
from myoedge.board.pi.workers.servo import BuiltHand, Confirm, Halt, Moved, Safe, ServoJob, Step, TimedOut
from myoedge.board.pi.workers.watchdog import Cut, WatchdogJob
from myoedge.board.rig.file import Rig
from myoedge.board.rig.hand import plan_hand
from myoedge.board.rig.servos import Servos
from myoedge.control.stage import FULL_SPEED
from myoedge.controller.hand import HOME, SLACK
from myoedge.core.decision import Row
from myoedge.core.errors import CheckError, MissingToolError
from myoedge.model import Model

_STATES = {
    "pose": ("safe pose", "reached the safe pose"),
    "hold": ("holding", "been seen to stop"),
    "slack": ("slack", "gone slack"),
}
"""For each ``on_fault``: how the log names the safe state, and what it is to reach it."""
_HEARTBEAT_NS = 40_000_000
_OVERDUE_NS = 200_000_000
_CLOSING_NS = 3_000_000_000
_MOST_DEATHS, _DEATHS_NS = 3, 10_000_000_000


@dataclass(frozen=True)
class HandStatus:
    """Where the servos are or, unless they are armed, where they would be."""

    degrees: dict[int, float | None]
    """By channel. ``None`` while slack."""
    travels_deg: tuple[float, ...]
    grip: str | None


@dataclass
class _Claim:
    """A safe state that has been asked for, and not yet confirmed."""

    reasons: list[str]
    """With none, only a failure is logged."""
    asked_ns: int
    overdue: bool = False


def built_hand(model: Model, rig: Rig, log: Log) -> BuiltHand:
    """The rig's hand for this model, in C where there is a compiler."""
    plan = plan_hand(model, rig)
    for note in plan.notes:
        log(f"warning: {note}")
    try:
        return BuiltHand(plan, build_hand(plan))
    except (MissingToolError, CheckError):
        return BuiltHand(plan)


class ServoOutput:
    """Call ``heartbeat`` every tenth of a second at least. The servos are not touched until it is ``armed``."""

    def __init__(
        self, pool: WorkerPool, servos: Servos, hand: BuiltHand, log: Log, armed: bool = True
    ) -> None:
        self._pool, self._servos, self._hand, self._log = pool, servos, hand, log
        self._preview = open_hand(hand.plan, hand.library)
        self._worker: Worker | None = None
        self._watchdog: Worker | None = None
        self._pipe: int | None = None
        self._moved = Moved((), 0)
        self._claim: _Claim | None = None
        self._deaths_ns: deque[int] = deque(maxlen=_MOST_DEATHS)
        self._sent_ns = 0
        self._halted = self.armed = False
        if armed:
            self.arm()

    def arm(self) -> None:
        """Let the servos follow the decisions."""
        self.armed = True
        if self._servos.oe_gpio is not None and not self._watchdog:
            theirs, self._pipe = os.pipe()
            os.set_blocking(self._pipe, False)
            job = WatchdogJob(self._servos.gpio_chip, self._servos.oe_gpio, theirs)
            self._watchdog = self._pool.start(job, [theirs])
            os.close(theirs)
        self._worker = self._worker or self._start_worker()

    def disarm(self) -> None:
        """Leave the servos in their safe state."""
        if self.armed:
            self._preview = open_hand(self._hand.plan, self._hand.library, self._moved.angles)
            self.halt()
            self.announce("the servos were disarmed.")
        self.armed = False

    def use_hand(self, servos: Servos, hand: BuiltHand) -> None:
        """Carry on from the present angles, with other poses or for another model."""
        self._servos, self._hand = servos, hand
        self._preview = open_hand(hand.plan, hand.library, self._preview.angles)
        self._send(hand)

    def start(self) -> list[Ready | Failed]:
        """Wait until the workers have tried their chips."""
        workers = filter(None, (self._watchdog, self._worker))
        return [self._pool.wait_for_state(worker) for worker in workers]

    def move(self, row: Row) -> None:
        """Give the hand one decision. During a lesson it shows the prompt, and heeds only the decision's fault."""
        plan, prompt = self._hand.plan, row.get(PROMPT)
        if prompt is None:
            step = Step(*plan.inputs(row["label"], row["action"], row["speed"], row["fault"]))
        else:
            pose = HOME if prompt in (-1, plan.rest, plan.next_grip) else prompt
            step = Step(*plan.inputs(pose, pose, FULL_SPEED, row["fault"]))
        if not self.armed:
            self._preview.step(*step)
        elif self._worker and self._worker.state:  # One that is still starting would take them all at once.
            self._halted = False
            self._send(step, droppable=not step.fault)

    def halt(self) -> None:
        """Go to the safe state with no decisions, until the next ``move``."""
        if not self.armed:
            self._preview.step(-1, 0, True)
        if not self._halted:
            self._halted = True
            self._send(Halt())

    def announce(self, reason: str) -> None:
        """Log the safe state and its reason, once the chip has it."""
        if not self._worker:
            self._log(f"fault: {reason}")
            return
        earlier = self._claim.reasons if self._claim and not self._claim.overdue else []
        self._confirm([*earlier, reason])

    def heartbeat(self) -> None:
        """Show the worker that the runtime is alive, and act on what it has said."""
        if not self._worker:
            return
        now_ns, had_started = self._pool.now_ns(), self._worker.state is not None
        if had_started and now_ns - self._sent_ns >= _HEARTBEAT_NS:
            self._send(None, droppable=True)
        try:
            messages = self._worker.receive()
        except WorkerEndedError:
            messages = []
            self._replace(self._worker, now_ns)
        for message in messages + (self._watchdog.receive() if self._watchdog else []):
            self._take(message, had_started)
        if self._claim and now_ns - self._claim.asked_ns > _OVERDUE_NS and not self._claim.overdue:
            self._claim.overdue = True
            for reason in self._claim.reasons:
                self._log(f"fault: {reason} {self._not_yet} yet.")

    def status(self) -> HandStatus:
        """How the hand stands now."""
        plan = self._hand.plan
        angles, grip = self._moved if self.armed else (self._preview.angles, self._preview.grip)
        degrees = [None if angle == SLACK else angle / 100 for angle in angles or [SLACK] * len(plan.joints)]
        named = dict(zip(plan.wiring.channels, degrees, strict=True))
        return HandStatus(
            named, self._servos.travels_deg, plan.grips[grip] if grip < len(plan.grips) else None
        )

    def close(self) -> None:
        """Wait a while for the safe state, and say so if it has not come."""
        try:
            if self._worker and self._moved.angles:
                self.halt()
                if not self._claim:
                    self._confirm([])
                until_ns = self._pool.now_ns() + _CLOSING_NS
                while self._claim and self._pool.now_ns() < until_ns and not self._is_failed:
                    self._pool.wait(0.02, self._worker)
                    self.heartbeat()
        except CheckError as error:
            self._log(f"warning: {error.one_line}")
        finally:
            if self._claim:
                self._log(f"warning: the run has ended. {self._not_yet}: be ready to switch their power off.")
            if self._worker:
                self._worker.channel.socket.close()
            if self._pipe is not None:
                os.close(self._pipe)

    @property
    def _is_failed(self) -> bool:
        return bool(self._worker and isinstance(self._worker.state, Failed))

    @property
    def _not_yet(self) -> str:
        return f"The servos have not {_STATES[self._hand.plan.on_fault][1]}"

    def _confirm(self, reasons: list[str]) -> None:
        self._claim = _Claim(reasons, self._pool.now_ns())
        self._send(Confirm())

    def _start_worker(self) -> Worker:
        job = ServoJob(self._hand, self._servos.i2c_bus, self._moved.angles, self._pipe)
        self._halted = False
        return self._pool.start(job, [] if self._pipe is None else [self._pipe])

    def _replace(self, dead: Worker, now_ns: int) -> None:
        kept = "until OE cuts them" if self._watchdog else "for now"
        self._deaths_ns.append(now_ns)
        if len(self._deaths_ns) == _MOST_DEATHS and now_ns - self._deaths_ns[0] < _DEATHS_NS:
            self._worker = None
            raise CheckError(
                f"the servo process keeps ending, and the servos keep their last pulses {kept}.",
                "Switch their power off. Any lines above say why it ends.",
            )
        self._log(f"warning: the servo process has ended, and the servos keep their last pulses {kept}.")
        self._pool.forget(dead)
        self._worker = self._start_worker()
        self.halt()
        self.announce("the servo process was started again.")

    def _send(self, message: object, droppable: bool = False) -> None:
        if self._worker:
            self._sent_ns = self._pool.now_ns()
            self._worker.channel.send(message, droppable)

    def _take(self, message: object, had_started: bool) -> None:
        if isinstance(message, Moved):
            self._moved = message
        elif isinstance(message, Safe) and self._claim:
            for reason in self._claim.reasons:
                self._log(f"{_STATES[self._hand.plan.on_fault][0]}: {reason}")
            self._claim = None
        elif isinstance(message, TimedOut):
            later = self._claim.reasons if self._claim and not self._claim.overdue else []
            self._confirm(["the runtime stalled, so the servos acted by themselves.", *later])
        elif isinstance(message, Cut):
            self._log(
                "warning: OE has cut the servos' pulses."
                if message.is_cut
                else "note: OE lets the pulses out again."
            )
        elif isinstance(message, Failed):
            self._log(f"warning: {message.error.one_line}")
        elif isinstance(message, Ready) and had_started and self._moved.angles:
            self._log(f"note: the {message.description} is back.")
