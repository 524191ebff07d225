"""How often a model is right on labelled recordings, beside its floating-point yardstick."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from myoedge.arguments import DataLike, ModelLike, as_model_and_dataset
from myoedge.classifiers.base import Inputs
from myoedge.control.measures import ControlScore, CuedStream, measure_control
from myoedge.control.splices import splices
from myoedge.control.stage import majority
from myoedge.core.arrays import Int16s, Int64s, Numbers
from myoedge.core.errors import InputError
from myoedge.core.progress import Progress, silent
from myoedge.data.overlap import overlap_notes
from myoedge.data.recording import Recording
from myoedge.evaluation.signal_report import Faults, count_faults
from myoedge.health.mismatch import clamping_notes
from myoedge.matching import class_numbers, data_for, model_cues, window_labels
from myoedge.model import Decisions, Model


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
    """A model's score on a data set, beside that of its floating-point yardstick."""

    float_accuracy: float
    classes: tuple[str, ...]
    class_windows: tuple[int, ...]
    notes: tuple[str, ...]
    faults: Faults | None = None
    """``None`` for a model that does not watch its sensors."""
    control: ControlScore | None = None
    """Of the action. ``None`` unless a gesture starts or ends within a recording."""
    switch_spliced: bool = False
    """No gesture follows straight on another in the data, so switches were spliced from their holds."""

    def to_json(self) -> dict[str, object]:
        """What ``evaluate --json`` prints."""
        names = ("windows", "accuracy", "macro_f1", "float_accuracy", "rejected", "classes")
        more = {"confusion": self.confusion.tolist(), "faults": self.faults and self.faults.to_json()}
        more["control"] = self.control and self.control.to_json() | {"switch_spliced": self.switch_spliced}
        return {name: getattr(self, name) for name in names} | more


def confusion_of(truth: Int16s, labels: Int16s, classes: int) -> Int64s:
    """(true class, decided class), with one more column for rejected windows, whose labels are negative."""
    cells = truth.astype(np.int64) * (classes + 1) + np.where(labels < 0, classes, labels)
    return np.bincount(cells, minlength=classes * (classes + 1)).reshape(classes, classes + 1)


def score(truth: Int16s, labels: Int16s, classes: int) -> Score:
    """Windows whose truth is negative are left out. Macro F1 is over the classes that are true or decided."""
    counts = confusion_of(truth[truth >= 0], labels[truth >= 0], classes)
    confusion, windows = counts[:, :-1], int(counts.sum())
    totals = counts.sum(axis=1) + confusion.sum(axis=0)
    f1 = 2 * confusion.diagonal()[totals > 0] / totals[totals > 0]
    accuracy = float(confusion.trace() / max(windows, 1))
    return Score(windows, accuracy, float(f1.sum() / max(len(f1), 1)), confusion, int(counts[:, -1].sum()))


def evaluate(model: ModelLike, dataset: DataLike, *, progress: Progress = silent) -> Evaluation:
    """Score the decisions that a device would make, with the model's vote and rejection.

    Accuracy is that of the label, within gestures. Where there are transitions, ``control`` judges the action.
    """
    model, dataset = as_model_and_dataset(model, dataset, progress)
    dataset = data_for(model, dataset)
    rows, faults, streams = [], [], []
    for done, recording in enumerate(dataset.recordings, 1):
        decisions = model.decide_recording(recording)
        faults.append((decisions.fault, decisions.fault_channel))
        if len(decisions.ends):
            truth = window_labels(model, dataset, recording, decisions.ends)
            rows.append((truth, decisions.labels, _float_labels(model, recording, decisions)))
            cues = model_cues(model, dataset, recording)
            streams.append((recording, CuedStream(recording.name, cues, decisions.ends, decisions.action)))
        progress("Evaluating", done, len(dataset.recordings))
    truth, labels, float_labels = np.concatenate(rows, axis=1)
    classes = len(model.classes)
    numbers = class_numbers(dataset.classes, model.classes)
    strangers = ", ".join(name for name, number in zip(dataset.classes, numbers, strict=False) if number < 0)
    if not (truth >= 0).any():
        found = f"the data's are {strangers}" if strangers else "no whole window of the data has a label"
        raise InputError(
            f"there is nothing to score: the model's classes are {', '.join(model.classes)}, but {found}.",
            "Read the labels as for training (--pattern, --label-column), or use `myoedge predict`.",
        )
    notes = [f"not scored, as the model has no such class: {strangers}."] if strangers else []
    notes += overlap_notes(model.report.sample_hashes, dataset)
    notes += set(clamping_notes(model.front, map(model.counts, dataset.recordings))) - set(dataset.notes)
    control, spliced = (None, False) if model.front.is_table else _control(model, streams)
    return Evaluation(
        **vars(score(truth, labels, classes)),
        float_accuracy=score(truth, float_labels, classes).accuracy,
        classes=model.classes,
        class_windows=tuple(np.bincount(truth[truth >= 0], minlength=classes).tolist()),
        notes=tuple(notes),
        faults=count_faults(*np.concatenate(faults, axis=1)) if model.health else None,
        control=control,
        switch_spliced=spliced,
    )


def _control(model: Model, streams: list[tuple[Recording, CuedStream]]) -> tuple[ControlScore | None, bool]:
    """The measures, and whether their switches are spliced. Joint angles cannot be."""

    def measured(some: Iterable[CuedStream]) -> ControlScore | None:
        return measure_control(some, model.rate_hz, model.geometry.step_ms, model.control.rest)

    def decided(samples: Numbers, cues: Int16s) -> CuedStream:
        decisions = model.decide(model.front.scale.to_counts(samples))
        return CuedStream("splice", cues, decisions.ends, decisions.action)

    found = measured(stream for _, stream in streams)
    if found is None or found.switch_ms is not None or model.front.motion:
        return found, False
    made = splices(
        [(each.samples, stream.cues) for each, stream in streams], model.rate_hz, model.control.rest
    )
    if (switches := measured(itertools.starmap(decided, made))) is None:
        return found, False
    return replace(found, switch_ms=switches.switch_ms, switch_p75_ms=switches.switch_p75_ms), True


def _float_labels(model: Model, recording: Recording, decisions: Decisions) -> Int16s:
    """The yardstick's choices, put through the same rejections, gate, OR rule and vote."""
    signal, features = model.front.floats(model.counts(recording), model.front.motion_of(recording))
    scores = model.yardstick.scores(Inputs(model.scaler.floats(features), signal, decisions.ends))
    choices = scores.argmax(axis=1).astype(np.int16)
    return majority(
        model.steer(choices, decisions.scores, decisions.power, decisions.angles), model.control.vote
    )
