"""The measures of control on one fold of a study."""

import functools

import numpy as np

from myoedge.control.cues import changes_between
from myoedge.control.measures import EARLY_S, LATE_S, ControlScore
from myoedge.control.powers import class_powers
from myoedge.control.ranks import NO_TRANSITIONS
from myoedge.control.rest import find_rest
from myoedge.core.arrays import Bools, Int64s
from myoedge.core.errors import InputError
from myoedge.data.recording import Dataset
from myoedge.front import FrontEnd
from myoedge.model import Model
from myoedge.study.cohort import Cohort
from myoedge.training.action import HeldOutActions
from myoedge.windows import Windows, extract_with_streams


class FoldStreams:
    """A cohort's streams, split as its contractions are.

    A contraction is tested with the start and the release around its cue, so those are never learnt from.
    """

    def __init__(
        self, cohort: Cohort, windows: Windows, tested: Int64s, learnt: Int64s, rest: str | None
    ) -> None:
        self._cohort, self._streams = cohort, _streams_of(windows.front, cohort.dataset)
        present, labels = np.unique(windows.labels, return_inverse=True)
        powers = class_powers(labels.astype(np.int16), windows.squares.sum(axis=1)).usual
        names = [cohort.dataset.classes[label] for label in present]
        found = find_rest(names, powers, rest, changes_between(cohort.dataset, present))
        self._is_gesture = cohort.labels != (-1 if found is None else present[found])
        self._tested = self._around(tested)
        self._learnt = self._around(learnt) & ~self._tested

    def learnable(self, windows: Windows) -> Bools:
        """Which of these windows have no part in the test."""
        return ~np.isin(windows.signal_ends, self._streams.signal_ends[self._tested])

    @property
    def training(self) -> Windows:
        """The streams of the training side."""
        return self._streams.take(self._learnt)

    def score(self, model: Model, contractions: Int64s) -> ControlScore | None:
        """Of some of the tested contractions."""
        actions = HeldOutActions(model, self._streams)
        actions.add(model, self._around(contractions))
        return actions.score()

    def _around(self, contractions: Int64s) -> Bools:
        """The windows of some contractions, with a margin around each gesture's cue."""
        streams, chosen = self._streams, np.zeros(len(self._streams), bool)
        for each in np.unique(contractions):
            index, start, stop = self._cue(each)
            margins = np.array([-EARLY_S, LATE_S]) * streams.front.geometry.rate_hz * self._is_gesture[each]
            first, last = np.searchsorted(streams.recordings, [index, index + 1])
            rows = np.searchsorted(streams.ends[first:last], np.add([start, stop], margins), "right")
            chosen[first + rows[0] : first + rows[1]] = True
        return chosen

    def _cue(self, contraction: int) -> tuple[int, int, int]:
        """Its recording, and the frames of its cue, of which the label may be a part."""
        cohort = self._cohort
        index, start, stop = (
            int(each[contraction]) for each in (cohort.recordings, cohort.starts, cohort.stops)
        )
        cues = cohort.dataset.recordings[index].cues
        if cues is not None and cues[start]:
            start, last = np.flatnonzero(cues == cues[start])[[0, -1]].tolist()
            stop = last + 1
        return index, start, stop


@functools.lru_cache(maxsize=1)
def _streams_of(front: FrontEnd, dataset: Dataset) -> Windows:
    streams = extract_with_streams(front, dataset)[1]
    if streams is None:
        raise InputError("control cannot be judged on holds alone.", NO_TRANSITIONS)
    return streams
