"""The worker that moves the servos. It takes the safe pose by itself if the runtime hangs or dies."""

import contextlib
import time

from myoedge.board.pi.drivers.pca9685 import Pca9685
from myoedge.board.pi.rig import Servos
from myoedge.board.pi.workers.messages import Abandoned, Channel, Move, Ready, Trouble
from myoedge.errors import MyoedgeError

_TICK_S = 0.02
"""One period of the servos' pulses."""
_ABANDONED_NS = 140_000_000
_CHECK_TICKS = 25


def work(channel: Channel, servos: Servos, safe_pose: str) -> None:
    try:
        chip = Pca9685(servos)
    except MyoedgeError as error:
        channel.send(Trouble(error))
        return
    try:
        _follow(channel, chip, servos, servos.poses[safe_pose])
    finally:
        with contextlib.suppress(MyoedgeError):
            chip.wake()
            chip.move(servos.poses[safe_pose])


def _follow(channel: Channel, chip: Pca9685, servos: Servos, safe: tuple[float, ...]) -> None:
    position = target = safe
    share, ticks = 1.0, 0
    heard_ns: int | None = None
    working: bool | None = None
    while not channel.closed:
        for message in channel.receive():
            heard_ns = time.monotonic_ns()
            if isinstance(message, Move) and message.pose is not None:
                target, share = servos.poses.get(message.pose, position), message.share
                position = target if message.at_once else position
        if heard_ns is not None and time.monotonic_ns() - heard_ns > _ABANDONED_NS:
            position = target = safe
            heard_ns = None
            channel.send(Abandoned(), droppable=True)
        reach = servos.speed_dps * share * _TICK_S
        step = tuple(
            now + min(reach, max(-reach, goal - now)) for now, goal in zip(position, target, strict=True)
        )
        try:
            if not working or ticks % _CHECK_TICKS == 0:
                chip.wake()
            chip.move(step)
        except MyoedgeError as error:
            if working is not False:
                channel.send(Trouble(error))
            working = False
        else:
            if not working:
                channel.send(Ready(chip.description))
            position, working = step, True
        ticks += 1
        time.sleep(_TICK_S)
