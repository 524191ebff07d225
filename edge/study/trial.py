"""One candidate on one fold: fitted on the training side, and scored on the other."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import log_softmax

from myoedge.arrays import Bools, Floats, Int16s, Int64s
from myoedge.control.stage import majority
from myoedge.data.runs import runs
from myoedge.errors import InputError
from myoedge.evaluation import class_numbers
from myoedge.lazy import resolve
from myoedge.model import Model
from myoedge.motion.options import Fusion, Rule
from myoedge.motion.rules import plan_rule
from myoedge.recipe import Recipe
from myoedge.study.angle_rules import learn_rules
from myoedge.study.baselines.inputs import sequences, spectrograms, standardised
from myoedge.study.baselines.table import BASELINES
from myoedge.study.candidates import Candidate
from myoedge.study.cohort import Cohort
from myoedge.study.metrics import areas_under_roc, confusion_of
from myoedge.study.protocols import Split
from myoedge.study.store import Store, features_key
from myoedge.study.tuning import Value, tune, with_options
from myoedge.training import fit_model, window_inputs
from myoedge.windows import Windows

_TRACE_WINDOWS = 3000


@dataclass(frozen=True)
class Cell:
    """The test windows of one person, condition and part."""

    subject: str
    condition: str
    part: int
    confusion: tuple[tuple[int, ...], ...]
    areas: tuple[float | None, ...]
    float_right: int
    either_right: int | None
    """Windows in which the EMG classifier or the angle conditions were right, under the OR rule."""


@dataclass(frozen=True)
class Learnt:
    """What a fold chose on its training side."""

    options: Mapping[str, Value] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()

    def applied_to(self, recipe: Recipe) -> Recipe:
        if self.rules:
            fusion: Fusion = "both" if recipe.motion.uses_features else "or"
            recipe = replace(recipe, motion=replace(recipe.motion, fusion=fusion, rules=self.rules))
        return with_options(recipe, self.options)


@dataclass(frozen=True)
class Outcome:
    cells: tuple[Cell, ...]
    delay_ms: float | None
    learnt: Learnt
    truth: tuple[int, ...]
    """Of the first person's first test windows, in order; empty unless the trial was asked for a trace."""
    labels: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Sides:
    windows: Windows
    contractions: Int64s
    """The one that holds each window."""
    train: Int64s
    test: Int64s


@dataclass(frozen=True, eq=False)
class _Choices:
    """For each test window, in the data set's numbering."""

    labels: Int16s
    float_labels: Int16s
    log_chances: Floats
    either_right: Bools | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    candidate: Candidate
    split: Split
    most_windows: int | None = None
    """For training."""
    traced: bool = False

    def features_key(self, cohort: Cohort) -> str:
        return features_key(cohort, self.candidate.recipe, self.split.calibration)

    def sides(self, cohort: Cohort, store: Store) -> Sides:
        split, recipe = self.split, self.candidate.recipe
        windows = store.windows(cohort, recipe, split.calibration)
        holder = cohort.holding(windows.recordings, windows.ends)
        inside = windows.ends - windows.front.geometry.window >= cohort.starts[holder]
        train, test, groups = split.train[holder] & inside, split.test[holder] & inside, split.groups[holder]
        if split.shuffled:
            fold, count = split.shuffled
            groups = _dealt_by_class(windows.labels, recipe.seed)
            train, test = train & (groups % count != fold), test & (groups % count == fold)
            groups //= count
        if not test.any() or len(np.setdiff1d(windows.labels[test], windows.labels[train])):
            raise InputError(
                f"a fold has no whole window of {windows.front.geometry.window_ms:g} ms to test, or none to "
                "learn a class from.\nUse a shorter window."
            )
        rows = np.flatnonzero(train)
        rows = rows[thinned(windows.labels[rows], self.most_windows or len(rows))]
        return Sides(replace(windows, groups=groups.astype(np.int32)), holder, rows, np.flatnonzero(test))

    def fit(self, train: Windows, learnt: Learnt) -> Model:
        recipe, front = learnt.applied_to(self.candidate.recipe), train.front
        if learnt.rules and front.motion:
            rule = plan_rule(
                recipe.motion, train.dataset.classes, front.motion.angle_names, recipe.control.rest
            )
            train = replace(train, front=replace(front, motion=replace(front.motion, rule=rule)))
        return fit_model(train, recipe)

    def run(self, cohort: Cohort, store: Store) -> Outcome:
        candidate, sides = self.candidate, self.sides(cohort, store)
        test, geometry, learnt = sides.windows.take(sides.test), sides.windows.front.geometry, Learnt()
        if candidate.baseline:
            choices, waited = _by_baseline(candidate, sides), candidate.baseline_options.history
        else:
            train = sides.windows.take(sides.train)
            learnt = Learnt(
                tune(train, candidate.recipe, candidate.tuning) if candidate.tuning else {},
                learn_rules(train) if candidate.learns_rules else (),
            )
            uses_rule = candidate.learns_rules or candidate.recipe.motion.uses_rules
            choices, waited = (
                _by_model(self.fit(train, learnt), test, uses_rule),
                candidate.recipe.control.vote,
            )
        holder = sides.contractions[sides.test]
        subjects = cohort.tag("subject")[holder]
        traced = np.flatnonzero(subjects == subjects[0])[: _TRACE_WINDOWS * self.traced]
        places = zip(
            subjects, cohort.tag(self.split.condition)[holder], self.split.parts[holder], strict=True
        )
        members: dict[tuple[str, str, int], list[int]] = {}
        for row, (subject, condition, part) in enumerate(places):
            members.setdefault((str(subject), str(condition), int(part)), []).append(row)
        return Outcome(
            tuple(_cell(place, rows, test.labels, choices) for place, rows in members.items()),
            None if cohort.dataset.is_table else (geometry.window_ms + waited * geometry.step_ms) / 2,
            learnt,
            tuple(test.labels[traced].tolist()),
            tuple(choices.labels[traced].tolist()),
        )


def thinned(labels: Int16s, most: int) -> Int64s:
    """About ``most`` rows at most, taken evenly from each class."""
    stride = max(1.0, len(labels) / most)
    by_class = (np.flatnonzero(labels == label) for label in np.unique(labels))
    return np.sort(
        np.concatenate([own[np.arange(0, len(own) - 0.5, stride).astype(int)] for own in by_class])
    )


def _dealt_by_class(labels: Int16s, seed: int) -> Int64s:
    """A number for each window: at random within its class, and running on from class to class."""
    order = np.lexsort((np.random.default_rng(seed).random(len(labels)), labels))
    return np.argsort(order).astype(np.int64)


def log_chances(model: Model, scores: Floats) -> Floats:
    """A classifier's scores as log probabilities."""
    if model.classifier.logit_scale is None:
        shares = np.maximum(scores, 0) + 0.5
        return np.asarray(np.log(shares / shares.sum(axis=1, keepdims=True)))
    return np.asarray(log_softmax(scores * model.classifier.logit_scale, axis=1))


def _by_model(model: Model, test: Windows, uses_rule: bool) -> _Choices:
    """As a device decides, but that the vote starts afresh wherever the test windows skip."""
    integer, floating = window_inputs(model, test)
    scores, effort = model.classifier.scores(integer), model.control.effort
    numbers = class_numbers(model.classes, test.dataset.classes)
    power = effort.power(test.squares) if effort else np.zeros(len(test), np.int64)
    unbroken = runs(test.recordings, test.ends - np.arange(len(test)) * model.geometry.step)

    def decided(choices: Int64s) -> Int16s:
        steered = model.steer(choices.astype(np.int16), scores, power, test.angles)
        voted = np.concatenate([majority(steered[a:b], model.control.vote) for a, b in unbroken])
        return np.asarray(numbers[voted])

    either = None
    if uses_rule and model.front.motion:
        alone = numbers[scores.argmax(axis=1)], numbers[model.front.motion.rule.alone(test.angles)]
        either = (alone[0] == test.labels) | (alone[1] == test.labels)
    chances = np.full((len(test), len(test.dataset.classes)), -np.inf)
    chances[:, numbers[:-1]] = log_chances(model, scores.astype(np.float64))
    float_choices = model.yardstick.scores(floating).argmax(axis=1)
    return _Choices(decided(scores.argmax(axis=1)), decided(float_choices), chances, either)


def _by_baseline(candidate: Candidate, sides: Sides) -> _Choices:
    windows, options, baseline = sides.windows, candidate.baseline_options, BASELINES[str(candidate.baseline)]
    train, test = standardised(
        *(
            spectrograms(windows, rows)
            if baseline.reads_signal
            else sequences(windows.floats, sides.contractions, rows, options.history)
            for rows in (sides.train, sides.test)
        )
    )
    present, labels = np.unique(windows.labels[sides.train], return_inverse=True)
    scores = resolve(baseline.fit)(train, labels, options, candidate.recipe.seed)(test)
    if not np.isfinite(scores).all():
        raise InputError(f"training {candidate.baseline} diverged.\nLower its learning_rate.")
    chances = np.full((len(test), len(windows.dataset.classes)), -np.inf)
    chances[:, present] = log_softmax(scores, axis=1)
    choices = present[scores.argmax(axis=1)]
    return _Choices(choices, choices, chances)


def _cell(place: tuple[str, str, int], rows: list[int], truth: Int16s, choices: _Choices) -> Cell:
    truth, chances = truth[rows], choices.log_chances[rows]
    return Cell(
        *place,
        tuple(map(tuple, confusion_of(truth, choices.labels[rows], chances.shape[1]).tolist())),
        tuple(None if np.isnan(area) else area for area in areas_under_roc(truth, chances).tolist()),
        int((choices.float_labels[rows] == truth).sum()),
        None if choices.either_right is None else int(choices.either_right[rows].sum()),
    )
