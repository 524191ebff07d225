"""Recordings in a model's own terms: its rate, its unit and its numbers for the classes."""

from collections.abc import Sequence

import numpy as np

from myoedge.control.cues import cue_track, renumbered
from myoedge.core.arrays import Int16s, Int64s
from myoedge.data.load import conform
from myoedge.data.recording import UNLABELLED, Dataset, Recording
from myoedge.model import Model
from myoedge.trained.units import in_model_unit
from myoedge.windows import check_window_fits, is_uniform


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


def model_cues(model: Model, dataset: Dataset, recording: Recording) -> Int16s:
    """Each frame's cue, as the model numbers its classes."""
    numbers = class_numbers(dataset.classes, model.classes)
    return renumbered(cue_track(recording), numbers, model.control.rest)


def data_for(model: Model, dataset: Dataset) -> Dataset:
    """The data set, once it is known to suit the model."""
    dataset = in_model_unit(model, conform(dataset, model.rate_hz, model.channels, model.channel_names))
    check_window_fits(dataset, model.geometry)
    return dataset
