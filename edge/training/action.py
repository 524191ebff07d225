"""The part of training that teaches steadying what holds and releases look like to the classifier."""

from dataclasses import replace

import numpy as np

from myoedge.classifiers.base import Inputs
from myoedge.control.cues import renumbered, true_holds
from myoedge.control.measures import ControlScore, CuedStream, measure_control
from myoedge.control.stage import majority
from myoedge.control.steady_plan import fit_patterns, plan_steadying
from myoedge.core.arrays import Bools, Int16s, Int64s
from myoedge.core.decision import Decisions
from myoedge.data.recording import UNLABELLED
from myoedge.data.runs import runs
from myoedge.matching import class_numbers, model_cues
from myoedge.model import Model
from myoedge.windows import Windows

_MOST_OF_A_CLASS = 400
_MOST_RELAXED = 2000
_LEAD_IN_MS = 2000


def with_action(model: Model, windows: Windows, streams: Windows | None) -> Model:
    """The model with steadying. ``streams`` has every window of recordings with transitions, by its cue."""
    if model.front.is_table:  # Its rows are no sequence in time.
        return model
    numbers = class_numbers(windows.dataset.classes, model.classes)
    held, relaxed = numbers[windows.labels], np.zeros(len(windows), bool)
    if streams is not None:
        windows = streams
        held, relaxed = _holds(model, streams, renumbered(streams.labels, numbers, model.control.rest))
    chosen = [_spread(held == label, _MOST_OF_A_CLASS) for label in range(len(model.classes))]
    between = _spread(relaxed, _MOST_RELAXED)
    rows = np.unique(np.concatenate([*chosen, between]))
    windows = windows.take(rows)
    inputs = _inputs(model, windows)
    patterns = fit_patterns(
        model.classifier.scores(inputs),
        model.classifier.logit_scale if model.recipe.classifier_name == "lda" else None,
        np.asarray(inputs.features, np.int16),
        0.5 * np.log2(summed_squares(model, windows) + 1.0),
        held[rows],
        np.isin(rows, between),
        model.control.rest,
    )
    steadying = plan_steadying(model.recipe.control.steadiness, model.geometry.step_ms, patterns.tuning)
    return replace(model, patterns=patterns, steadying=steadying)


class HeldOutActions:
    """Collects each fold's actions on the repetitions that it did not see, to judge them as whole streams."""

    def __init__(self, model: Model, streams: Windows) -> None:
        self._model, self.streams = model, streams
        self._actions = np.full(len(streams), -1, np.int16)
        self._tested = np.zeros(len(streams), bool)

    def add(self, fold: Model, held_out: Bools) -> None:
        """Each held-out stretch is decided from a little before its start, so that the action has a past."""
        streams = self.streams
        numbers = class_numbers(fold.classes, self._model.classes)
        lead_in = round(_LEAD_IN_MS / fold.geometry.step_ms)
        for start, stop in runs(held_out, streams.recordings):
            if held_out[start]:
                first = max(
                    start - lead_in, int(np.searchsorted(streams.recordings, streams.recordings[start]))
                )
                actions = _actions(fold, streams.take(np.arange(first, stop)))
                self._actions[start:stop] = numbers[actions[start - first :]]
        self._tested |= held_out

    def score(self) -> ControlScore | None:
        """Frames that no fold tested count as having no cue."""
        model, streams, cued = self._model, self.streams, []
        for start, stop in runs(streams.recordings):
            if not self._tested[start:stop].any():
                continue
            recording, ends = streams.dataset.recordings[streams.recordings[start]], streams.ends[start:stop]
            cues = model_cues(model, streams.dataset, recording)
            deciding = np.searchsorted(ends, np.arange(len(cues)), "right").clip(max=len(ends) - 1)
            cues[~self._tested[start:stop][deciding]] = UNLABELLED
            cued.append(CuedStream(recording.name, cues, ends, self._actions[start:stop]))
        return measure_control(cued, model.rate_hz, model.geometry.step_ms, model.control.rest)


def _holds(model: Model, streams: Windows, cues: Int16s) -> tuple[Int16s, Bools]:
    times_s, levels = streams.ends / model.rate_hz, 0.5 * np.log2(summed_squares(model, streams) + 1.0)
    held, relaxed = np.maximum(cues, UNLABELLED), np.zeros(len(cues), bool)
    for start, stop in runs(streams.recordings):
        own = slice(start, stop)
        held[own], relaxed[own] = true_holds(times_s[own], cues[own], levels[own], model.control.rest)
    # A class whose every window fell to its neighbours keeps those of its cues.
    lost = np.isin(cues, np.setdiff1d(np.arange(len(model.classes)), held))
    return np.where(lost, cues, held), relaxed


def _spread(among: Bools, most: int) -> Int64s:
    rows = np.flatnonzero(among)
    return rows[:: max(1, -(-len(rows) // most))]


def _inputs(model: Model, windows: Windows) -> Inputs:
    raw = windows.features[:, list(model.selected) or slice(None)]
    return Inputs(model.scaler.apply(raw), windows.signal, windows.signal_ends)


def summed_squares(model: Model, windows: Windows) -> Int64s:
    """Of each window, over the lanes that the model has kept."""
    lanes = [windows.front.lane_channels.index(each) for each in model.front.lane_channels]
    return np.asarray(windows.squares[:, lanes].sum(axis=1))


def _actions(model: Model, windows: Windows) -> Int16s:
    """For windows that follow each other, from a reset state."""
    inputs, effort = _inputs(model, windows), model.control.effort
    scores, nothing = model.classifier.scores(inputs), np.zeros(len(windows), np.int16)
    power = effort.power(summed_squares(model, windows)) if effort else nothing.astype(np.int64)
    steered = model.steer(scores.argmax(axis=1).astype(np.int16), scores, power, windows.angles)
    labelled = Decisions(
        ends=windows.ends, labels=majority(steered, model.control.vote), scores=scores, speed=nothing,
        power=power, angles=windows.angles, features=np.asarray(inputs.features, np.int16),
        filtered=windows.signal[:0],
    )  # fmt: skip
    return model.with_actions(labelled).action
