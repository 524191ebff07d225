"""From a data set and a recipe to a model, with its accuracy cross-validated by repetition."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from myoedge.arguments import DataLike, RecipeLike, as_dataset, as_recipe
from myoedge.classifiers.table import method
from myoedge.core.errors import InputError
from myoedge.core.progress import Progress, silent
from myoedge.evaluation.scoring import Score, score
from myoedge.features.options import FeatureOptions
from myoedge.health.options import HealthOptions
from myoedge.model import Model, TrainingReport
from myoedge.recipe import Recipe
from myoedge.training.action import HeldOutActions
from myoedge.training.cautions import with_cautions
from myoedge.training.fitting import classify_windows, fit_model
from myoedge.windows import Windows, extract_with_streams, plan_front


def train(
    dataset: DataLike,
    recipe: RecipeLike = None,
    *,
    estimator: object | None = None,
    progress: Progress = silent,
    on_held_out: Callable[[Score], None] | None = None,
) -> Model:
    """Fit a model on all of the data. ``model.report`` holds its cross-validated accuracy.

    ``dataset`` is a ``Dataset``, or paths to read by the recipe's ``[data]`` table.
    ``recipe`` is a ``Recipe``, a TOML file, or changes to the default such as ``{"window.length_ms": 250}``.
    ``estimator`` is a scikit-learn classifier, pipeline or search. A copy is fitted in place of the recipe's.
    ``on_held_out`` is given the cross-validated score, with its confusion matrix over the data's classes.
    """
    recipe = as_recipe(recipe)
    dataset = as_dataset(dataset, recipe, progress)
    if estimator is not None and recipe.teaching.enabled:
        raise InputError("--teachable fits an LDA of its own.", "Leave out the estimator.")
    notes: tuple[str, ...] = ()
    if estimator is not None:
        from myoedge.classifiers.estimators import name_of
        from myoedge.classifiers.own import refit_notes

        recipe, notes = recipe.changed({"classifier.name": name_of(estimator)}), refit_notes(estimator)
    windows, streams = extract_with_streams(plan_front(dataset, recipe), dataset, progress)
    check_classes(windows)
    model = fit_model(windows, recipe, estimator, progress, explain=True, streams=streams)
    actions = HeldOutActions(model, streams) if streams else None
    checked = cross_validate(windows, recipe, estimator, progress, actions, on_held_out)
    level_only = (
        model.front.is_envelope and recipe.features.names == FeatureOptions.names and not model.direct
    )
    checked = with_cautions(checked, dataset, recipe, level_only)
    return replace(model, report=replace(checked, notes=notes + model.report.notes + checked.notes))


def check_classes(windows: Windows) -> None:
    """Refuse data with fewer than two classes, or with one that no window holds."""
    dataset, geometry = windows.dataset, windows.front.geometry
    used = np.unique(np.concatenate([np.unique(each.labels) for each in dataset.recordings]))
    names = [dataset.classes[label] for label in used if label >= 0]
    if len(names) < 2:
        found = f"only one, {names[0]!r}" if names else "no labels"
        raise InputError(
            f"training needs at least two classes, but the data have {found}.",
            "Labels come from a column (--label-column), from <label>/<any>.csv folders, or from --pattern.",
        )
    if lost := [dataset.classes[label] for label in np.setdiff1d(used[used >= 0], windows.labels)]:
        raise InputError(
            f"class {lost[0]!r} never lasts a whole window of {geometry.window_ms:g} ms "
            f"({geometry.window} samples).",
            "Use a shorter --window, or leave the class out with --where.",
        )


def cross_validate(
    windows: Windows,
    recipe: Recipe,
    estimator: object | None = None,
    progress: Progress = silent,
    actions: HeldOutActions | None = None,
    on_held_out: Callable[[Score], None] | None = None,
) -> TrainingReport:
    """Accuracy on repetitions that each fold's model has not seen, and with ``actions``, control too."""
    if not recipe.training.folds:
        return TrainingReport(len(windows))
    groups, group_of = np.unique(windows.groups, return_inverse=True)
    count = min(recipe.training.folds, len(groups))
    held_out = [group_of % count == fold for fold in range(count)]
    # A class that is in one repetition only cannot be both learnt and tested.
    tested = [mask & np.isin(windows.labels, windows.labels[~mask]) for mask in held_out]
    # Direct control gives each class a part, so it can do without none.
    least = len(np.unique(windows.labels)) if recipe.classifier_name == "direct" else 2
    folds = [
        (~out, test)
        for out, test in zip(held_out, tested, strict=True)
        if test.any() and len(np.unique(windows.labels[~out])) >= least
    ]
    if not folds:
        note = "accuracy was not cross-validated: that needs two repetitions or files of each class."
        return TrainingReport(len(windows), notes=(note,))
    once = np.setdiff1d(windows.labels, windows.labels[np.any(tested, axis=0)])
    notes = [
        f"class {windows.dataset.classes[label]!r} has one repetition, so it went untested." for label in once
    ]
    if method(recipe.classifier_name).slow:
        folds = folds[-1:]
    truths, choices, recipe = [], [], replace(recipe, health=HealthOptions(enabled=False))
    for done, (learnt, test) in enumerate(folds):
        progress("Cross-validating", done, len(folds))
        unseen = ~np.isin(actions.streams.groups if actions else [], windows.groups[learnt])
        streams = actions.streams.take(~unseen) if actions else None
        model = fit_model(windows.take(learnt), recipe, estimator, progress, streams=streams)
        if actions:
            actions.add(model, unseen)
        truths.append(windows.labels[test])
        choices.append(classify_windows(model, windows.take(test)))
    progress("Cross-validating", len(folds), len(folds))
    truth, classes = np.concatenate(truths), len(windows.dataset.classes)
    integer, floating = (score(truth, each, classes) for each in np.concatenate(choices, axis=1))
    if on_held_out:
        on_held_out(integer)
    return TrainingReport(
        len(windows),
        len(folds),
        integer.accuracy,
        integer.macro_f1,
        floating.accuracy,
        tuple(notes),
        control=actions.score() if actions else None,
    )
