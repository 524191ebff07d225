"""The worker that runs the hand and writes its pulses. It goes to the safe state by itself if the runtime fails."""

import contextlib
import select
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from myoedge.board.pi.drivers.pca9685 import Pca9685
from myoedge.board.pi.workers import watchdog
from myoedge.board.pi.workers.hand import open_hand
from myoedge.board.pi.workers.messages import Channel, Failed, Job, Ready
from myoedge.controller.hand import Hand
from myoedge.core.errors import MyoedgeError

_TIMEOUT_NS = 140_000_000
_CHECK_NS = 500_000_000
_IDLE_S = 0.06
_SLOWEST_END_NS = 3_000_000_000
"""Once the runtime has gone, the rest of a slow move to the safe pose is taken at once after this long."""
_TRAVEL_S = 0.5


class Step(NamedTuple):
    """One decision, as the hand takes it."""

    action: int
    speed: int
    fault: bool


class Halt:
    """Go to the safe state, with no decisions, until the next ``Step``."""


class Confirm:
    """Answer with ``Safe`` once the safe state is in the chip."""


class Safe:
    """The chip has taken the pulses of the safe state."""


class TimedOut:
    """The worker heard nothing from the runtime in time, and has halted."""


class Moved(NamedTuple):
    """The chip has taken these angles, in hundredths of a degree."""

    angles: tuple[int, ...]
    grip: int


@dataclass(frozen=True)
class BuiltHand:
    """A hand and its generated C, if there is a compiler. As a message, it replaces the hand in use."""

    plan: Hand
    library: Path | None = None


@dataclass(frozen=True)
class ServoJob(Job):
    """Follow the messages above. Any message, ``None`` included, shows that the runtime is alive."""

    name = "servo"
    hand: BuiltHand
    i2c_bus: int
    angles: tuple[int, ...] = ()
    """Where a worker that died left the servos. This one then begins with the safe state."""
    watchdog_pipe: int | None = None

    def run(self, channel: Channel) -> None:
        try:
            chip = Pca9685(self.i2c_bus, self.hand.plan.wiring)
            servos = _Servos(self, channel, chip)
        except MyoedgeError as error:
            channel.send(Failed(error))
            return
        try:
            while not channel.closed:
                servos.follow()
        finally:
            servos.end()


class _Servos:
    def __init__(self, job: ServoJob, channel: Channel, chip: Pca9685) -> None:
        self._built, self._channel, self._chip, self._pipe = job.hand, channel, chip, job.watchdog_pipe
        self._hand = open_hand(job.hand.plan, job.hand.library, job.angles)
        self._written = Moved(job.angles, 0)
        self._moving = self._unwritten = True
        self._working: bool | None = None
        self._asked = self._stalled = False
        self._heard_ns: int | None = None
        self._halted_step_ns: int | None = None
        """While halted, when the next step is due."""
        self._check_ns = 0
        if job.angles:
            self._step(Step(-1, 0, True))

    def follow(self) -> None:
        """Take the messages that wait, write what has changed, and sleep until there is more to do."""
        now_ns = time.monotonic_ns()
        for message in self._channel.receive():
            self._heard_ns = now_ns
            self._take(message, now_ns)
        if self._heard_ns is not None and now_ns - self._heard_ns > _TIMEOUT_NS:
            self._heard_ns = None
            self._take(Halt(), now_ns)
            self._channel.send(TimedOut())
        if self._halted_step_ns is not None and now_ns >= self._halted_step_ns:
            self._halted_step_ns = (
                now_ns + round(1e6 * self._built.plan.step_ms) if self._step() else now_ns + _CHECK_NS
            )
        self._write(now_ns)
        dues = self._halted_step_ns, self._heard_ns and self._heard_ns + _TIMEOUT_NS + 1
        waits_s = [max(0, due_ns - time.monotonic_ns()) / 1e9 for due_ns in dues if due_ns]
        if not self._channel.closed:
            select.select([self._channel.socket], [], [], min([_IDLE_S, *waits_s]))

    def end(self) -> None:
        """Leave the chip in the safe state, if it can be reached."""
        hurry_ns, self._check_ns = time.monotonic_ns() + _SLOWEST_END_NS, 0
        self._step()
        self._write(time.monotonic_ns())
        while self._working and time.monotonic_ns() < hurry_ns and self._step():
            self._pause(self._built.plan.step_ms / 1000)
            self._write(time.monotonic_ns())
        while self._step():
            pass
        with contextlib.suppress(MyoedgeError):
            self._chip.wake()
            self._chip.move(self._hand.ticks)
            if self._pipe is not None:  # Once OE is let go, the pulses may stop.
                self._pause(_TRAVEL_S)
                watchdog.feed(self._pipe, finished=True)

    def _pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 1e-6:
            watchdog.feed(self._pipe)
            time.sleep(min(left, _IDLE_S))

    def _take(self, message: object, now_ns: int) -> None:
        if isinstance(message, Step):
            self._halted_step_ns = None
            self._step(message)
        elif isinstance(message, Halt):
            self._halted_step_ns = self._halted_step_ns or now_ns
        elif isinstance(message, Confirm):
            self._asked, self._check_ns = True, 0
        elif isinstance(message, BuiltHand):
            self._built = message
            self._restart(faulty=self._hand.safe)

    def _step(self, step: Step | None = None) -> bool:
        was_safe = self._hand.safe
        self._moving = self._hand.step(*(step or (-1, 0, True)))
        self._unwritten |= self._moving or self._hand.grip != self._written.grip
        self._asked &= self._hand.safe or not was_safe
        return self._moving

    def _restart(self, faulty: bool) -> None:
        """From where the servos are, so that they never jump to where the hand had got to."""
        self._hand = open_hand(self._built.plan, self._built.library, self._written.angles)
        self._unwritten = True
        if faulty:
            self._step()
        if self._halted_step_ns:
            self._halted_step_ns = time.monotonic_ns()

    def _write(self, now_ns: int) -> None:
        try:
            if not self._working or now_ns >= self._check_ns:
                self._unwritten |= self._chip.wake()
                self._check_ns = now_ns + _CHECK_NS
            if self._working is False or self._stalled:
                self._restart(faulty=True)
            if self._unwritten:
                self._chip.move(self._hand.ticks)
        except MyoedgeError as error:
            if self._working is not False:
                self._channel.send(Failed(error))
            self._working = False
            return
        self._stalled = time.monotonic_ns() - now_ns > _TIMEOUT_NS
        watchdog.feed(self._pipe)
        if not self._working:
            self._working = True
            self._channel.send(Ready(self._chip.description))
        if self._unwritten:
            self._written, self._unwritten = Moved(self._hand.angles, self._hand.grip), False
            self._channel.send(self._written, droppable=True)
        if self._asked and self._hand.safe and not self._moving:
            self._asked = False
            self._channel.send(Safe())
