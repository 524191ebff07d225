"""Find how a ring has turned and its channels' gains have changed, and move the model to match."""

from dataclasses import dataclass, replace

import numpy as np

from myoedge.adaptation.teachable import empty_slots, make_teachable, without_learner
from myoedge.arguments import DataLike, ModelLike, as_model_and_dataset
from myoedge.classifiers.base import Inputs
from myoedge.classifiers.lda import Gaussians
from myoedge.classifiers.linear import FloatLinear, quantise_linear
from myoedge.control.plan import plan_rejection
from myoedge.control.steady_plan import with_new_means
from myoedge.core.arrays import Floats, Int16s, Int64s
from myoedge.core.errors import InputError, unknown
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE
from myoedge.data.recording import Dataset
from myoedge.data.subsets import as_one_class
from myoedge.features.plan import FeaturePlan
from myoedge.features.ring import LEAST_RING, feature_order, lane_order
from myoedge.front import FrontEnd
from myoedge.health.plan import realigned
from myoedge.matching import class_numbers, data_for
from myoedge.model import Model
from myoedge.trained.statistics import TrainingStatistics, log_levels
from myoedge.windows import Windows, extract

_STEPS = 8
"""Turns that are tried between one electrode and the next."""
_CLEARLY_BETTER = 0.75
"""A turn is believed when it cuts the distance to the training data to this share."""
_DOUBT = 2.3
"""With n gestures, n / (n + this) of a difference is taken for lasting, and the rest for that one effort."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The re-aligned model, and what was found."""

    model: Model
    windows: int
    classes: tuple[str, ...]
    turn: float
    """In electrodes: what channel 1 saw in training is now seen by channel 1 + turn."""
    gains_db: tuple[float, ...]
    """Each lane's level against training, after the turn."""
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, object]:
        """What ``calibrate --json`` prints."""
        figures = {name: getattr(self, name) for name in ("windows", "classes", "turn", "gains_db")}
        return {"fingerprint": f"{self.model.fingerprint:08x}", **figures}


def calibrate(
    model: ModelLike, dataset: DataLike, *, gesture: str | None = None, ring: bool = True
) -> Calibration:
    """Re-align a model from a few seconds of one or more gestures.

    ``gesture`` labels all of the data. ``ring=False`` says that the electrodes cannot have turned.
    """
    model, dataset = as_model_and_dataset(model, dataset)
    notes = _lost_gestures(model)
    model = without_learner(model) if model.learner else model
    base = model.baseline
    if base is None or model.front.is_table:
        raise InputError(
            "a model of a feature table has no electrodes to re-align.", "Train it again instead."
        )
    if model.direct:
        raise InputError(
            "a direct model has only thresholds, which are learnt anew rather than re-aligned.",
            "Train it on the new recording, with --classifier direct.",
        )
    dataset = _labelled(data_for(model, dataset), model, gesture)
    front = model.front
    front = front.with_lanes([front.lane_channels.index(each) for each in base.lane_channels], front.features)
    windows, labels = _windows(model, front, dataset)
    seen = np.unique(labels)
    notes += _strangers(model, dataset)
    levels = _class_means(log_levels(windows.squares), labels)
    active = seen != model.control.rest
    turn = 0.0
    if ring and base.whole_ring and front.lanes >= LEAST_RING and active.any():
        turn = _best_turn(base.levels, levels[active], seen[active])
    elif ring:
        notes.append(
            f"no turn was looked for: that needs a ring of {LEAST_RING} or more and a gesture but rest."
        )

    whole = round(turn)
    front = front.with_lanes(np.roll(range(front.lanes), -whole).tolist(), front.features)
    trained_levels = _turned(base.levels, lane_order(front.lanes, turn - whole), abs(turn - whole)).means[
        seen
    ]
    gains_db = 20 * np.log10(2) * (np.roll(levels, -whole, axis=1) - trained_levels).mean(axis=0)
    aligned = replace(model, front=front)
    if model.health and base.health:
        signals, gains = (
            [model.counts(each) for each in dataset.recordings],
            10 ** (np.roll(gains_db, whole) / 20),
        )
        aligned = replace(aligned, health=realigned(base.health, signals, turn, gains))
    if front.features:
        windows, labels = _windows(model, front, dataset)
        aligned = _moved(
            aligned, front.features, base, _class_means(windows.features, labels), seen, turn - whole
        )
    if not base.lda:
        moved = "whole electrodes of turn and the gains" if front.features else "whole electrodes of turn"
        notes.append(f"{model.recipe.classifier_name} follows {moved}; plain lda follows class means too.")
    classes = tuple(model.classes[label] for label in seen)
    return Calibration(aligned, len(labels), classes, turn, tuple(gains_db.tolist()), tuple(notes))


def _labelled(dataset: Dataset, model: Model, gesture: str | None) -> Dataset:
    if gesture is None:
        return dataset
    gesture = str(gesture)
    if class_numbers([gesture], model.classes)[0] < 0:
        raise unknown("gesture", gesture, model.classes)
    return as_one_class(dataset, gesture)


def _strangers(model: Model, dataset: Dataset) -> list[str]:
    """A note of the gestures in the data that the model lacks."""
    numbers = class_numbers(dataset.classes, model.classes)
    used = set().union(*(np.unique(each.labels).tolist() for each in dataset.recordings))
    names = [repr(name) for label, name in enumerate(dataset.classes) if label in used and numbers[label] < 0]
    if not names:
        return []
    how = "use `myoedge teach`" if model.recipe.teaching.enabled else "train again"
    return [f"left out, as the model has no such class: {', '.join(names)}. To add a gesture, {how}."]


def _lost_gestures(model: Model) -> list[str]:
    """A note of the gestures that lessons have added, of which training knows nothing."""
    slots = range(model.learner.trained_classes, len(model.classes)) if model.learner else ()
    names = [repr(model.classes[slot]) for slot in slots if slot not in empty_slots(model)]
    if not names:
        return []
    return [
        f"calibration starts from training, so the new model lacks what was taught: {', '.join(names)}. "
        "Teach that again, or use `myoedge teach` in place of calibrate."
    ]


def _windows(model: Model, front: FrontEnd, dataset: Dataset) -> tuple[Windows, Int16s]:
    """The windows of the model's own classes, and their labels as it numbers them."""
    windows = extract(front, dataset)
    labels = class_numbers(dataset.classes, model.classes)[windows.labels]
    if not (labels >= 0).any():
        raise InputError(
            f"no whole window of the data is labelled with one of {', '.join(model.classes)}.",
            "Say which gesture was held with --gesture NAME.",
        )
    return windows.take(labels >= 0), labels[labels >= 0]


def _class_means(values: Floats | Int16s, labels: Int16s) -> Floats:
    return np.stack([values[labels == label].mean(axis=0) for label in np.unique(labels)])


def _turned(still: Gaussians, order: Int64s, share: float) -> Gaussians:
    """Part of the way from one arrangement to the one whose columns are in that order."""
    return Gaussians(
        (1 - share) * still.means + share * still.means[:, order],
        (1 - share) * still.covariance + share * still.covariance[np.ix_(order, order)],
        still.priors,
    )


def _best_turn(trained: Gaussians, levels: Floats, labels: Int16s) -> float:
    """The turn that brings the trained pattern of levels nearest to the new one, whatever the effort."""
    lanes = levels.shape[1]
    effort = np.ones((lanes, lanes))  # All lanes may rise together by a factor of two or so.

    def distance(turn: float) -> float:
        whole = round(turn)
        pattern = _turned(trained, lane_order(lanes, turn - whole), abs(turn - whole))
        gaps = np.roll(levels, -whole, axis=1) - pattern.means[labels]
        return float((gaps.T * np.linalg.solve(pattern.covariance + effort, gaps.T)).sum())

    best = min((step / _STEPS for step in range(-lanes * _STEPS // 2, lanes * _STEPS // 2)), key=distance)
    return best if abs(best) <= 0.5 or distance(best) < _CLEARLY_BETTER * distance(0) else 0.0


def _moved(
    model: Model, plan: FeaturePlan, base: TrainingStatistics, means: Floats, seen: Int16s, part_turn: float
) -> Model:
    """A shift common to all classes goes into the scaler. LDA also takes the part turn and each class's own."""
    scaler, lda = base.scaler, base.lda
    order = feature_order(plan, means.shape[1], part_turn)
    if lda and order is not None:
        lda = _turned(lda, order, abs(part_turn))
    trained = (lda.means if lda else base.means).copy()
    trust = len(seen) / (len(seen) + _DOUBT)
    # Only EMG features move: an IMU's follow the posture that the gesture was held in.
    units = np.pad(plan.units, (0, trained.shape[1] - len(plan.units)))
    gaps = (means - trained[seen]) * (units > 0)
    common = trust * gaps.mean(axis=0)
    model = replace(model, scaler=replace(
        scaler,
        centres=np.rint(scaler.centres + common).clip(-32768, 32767).astype(np.int16),
        float_centres=scaler.float_centres + common / np.where(units > 0, units, 1),
    ))  # fmt: skip
    if lda is None:
        return model
    trained[seen] += trust * (gaps - common)
    spreads = scaler.spreads
    gaussians = Gaussians(
        (trained - scaler.centres) / spreads, lda.covariance / np.outer(spreads, spreads), lda.priors
    )
    weights, bias = gaussians.discriminants()
    classifier = quantise_linear(weights, bias)
    control = replace(
        model.control, rejection=plan_rejection(model.recipe.control.reject, classifier.logit_scale)
    )
    patterns = model.patterns
    if patterns and model.classifier.logit_scale:
        at_means = np.rint((trained - scaler.centres) / spreads * FEATURE_ONE).clip(
            -FEATURE_LIMIT, FEATURE_LIMIT
        )
        scores = classifier.scores(Inputs(at_means, at_means[:0], np.zeros(0, np.int64)))
        patterns = with_new_means(patterns, scores, classifier.logit_scale / model.classifier.logit_scale)
    model = replace(
        model, classifier=classifier, yardstick=FloatLinear(weights, bias), control=control, patterns=patterns
    )
    return make_teachable(model, gaussians) if model.recipe.teaching.enabled else model
