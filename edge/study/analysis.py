"""A closer look at one fold's model: its cost on a board, the features it leans on, and its out-of-bag error."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.core.arrays import Floats, Int16s
from myoedge.core.formats import FEATURE_ONE
from myoedge.data.recording import Dataset
from myoedge.matching import class_numbers
from myoedge.model import Model
from myoedge.study.choices import log_chances
from myoedge.study.cohort import Cohort
from myoedge.study.store import Store
from myoedge.study.trial import Learnt, Trial
from myoedge.training.fitting import window_inputs
from myoedge.windows import Windows

FORESTS = ("forest", "bagged-trees")
_PERMUTED_WINDOWS = 200


@dataclass(frozen=True)
class BoardCost:
    """What one candidate costs on one board."""

    flash_bytes: int
    ram_bytes: int
    """Both are the model's own."""
    per_decision: float | None = None
    """The 99th percentile, where the model was run."""
    unit: str | None = None
    compute_ms: float | None = None
    """The same as time."""
    note: str | None = None
    """Why it could not be run."""
    cycles: float | None = None
    """The 99th percentile, where the board counts or models them."""
    energy_uj: float | None = None
    estimated: tuple[str, ...] = ("flash_bytes", "ram_bytes")
    """The names of the figures that were not measured."""


class CostMeter(typing.Protocol):
    """What a model costs on a board. It is a frozen dataclass, which can be sent to a worker."""

    @property
    def board(self) -> str:
        """The board's name, for tables."""

    def __call__(self, model: Model, dataset: Dataset, run: bool) -> BoardCost:
        """Without ``run``, the estimates alone."""


@dataclass(frozen=True)
class Importance:
    """How much the model depends on each feature, and how that was found."""

    method: str
    names: tuple[str, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class Findings:
    """What an ``Analysis`` found."""

    costs: Mapping[str, BoardCost] = field(default_factory=dict)
    """By board."""
    importance: Importance | None = None
    out_of_bag: tuple[float, ...] = ()
    """The error after each tree."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """A job that fits one fold's model again, to measure its cost and to explain it."""

    trial: Trial
    learnt: Learnt
    meters: tuple[CostMeter, ...]
    measured: bool
    explained: bool

    def features_key(self, cohort: Cohort) -> str:
        """Equal for jobs that share their features."""
        return self.trial.features_key(cohort)

    def run(self, cohort: Cohort, store: Store) -> Findings:
        """Fit the model, and examine it."""
        sides = self.trial.sides(cohort, store)
        train = sides.windows.take(sides.train)
        model = self.trial.fit(train, self.learnt)
        findings = Findings()
        if self.explained and model.recipe.classifier_name in FORESTS and not model.recipe.srda:
            findings = _of_forest(model, train)
        elif self.explained and model.front.features:
            findings = Findings(importance=_by_permutation(model, sides.windows.take(sides.test)))
        tested = cohort.part(self.trial.split.test)
        return replace(
            findings, costs={each.board: each(model, tested, self.measured) for each in self.meters}
        )


def _of_forest(model: Model, train: Windows) -> Findings:
    from myoedge.classifiers.estimators import fit_estimator

    recipe, features = model.recipe, window_inputs(model, train)[0].features / FEATURE_ONE
    labels = class_numbers(train.dataset.classes, model.classes)[train.labels]
    forest = fit_estimator(recipe.classifier_name, features, labels, recipe.classifier_options, recipe.seed)
    shares = tuple(forest.feature_importances_.tolist())
    importance = Importance("share of the fall in impurity", model.front.feature_names, shares)
    return Findings({}, importance, out_of_bag_errors(forest, features, labels))


def out_of_bag_errors(forest: typing.Any, features: Floats, labels: Int16s) -> tuple[float, ...]:
    """After each tree, the error on the windows that some tree so far has not seen, by those trees' votes."""
    votes, errors = np.zeros((len(labels), forest.n_classes_)), []
    for tree, seen in zip(forest.estimators_, forest.estimators_samples_, strict=True):
        unseen = np.bincount(seen, minlength=len(labels)) == 0
        votes += tree.predict_proba(features) * unseen[:, None]
        voted = votes.any(axis=1)
        errors.append(float((votes.argmax(axis=1) != labels)[voted].sum() / max(voted.sum(), 1)))
    return tuple(errors)


def _by_permutation(model: Model, test: Windows) -> Importance:
    random = np.random.default_rng(model.recipe.seed)
    test = test.take(random.permutation(len(test))[:_PERMUTED_WINDOWS])
    inputs, truth = (
        window_inputs(model, test)[0],
        class_numbers(test.dataset.classes, model.classes)[test.labels],
    )

    def confidence(column: int | None) -> float:
        features = inputs.features.copy()
        if column is not None:
            features[:, column] = np.roll(features[:, column], 1)
        scores = model.classifier.scores(replace(inputs, features=features)).astype(np.float64)
        return float(np.exp(log_chances(model, scores)[np.arange(len(truth)), truth]).mean())

    names, whole = model.front.feature_names, confidence(None)
    falls = tuple(whole - confidence(column) for column in range(len(names)))
    return Importance("fall in the true class's probability when shuffled", names, falls)


# Released names.
Cost, Meter = BoardCost, CostMeter
