"""Serial output to an Arduino, which sits in its bootloader after each opening of the port."""

import time

import pytest

from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Outputs, Rig
from support.pi import hand_model


class Arduino:
    """A port, with a clock that moves only in sleeps."""

    def __init__(self):
        self.now = self.opened = 0.0
        self.heard, self.swallowed, self.unplugged = [], [], False

    def open(self, *settings, **keywords):
        self.opened = self.now
        return self

    def sleep(self, seconds):
        self.now += seconds

    def write(self, line):
        if self.unplugged:
            self.unplugged = False
            raise OSError("device disconnected")
        (self.heard if self.now - self.opened >= 2 else self.swallowed).append(line.decode())

    def close(self):
        pass


@pytest.fixture
def wired(monkeypatch):
    """The board, the outputs and their log. Lines are written at once, with no thread."""
    model, board, log = hand_model(), Arduino(), []
    monkeypatch.setattr("serial.serial_for_url", board.open)
    monkeypatch.setattr(time, "sleep", board.sleep)
    monkeypatch.setattr(time, "monotonic", lambda: board.now)
    monkeypatch.setattr(
        "myoedge.board.pi.system.background.BackgroundWriter.put", lambda self, line: self._write(line)
    )
    with OutputGroup(model, Rig(outputs=Outputs(serial="board")), WorkerPool(), None, log.append) as outputs:
        outputs.start()
        yield board, outputs, log


def test_the_first_line_waits_for_the_bootloader(wired):
    board, outputs, _ = wired
    outputs.send(Command("fist"))
    assert (board.heard, board.swallowed) == (["fist,1000\n"], [])


def test_a_board_that_is_plugged_in_again_gets_nothing_until_it_has_started(wired):
    board, outputs, log = wired
    board.unplugged = True
    for second in range(6):
        outputs.send(Command(f"at {second}"))
        board.sleep(1)
    assert (board.heard, board.swallowed) == (["at 4,1000\n", "at 5,1000\n"], [])
    assert ["has failed" in log[0], "works again" in log[1]] == [True, True]


def test_a_line_gives_the_action_and_at_a_fault_the_safe_pose(wired):
    board, outputs, _ = wired
    outputs.send(Command("fist", decision={"action": "open", "speed": 300}))
    outputs.send(Command("fist", decision={"action": "", "speed": 300}, fault="channel 1: stuck"))
    assert board.heard == ["open,300\n", "safe,1000\n"]
