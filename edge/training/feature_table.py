"""A data set's features as a table, for use in other tools."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.arguments import RecipeLike, as_recipe
from myoedge.core.arrays import Floats, Int16s, Int32s, Int64s
from myoedge.core.errors import InputError
from myoedge.core.progress import Progress, silent
from myoedge.data.recording import UNLABELLED, Dataset
from myoedge.data.repetitions import repetition_groups
from myoedge.front import FrontStream
from myoedge.windows import is_uniform, plan_front


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """A row for each window."""

    dataset: Dataset
    names: tuple[str, ...]
    values: Floats | Int16s
    labels: Int16s
    """Indices into the data set's classes; -1 where a window has no label, or more than one."""
    groups: Int32s
    """The repetition. Windows overlap, so split by this and never at random."""
    recordings: Int32s
    ends: Int64s
    """Where each window ends in its recording."""

    def rows(self) -> Iterator[Sequence[object]]:
        """A header, then the rows. ``sample`` is the window's last frame in its file, from 0."""
        yield ("file", "sample", "repetition", "label", *self.names)
        classes = (*self.dataset.classes, "")
        for row, values in enumerate(self.values):
            recording = self.dataset.recordings[self.recordings[row]]
            place = recording.name, recording.first_frame + int(self.ends[row]) - 1
            cells = (value if isinstance(value, int) else float(f"{value:.7g}") for value in values.tolist())
            yield (*place, int(self.groups[row]), classes[self.labels[row]], *cells)


def feature_table(
    dataset: Dataset, recipe: RecipeLike = None, *, integer: bool = False, progress: Progress = silent
) -> FeatureTable:
    """Every window's features before selection and scaling: in floating point, or as a device has them."""
    recipe = as_recipe(recipe)
    front = plan_front(dataset, recipe)
    if front.features is None:
        raise InputError(f"the recipe's {recipe.classifier_name} reads no features.", "Use another recipe.")
    window, parts = front.geometry.window, []
    for index, (recording, groups) in enumerate(
        zip(dataset.recordings, repetition_groups(dataset), strict=True)
    ):
        counts, motion = front.scale.to_counts(recording.samples), front.motion_of(recording)
        values = (
            FrontStream(front).feed(counts, motion).features if integer else front.floats(counts, motion)[1]
        )
        ends = front.geometry.ends(len(counts))
        labels = np.where(is_uniform(recording.labels, ends, window), recording.labels[ends - 1], UNLABELLED)
        parts.append((values, labels, groups[ends - 1], np.full(len(ends), index, np.int32), ends))
        progress("Features", index + 1, len(dataset.recordings))
    return FeatureTable(dataset, front.feature_names, *map(np.concatenate, zip(*parts, strict=True)))
