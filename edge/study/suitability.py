"""Whether a candidate suits the data, and how a study with ``adapt`` changes one that does not."""

import importlib.util
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.core.errors import InputError
from myoedge.core.lazy import missing_extra
from myoedge.data.recording import Dataset
from myoedge.data.where import matches
from myoedge.study.candidates import Candidate
from myoedge.study.cohort import Cohort, cohort_of
from myoedge.study.float_models.table import FLOAT_MODELS
from myoedge.study.protocols import Split, describe, splits_of, training_condition
from myoedge.study.recipe import Protocol, Published
from myoedge.study.store import features_key, key_of
from myoedge.windows import plan_front

Folds = list[tuple[Cohort, list[Split]]]


@dataclass
class StudyData:
    """The data, with the splits and checks that candidates have in common worked out once."""

    dataset: Dataset
    subjects: Sequence[str]
    people: list[Cohort] = field(init=False)
    _everyone: list[Cohort] = field(default_factory=list)
    _folds: dict[str, Folds] = field(default_factory=dict)
    _windows: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.people = [cohort_of(self.dataset, [name]) for name in self.subjects]

    def cohorts(self, protocol: Protocol) -> list[Cohort]:
        """The groups of recordings that each get a model: each person's, or everyone's."""
        if not protocol.shares_model or len(self.people) == 1:
            return self.people
        self._everyone = self._everyone or [cohort_of(self.dataset, self.subjects)]
        return self._everyone

    def classes(self, gestures: Sequence[str | int]) -> list[int]:
        """The numbers of these gestures' classes. None means all."""
        names = self.dataset.classes
        found = [[at for at, name in enumerate(names) if matches(str(each), name)] for each in gestures]
        if not all(found):
            absent = gestures[found.index([])]
            raise InputError(f"vary.gestures: no class is {absent}.", f"Choose from {', '.join(names)}.")
        return sorted({at for each in found for at in each}) or list(range(len(names)))

    def folds(self, protocol: Protocol, gestures: Sequence[str | int]) -> Folds:
        """Each cohort with its splits."""
        key = key_of(protocol, gestures)
        if key not in self._folds:
            classes = self.classes(gestures)
            self._folds[key] = [(each, splits_of(each, protocol, classes)) for each in self.cohorts(protocol)]
        return self._folds[key]

    def check(self, candidate: Candidate) -> None:
        """Refuse all that can be seen to fail before anything is trained."""
        if (
            self.dataset.is_table
            and candidate.float_model
            and FLOAT_MODELS[candidate.float_model].reads_signal
        ):
            raise InputError(
                f"{candidate.float_model} needs a signal, but the data are a table.", "Leave it out."
            )
        longest_ms = (
            1000 * max((each.stops - each.starts).max() for each in self.people) / (self.dataset.rate_hz or 1)
        )
        if candidate.recipe.window.length_ms > longest_ms and not self.dataset.is_table:
            raise _too_long(candidate, "no gesture lasts")
        window = self._window(candidate)
        for cohort, splits in self.folds(candidate.protocol, candidate.gestures):
            learnt, long = splits[0].train, cohort.stops - cohort.starts >= window
            if len(short := np.setdiff1d(cohort.labels[learnt], cohort.labels[learnt & long])):
                raise _too_long(candidate, f"class {self.dataset.classes[short[0]]!r} never lasts")
            inner = (len(np.unique(each.groups[each.train])) for each in splits if not each.shuffled)
            if candidate.tuning and min(inner, default=2) < 2:
                raise InputError(
                    "tuning.folds needs two repetitions on the training side, but the protocol leaves one.",
                    "Record more, or test on fewer at a time.",
                )
        if candidate.float_model:
            float_model = FLOAT_MODELS[candidate.float_model]
            _require(float_model.package, float_model.extra, f"the {candidate.float_model} model")
            if self.dataset.is_table and candidate.float_options.history > 1:
                raise InputError("classifier.history: the rows of a table are no sequence.", "Leave it out.")
        elif candidate.recipe.classifier_name.startswith("cnn"):
            _require("keras", "cnn", "training a CNN")
        if candidate.tuning:
            _require("optuna", "study", "tuning")

    def _window(self, candidate: Candidate) -> int:
        """In frames. Planning a front end for a few contractions shows what is wrong with a recipe."""
        cohort = self.people[0]
        lengths = cohort.stops - cohort.starts
        sample = np.zeros(len(lengths), bool)
        sample[[np.argmax(lengths * (cohort.labels == label)) for label in np.unique(cohort.labels)]] = True
        key = features_key(cohort, candidate.recipe, sample)
        if key not in self._windows:
            self._windows[key] = plan_front(cohort.part(sample), candidate.recipe).geometry.window
        return self._windows[key]

    def adapted(self, candidate: Candidate, notes: list[str]) -> Candidate:
        """With a filter that the rate allows, and the nearest protocol that the data allow."""
        band, notch = candidate.recipe.filter.bandpass_hz, candidate.recipe.filter.notch_hz
        nyquist_hz = (self.dataset.rate_hz or np.inf) / 2
        if not isinstance(band, str) and max(band) >= nyquist_hz:
            notes.append(
                f"the rate is too low for a band up to {max(band):g} Hz, so the default filter is used."
            )
            candidate = candidate.changed({"filter.bandpass_hz": "auto", "filter.order": None})
        if not isinstance(notch, str) and notch >= nyquist_hz:
            notes.append(f"the rate is too low for a notch at {notch:g} Hz.")
            candidate = candidate.changed({"filter.notch_hz": "off"})
        self.classes(candidate.gestures)
        first: InputError | None = None
        for protocol in self._protocols(candidate.protocol):
            try:
                self.folds(protocol, candidate.gestures)
            except InputError as error:
                first = first or error
                continue
            if first:
                notes.append(f"{first.cause} The protocol is now: {describe(protocol)}.")
            return replace(candidate, protocol=protocol)
        return candidate

    def _protocols(self, protocol: Protocol) -> Iterator[Protocol]:
        yield protocol
        if protocol.kind != "subject":
            yield replace(protocol, folds=None, test=())
            yield Protocol(pooled=protocol.pooled)
            if self.dataset.is_table:
                yield Protocol("shuffled", protocol.pooled)

    def with_one_condition(self, protocol: Protocol) -> Protocol:
        """With only the condition that these data are trained on."""
        if protocol.kind != "condition":
            return protocol
        tag, value = training_condition(self.cohorts(protocol)[0], protocol)
        return replace(protocol, train_on={tag: value})

    def is_data_of(self, paper: Published) -> bool:
        """Whether these data have the shape of the paper's own."""
        dataset = self.dataset
        if isinstance(paper.classes, int):
            same_classes = len(dataset.classes) == paper.classes
        else:
            same_classes = all(
                any(matches(str(each), name) for name in dataset.classes) for each in paper.classes
            )
        return (
            same_classes
            and (len(self.subjects), dataset.channels) == (paper.subjects, paper.channels)
            and paper.rate_hz in (None, dataset.rate_hz)
            and all(paper.frames in (None, len(each.samples)) for each in dataset.recordings)
        )


def _too_long(candidate: Candidate, what: str) -> InputError:
    length_ms = candidate.recipe.window.length_ms
    return InputError(f"window.length_ms is {length_ms:g}, but {what} so long.", "Use a shorter window.")


def _require(package: str, extra: str, purpose: str) -> None:
    """Without importing it, which can take seconds."""
    if not importlib.util.find_spec(package):
        raise missing_extra(extra, purpose)
