"""Bayesian search for a classifier's options, inside the training side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from myoedge.core.errors import InputError
from myoedge.core.lazy import require
from myoedge.evaluation.scoring import score
from myoedge.recipe import Recipe
from myoedge.study.spaces import Range, Tuning, options_of
from myoedge.training.fitting import classify_windows, fit_model
from myoedge.windows import Windows

Value = bool | int | float | str


def tune(windows: Windows, recipe: Recipe, tuning: Tuning) -> dict[str, Value]:
    """The options with the best macro F1, cross-validated over the windows' groups, by Optuna's TPE.

    The recipe's own options compete too, as a short search of a wide space may find only bad ones.
    """
    optuna = require("optuna", "study", "tuning")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    groups, group_of = np.unique(windows.groups, return_inverse=True)
    count = min(tuning.folds, len(groups))
    if count < 2:
        raise InputError("tuning needs two repetitions on the training side.", "Add some, or use more folds.")
    sides = [(windows.take(group_of % count != n), windows.take(group_of % count == n)) for n in range(count)]
    truth = np.concatenate([test.labels for _, test in sides])
    space = tuning.space_of(recipe.classifier_name)

    def f1_of(tried: Recipe) -> float:
        labels = [classify_windows(fit_model(train, tried), test)[0] for train, test in sides]
        return score(truth, np.concatenate(labels), len(windows.dataset.classes)).macro_f1

    def objective(trial: Any) -> float:
        return f1_of(with_options(recipe, {key: _suggest(trial, key, span) for key, span in space.items()}))

    sampler = optuna.samplers.TPESampler(seed=recipe.seed, n_startup_trials=min(10, -(-tuning.trials // 2)))
    search = optuna.create_study(direction="maximize", sampler=sampler)
    search.optimize(objective, tuning.trials)
    if search.best_value >= f1_of(recipe):
        return dict(search.best_params)
    return {key: value for key, value in options_of(recipe).items() if key in space and value is not None}


def with_options(recipe: Recipe, options: Mapping[str, Value]) -> Recipe:
    """The recipe with these options of its classifier set."""
    return recipe.changed({f"classifier.{key}": value for key, value in options.items()})


def _suggest(trial: Any, key: str, span: Range) -> Any:
    if span.choices:
        return trial.suggest_categorical(key, span.choices)
    whole = isinstance(span.low, int) and isinstance(span.high, int)
    return (trial.suggest_int if whole else trial.suggest_float)(key, span.low, span.high, log=span.log)
