"""What a fold's model chooses for each of its test windows."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax

from myoedge.control.stage import majority
from myoedge.core.arrays import Bools, Floats, Int16s, Int64s
from myoedge.core.errors import InputError
from myoedge.core.lazy import resolve
from myoedge.data.runs import runs
from myoedge.matching import class_numbers
from myoedge.model import Model
from myoedge.study.candidates import Candidate
from myoedge.study.float_models.inputs import sequences, spectrograms, standardised
from myoedge.study.float_models.table import FLOAT_MODELS
from myoedge.training.action import summed_squares
from myoedge.training.fitting import window_inputs
from myoedge.windows import Windows


@dataclass(frozen=True, eq=False)
class SplitWindows:
    """A cohort's windows, and the rows of each side of a split."""

    windows: Windows
    contractions: Int64s
    """The one that holds each window."""
    train: Int64s
    test: Int64s


@dataclass(frozen=True, eq=False)
class Choices:
    """For each test window, in the data set's numbering."""

    labels: Int16s
    float_labels: Int16s
    log_chances: Floats
    either_right: Bools | None = None


def log_chances(model: Model, scores: Floats) -> Floats:
    """A classifier's scores as log probabilities."""
    if model.classifier.logit_scale is None:
        shares = np.maximum(scores, 0) + 0.5
        return np.asarray(np.log(shares / shares.sum(axis=1, keepdims=True)))
    return np.asarray(log_softmax(scores * model.classifier.logit_scale, axis=1))


def choose_by_model(model: Model, test: Windows, uses_rule: bool) -> Choices:
    """As a device decides, but that the vote starts afresh wherever the test windows skip."""
    integer, floating = window_inputs(model, test)
    scores, effort = model.classifier.scores(integer), model.control.effort
    numbers = class_numbers(model.classes, test.dataset.classes)
    power = effort.power(summed_squares(model, test)) if effort else np.zeros(len(test), np.int64)
    unbroken = runs(test.recordings, test.ends - np.arange(len(test)) * model.geometry.step)

    def decided(choices: Int64s) -> Int16s:
        steered = model.steer(choices.astype(np.int16), scores, power, test.angles)
        voted = np.concatenate([majority(steered[a:b], model.control.vote) for a, b in unbroken])
        return np.asarray(numbers[voted])

    either = None
    if uses_rule and model.front.motion:
        alone = numbers[scores.argmax(axis=1)], numbers[model.front.motion.rule.alone(test.angles)]
        either = (alone[0] == test.labels) | (alone[1] == test.labels)
    chances = np.full((len(test), len(test.dataset.classes)), -np.inf)
    in_data = np.flatnonzero(numbers >= 0)  # A spare slot is not, nor is direct control's switch.
    chances[:, numbers[in_data]] = log_chances(model, scores.astype(np.float64))[:, in_data]
    float_choices = model.yardstick.scores(floating).argmax(axis=1)
    return Choices(decided(scores.argmax(axis=1)), decided(float_choices), chances, either)


def choose_by_float_model(candidate: Candidate, sides: SplitWindows) -> Choices:
    """Fit a floating-point model on the training side, and choose on the other."""
    windows, options, float_model = (
        sides.windows,
        candidate.float_options,
        FLOAT_MODELS[str(candidate.float_model)],
    )
    train, test = standardised(
        *(
            spectrograms(windows, rows)
            if float_model.reads_signal
            else sequences(windows.floats, sides.contractions, rows, options.history)
            for rows in (sides.train, sides.test)
        )
    )
    present, labels = np.unique(windows.labels[sides.train], return_inverse=True)
    scores = resolve(float_model.fit)(train, labels, options, candidate.recipe.seed)(test)
    if not np.isfinite(scores).all():
        raise InputError(f"training {candidate.float_model} diverged.", "Lower its learning_rate.")
    chances = np.full((len(test), len(windows.dataset.classes)), -np.inf)
    chances[:, present] = log_softmax(scores, axis=1)
    choices = present[scores.argmax(axis=1)]
    return Choices(choices, choices, chances)
