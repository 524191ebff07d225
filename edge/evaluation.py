"""How often a model is right on labelled recordings, beside its floating-point yardstick."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.arrays import Int16s, Int64s
from myoedge.classifiers.base import Inputs
from myoedge.control.stage import majority
from myoedge.data.load import conform
from myoedge.data.recording import UNLABELLED, Dataset, Recording
from myoedge.errors import InputError
from myoedge.model import Decisions, Model
from myoedge.progress import Progress, silent
from myoedge.windows import check_window_fits, is_uniform


@dataclass(frozen=True, eq=False)
class Score:
    """Over the windows that have a true class. A rejected window counts as wrong."""

    windows: int
    accuracy: float
    macro_f1: float
    confusion: Int64s
    """(true class, decided class). Rejected windows are in no column."""
    rejected: int


@dataclass(frozen=True, eq=False)
class Evaluation(Score):
    float_accuracy: float
    classes: tuple[str, ...]
    class_windows: tuple[int, ...]
    notes: tuple[str, ...]


def score(truth: Int16s, labels: Int16s, classes: int) -> Score:
    """Windows whose truth is negative are left out. Macro F1 is over the classes that are true or decided."""
    truth, labels = truth[truth >= 0].astype(np.int64), labels[truth >= 0]
    decided = labels >= 0
    cells = np.bincount(truth[decided] * classes + labels[decided], minlength=classes**2)
    confusion = cells.reshape(classes, classes)
    totals = np.bincount(truth, minlength=classes) + confusion.sum(axis=0)
    f1 = 2 * confusion.diagonal()[totals > 0] / totals[totals > 0]
    accuracy = float(confusion.trace() / max(len(truth), 1))
    return Score(len(truth), accuracy, float(f1.sum() / max(len(f1), 1)), confusion, int((~decided).sum()))


def class_numbers(names: Sequence[str], among: Sequence[str]) -> Int16s:
    """Each name's index in ``among``, in any letter case, or -1. A last -1 serves unlabelled frames."""
    exact = {name: index for index, name in enumerate(among)}
    folded = {name.casefold(): index for name, index in exact.items()}
    numbers = [exact.get(name, folded.get(name.casefold(), UNLABELLED)) for name in names]
    return np.array([*numbers, UNLABELLED], np.int16)


def window_labels(model: Model, dataset: Dataset, recording: Recording, ends: Int64s) -> Int16s:
    """Each window's true class as the model numbers them, or -1 unless all its frames have that one."""
    labels = class_numbers(dataset.classes, model.classes)[recording.labels[ends - 1]]
    return np.where(is_uniform(recording.labels, ends, model.geometry.window), labels, UNLABELLED).astype(
        np.int16
    )


def data_for(model: Model, dataset: Dataset) -> Dataset:
    """The data set, once it is known to suit the model."""
    dataset = conform(dataset, model.rate_hz, model.channels, model.channel_names)
    check_window_fits(dataset, model.geometry)
    return dataset


def evaluate(model: Model, dataset: Dataset, *, progress: Progress = silent) -> Evaluation:
    """Score the decisions that a device would make, with the model's vote and rejection."""
    dataset = data_for(model, dataset)
    rows = []
    for done, recording in enumerate(dataset.recordings, 1):
        decisions = model.decide_recording(recording)
        if len(decisions.ends):
            truth = window_labels(model, dataset, recording, decisions.ends)
            rows.append((truth, decisions.labels, _float_labels(model, recording, decisions)))
        progress("Evaluating", done, len(dataset.recordings))
    truth, labels, float_labels = np.concatenate(rows, axis=1)
    classes = len(model.classes)
    numbers = class_numbers(dataset.classes, model.classes)
    strangers = ", ".join(name for name, number in zip(dataset.classes, numbers, strict=False) if number < 0)
    if not (truth >= 0).any():
        found = f"the data's are {strangers}" if strangers else "no whole window of the data has a label"
        raise InputError(
            f"there is nothing to score: the model's classes are {', '.join(model.classes)}, but {found}.\n"
            "Read the labels as for training (--pattern, --label-column), or use `myoedge predict`."
        )
    return Evaluation(
        **vars(score(truth, labels, classes)),
        float_accuracy=score(truth, float_labels, classes).accuracy,
        classes=model.classes,
        class_windows=tuple(np.bincount(truth[truth >= 0], minlength=classes).tolist()),
        notes=(f"not scored, as the model has no such class: {strangers}.",) if strangers else (),
    )


def _float_labels(model: Model, recording: Recording, decisions: Decisions) -> Int16s:
    """The yardstick's choices, put through the same rejections, gate, OR rule and vote."""
    signal, features = model.front.floats(model.counts(recording), model.front.motion_of(recording))
    scores = model.yardstick.scores(Inputs(model.scaler.floats(features), signal, decisions.ends))
    choices = scores.argmax(axis=1).astype(np.int16)
    return majority(
        model.steer(choices, decisions.scores, decisions.power, decisions.angles), model.control.vote
    )
