"""Find how a ring has turned and its channels' gains have changed, and move the model to match."""

from dataclasses import dataclass, replace

import numpy as np

from myoedge.arrays import Floats, Int16s, Int64s
from myoedge.calibration.baseline import Baseline, log_levels
from myoedge.classifiers.lda import Gaussians
from myoedge.classifiers.linear import FloatLinear, quantise_linear
from myoedge.control.plan import plan_rejection
from myoedge.data.recording import Dataset
from myoedge.errors import InputError, unknown
from myoedge.evaluation import class_numbers, data_for
from myoedge.features.plan import FeaturePlan
from myoedge.model import Model
from myoedge.pipeline.front import FrontEnd
from myoedge.windows import Windows, extract

_STEPS = 8
"""Turns that are tried between one electrode and the next."""
_LEAST_RING = 4
_CLEARLY_BETTER = 0.75
"""A turn is believed when it cuts the distance to the training data to this share."""
_DOUBT = 2.3
"""With n gestures, n / (n + this) of a difference is taken for lasting, and the rest for that one effort."""


@dataclass(frozen=True, eq=False)
class Calibration:
    model: Model
    windows: int
    classes: tuple[str, ...]
    turn: float
    """In electrodes: what channel 1 saw in training is now seen by channel 1 + turn."""
    gains_db: tuple[float, ...]
    """Each lane's level against training, after the turn."""
    notes: tuple[str, ...]


def calibrate(
    model: Model, dataset: Dataset, *, gesture: str | None = None, ring: bool = True
) -> Calibration:
    """Re-align a model from a few seconds of one or more gestures.

    ``gesture`` labels all of the data. ``ring=False`` says that the electrodes cannot have turned.
    """
    base = model.baseline
    if base is None or model.front.is_table:
        raise InputError("a model of a feature table has no electrodes to re-align.\nTrain it again instead.")
    dataset = _labelled(data_for(model, dataset), model, gesture)
    front = model.front
    front = front.with_lanes([front.lane_channels.index(each) for each in base.lane_channels], front.features)
    windows, labels = _windows(model, front, dataset)
    seen, notes = np.unique(labels), []
    levels = _class_means(log_levels(windows.squares), labels)
    active = seen != model.control.rest
    turn = 0.0
    if ring and base.whole_ring and front.lanes >= _LEAST_RING and active.any():
        turn = _best_turn(base.levels, levels[active], seen[active])
    elif ring:
        notes.append(
            f"no turn was looked for: that needs a ring of {_LEAST_RING} or more and a gesture but rest."
        )

    whole = round(turn)
    front = front.with_lanes(np.roll(range(front.lanes), -whole).tolist(), front.features)
    trained_levels = _turned(base.levels, _lane_order(front.lanes, turn - whole), abs(turn - whole)).means[
        seen
    ]
    gains_db = 20 * np.log10(2) * (np.roll(levels, -whole, axis=1) - trained_levels).mean(axis=0)
    aligned = replace(model, front=front)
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
    if class_numbers([gesture], model.classes)[0] < 0:
        raise unknown("gesture", gesture, model.classes)
    recordings = (replace(each, labels=np.zeros_like(each.labels)) for each in dataset.recordings)
    return replace(dataset, recordings=tuple(recordings), classes=(gesture,))


def _windows(model: Model, front: FrontEnd, dataset: Dataset) -> tuple[Windows, Int16s]:
    """The windows of the model's own classes, and their labels as it numbers them."""
    windows = extract(front, dataset)
    labels = class_numbers(dataset.classes, model.classes)[windows.labels]
    if not (labels >= 0).any():
        raise InputError(
            f"no whole window of the data is labelled with one of {', '.join(model.classes)}.\n"
            "Say which gesture was held with --gesture NAME."
        )
    return windows.take(labels >= 0), labels[labels >= 0]


def _class_means(values: Floats | Int16s, labels: Int16s) -> Floats:
    return np.stack([values[labels == label].mean(axis=0) for label in np.unique(labels)])


def _lane_order(lanes: int, towards: float) -> Int64s:
    """For each lane, the lane whose signal it has after a turn of one electrode that way."""
    return np.roll(np.arange(lanes), 1 if towards > 0 else -1)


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
        pattern = _turned(trained, _lane_order(lanes, turn - whole), abs(turn - whole))
        gaps = np.roll(levels, -whole, axis=1) - pattern.means[labels]
        return float((gaps.T * np.linalg.solve(pattern.covariance + effort, gaps.T)).sum())

    best = min((step / _STEPS for step in range(-lanes * _STEPS // 2, lanes * _STEPS // 2)), key=distance)
    return best if abs(best) <= 0.5 or distance(best) < _CLEARLY_BETTER * distance(0) else 0.0


def _feature_order(plan: FeaturePlan, features: int, towards: float) -> Int64s | None:
    """The same for features, or ``None`` if selection has left a set that a turn does not map onto itself."""
    columns = plan.columns
    places, lanes = {column: index for index, column in enumerate(columns)}, _lane_order(plan.lanes, towards)
    sources = [
        replace(each, lanes=tuple(sorted(int(lanes[lane]) for lane in each.lanes))) for each in columns
    ]
    if not places.keys() >= set(sources):
        return None
    return np.array([*(places[each] for each in sources), *range(len(columns), features)])


def _moved(
    model: Model, plan: FeaturePlan, base: Baseline, means: Floats, seen: Int16s, part_turn: float
) -> Model:
    """A shift common to all classes goes into the scaler. LDA also takes the part turn and each class's own."""
    scaler, lda = base.scaler, base.lda
    order = _feature_order(plan, means.shape[1], part_turn)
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
    weights, bias = Gaussians(
        (trained - scaler.centres) / spreads, lda.covariance / np.outer(spreads, spreads), lda.priors
    ).discriminants()
    classifier = quantise_linear(weights, bias)
    control = replace(
        model.control, rejection=plan_rejection(model.recipe.control.reject, classifier.logit_scale)
    )
    return replace(model, classifier=classifier, yardstick=FloatLinear(weights, bias), control=control)
