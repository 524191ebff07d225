"""Figures of merit from a confusion matrix, and the area under the ROC curve from scores.

A confusion matrix is (true class, decided class), with one more column for rejected windows. A figure that
the windows do not define is NaN.
"""

from typing import Literal, get_args

import numpy as np
from scipy.stats import rankdata

from myoedge.control.ranks import ControlMeasure
from myoedge.core.arrays import Floats, Int16s, Int64s, Numbers

_OfLabel = Literal["accuracy", "sensitivity", "specificity", "precision", "f1", "mcc", "roc_auc"]
Metric = Literal[_OfLabel, ControlMeasure]
METRICS: tuple[Metric, ...] = get_args(_OfLabel)
"""Those that every candidate has. The measures of control are taken where a comparison ranks by one."""


def areas_under_roc(truth: Int16s, scores: Floats) -> Floats:
    """Each class against the rest: the chance that one of its windows outscores another's."""
    own = truth[:, None] == np.arange(scores.shape[1])
    positives = own.sum(axis=0)
    wins = (rankdata(scores, axis=0) * own).sum(axis=0) - positives * (positives + 1) / 2
    return _ratio(wins, positives * (len(truth) - positives), np.nan)


def by_class(confusion: Int64s, areas: Floats) -> dict[Metric, Floats]:
    """Each class against the rest. A class that is never decided has a precision of 0."""
    counts = confusion.astype(np.float64)
    total, true, decided = counts.sum(), counts.sum(axis=1), counts.sum(axis=0)[:-1]
    hits = counts.diagonal()
    passes = total - true - decided + hits
    spread = np.sqrt(true * decided * (total - true) * (total - decided))
    figures: dict[Metric, Floats] = {
        "accuracy": (hits + passes) / total,
        "sensitivity": _ratio(hits, true, 0),
        "specificity": _ratio(passes, total - true, np.nan),
        "precision": _ratio(hits, decided, 0),
        "f1": _ratio(2 * hits, true + decided, 0),
        "mcc": _ratio(hits * total - true * decided, spread, 0),
        "roc_auc": areas,
    }
    return {name: np.where(true > 0, values, np.nan) for name, values in figures.items()}


def overall(confusion: Int64s, areas: Floats) -> dict[Metric, float]:
    """Accuracy and MCC are over all windows. The others are means over the classes that were tested."""
    counts = confusion.astype(np.float64)
    total, true, decided = counts.sum(), counts.sum(axis=1), counts.sum(axis=0)
    spread = np.sqrt((total**2 - true @ true) * (total**2 - decided @ decided))
    means = {name: float(known_mean(values)) for name, values in by_class(confusion, areas).items()}
    return means | {
        "accuracy": float(counts.trace() / total),
        "mcc": float(_ratio(counts.trace() * total - true @ decided[:-1], spread, 0)),
    }


def known_mean(values: Numbers) -> Floats:
    """The mean along the first axis of the values that are not NaN."""
    return _ratio(np.nansum(values, axis=0), (~np.isnan(values)).sum(axis=0), np.nan)


def _ratio(above: Numbers, below: Numbers, otherwise: float) -> Floats:
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)
