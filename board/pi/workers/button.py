"""The worker that reads the teach button and lights its LED."""

import contextlib
import select
import time
from dataclasses import dataclass
from typing import NamedTuple

from myoedge.board.pi.drivers.buses import request_button, request_led
from myoedge.board.pi.workers.messages import Channel, Failed, Job, Ready
from myoedge.board.rig.teaching import Teaching
from myoedge.core.errors import MyoedgeError
from myoedge.core.lazy import require

_POLL_S = 0.01


class Level(NamedTuple):
    """The button's contact has changed, or been read for the first time."""

    is_down: bool
    at_ms: int


@dataclass(frozen=True)
class ButtonJob(Job):
    """Send each ``Level``. A ``bool`` that it is sent sets the LED."""

    name = "Teach button"
    wiring: Teaching

    def run(self, channel: Channel) -> None:
        chip, button_line, led_line = self.wiring.gpio_chip, self.wiring.button_gpio, self.wiring.led_gpio
        with contextlib.ExitStack() as stack:
            button = led = None
            try:
                levels = require("gpiod", "pi", "[teaching]").line.Value
                if button_line is not None:
                    button = stack.enter_context(request_button(chip, button_line, "teaching.button_gpio"))
                if led_line is not None:
                    led = stack.enter_context(request_led(chip, led_line, "teaching.led_gpio"))
                    stack.callback(led.set_value, led_line, levels.INACTIVE)
            except MyoedgeError as error:
                channel.send(Failed(error))
                while not channel.closed:  # The runtime takes an early end for a crash.
                    select.select([channel.socket], [], [])
                    channel.receive()
                return

            lines = {"button": button_line, "LED": led_line}
            channel.send(
                Ready(", ".join(f"{name} on GPIO {at}" for name, at in lines.items() if at is not None))
            )
            was_down = None
            while not channel.closed:
                is_down = button is not None and button.get_value(button_line) == levels.INACTIVE
                if is_down != was_down:
                    was_down = is_down
                    channel.send(Level(is_down, time.monotonic_ns() // 10**6))
                select.select([channel.socket], [], [], _POLL_S)
                for is_lit in channel.receive():
                    if led is not None and isinstance(is_lit, bool):
                        led.set_value(led_line, levels.ACTIVE if is_lit else levels.INACTIVE)
