"""From a data set and a recipe to a model, with its accuracy cross-validated by repetition."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from myoedge.arrays import Int16s
from myoedge.augment import with_turned_copies
from myoedge.calibration.baseline import fit_baseline
from myoedge.classifiers import lda
from myoedge.classifiers.base import Fitted, Inputs, Task
from myoedge.classifiers.table import method
from myoedge.control.plan import plan_control
from myoedge.data.recording import Dataset
from myoedge.errors import InputError
from myoedge.evaluation import class_numbers, score
from myoedge.features.mrmr import mrmr
from myoedge.files import PathLike
from myoedge.lazy import resolve
from myoedge.model import Model, TrainingReport
from myoedge.pipeline.front import FrontEnd
from myoedge.pipeline.scaling import Scaler, fit_scaler
from myoedge.progress import Progress, silent
from myoedge.recipe import Recipe, read_recipe
from myoedge.schema import from_plain
from myoedge.windows import Windows, extract, plan_front

_QUIET_WINDOWS = 200


def train(
    dataset: Dataset,
    recipe: Recipe | PathLike | Mapping[str, object] | None = None,
    *,
    estimator: object | None = None,
    progress: Progress = silent,
) -> Model:
    """Fit a model on all of the data. ``model.report`` holds its cross-validated accuracy.

    ``recipe`` is a ``Recipe``, a TOML file, or changes to the default such as ``{"window.length_ms": 250}``.
    ``estimator`` is a scikit-learn classifier to fit in place of the recipe's.
    """
    if not isinstance(recipe, Recipe):
        recipe = Recipe().changed(recipe) if isinstance(recipe, Mapping) else read_recipe(recipe)
    if estimator is not None:
        recipe = recipe.changed(
            {"classifier.name": resolve("myoedge.classifiers.table:method_for")(estimator)}
        )
    windows = extract(plan_front(dataset, recipe), dataset, progress)
    check_classes(windows)
    model = fit_model(windows, recipe, estimator, progress, explain=True)
    checked = cross_validate(windows, recipe, estimator, progress)
    return replace(model, report=replace(checked, notes=model.report.notes + checked.notes))


def fit_model(
    windows: Windows,
    recipe: Recipe,
    estimator: object | None = None,
    progress: Progress = silent,
    *,
    explain: bool = False,
) -> Model:
    """Selection, scaling and the classifier see these windows alone. The model has the classes among them."""
    present, original = np.unique(windows.labels), windows
    classes = tuple(windows.dataset.classes[label] for label in present)
    if len(classes) < 2:
        raise InputError(f"training needs two classes, but the windows hold {len(classes)}.\nAdd recordings.")
    if "shift" in recipe.training.augment:
        windows = with_turned_copies(windows)
    labels = np.searchsorted(present, windows.labels).astype(np.int16)
    front, selected, lanes = _select(windows, labels, recipe.features.top_k)
    if front.motion:
        front = replace(front, motion=front.motion.among(present))
    columns = list(selected) or slice(None)
    scaler = fit_scaler(windows.features[:, columns], windows.floats[:, columns], recipe.features.scaling)
    task = Task(
        *_inputs(windows, scaler, selected), labels, windows.groups, len(classes), front.geometry,
        recipe.classifier_options, recipe.seed, estimator, progress, explain,
    )  # fmt: skip
    fit = resolve(method(recipe.classifier_name).fit)
    fitted: Fitted = (
        resolve("myoedge.classifiers.srda:fit_projected")(task, fit) if recipe.srda else fit(task)
    )
    # What is measured against rest or against training comes from the windows as they were recorded.
    labels, squares = labels[: len(original)], original.squares[:, lanes]
    control = plan_control(
        recipe.control, classes, labels, squares.sum(axis=1), fitted.classifier.logit_scale
    )
    plain_lda = recipe.classifier_name == "lda" and not recipe.srda
    baseline = fit_baseline(
        front.lane_channels, scaler, squares, original.features[:, columns], labels,
        from_plain(lda.Options, recipe.classifier_options) if plain_lda else None,
        whole_ring=len(lanes) == windows.front.lanes,
    )  # fmt: skip
    return Model(
        recipe, classes, front, scaler, fitted.classifier, fitted.yardstick, control, *_rest_level(original),
        selected, windows.dataset.simulated, baseline, TrainingReport(len(original), notes=fitted.notes),
        windows.dataset.channel_names,
    )  # fmt: skip


def window_inputs(model: Model, windows: Windows) -> tuple[Inputs, Inputs]:
    """Integer and float inputs for a model that ``fit_model`` made from windows of the same front end."""
    return _inputs(windows, model.scaler, model.selected)


def classify_windows(model: Model, windows: Windows) -> tuple[Int16s, Int16s]:
    """The integer classifier's choices and the yardstick's, as indices into the data set's classes."""
    integer, floating = window_inputs(model, windows)
    numbers = class_numbers(model.classes, windows.dataset.classes)
    return (
        numbers[model.classifier.scores(integer).argmax(axis=1)],
        numbers[model.yardstick.scores(floating).argmax(axis=1)],
    )


def _inputs(windows: Windows, scaler: Scaler, selected: tuple[int, ...]) -> tuple[Inputs, Inputs]:
    columns = list(selected) or slice(None)
    return (
        Inputs(scaler.apply(windows.features[:, columns]), windows.signal, windows.signal_ends),
        Inputs(scaler.floats(windows.floats[:, columns]), windows.float_signal, windows.signal_ends),
    )


def _select(
    windows: Windows, labels: Int16s, top_k: int | None
) -> tuple[FrontEnd, tuple[int, ...], list[int]]:
    """The front end that computes only the best EMG features, their columns and its lanes. IMU features stay."""
    front = windows.front
    if top_k is None or front.features is None or top_k >= len(front.features.names):
        return front, (), list(range(front.lanes))
    emg = len(front.features.names)
    best = sorted(int(index) for index in mrmr(windows.features[:, :emg], labels, top_k))
    plan, lanes = front.features.keep(best)
    return front.with_lanes(lanes, plan), (*best, *range(emg, windows.features.shape[1])), list(lanes)


def check_classes(windows: Windows) -> None:
    """Refuse data with fewer than two classes, or with one that no window holds."""
    dataset, geometry = windows.dataset, windows.front.geometry
    used = np.unique(np.concatenate([np.unique(each.labels) for each in dataset.recordings]))
    names = [dataset.classes[label] for label in used if label >= 0]
    if len(names) < 2:
        found = f"only one, {names[0]!r}" if names else "no labels"
        raise InputError(
            f"training needs at least two classes, but the data have {found}.\n"
            "Labels come from a column (--label-column), from <label>/<any>.csv folders, or from --pattern."
        )
    if lost := [dataset.classes[label] for label in np.setdiff1d(used[used >= 0], windows.labels)]:
        raise InputError(
            f"class {lost[0]!r} never lasts a whole window of {geometry.window_ms:g} ms "
            f"({geometry.window} samples).\nUse a shorter --window, or leave the class out with --where."
        )


def cross_validate(
    windows: Windows, recipe: Recipe, estimator: object | None = None, progress: Progress = silent
) -> TrainingReport:
    """Accuracy on repetitions that each fold's model has not seen."""
    if not recipe.training.folds:
        return TrainingReport(len(windows))
    groups, group_of = np.unique(windows.groups, return_inverse=True)
    count = min(recipe.training.folds, len(groups))
    held_out = [group_of % count == fold for fold in range(count)]
    # A class that is in one repetition only cannot be both learnt and tested.
    tested = [mask & np.isin(windows.labels, windows.labels[~mask]) for mask in held_out]
    folds = [
        (~out, test)
        for out, test in zip(held_out, tested, strict=True)
        if test.any() and len(np.unique(windows.labels[~out])) > 1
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
    truths, choices = [], []
    for done, (learnt, test) in enumerate(folds):
        progress("Cross-validating", done, len(folds))
        model = fit_model(windows.take(learnt), recipe, estimator, progress)
        truths.append(windows.labels[test])
        choices.append(classify_windows(model, windows.take(test)))
    progress("Cross-validating", len(folds), len(folds))
    truth, classes = np.concatenate(truths), len(windows.dataset.classes)
    integer, floating = (score(truth, each, classes) for each in np.concatenate(choices, axis=1))
    return TrainingReport(
        len(windows), len(folds), integer.accuracy, integer.macro_f1, floating.accuracy, tuple(notes)
    )


def _rest_level(windows: Windows) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Each channel's mean and RMS in counts, over the quietest twentieth of the windows."""
    quiet = np.argsort(windows.squares.sum(axis=1), kind="stable")[: max(1, len(windows) // 20)]
    quiet = quiet[:: max(1, len(quiet) // _QUIET_WINDOWS)]
    length, frames = windows.front.geometry.window, []
    for index in np.unique(windows.recordings[quiet]):
        counts = windows.front.scale.to_counts(windows.dataset.recordings[index].samples)
        frames += [
            counts[end - length : end] for end in windows.ends[quiet[windows.recordings[quiet] == index]]
        ]
    return tuple(np.mean(frames, axis=(0, 1)).tolist()), tuple(
        np.median(np.std(frames, axis=1), axis=0).tolist()
    )
