"""Feeding a data set through a connected device, keeping what has come back if the link then fails."""

from dataclasses import replace

import numpy as np

from myoedge.board.catalogue.board import Board
from myoedge.board.link.device import Device, Run
from myoedge.board.link.errors import LinkError
from myoedge.board.link.protocol import Mode
from myoedge.board.link.steps import encode_steps, first_deciding_step
from myoedge.controller.hand import Hand
from myoedge.core.arrays import Floats, Numbers
from myoedge.core.decision import FIELDS
from myoedge.core.progress import Progress
from myoedge.data.recording import Dataset, Recording
from myoedge.hil.results.compare import Mismatch, agreement, hand_agreement, known_classes, trace_stage
from myoedge.hil.results.cycles import CycleLog
from myoedge.hil.results.findings import Replayed
from myoedge.hil.results.meter import Meter, meter_for
from myoedge.matching import window_labels
from myoedge.model import Decisions, Model

_STACK_DECISIONS = 8


class Session:
    """One replay over the link. Its fields fill as the decisions come."""

    def __init__(
        self,
        device: Device,
        board: Board,
        model: Model,
        dataset: Dataset,
        push: bool,
        hand: Hand | None = None,
        cycle_log: CycleLog | None = None,
    ) -> None:
        hello, motion = device.hello, model.front.motion
        imu = (motion.values, len(motion.angle_names)) if motion else (0, 0)
        shape = (hello.channels, hello.step, hello.classes, hello.imu_values, hello.angles)
        if shape != (model.channels, model.geometry.step, len(model.classes), *imu):
            raise LinkError("the device has this model's fingerprint but other sizes.", "Load it again.")
        if hand:
            device.require_hand(hand.fingerprint)
        self.device, self.model, self.dataset, self.hand = device, model, dataset, hand
        self.board, self._cycle_log = board, cycle_log
        self.push = push or not hello.step_buffer
        self.meter = meter_for(board, hello)
        self.self_test: bool | None = None
        self.stack: tuple[int, int] | None = None
        """Bytes used, and bytes watched."""
        self.replayed: list[Replayed] = []
        self.faults: list[tuple[Numbers, Numbers]] = []
        """The reference's ``fault`` and ``fault_channel``, for each recording."""
        self.step_costs: list[Floats] = []
        """For each recording. Steps before the first decision are included."""
        self._step_cycles: list[Floats] = []
        self.late = self.link_bytes = 0
        self.first_mismatch: Mismatch | None = None
        self._task = f"Replaying on {board.name}"
        self._lead = first_deciding_step(model.geometry)

    def replay(self, stages: bool, realtime: bool, progress: Progress) -> None:
        """Send every recording. ``stages`` sends each again, to time the stages."""
        self.self_test = self.device.self_test()
        due = [(each, len(self.model.geometry.ends(len(each.samples)))) for each in self.dataset.recordings]
        done, total = 0, sum(count + self._lead for _, count in due if count) * (1 + stages)

        def on_steps(steps: int) -> None:
            progress(self._task, done + steps, total)

        for recording in (recording for recording, count in due if count):
            counts, motion = self.model.counts(recording), self.model.front.motion_of(recording)
            reference = self.model.decide(counts, motion)
            steps = encode_steps(counts, motion, self.model.geometry, self.device.hello.imu_values)
            period_s = self.model.geometry.step_ms / 1000 if realtime else None
            before = self._bytes()
            try:
                self.device.run(steps, push=self.push, period_s=period_s, on_steps=on_steps)
            finally:
                self.link_bytes += self._bytes() - before
                if self.device.latest:
                    self._keep(recording, reference, self.device.latest)
            done += len(steps)
            self._name_stage(steps, reference, recording.first_frame)
            if self.stack is None:
                run = self.device.run(steps[: self._lead + _STACK_DECISIONS], Mode.STACK, push=self.push)
                self.stack = tuple(run.results["stack"][-1].tolist())
            if stages:
                run = self.device.run(steps, Mode.STAGES, push=self.push, on_steps=on_steps)
                stage_costs = self.meter.costs(run.ticks("stages")[self._lead :])
                self.replayed[-1] = replace(self.replayed[-1], stage_costs=stage_costs)
                done += len(steps)

    def timing(self) -> tuple[Meter, list[Floats]]:
        """The meter and step costs that give the best times: modelled cycles if any, or else the device's own."""
        if len(self._step_cycles) < len(self.step_costs):
            return self.meter, self.step_costs
        return Meter(
            "cycles", 1, 1000 / (self.board.clock_hz or self.device.hello.counter_hz)
        ), self._step_cycles

    def deciding(self, steps: list[Floats]) -> Floats:
        """From a value for every step of every recording, keep those of the steps that made a decision."""
        return np.concatenate([each[self._lead :] for each in steps])

    def _bytes(self) -> int:
        traffic = self.device.channel.traffic
        return traffic.sent_bytes + traffic.received_bytes

    def _keep(self, recording: Recording, reference: Decisions, run: Run) -> None:
        results, costs = run.results, self.meter.costs(run.ticks())
        agreed = agreement(results, reference, self._lead)
        stage, detail = "unknown", "it was not traced"
        if self.hand:
            moved, difference = hand_agreement(results[self._lead :], self.hand, reference)
            if not moved.all() and agreed[: moved.argmin() + 1].all():
                stage, detail = "hand", difference
            agreed &= moved
        ends = reference.ends[: len(agreed)]
        truth = window_labels(self.model, self.dataset, recording, ends)
        labels, actions = (
            known_classes(FIELDS[name].read(results)[self._lead :], self.model)
            for name in ("label", "action")
        )
        round_trips_ms = 1000 * np.array(run.round_trips_s[self._lead :])
        self.replayed.append(
            Replayed(
                recording, ends, truth, labels, agreed, costs[self._lead :], round_trips_ms, actions=actions
            )
        )
        self.faults.append((reference.fault[: len(ends)], reference.fault_channel[: len(ends)]))
        self.step_costs.append(costs)
        if self._cycle_log and (cycles := self._cycle_log.of(run)) is not None:
            self._step_cycles.append(cycles)
        self.late += run.late
        if self.first_mismatch is None and not agreed.all():
            window = int(agreed.argmin())
            sample = recording.first_frame + int(ends[window]) - 1
            self.first_mismatch = Mismatch(recording.name, window + 1, sample, stage, detail)

    def _name_stage(self, steps: list[bytes], reference: Decisions, first_frame: int) -> None:
        untraced = self.first_mismatch and self.first_mismatch.stage == "unknown"
        if self.first_mismatch and untraced and all(each.agreed.all() for each in self.replayed[:-1]):
            window = self.first_mismatch.window - 1
            stage, detail = trace_stage(
                self.device, self.model, steps, reference, window, self.push, first_frame
            )
            self.first_mismatch = replace(self.first_mismatch, stage=stage, detail=detail)
