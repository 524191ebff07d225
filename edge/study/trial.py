"""One candidate on one fold: fitted on the training side, and scored on the other."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.control.measures import ControlScore
from myoedge.core.arrays import Int16s, Int64s
from myoedge.core.errors import InputError
from myoedge.evaluation.scoring import confusion_of
from myoedge.model import Model
from myoedge.motion.options import Fusion, Rule
from myoedge.motion.rules import plan_rule
from myoedge.recipe import Recipe
from myoedge.study.angle_rules import learn_rules
from myoedge.study.candidates import Candidate
from myoedge.study.choices import Choices, SplitWindows, choose_by_float_model, choose_by_model
from myoedge.study.cohort import Cohort
from myoedge.study.control import FoldStreams
from myoedge.study.metrics import areas_under_roc
from myoedge.study.protocols import Split
from myoedge.study.store import Store, features_key
from myoedge.study.tuning import Value, tune, with_options
from myoedge.training.fitting import fit_model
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
    control: ControlScore | None = None


@dataclass(frozen=True)
class Learnt:
    """What a fold chose on its training side."""

    options: Mapping[str, Value] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()

    def applied_to(self, recipe: Recipe) -> Recipe:
        """The recipe with these options and rules."""
        if self.rules:
            fusion: Fusion = "both" if recipe.motion.uses_features else "or"
            recipe = replace(recipe, motion=replace(recipe.motion, fusion=fusion, rules=self.rules))
        return with_options(recipe, self.options)


@dataclass(frozen=True)
class Outcome:
    """What a ``Trial`` found."""

    cells: tuple[Cell, ...]
    delay_ms: float | None
    learnt: Learnt
    truth: tuple[int, ...]
    """Of the first person's first test windows, in order; empty unless the trial was asked for a trace."""
    labels: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Trial:
    """A job that fits one candidate on one fold, and scores it."""

    candidate: Candidate
    split: Split
    most_windows: int | None = None
    """For training."""
    traced: bool = False
    judges_control: bool = False

    def features_key(self, cohort: Cohort) -> str:
        """Equal for jobs that share their features."""
        return features_key(cohort, self.candidate.recipe, self.split.calibration)

    def sides(self, cohort: Cohort, store: Store) -> SplitWindows:
        """The windows of the training side and of the test side."""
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
                "learn a class from.",
                "Use a shorter window.",
            )
        rows = np.flatnonzero(train)
        rows = rows[thinned(windows.labels[rows], self.most_windows or len(rows))]
        return SplitWindows(
            replace(windows, groups=groups.astype(np.int32)), holder, rows, np.flatnonzero(test)
        )

    def fit(self, train: Windows, learnt: Learnt, streams: Windows | None = None) -> Model:
        """The candidate's model, with what was learnt on the training side."""
        recipe, front = learnt.applied_to(self.candidate.recipe), train.front
        if learnt.rules and front.motion:
            rule = plan_rule(
                recipe.motion, train.dataset.classes, front.motion.angle_names, recipe.control.rest
            )
            train = replace(train, front=replace(front, motion=replace(front.motion, rule=rule)))
        return fit_model(train, recipe, streams=streams)

    def run(self, cohort: Cohort, store: Store) -> Outcome:
        """Tune, fit and score."""
        candidate, sides = self.candidate, self.sides(cohort, store)
        test, geometry, learnt = sides.windows.take(sides.test), sides.windows.front.geometry, Learnt()
        streams, model = self._streams(cohort, sides), None
        if candidate.float_model:
            choices, waited = choose_by_float_model(candidate, sides), candidate.float_options.history
        else:
            train = sides.windows.take(sides.train)
            train = train.take(streams.learnable(train)) if streams else train
            learnt = Learnt(
                tune(train, candidate.recipe, candidate.tuning) if candidate.tuning else {},
                learn_rules(train) if candidate.learns_rules else (),
            )
            uses_rule = candidate.learns_rules or candidate.recipe.motion.uses_rules
            model = self.fit(train, learnt, streams.training if streams else None)
            choices, waited = choose_by_model(model, test, uses_rule), candidate.recipe.control.vote
        holder = sides.contractions[sides.test]
        subjects = cohort.tag("subject")[holder]
        traced = np.flatnonzero(subjects == subjects[0])[: _TRACE_WINDOWS * self.traced]
        places = zip(
            subjects, cohort.tag(self.split.condition)[holder], self.split.parts[holder], strict=True
        )
        members: dict[tuple[str, str, int], list[int]] = {}
        for row, (subject, condition, part) in enumerate(places):
            members.setdefault((str(subject), str(condition), int(part)), []).append(row)
        cells = [_cell(place, rows, test.labels, choices) for place, rows in members.items()]
        if streams and model:
            scores = (streams.score(model, holder[rows]) for rows in members.values())
            cells = [replace(cell, control=score) for cell, score in zip(cells, scores, strict=True)]
        return Outcome(
            tuple(cells),
            None if cohort.dataset.is_table else (geometry.window_ms + waited * geometry.step_ms) / 2,
            learnt,
            tuple(test.labels[traced].tolist()),
            tuple(choices.labels[traced].tolist()),
        )

    def _streams(self, cohort: Cohort, sides: SplitWindows) -> FoldStreams | None:
        if not self.judges_control:
            return None
        if self.candidate.float_model or self.split.shuffled:
            raise InputError(
                "control is judged on a deployable model and whole held-out contractions.",
                "Rank this candidate by another metric.",
            )
        tested, learnt = sides.contractions[sides.test], sides.contractions[sides.train]
        return FoldStreams(cohort, sides.windows, tested, learnt, self.candidate.recipe.control.rest)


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


def _cell(place: tuple[str, str, int], rows: list[int], truth: Int16s, choices: Choices) -> Cell:
    truth, chances = truth[rows], choices.log_chances[rows]
    return Cell(
        *place,
        tuple(map(tuple, confusion_of(truth, choices.labels[rows], chances.shape[1]).tolist())),
        tuple(None if np.isnan(area) else area for area in areas_under_roc(truth, chances).tolist()),
        int((choices.float_labels[rows] == truth).sum()),
        None if choices.either_right is None else int(choices.either_right[rows].sum()),
    )
