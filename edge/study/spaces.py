"""A study's ``[tuning]`` table, and the ranges that tuning searches."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from myoedge.classifiers.table import method
from myoedge.core.errors import InputError, errors_within
from myoedge.core.lazy import resolve
from myoedge.core.schema import check_range, from_plain
from myoedge.recipe import Recipe


@dataclass(frozen=True)
class Range:
    """From ``low`` to ``high``, in whole numbers if both are whole; or one of ``choices``."""

    low: int | float | None = None
    high: int | float | None = None
    log: bool = False
    choices: tuple[bool | int | float | str, ...] = ()

    @property
    def extremes(self) -> tuple[bool | int | float | str, ...]:
        """The values that must be valid for the whole range to be."""
        return self.choices or tuple(end for end in (self.low, self.high) if end is not None)

    def check(self, key: str) -> None:
        """Refuse a range that is empty or contradicts itself."""
        if self.low is None or self.high is None:
            sound = bool(self.choices) and self.low is self.high
        else:
            sound = not self.choices and self.low <= self.high and (self.low > 0 or not self.log)
        if not sound:
            raise InputError(
                f"{key} is no range.", "Give choices, or low and then high; with log = true, both above 0."
            )


Space = Mapping[str, Range]

_PENALTY = {"c": Range(0.01, 10.0, log=True)}
_TREES = {"trees": Range(100, 600), "depth": Range(3, 20)}
SPACES: Mapping[str, Space] = {
    "lda": {"shrinkage": Range(1e-4, 1.0, log=True)},
    "logistic": {"c": Range(0.01, 100.0, log=True)},
    "svm-linear": _PENALTY,
    "svm-rbf": _PENALTY | {"gamma": Range(1e-3, 1.0, log=True)},
    "knn": {"neighbours": Range(1, 30)},
    "forest": _TREES,
    "bagged-trees": _TREES,
    "boosted-trees": {"depth": Range(2, 6), "learning_rate": Range(0.02, 0.5, log=True)},
}


def options_of(recipe: Recipe) -> dict[str, Any]:
    """Every option of the recipe's classifier, with the defaults filled in."""
    return dict(vars(from_plain(resolve(method(recipe.classifier_name).options), recipe.classifier_options)))


@dataclass(frozen=True)
class Tuning:
    """How long to search, and where."""

    trials: int = 30
    folds: int = 3
    """Of the training side, by which each trial is scored."""
    space: Mapping[str, Mapping[str, Range]] = field(default_factory=dict)
    """By classifier and then by option. It replaces that classifier's usual space."""

    def __post_init__(self) -> None:
        check_range("tuning.trials", self.trials, 1, 10_000)
        check_range("tuning.folds", self.folds, 2, 100)
        for name, space in self.space.items():
            for option, span in space.items():
                span.check(f"tuning.space.{name}.{option}")
                with errors_within(f"tuning.space.{name}.{option}"):
                    for value in span.extremes:
                        Recipe(classifier={"name": name, option: value})

    def space_of(self, classifier: str) -> Space:
        """The ranges to search for this classifier."""
        if space := (dict(SPACES) | {name.lower(): own for name, own in self.space.items()}).get(classifier):
            return space
        raise InputError(
            f"vary.tuned: {classifier} has no search space.",
            f"Give one as [tuning.space.{classifier}], or compare it untuned.",
        )
