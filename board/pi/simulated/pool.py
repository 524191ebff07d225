"""Workers whose chips are simulated."""

import contextlib
import mmap
import os
import select
import socket
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from myoedge.board.pi.simulated.wearer import Signal
from myoedge.board.pi.simulated.world import INPUTS, AdcChip, World, world_header
from myoedge.board.pi.system.library import shared_library
from myoedge.board.pi.workers.pool import Worker, WorkerPool
from myoedge.board.rig.file import Rig
from myoedge.core.errors import InputError, MissingToolError

_ELECTRODE_OFFSET_V = 0.02


class SimulatedPool(WorkerPool):
    """``world`` injects faults, and shows the servos' pulses.

    With ``tick_s`` the clock is virtual. It moves that much at a time, once every worker has caught up, so a
    run goes as fast as the machine allows and does not depend on its load.
    """

    simulated = True

    def __init__(self, rig: Rig, signal: Signal, tick_s: float | None = None) -> None:
        super().__init__()
        if sys.platform != "linux" or sys.maxsize < 2**32:
            raise MissingToolError(
                "the simulated rig needs 64-bit Linux.", "Here, use `myoedge run MODEL --replay DATA`."
            )
        content = (
            bytes(_wired(rig, signal)) + _analogue(rig, signal) + signal.motion.astype(np.float32).tobytes()
        )
        with contextlib.ExitStack() as stack:
            self._shim = stack.enter_context(_shim().open("rb"))
            try:
                self._memory = stack.enter_context(tempfile.TemporaryFile(buffering=0))
                unwritten = memoryview(content)
                while unwritten:  # A full disk first shows as a short write.
                    unwritten = unwritten[self._memory.write(unwritten) :]
            except OSError as error:
                raise InputError(
                    f"cannot keep the simulated signal in the temporary folder: {error.strerror}.",
                    "Free some space there, or set TMPDIR to another folder.",
                ) from error
            self.world = World.from_buffer(mmap.mmap(self._memory.fileno(), len(content)))
            self._files = stack.pop_all()
        self.real_time = tick_s is None
        self._tick_ns, self._now_ns = round((tick_s or 0) * 1e9), 10**12
        self._clocks: dict[socket.socket, Worker] = {}

    @property
    def descriptors(self) -> list[int]:
        """The preloaded library and the chips' memory."""
        return [self._shim.fileno(), self._memory.fileno()]

    @property
    def environment(self) -> dict[str, str]:
        """With ``descriptors``, what puts any program on the simulated chips."""
        # By descriptor, because LD_PRELOAD cannot name a path that holds a space.
        preloads = f"/proc/self/fd/{self._shim.fileno()} {os.environ.get('LD_PRELOAD', '')}"
        return {"LD_PRELOAD": preloads, "MYOEDGE_WORLD": str(self._memory.fileno())}

    def now_ns(self) -> int:
        return super().now_ns() if self.real_time else self._now_ns

    def begin(self) -> int:
        self.world.start_ns = start_ns = super().begin() + self._tick_ns
        return start_ns

    def wait(self, seconds: float, worker: Worker | None = None) -> None:
        if self.real_time:
            super().wait(seconds, worker)
            return
        until_ns = self._now_ns + seconds * 1e9
        while self._now_ns < until_ns and not (
            worker and select.select([worker.channel.socket], [], [], 0)[0]
        ):
            self._now_ns += self._tick_ns
            for clock, owner in self._clocks.items():
                with contextlib.suppress(ConnectionError):
                    clock.sendall(self._now_ns.to_bytes(8, sys.byteorder))
                    if clock.recv(1):
                        continue
                owner.process.wait()  # It is ending, and may have closed its clock before its channel.

    def close(self) -> None:
        for worker in self.workers:
            worker.channel.socket.close()
        for clock in self._clocks:
            clock.close()
        super().close()
        self._files.close()

    def _spawn(self, name: str, descriptors: Sequence[int]) -> Worker:
        descriptors = [*self.descriptors, *descriptors]
        if self.real_time:
            return Worker(name, self.environment, descriptors)
        ours, theirs = socket.socketpair()
        with theirs:
            clock = {"MYOEDGE_CLOCK": f"{theirs.fileno()} {self._now_ns}"}
            worker = Worker(name, self.environment | clock, [*descriptors, theirs.fileno()])
        self._clocks[ours] = worker
        ours.recv(1)
        return worker


def _shim() -> Path:
    files = [path for path in Path(__file__).parent.iterdir() if path.suffix in (".c", ".h")]
    sources = {"world.h": world_header(), **{path.name: path.read_text("utf-8") for path in files}}
    return shared_library(sorted(sources.items()), lambda: sources)


def _wired(rig: Rig, signal: Signal) -> World:
    world = World(spi_bus=-1, imu_bus=-1, servo_bus=-1, oe_gpio=-1, button_gpio=-1, led_gpio=-1)
    world.emg_frames, world.emg_rate_millihz = len(signal.counts), round(signal.rate_hz * 1000)
    world.imu_samples, world.imu_rate_millihz = len(signal.motion), round(signal.motion_rate_hz * 1000)
    if adc := rig.adc:
        if adc.chip.upper() not in AdcChip.__members__:
            raise InputError(
                f'chip = "{adc.chip}" cannot be simulated.', "Leave out --rig, or name an SPI chip in it."
            )
        world.adc, world.spi_bus, world.spi_select = AdcChip[adc.chip.upper()], adc.spi_bus, adc.spi_select
        world.gpio_chip, world.drdy_gpio = adc.gpio_chip, adc.drdy_gpio or 0
    if rig.imu:
        world.imu_bus = rig.imu.i2c_bus
        for address in rig.imu.addresses:
            world.imu_id[address & 1] = 0x68
        world.first_imu = rig.imu.addresses[0] & 1
    if rig.servos:
        world.servo_bus, world.servo_address = rig.servos.i2c_bus, rig.servos.address
        if rig.servos.oe_gpio is not None:
            world.gpio_chip, world.oe_gpio = world.gpio_chip or rig.servos.gpio_chip, rig.servos.oe_gpio
    if (teaching := rig.teaching).is_wired:
        world.gpio_chip = world.gpio_chip or teaching.gpio_chip
        world.button_gpio, world.led_gpio = (
            -1 if line is None else line for line in (teaching.button_gpio, teaching.led_gpio)
        )
    return world


def _analogue(rig: Rig, signal: Signal) -> bytes:
    """What is at the ADC's inputs: counts, or nanovolts on top of the electrodes' own voltage."""
    frames = np.zeros((len(signal.counts), INPUTS), np.int32)
    if adc := rig.adc:
        frames[:, adc.inputs] = signal.counts
        if adc.kind.gains:
            frames[:] = np.rint((frames * adc.volts_per_count + _ELECTRODE_OFFSET_V).clip(-2, 2) * 1e9)
    return frames.tobytes()
