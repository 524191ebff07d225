"""The reference controller in a plain port, worked by a script. tests/firmware_gen/controller/port.c is its twin."""

import numpy as np

from myoedge.adaptation.stream import TeachableStream
from myoedge.board.pi.teaching.kept import KeptLessons
from myoedge.controller.controller import Controller, plan_controller
from myoedge.controller.events import Reason
from myoedge.controller.motion import SLACK
from myoedge.controller.prompts import Prompts
from myoedge.controller.rules import Rules

FRAMES, WAIT, GAP, BUTTON, FAIL, RESET, TEACH, CANCEL, UNDO, FORGET = range(10)
"""Each step of a script is one of these with a number; FRAMES has (frames, channels) of counts."""


class Bench:
    """``log`` has every event, write and change of the LED, and the state after each decision. A frame is 2 ms."""

    def __init__(self, model, hand=None, rules=None):
        self.model, self.hand, self.rules = model, hand, hand.rules if hand else rules or Rules()
        self.log, self.events, self.angles = [], [], []
        self.kept = model.learner and KeptLessons(model.learner, None, print)
        self.stream = TeachableStream(model) if model.learner else None
        self.now_ms, self.is_down, self.is_lit, self.written = 0, False, False, ()
        self.reset(False)

    def write(self, angles):
        self.written = angles
        self.log += [(1, joint, angle, 0) for joint, angle in enumerate(angles)]

    def read(self):
        return self.written

    def disable(self):
        self.write((SLACK,) * len(self.hand.joints))

    def on_event(self, event):
        self.events.append(event)
        self.log.append((0, *event))

    def reset(self, restarted):
        """The model keeps its parameters, as one that recalls them does."""
        self.controller = controller = Controller(
            plan_controller(self.model, self.rules), self.on_event, self
        )
        controller.use(controller.plan, self.hand)
        if self.kept:
            self.stream.lesson.load(self.kept.present)
            controller.prompts = Prompts(
                controller.plan, self.model.learner, self.stream.lesson, self.kept, self.on_event
            )
        self.restart()
        controller.begin(self.now_ms, restarted)

    def restart(self):
        self.waiting, self.frames = [], 0
        if self.kept:
            self.stream.restart()
        else:
            self.stream = self.model.start()

    def pass_time(self, heard):
        self.now_ms += 2
        if self.kept and self.is_lit != (is_lit := self.controller.button(self.is_down, self.now_ms)):
            self.is_lit = is_lit
            self.log.append((2, is_lit, 0, 0))
        self.controller.tick(self.now_ms, heard)

    def push(self, frame):
        self.pass_time(True)
        self.waiting.append(frame)
        self.frames, geometry = self.frames + 1, self.model.geometry
        if self.frames >= geometry.window and (self.frames - geometry.window) % geometry.step == 0:
            (decision,), self.waiting = self.stream.feed(np.array(self.waiting, np.int16)).rows(), []
            self.controller.decide(decision)
            self.angles.append(self.written)
            self.log.append((3, self.controller.state, self.controller.reason, 0))

    def run(self, *script):
        for kind, value in script:
            prompts = self.controller.prompts
            if kind == FRAMES:
                for frame in value:
                    self.push(frame)
            elif kind == WAIT:
                for _ in range(value):
                    self.pass_time(False)
            elif kind == GAP:
                self.now_ms += 2 * value
                self.restart()
                self.controller.gap(value)
            elif kind == BUTTON:
                self.is_down = bool(value)
            elif kind == FAIL:
                self.controller.fail(Reason(value))
            elif kind == RESET:
                self.reset(bool(value))
            elif prompts and kind == TEACH:
                prompts.teach([value] if value >= 0 else ())
            elif prompts:
                {CANCEL: prompts.cancel, UNDO: prompts.undo, FORGET: prompts.forget}[kind]()
        return self
