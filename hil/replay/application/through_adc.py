"""Feeding an application through the ADC of an emulated AVR, and reading its decisions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.board.build.image import Image
from myoedge.board.catalogue.board import Board
from myoedge.board.link.device import require_fingerprint
from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import END, Decoder
from myoedge.board.link.tap import parse_tap_hello
from myoedge.core.arrays import Floats, Int16s, Numbers
from myoedge.core.errors import InputError, counted
from myoedge.core.progress import Progress
from myoedge.data.recording import Recording
from myoedge.hil.emulators.playback import ANALOG_PINS, FULL_SCALE, Playback, play
from myoedge.hil.replay.application.hints import discarded_frames
from myoedge.hil.replay.application.lines import read_lines
from myoedge.hil.replay.application.observed import Observations, Observed
from myoedge.model import Model

_MOST_CLIPPED = 0.01
_TAIL_S = 0.25
"""How long after its step the last decision is waited for."""
_REBUILD = "Export this one, and rebuild."


def wired_pins(model: Model, board: Board, pins: Sequence[str]) -> list[int]:
    """The ADC input of each channel. A board, a model or pins that the ADC cannot serve are refused."""
    if board.emulator != "simavr":
        raise InputError(
            f"--feed adc needs an emulated ADC, and {board.name} has none.",
            "Use --board sim-uno, or the tap, which works on any board.",
        )
    if model.front.is_table or model.front.motion:
        takes = "rows of features" if model.front.is_table else "IMU samples, which are on no analog pin"
        raise InputError(f"--feed adc cannot serve this model: it takes {takes}.", "Use the tap.")
    known = list(board.analog_pins[:ANALOG_PINS])
    names = [pin.strip().upper() for pin in pins] or known[: model.channels]
    if len(set(names)) != len(names) or len(names) != model.channels or not set(names) <= set(known):
        given = f"--pins is {','.join(pins)}" if pins else f"{board.name} has {len(known)} analog pins"
        raise InputError(
            f"the model has {counted(model.channels, 'channel')}, but {given}.",
            f"Each channel needs a pin of its own, from {', '.join(known)}.",
        )
    return [int(name.removeprefix("A")) for name in names]


def check_range(model: Model, recordings: Sequence[Recording]) -> str | None:
    """Refuse recordings that the ADC cannot have made. Returns a note if a few counts must be clipped."""
    counts = np.concatenate([model.counts(each)[:, model.front.lane_channels] for each in recordings])
    outside = int(((counts < 0) | (counts > FULL_SCALE)).sum())
    if outside > _MOST_CLIPPED * counts.size:
        raise InputError(
            f"the recordings have counts of {counts.min()} to {counts.max()}, but the ADC gives 0 to {FULL_SCALE}.",
            "Train on recordings from this board's ADC, or use the tap, which takes any counts.",
        )
    return f"{counted(outside, 'count')} lay outside the ADC's range, and clipped." if outside else None


@dataclass(frozen=True)
class AdcFeed:
    """One image, with the model's channels wired to these inputs."""

    model: Model
    board: Board
    image: Image
    pins: Sequence[int]

    def feed(self, recordings: Sequence[Recording], seen: Observations, progress: Progress) -> None:
        """The chip is powered on anew for each recording."""
        lead = 0
        for done, recording in enumerate(recordings):
            progress(f"Replaying on {self.board.name}", done, len(recordings))
            run, playback = self._run(recording, lead, seen)
            if not lead and not run.lost_frames and (lead := discarded_frames(self.model, run)):
                seen.notes.append(
                    f"the application leaves out the first {counted(lead, 'frame')} that it reads."
                )
                run, playback = self._run(recording, lead, seen)
            seen.runs.append(run)
            self._check_chip(playback, run)
        progress(f"Replaying on {self.board.name}", len(recordings), len(recordings))

    def _run(self, recording: Recording, lead: int, seen: Observations) -> tuple[Observed, Playback]:
        """``lead`` frames are played first, for an application that discards so many."""
        model = self.model
        counts: Int16s = np.clip(model.counts(recording), 0, FULL_SCALE)
        reference = model.decide(counts)
        playback = play(
            self.board, self.image.form(".hex"), counts[np.maximum(np.arange(-lead, reference.ends[-1]), 0)],
            pins=self.pins, rate_hz=model.rate_hz, tail_s=_TAIL_S + model.geometry.step_ms / 1000,
        )  # fmt: skip
        records, times_s, lost = (
            self._tapped(playback, seen) if playback.tapped else self._printed(playback, seen)
        )
        frames_s = playback.frames_s[lead:]
        count = min(len(records), int(np.searchsorted(reference.ends, len(frames_s), "right")))
        ends, times_s = reference.ends[:count], times_s[:count]
        # A gap of two periods between frames has no sample for the instant in its middle.
        gaps = np.diff(frames_s[1 : reference.ends[-1]]) * model.rate_hz
        lost = max(lost, int(np.maximum(np.floor(gaps + 0.1) - 1, 0).sum()))
        seen.rate_hz = playback.rate_hz
        seen.pin_order = tuple(self.pins.index(pin) for pin in playback.pins_read if pin in self.pins)
        seen.stack_bytes = max(seen.stack_bytes or 0, playback.stack_bytes) or None
        lags, output_ms = np.searchsorted(frames_s, times_s) - ends, 1000 * (times_s - frames_s[ends - 1])
        return Observed(recording, counts, reference, records[:count], lags, output_ms, lost), playback

    def _tapped(self, playback: Playback, seen: Observations) -> tuple[Numbers, Floats, int]:
        greeting, *packets = Decoder().feed(playback.tapped) or [None]
        hello = parse_tap_hello(greeting or b"")
        require_fingerprint(hello.fingerprint, self.model.fingerprint, _REBUILD)
        seen.source, seen.initialised = "tap", hello.initialised
        record = hello.decision_type(self.model.legend)
        whole = [(packet or b"")[: record.itemsize].ljust(record.itemsize, b"\xff") for packet in packets]
        opened_s = playback.tapped_s[np.frombuffer(playback.tapped, "S1") == END][2::2]
        return np.frombuffer(b"".join(whole), record), opened_s, 0

    def _printed(self, playback: Playback, seen: Observations) -> tuple[Numbers, Floats, int]:
        lines = read_lines(playback.serial, self.model.classes, self.model.recipe.control.proportional)
        if lines.fingerprint is not None:
            require_fingerprint(lines.fingerprint, self.model.fingerprint, _REBUILD)
        seen.source, seen.self_test = "lines", lines.self_test
        return lines.records, playback.serial_s[lines.starts], lines.lost_frames

    def _check_chip(self, playback: Playback, run: Observed) -> None:
        """Raise for what ends the replay: the run says nothing more of the application."""
        if playback.crash:
            raise LinkError(f"the emulated {self.board.name} stopped: {playback.crash}.")
        if playback.resets:
            raise LinkError("the application's watchdog reset the chip.", "Look for a loop that blocks.")
        needed = [self.pins[channel] for channel in self.model.front.lane_channels]
        if unread := [pin for pin in needed if pin not in playback.pins_read]:
            raise LinkError(
                f"the application never reads {_named(unread)}; it reads {_named(playback.pins_read) or 'no pin'}.",
                "Give the pins that its channels are wired to with --pins.",
            )
        if len(playback.frames_s) < run.reference.ends[-1]:
            raise LinkError(
                f"the application stopped sampling after {counted(len(playback.frames_s), 'frame')}.",
                "Check its free RAM, and look for a loop that blocks.",
            )
        if not len(run.records):
            said = re.sub(r"\s+", " ", playback.serial[:80].decode(errors="replace")).strip()
            raise LinkError(
                f"the application showed no decision; it printed {said!r}."
                if said
                else "the application showed no decision.",
                "Print each label's name on a line, as Live does, or build it with the tap.",
            )


def _named(pins: Sequence[int]) -> str:
    return ", ".join(f"A{pin}" for pin in pins)
