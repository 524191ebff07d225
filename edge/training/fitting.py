"""One model from labelled windows: selection, scaling, the classifier and the stages after it."""

import functools
from dataclasses import replace

import numpy as np

from myoedge.adaptation.teachable import make_teachable
from myoedge.classifiers import lda
from myoedge.classifiers.base import Fitted, Inputs, Task
from myoedge.classifiers.srda import fit_projected
from myoedge.classifiers.table import IMPORTED, method
from myoedge.control.cues import changes_between
from myoedge.control.plan import plan_control
from myoedge.control.rest import rest_notes
from myoedge.core.arrays import Int16s
from myoedge.core.errors import InputError
from myoedge.core.lazy import resolve
from myoedge.core.progress import Progress, silent
from myoedge.features.mrmr import mrmr
from myoedge.front import FrontEnd
from myoedge.matching import class_numbers
from myoedge.model import Model, TrainingReport
from myoedge.pipeline.scaling import Scaler, fit_scaler
from myoedge.recipe import Recipe
from myoedge.trained.statistics import training_statistics
from myoedge.training.action import with_action
from myoedge.training.augment import with_turned_copies
from myoedge.training.direct_control import with_direct_control
from myoedge.training.input_limits import with_input
from myoedge.windows import Windows

_QUIET_WINDOWS = 200


def fit_model(
    windows: Windows,
    recipe: Recipe,
    estimator: object | None = None,
    progress: Progress = silent,
    *,
    explain: bool = False,
    streams: Windows | None = None,
) -> Model:
    """Selection, scaling and the classifier see these windows alone. The model has the classes among them.

    Steadying learns transitions from ``streams``, as ``extract_with_streams`` gives them.
    """
    present, original = np.unique(windows.labels), windows
    classes = tuple(windows.dataset.classes[label] for label in present)
    if len(classes) < 2:
        raise InputError(
            f"training needs two classes, but the windows hold {len(classes)}.", "Add recordings."
        )
    if "shift" in recipe.training.augment:
        windows = with_turned_copies(windows)
    labels = np.searchsorted(present, windows.labels).astype(np.int16)
    front, selected, lanes = _select(windows, labels, recipe.features.top_k)
    if front.motion:
        front = replace(front, motion=replace(front.motion, rule=front.motion.rule.among(present)))
    columns = list(selected) or slice(None)
    scaler = fit_scaler(windows.features[:, columns], windows.floats[:, columns], recipe.features.scaling)
    task = Task(
        *_inputs(windows, scaler, selected), labels, windows.groups, len(classes), front.geometry,
        recipe.classifier_options, recipe.seed, estimator, progress, explain,
    )  # fmt: skip
    fit = resolve(method(recipe.classifier_name).fit)
    if estimator is not None and recipe.classifier_name != IMPORTED:
        from myoedge.classifiers.own import fit_own

        fit = functools.partial(fit_own, fit=fit)
    fitted: Fitted = fit_projected(task, fit) if recipe.srda else fit(task)
    # What is measured against rest or against training comes from the windows as they were recorded.
    labels, squares = labels[: len(original)], original.squares[:, lanes]
    changes = changes_between(windows.dataset, present)
    control = plan_control(
        recipe.control, classes, labels, squares.sum(axis=1), fitted.classifier.logit_scale, changes
    )
    plain_lda = recipe.classifier_name == "lda" and not recipe.srda
    baseline = training_statistics(
        front.lane_channels, scaler, squares, original.features[:, columns], labels,
        task.options_as(lda.Options) if plain_lda else None,
        whole_ring=len(lanes) == windows.front.lanes,
    )  # fmt: skip
    notes, direct = fitted.notes, recipe.classifier_name == "direct"
    if not direct and baseline.powers and (control.effort or not front.is_table):
        notes += rest_notes(
            classes, baseline.powers.usual, recipe.control.rest, changes, bool(control.effort)
        )
    model = Model(
        recipe, classes, front, scaler, fitted.classifier, fitted.yardstick, control, *_rest_level(original),
        selected, windows.dataset.simulated, baseline, TrainingReport(len(original), notes=notes),
        windows.dataset.channel_names,
    )  # fmt: skip
    model = with_input(model, original, explain)
    model = with_direct_control(model, task) if direct else with_action(model, original, streams)
    if not recipe.teaching.enabled:
        return model
    return make_teachable(
        model, lda.fit_gaussians(task.scaled, task.labels, task.classes, task.options_as(lda.Options))
    )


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
