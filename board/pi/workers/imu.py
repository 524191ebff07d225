"""The worker that reads the IMUs and pairs their samples. A sensor that is silent gives zeros."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass

from myoedge.board.pi.drivers.mpu6050 import SAMPLE_BYTES, WAKES_S, Mpu6050
from myoedge.board.pi.workers.messages import Channel, Failed, ImuSamples, Job, Ready, Start
from myoedge.board.rig.file import Imu
from myoedge.core.errors import CheckError, MyoedgeError

_POLL_S = 0.04
_RETRY_S = 0.25
_SILENT_POLLS = 5
_MOST_AHEAD = 3
"""Each sensor has its own oscillator. The faster one drops a sample when it is this many ahead."""


@dataclass(frozen=True)
class ImuJob(Job):
    """Read the IMUs. One that fails is set up again when it returns."""

    name = "IMU"
    imu: Imu

    def run(self, channel: Channel) -> None:
        sensors = [_Sensor(self.imu, address) for address in self.imu.addresses]
        start: Start | None = None
        told: list[Ready | Failed | None] = []
        while not channel.closed:
            time.sleep(_POLL_S if start else _POLL_S / 4)
            if not start and (start := channel.take(Start)):
                time.sleep(max(0, start.start_ns - time.monotonic_ns()) / 1e9)
            for sensor in sensors:
                sensor.poll(started=start is not None)
            states = [sensor.state for sensor in sensors]
            if states != told and None not in states:
                told = states
                ready = Ready(" and ".join(each.description for each in states if isinstance(each, Ready)))
                channel.send(next((each for each in states if isinstance(each, Failed)), ready))
            _send_samples(channel, sensors)


def _send_samples(channel: Channel, sensors: "list[_Sensor]") -> None:
    whole = min((len(sensor.queue) for sensor in sensors if sensor.streaming), default=0)
    if whole:
        parts = [sensor.pop(whole) for sensor in sensors]
        rows = [part[at : at + SAMPLE_BYTES] for at in range(0, whole, SAMPLE_BYTES) for part in parts]
        message = ImuSamples(b"".join(rows), len(parts), sum(sensor.lost for sensor in sensors))
        sent = channel.send(message, droppable=True)
        for sensor in sensors:
            sensor.lost = 0 if sent else sensor.lost + whole // SAMPLE_BYTES


class _Sensor:
    """One IMU. Its waits are spread over polls, so that waking it never holds up the other."""

    def __init__(self, imu: Imu, address: int) -> None:
        self._imu, self._address = imu, address
        self._started = False
        self._read_ns: int | None = None
        self._steps = self._live()
        self.state: Ready | Failed | None = None
        self.streaming = False
        self.queue = bytearray()
        self.lost = 0

    def poll(self, started: bool) -> None:
        self._started = started
        next(self._steps)

    def pop(self, size: int) -> bytes:
        taken = bytes(self.queue[:size]).ljust(size, b"\0")
        surplus = max(0, len(self.queue) - size - _MOST_AHEAD * SAMPLE_BYTES)
        del self.queue[: size + surplus]
        self.lost += surplus // SAMPLE_BYTES
        return taken

    def _live(self) -> Iterator[None]:
        while True:
            try:
                with contextlib.closing(Mpu6050(self._imu, self._address)) as chip:
                    chip.reset()
                    yield from _pause(WAKES_S)
                    chip.wake()
                    yield from _pause(WAKES_S)
                    self.state = Ready(chip.description)
                    while not self._started:
                        yield
                    while True:
                        yield from self._stream(chip)
            except MyoedgeError as error:
                self.state = self.state if isinstance(self.state, Failed) else Failed(error)
                self.streaming = False
                yield from _pause(_RETRY_S)

    def _stream(self, chip: Mpu6050) -> Iterator[None]:
        """Ends when the FIFO has fallen out of step."""
        chip.restart()
        if self._read_ns is not None:
            self.lost += round((time.monotonic_ns() - self._read_ns) * self._imu.rate_hz / 1e9)
        self._read_ns, self.streaming, silences = time.monotonic_ns(), True, 0
        while silences <= _SILENT_POLLS:
            yield
            began = time.monotonic_ns()
            if (data := chip.read()) is None:
                return
            self.queue += data
            silences, self._read_ns = (0, began) if data else (silences + 1, self._read_ns)
        raise CheckError(f"the {chip.description} has stopped measuring.", "Check its power.")


def _pause(seconds: float) -> Iterator[None]:
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        yield
