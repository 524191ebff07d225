"""What a model learns from its recordings as wholes: their range, and the limits of a sound signal."""

from dataclasses import replace

import numpy as np

from myoedge.health.mismatch import clamping_notes
from myoedge.health.plan import plan_health
from myoedge.model import Model
from myoedge.pipeline.training_input import describe_input
from myoedge.windows import Windows

_ENVELOPE = "the signal is taken for an envelope, so its level is kept. If it is raw EMG, give --no-envelope."
_TOO_SHORT = "the recordings are too short to learn what a sound signal is, so the model gives no faults."


def with_input(model: Model, windows: Windows, explain: bool) -> Model:
    """From every recording that has one of the windows. With ``explain``, heavy clamping is looked for too."""
    front, dataset, recipe = model.front, windows.dataset, model.recipe
    if front.is_table or not model.baseline:
        return model
    signals = [model.counts(dataset.recordings[index]) for index in np.unique(windows.recordings)]
    used = [each[:, front.lane_channels] for each in signals]
    lowest, highest = min(int(each.min()) for each in used), max(int(each.max()) for each in used)
    seen, health = describe_input(lowest, highest, front.scale, dataset.volts_per_unit), None
    notes = [_ENVELOPE] if front.is_envelope and recipe.filter.envelope == "auto" else []
    notes += clamping_notes(front, signals) if explain else ()
    if recipe.health.enabled:
        health = plan_health(signals, front.lane_channels, front.geometry, seen.ends, front.is_envelope)
        notes += [] if health else [_TOO_SHORT]
    return replace(
        model,
        training_input=seen,
        health=health,
        baseline=replace(model.baseline, health=health),
        report=replace(model.report, notes=(*model.report.notes, *notes)),
    )
