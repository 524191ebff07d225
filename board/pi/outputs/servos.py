"""The controller's actuator on a Pi. It never says that the servos are safe before their chip has been written."""

import os
from collections import deque
from dataclasses import dataclass

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.workers.messages import Failed, Ready
from myoedge.board.pi.workers.pool import Worker, WorkerEndedError, WorkerPool
from myoedge.board.pi.workers.servo import Halt, Halted, Move, Moved, Resume, Safe, ServoJob
from myoedge.board.pi.workers.watchdog import Cut, WatchdogJob
from myoedge.board.rig.file import Rig
from myoedge.board.rig.hand import plan_hand
from myoedge.board.rig.servos import Servos
from myoedge.controller.hand import Hand, MovingHand
from myoedge.controller.motion import SLACK, Pose
from myoedge.core.errors import CheckError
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
    made_ns: int
    asked: bool = False
    overdue: bool = False


def planned_hand(model: Model, rig: Rig, log: Log) -> Hand:
    """The rig's hand for this model, with its notes logged."""
    hand = plan_hand(model, rig)
    for note in hand.notes:
        log(f"warning: {note}")
    return hand


class ServoOutput:
    """An ``Actuator``. Call ``heartbeat`` every tenth of a second at least. No servo is touched until it is ``armed``.

    The worker takes the controller's angles only after ``follow``, and until either side halts it.
    """

    def __init__(self, pool: WorkerPool, servos: Servos, hand: Hand, log: Log, armed: bool = True) -> None:
        self._pool, self.table, self.hand, self._log = pool, servos, hand, log
        self._worker: Worker | None = None
        self._watchdog: Worker | None = None
        self._pipe: int | None = None
        self._angles: Pose = ()
        self._claim: _Claim | None = None
        self._deaths_ns: deque[int] = deque(maxlen=_MOST_DEATHS)
        self._sent_ns = 0
        self._follows = self._is_still = self.armed = False
        self.trouble: str | None = None
        """Why the worker has halted unasked, until it follows again."""
        if armed:
            self.arm()

    @property
    def is_waiting(self) -> bool:
        """Whether the servos stand still, ready for ``follow``."""
        return self.armed and self._is_still and not self._follows

    def arm(self) -> None:
        """Let the servos follow the decisions."""
        self.armed = True
        if self.table.oe_gpio is not None and not self._watchdog:
            theirs, self._pipe = os.pipe()
            os.set_blocking(self._pipe, False)
            job = WatchdogJob(self.table.gpio_chip, self.table.oe_gpio, theirs)
            self._watchdog = self._pool.start(job, [theirs])
            os.close(theirs)
        self._worker = self._worker or self._start_worker()

    def disarm(self) -> None:
        """Leave the servos in their safe state."""
        if self.armed:
            self.halt()
            self.announce("the servos were disarmed.")
        self.armed, self.trouble = False, None

    def use_hand(self, hand: Hand) -> None:
        """For other poses, or another model."""
        self.hand = hand
        self._send(hand)

    def start(self) -> list[Ready | Failed]:
        """Wait until the workers have tried their chips."""
        workers = filter(None, (self._watchdog, self._worker))
        return [self._pool.wait_for_state(worker) for worker in workers]

    def follow(self) -> None:
        """Take the controller's angles from now on. It must carry on from ``read``."""
        self._follows, self.trouble = True, None
        self._send(self.hand)  # A worker that was still starting has missed any change.
        self._send(Resume())

    def write(self, angles: Pose) -> None:
        if self._follows:
            self._send(Move(angles), droppable=True)

    def read(self) -> Pose:
        return self._angles

    def disable(self) -> None:
        self.write((SLACK,) * len(self.hand.joints))

    def halt(self) -> None:
        """Have the worker take the servos to their safe state."""
        self._follows = self._is_still = False
        self._send(Halt())

    def announce(self, reason: str) -> None:
        """Log the safe state and its reason, once the chip has it."""
        if not self._worker:
            self._log(f"fault: {reason}")
            return
        self._claim = _Claim([*self._unlogged, reason], self._pool.now_ns())

    def heartbeat(self, settled: Pose | None = None) -> None:
        """Show the worker that the runtime is alive, and act on what it has said.

        ``settled`` is the controller's angles, once they have reached its safe state.
        """
        if not self._worker:
            return
        now_ns, had_started = self._pool.now_ns(), self._worker.state is not None
        if had_started and self._claim and not self._claim.asked and (settled or not self._follows):
            self._claim.asked = True
            if settled and self._follows:
                self._send(Move(settled, confirm=True))
            else:
                self.halt()
        if had_started and now_ns - self._sent_ns >= _HEARTBEAT_NS:
            self._send(None, droppable=True)
        try:
            messages = self._worker.receive()
        except WorkerEndedError:
            messages = []
            self._replace(self._worker, now_ns)
        for message in messages + (self._watchdog.receive() if self._watchdog else []):
            self._take(message, had_started)
        if self._claim and now_ns - self._claim.made_ns > _OVERDUE_NS and not self._claim.overdue:
            self._claim.overdue = True
            for reason in self._claim.reasons:
                self._log(f"fault: {reason} {self._not_yet} yet.")

    def status(self, hand: MovingHand) -> HandStatus:
        """How the servos stand now; or, unless they are armed, the controller's ``hand``."""
        plan, angles = self.hand, self._angles if self.armed else hand.angles
        degrees = [None if angle == SLACK else angle / 100 for angle in angles or [SLACK] * len(plan.joints)]
        named = dict(zip(plan.wiring.channels, degrees, strict=True))
        return HandStatus(named, self.table.travels_deg, plan.grips[hand.grip] if plan.grips else None)

    def close(self) -> None:
        """Wait a while for the safe state, and say so if it has not come."""
        try:
            if self._worker and self._angles:
                self.halt()
                if not self._claim or (self._claim.overdue and not self._claim.asked):
                    self._claim = _Claim([], self._pool.now_ns())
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
        return f"The servos have not {_STATES[self.hand.on_fault][1]}"

    @property
    def _unlogged(self) -> list[str]:
        return self._claim.reasons if self._claim and not self._claim.overdue else []

    def _start_worker(self) -> Worker:
        job = ServoJob(self.hand, self.table.i2c_bus, self._angles, self._pipe)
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
        self._on_halt("the servo process was started again.", asked=False)

    def _on_halt(self, reason: str, asked: bool) -> None:
        self._claim = _Claim([reason, *self._unlogged], self._pool.now_ns(), asked)
        self._follows = self._is_still = False
        self.trouble = reason if self.armed else None

    def _send(self, message: object, droppable: bool = False) -> None:
        if self._worker:
            self._sent_ns = self._pool.now_ns()
            self._worker.channel.send(message, droppable)

    def _take(self, message: object, had_started: bool) -> None:
        if isinstance(message, Moved):
            self._is_still |= not self._angles and not self._claim  # The start pose.
            self._angles = message.angles
        elif isinstance(message, Safe):
            self._is_still = True
            if self._claim and (self._claim.asked or not self._follows):
                for reason in self._claim.reasons:
                    self._log(f"{_STATES[self.hand.on_fault][0]}: {reason}")
                self._claim = None
        elif isinstance(message, Halted):
            self._on_halt(message.reason, asked=True)
        elif isinstance(message, Cut):
            self._log(
                "warning: OE has cut the servos' pulses."
                if message.is_cut
                else "note: OE lets the pulses out again."
            )
        elif isinstance(message, Failed):
            self._log(f"warning: {message.error.one_line}")
        elif isinstance(message, Ready) and had_started and self._angles:
            self._log(f"note: the {message.description} is back.")
