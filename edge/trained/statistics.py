"""What a model remembers of its training data, so that it can be calibrated without them."""

from dataclasses import dataclass

import numpy as np

from myoedge.classifiers.lda import Gaussians, Options, fit_gaussians
from myoedge.control.powers import Powers, class_powers
from myoedge.core.arrays import Floats, Int16s, Int64s
from myoedge.health.detector import Health
from myoedge.pipeline.scaling import Scaler

_MAX_COVARIANCE = 1024
"""With more features the covariance would swell the file, so only the means are kept."""
_LEVEL_SHRINKAGE = 0.1


@dataclass(frozen=True, eq=False)
class TrainingStatistics:
    """Every calibration starts from this, so that repeating one adds no drift."""

    lane_channels: tuple[int, ...]
    scaler: Scaler
    levels: Gaussians
    """Of each lane's log amplitude."""
    means: Floats
    """(classes, features), raw."""
    lda: Gaussians | None
    """Of the raw features, for a classifier that can be solved again from them."""
    whole_ring: bool
    """No lane was dropped by feature selection, so the lanes can stand for a ring."""
    health: Health | None = None
    powers: Powers | None = None


def log_levels(squares: Int64s) -> Floats:
    """From each window's sum of squares on each lane."""
    return np.asarray(0.5 * np.log2(squares + 1.0))


def training_statistics(
    lane_channels: tuple[int, ...],
    scaler: Scaler,
    squares: Int64s,
    raw: Int16s,
    labels: Int16s,
    lda: Options | None,
    whole_ring: bool,
) -> TrainingStatistics:
    classes = int(labels.max()) + 1
    levels = fit_gaussians(log_levels(squares), labels, classes, Options(_LEVEL_SHRINKAGE))
    means = np.stack([raw[labels == label].mean(axis=0) for label in range(classes)])
    gaussians = None
    if lda and raw.shape[1] <= _MAX_COVARIANCE:
        scaled = fit_gaussians(
            (raw - scaler.centres.astype(np.float64)) / scaler.spreads, labels, classes, lda
        )
        gaussians = Gaussians(
            means, scaled.covariance * np.outer(scaler.spreads, scaler.spreads), scaled.priors
        )
    powers = class_powers(labels, squares.sum(axis=1))
    return TrainingStatistics(lane_channels, scaler, levels, means, gaussians, whole_ring, powers=powers)
