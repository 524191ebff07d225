"""Bringing recordings to the unit that a model was trained in.

A model that was trained on volts is given two kinds of whole numbers: a device's counts, which need no gain,
and values in the training unit that were saved without decimals, which do. A unit that the files state settles
which they are. Otherwise their size does.
"""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from myoedge.core.arrays import Floats, Numbers
from myoedge.data.counts import VOLTS
from myoedge.data.recording import Dataset
from myoedge.front import FrontEnd
from myoedge.recipe import Recipe
from myoedge.trained.report import TrainingReport

_CLEARLY = math.log(1.5)
"""How much better the less likely reading must fit."""
_MOST_WINDOWS = 2000


class Trained(Protocol):
    """What is needed of a model."""

    @property
    def recipe(self) -> Recipe: ...

    @property
    def classes(self) -> tuple[str, ...]: ...

    @property
    def front(self) -> FrontEnd: ...

    @property
    def rest_mean(self) -> tuple[float, ...]: ...

    @property
    def rest_rms(self) -> tuple[float, ...]: ...

    @property
    def report(self) -> TrainingReport: ...


def in_model_unit(model: Trained, dataset: Dataset) -> Dataset:
    """The same signal, such that the model's scale turns it into the right counts."""
    scale, own, wanted = model.front.scale, dataset.volts_per_unit, _training_volts(model)
    if model.front.is_table or not dataset.recordings:
        return dataset
    if own and wanted and not math.isclose(own, wanted):
        note = f"The values are multiplied by {own / wanted:g}, to bring them to the model's unit."
        return replace(_scaled(dataset, own / wanted, scale.is_identity, note), volts_per_unit=wanted)
    whole = all(each.samples.dtype == np.int16 for each in dataset.recordings)
    if not whole or scale.is_identity or not scale.passes_counts:
        return dataset
    if own or _are_values(model, dataset):
        note = "The values are whole numbers, and are taken to be in the training data's unit, not counts."
        return _scaled(dataset, 1, False, note)
    note = "The values are whole numbers, and by their size are taken for the device's counts, with no gain."
    return replace(dataset, notes=tuple(dict.fromkeys((*dataset.notes, note))))


def _training_volts(model: Trained) -> float | None:
    stated = model.recipe.input
    if stated.unit:
        return VOLTS[stated.unit]
    mapped = stated.adc_bits and not model.front.scale.is_identity
    return model.report.volts_per_unit or (1.0 if mapped else None)


def _scaled(dataset: Dataset, factor: float, rounded: bool, note: str) -> Dataset:
    recordings = []
    for each in dataset.recordings:
        values: Numbers = (
            each.samples.astype(np.float32) if factor == 1 else each.samples.astype(np.float64) * factor
        )
        recordings.append(replace(each, samples=np.rint(values) if rounded else values))
    return replace(dataset, recordings=tuple(recordings), notes=(*dataset.notes, note))


def _are_values(model: Trained, dataset: Dataset) -> bool:
    """Counts are the more likely where the model was mapped to an ADC, and values where it was not."""
    scale, window = model.front.scale, model.front.geometry.window
    stride = max(1, sum(len(each.samples) for each in dataset.recordings) // (window * _MOST_WINDOWS))
    blocks = [
        each.samples[: len(each.samples) // window * window].reshape(-1, window, dataset.channels)[::stride]
        for each in dataset.recordings
    ]
    counts = np.concatenate(blocks).astype(np.float64)
    likely = model.recipe.input.adc_bits is None
    if not len(counts):
        return likely
    values = (counts - (counts.mean(axis=1, keepdims=True) if scale.drift else scale.offset)) * scale.gain
    complete = set(model.classes) <= set(dataset.classes)
    advantage = _misfit(model, counts, complete) - _misfit(model, values, complete)
    return advantage > (-_CLEARLY if likely else _CLEARLY)


def _misfit(model: Trained, windows: Floats, complete: bool) -> float:
    """The log of how far (windows, frames, channels) of counts are quieter than rest, or louder than training.

    Data that hold every class (``complete``) hold rest, so their quietest windows should not be far above it either.
    That counts half, as electrodes are noisier on some days.
    """
    design, lanes = model.front.filter, list(model.front.lane_channels)
    rest = float(np.linalg.norm(np.array(model.rest_rms)[lanes]))
    quiet = float(np.percentile(np.linalg.norm(windows[:, :, lanes].std(axis=1), axis=1), 5))
    loud = float(np.percentile(np.abs(windows[:, :, lanes] - np.array(model.rest_mean)[lanes]), 99.9))
    peak = 2.0 ** (design.clamp_bits - design.input_shift - 2)  # The clamp leaves room for twice the peak.
    above_rest = math.log(max(quiet, 1e-9) / max(rest, 1e-9))
    return max(-above_rest, above_rest / 2 if complete else 0) + math.log(max(loud / peak, 1))
