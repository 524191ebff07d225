"""A model, and recordings read to suit it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myoedge.cli.console import print_notes
from myoedge.cli.data_flags import DataFlags
from myoedge.core.progress import Progress, silent

if TYPE_CHECKING:
    from myoedge.data.recording import Dataset
    from myoedge.model import Model


def model_and_data(
    path: Path, data: Sequence[Path], reading: DataFlags, progress: Progress = silent
) -> "tuple[Model, Dataset]":
    """What the reader decided, and any heavy clamping, are printed as notes."""
    from myoedge.health.mismatch import clamping_notes
    from myoedge.modelfile import load_model

    model = load_model(path)
    dataset = model.load(data, reading.options(), progress=progress)
    clamped = clamping_notes(model.front, map(model.counts, dataset.recordings))
    dataset = replace(dataset, notes=dataset.notes + clamped)
    print_notes(dataset.notes)
    return model, dataset
