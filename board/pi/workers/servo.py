"""The worker that writes the servos' pulses. If the runtime or the bus fails, it makes them safe by itself."""

import contextlib
import select
import time
from dataclasses import dataclass
from typing import NamedTuple

from myoedge.board.pi.drivers.pca9685 import Pca9685
from myoedge.board.pi.workers import watchdog
from myoedge.board.pi.workers.messages import Channel, Failed, Job, Ready
from myoedge.controller.actuator import pulses
from myoedge.controller.hand import Hand, MovingHand
from myoedge.controller.motion import Pose
from myoedge.core.errors import MyoedgeError

_TIMEOUT_NS = 140_000_000
_CHECK_NS = 500_000_000
_IDLE_S = 0.06
_SLOWEST_END_NS = 3_000_000_000
"""Once the runtime has gone, the rest of a slow move to the safe pose is taken at once after this long."""
_TRAVEL_S = 0.5


class Move(NamedTuple):
    """The controller's angles. With ``confirm``, answer with ``Safe`` once they are in the chip."""

    angles: Pose
    confirm: bool = False


class Halt:
    """Go to the safe state, answer with ``Safe``, and take no ``Move`` until ``Resume``."""


class Resume:
    """The controller carries on from the angles that it was last told of."""


class Safe:
    """The chip has taken the pulses of the safe state."""


class Halted(NamedTuple):
    """The worker has halted unasked."""

    reason: str


class Moved(NamedTuple):
    """The chip has taken these angles."""

    angles: Pose


@dataclass(frozen=True)
class ServoJob(Job):
    """Follow the messages above, or a new ``Hand``. Any message, ``None`` included, shows that the runtime is alive."""

    name = "servo"
    hand: Hand
    i2c_bus: int
    angles: Pose = ()
    """Where a worker that died left the servos. This one then begins halted."""
    watchdog_pipe: int | None = None

    def run(self, channel: Channel) -> None:
        try:
            chip = Pca9685(self.i2c_bus, self.hand.wiring)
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
        self._plan, self._channel, self._chip, self._pipe = job.hand, channel, chip, job.watchdog_pipe
        self._wanted, self._written = job.hand.start(job.angles).angles, job.angles
        self._own: MovingHand | None = None
        """The hand that it steps by the clock while it is halted."""
        self._working: bool | None = None
        self._moving = self._asked = self._stalled = False
        self._heard_ns: int | None = None
        self._step_ns = self._check_ns = 0
        if job.angles:
            self._halt()

    def follow(self) -> None:
        """Take the messages that wait, write what has changed, and sleep until there is more to do."""
        now_ns = time.monotonic_ns()
        for message in self._channel.receive():
            self._heard_ns = now_ns
            self._take(message)
        if self._heard_ns is not None and now_ns - self._heard_ns > _TIMEOUT_NS:
            self._heard_ns = None
            self._halt()
            self._channel.send(Halted("the runtime stalled, so the servos acted by themselves."))
        elif self._moving and now_ns >= self._step_ns:
            self._step()
        self._write(now_ns)
        dues = self._moving and self._step_ns, self._heard_ns and self._heard_ns + _TIMEOUT_NS + 1
        waits_s = [max(0, due_ns - time.monotonic_ns()) / 1e9 for due_ns in dues if due_ns]
        if not self._channel.closed:
            select.select([self._channel.socket], [], [], min([_IDLE_S, *waits_s]))

    def end(self) -> None:
        """Leave the chip in the safe state, if it can be reached."""
        hurry_ns = time.monotonic_ns() + _SLOWEST_END_NS
        self._halt()
        self._write(time.monotonic_ns())
        while self._working and time.monotonic_ns() < hurry_ns and self._step():
            self._pause(self._plan.step_ms / 1000)
            self._write(time.monotonic_ns())
        while self._step():
            pass
        with contextlib.suppress(MyoedgeError):
            self._chip.wake()
            self._send_pulses()
            if self._pipe is not None:  # Once OE is let go, the pulses may stop.
                self._pause(_TRAVEL_S)
                watchdog.feed(self._pipe, finished=True)

    def _pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 1e-6:
            watchdog.feed(self._pipe)
            time.sleep(min(left, _IDLE_S))

    def _take(self, message: object) -> None:
        if isinstance(message, Move) and not self._own:
            self._wanted = message.angles
            if message.confirm:
                self._asked, self._check_ns = True, 0
        elif isinstance(message, Halt) and self._own:
            self._asked, self._check_ns = True, 0
        elif isinstance(message, Halt):
            self._halt()
        elif isinstance(message, Resume):
            self._own, self._moving, self._asked = None, False, False
        elif isinstance(message, Hand):
            self._plan = message
            if self._own:
                self._halt()

    def _halt(self) -> None:
        """From where the servos are, so that they never jump to where the controller had got to."""
        self._own, self._asked, self._check_ns = self._plan.start(self._written), True, 0
        self._step()

    def _step(self) -> bool:
        assert self._own
        self._moving, self._wanted = self._own.step(-1, 0, True), self._own.angles
        self._step_ns = time.monotonic_ns() + round(1e6 * self._plan.step_ms)
        return self._moving

    def _send_pulses(self) -> None:
        self._chip.move(pulses(self._plan.joints, self._wanted, self._plan.wiring.tick))

    def _write(self, now_ns: int) -> None:
        try:
            if not self._working or now_ns >= self._check_ns:
                self._chip.wake()
                self._check_ns = now_ns + _CHECK_NS
            if was_lost := self._working is False or self._stalled:
                self._halt()
            self._send_pulses()
        except MyoedgeError as error:
            if self._working is not False:
                self._channel.send(Failed(error))
            self._working = False
            return
        self._stalled = time.monotonic_ns() - now_ns > _TIMEOUT_NS
        watchdog.feed(self._pipe)
        if not self._working:
            self._channel.send(Ready(self._chip.description))
        if was_lost:
            self._channel.send(Halted("the servos could not be written for a while."))
        if self._written != self._wanted or not self._working:
            self._written = self._wanted
            self._channel.send(Moved(self._written), droppable=not self._own)
        self._working = True
        if self._asked and not self._moving:
            self._asked = False
            self._channel.send(Safe())
