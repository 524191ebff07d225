"""The recordings that one model learns from and is tested on, as a list of contractions."""

import functools
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myoedge.core.arrays import Bools, Int32s, Int64s, Numbers
from myoedge.data.names import natural_key
from myoedge.data.recording import Dataset
from myoedge.data.repetitions import contractions, repetition_groups
from myoedge.data.runs import runs
from myoedge.data.subsets import cut

UNNAMED = "all"
"""The subject or the condition of a recording that names none."""


@dataclass(frozen=True, eq=False)
class Cohort:
    """One person's recordings, or everyone's. Each array has an entry for each contraction, in order."""

    dataset: Dataset
    recordings: Int64s
    starts: Int64s
    stops: Int64s
    labels: Int64s
    repetitions: tuple[str | None, ...]
    """As the data state them."""

    def tag(self, name: str | None) -> Numbers:
        """Each contraction's subject, session or the like."""
        values = [each.tags.get(name or "", UNNAMED) for each in self.dataset.recordings]
        return np.array(values)[self.recordings]

    def groups(self, condition: str | None) -> Int64s:
        """Each contraction's repetition from 0, counted apart for each person and each condition."""
        return _groups(self, condition)

    def holding(self, recordings: Numbers, ends: Int64s) -> Int64s:
        """The contraction that holds the last frame of each labelled window."""
        stride = int(self.stops.max()) + 1
        places = recordings.astype(np.int64) * stride + ends
        return np.searchsorted(self.recordings * stride + self.stops, places).astype(np.int64)

    def part(self, chosen: Bools) -> Dataset:
        """Some contractions as a data set of their own. Those that touch stay joined."""
        pieces = []
        for index in np.unique(self.recordings[chosen]):
            recording = self.dataset.recordings[index]
            kept = np.zeros(len(recording.labels), bool)
            for row in np.flatnonzero(chosen & (self.recordings == index)):
                kept[self.starts[row] : self.stops[row]] = True
            pieces += [cut(recording, start, stop) for start, stop in runs(kept) if kept[start]]
        return replace(self.dataset, recordings=tuple(pieces))

    @functools.cached_property
    def digest(self) -> str:
        """Changes with any sample, label or tag, but not with where the files are."""
        dataset = self.dataset
        digest = hashlib.sha256(repr((dataset.classes, dataset.rate_hz, dataset.is_table)).encode())
        for each in dataset.recordings:
            motion = each.motion
            units = motion and (motion.rate_hz, motion.counts_per_g, motion.counts_per_dps)
            digest.update(repr((sorted(each.tags.items()), each.samples.shape, units)).encode())
            arrays = (
                each.samples,
                each.labels,
                each.repetitions,
                each.cues,
                *((motion.samples, motion.at) if motion else ()),
            )
            for array in arrays:
                digest.update(b"" if array is None else array.tobytes())
        return digest.hexdigest()


@functools.lru_cache(maxsize=8)
def _groups(cohort: Cohort, condition: str | None) -> Int64s:
    dataset = cohort.dataset
    members = defaultdict(list)
    for index, recording in enumerate(dataset.recordings):
        members[recording.tags.get("subject"), recording.tags.get(condition or "")].append(index)
    painted: dict[int, Int32s] = {}
    for indices in members.values():
        own = replace(dataset, recordings=tuple(dataset.recordings[index] for index in indices))
        painted |= dict(zip(indices, repetition_groups(own), strict=True))
    places = zip(cohort.recordings.tolist(), cohort.starts.tolist(), strict=True)
    return np.array([painted[recording][start] for recording, start in places], np.int64)


def cohort_of(dataset: Dataset, subjects: Sequence[str]) -> Cohort:
    """The labelled recordings of these people."""
    kept = [
        each
        for each in dataset.recordings
        if each.tags.get("subject", UNNAMED) in subjects and (each.labels >= 0).any()
    ]
    dataset = replace(dataset, recordings=tuple(kept))
    found = contractions(dataset)
    columns = np.array([(each.recording, each.start, each.stop, each.label) for each in found], np.int64)
    recordings, starts, stops, labels = columns.T
    return Cohort(dataset, recordings, starts, stops, labels, tuple(each.repetition for each in found))


def subjects_of(dataset: Dataset) -> tuple[str, ...]:
    """The people who have labelled recordings, in natural order."""
    named = {each.tags.get("subject", UNNAMED) for each in dataset.recordings if (each.labels >= 0).any()}
    return tuple(sorted(named, key=natural_key))
