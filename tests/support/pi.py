"""Rigs on simulated chips and a virtual clock, so that no verdict depends on the machine's load."""

import contextlib
import functools
import json
import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

from myoedge.board.pi.control.loop import RigLoop
from myoedge.board.pi.control.port import Port
from myoedge.board.pi.engines.native import NativeEngine
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.simulated.pool import SimulatedPool
from myoedge.board.pi.simulated.wearer import Signal, lying_still
from myoedge.board.pi.stop import Stop
from myoedge.board.pi.teaching.orders import Lessons
from myoedge.board.rig.file import Adc, Rig, Servos
from support import needs
from support.models import small_dataset, small_model

SERVOS = Servos((0, 5), {"safe": (0, 180), "fist": (180, 0)}, speed_dps=360)
SAFE_US, FIST_US = (1000, 2000), (2000, 1000)


def adc(chip="mcp3208", channels=3, rate_hz=500, **keys):
    return Adc(chip, channels, rate_hz, **({"drdy_gpio": 25} if chip.startswith("ads") else {}), **keys)


@functools.cache
def hand_model():
    """Three channels at 500 Hz, with a 100 ms window every 50 ms."""
    return small_model()


def holding(gesture, dataset=None):
    """The steady part of a gesture."""
    dataset = dataset or small_dataset()
    recording = next(each for each in dataset.recordings if dataset.classes[each.labels[0]] == gesture)
    return Signal(recording.samples[250:], dataset.rate_hz, lying_still())


def noise(frames, channels, top, rate_hz, motion=None):
    counts = np.random.default_rng(0).integers(1, top + 1, (frames, channels)).astype(np.int16)
    return Signal(counts, rate_hz, lying_still() if motion is None else motion)


def needs_chips():
    for package in ("spidev", "smbus2", "gpiod"):
        pytest.importorskip(package)
    needs.tool("cc")


@contextlib.contextmanager
def chips(rig, signal, tick_s=0.01, violations=False):
    """Unless ``violations`` are expected, the drivers must have kept every rule of the chips."""
    needs_chips()
    with contextlib.closing(SimulatedPool(rig, signal, tick_s)) as pool:
        yield pool
    assert violations or pool.world.violation == b""


def run_on(pool, script):
    """What a script prints as JSON, run on the pool's chips with a clock that nothing holds back."""
    done = subprocess.run(
        [sys.executable, "-c", f"import json, time\n{textwrap.dedent(script)}"],
        env=os.environ | pool.environment | {"MYOEDGE_CLOCK": f"-1 {pool.now_ns()}"},
        pass_fds=pool.descriptors, capture_output=True, text=True, timeout=600,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def pulses_us(world):
    return pytest.approx([world.pulse_ns[channel] / 1000 for channel in SERVOS.channels], abs=3)


class Script(Observer):
    """Runs a generator, which yields each condition that it waits for. Its end stops the job."""

    def __init__(self):
        self.stop, self.batches, self.commands, self.cues = Stop(), [], [], []
        self.steps, self.condition, self.status = iter(()), lambda: True, None
        self.log, self.lessons = [], []

    def on_log(self, line):
        self.log.append(line)

    def on_lesson(self, lesson):
        self.lessons.append(lesson)

    def on_frames(self, batch):
        self.batches.append(batch)

    def on_command(self, command):
        self.commands.append(command)

    def on_cue(self, cue):
        self.cues.append(cue.prompt)

    def on_status(self, status):
        self.status = status()
        if self.condition():
            self.condition = next(self.steps, None) or (lambda: self.stop.request("finished."))


class Live(Observer):
    """A running loop, and all that it has logged and sent."""

    def __init__(self, pool):
        self.pool, self.world = pool, pool.world
        self.log, self.commands = [], []
        self.loop = self.outputs = None

    def on_log(self, line):
        self.log.append(line)

    def on_command(self, command):
        self.commands.append(command)

    @property
    def pulses_us(self):
        return pulses_us(self.world)

    def until(self, condition, most_s=5):
        """The seconds that pass before the condition holds."""
        began = self.loop.seconds
        while not condition():
            assert self.loop.seconds - began < most_s, self.log
            self.loop.step()
        return self.loop.seconds - began

    def advance(self, seconds):
        end = self.loop.seconds + seconds
        self.until(lambda: self.loop.seconds >= end, seconds + 1)


@contextlib.contextmanager
def live(model, rig, signal, capture=None):
    with chips(rig, signal) as pool:
        session = Live(pool)
        with OutputGroup(model, rig, pool, session.on_command, session.log.append) as session.outputs:
            port = Port(
                model, NativeEngine(model), rig.rules, session.outputs, Lessons(model, session), session
            )
            session.loop = RigLoop(port, rig, pool, capture)
            yield session


@contextlib.contextmanager
def gripping(chip="mcp3208", **tables):
    with live(hand_model(), Rig(adc(chip), **{"servos": SERVOS} | tables), holding("fist")) as rig:
        rig.until(lambda: rig.pulses_us == FIST_US)
        yield rig


def myoedge(*arguments, python=sys.executable, **options):
    """The command in a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([python, "-m", "myoedge", *map(str, arguments)], **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def write_rig(folder, text):
    path = folder / "rig.toml"
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def write_recordings(folder, dataset=None, count=3):
    for recording in (dataset or small_dataset()).recordings[:count]:
        (folder / recording.name).parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(folder / recording.name, recording.samples, "%d", ",")
    return folder
