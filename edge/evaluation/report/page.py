"""What the report of an evaluation holds."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from myoedge.adaptation.adjustment import adjust
from myoedge.control.measures import ControlScore, CuedStream, measure_control
from myoedge.control.wording import control_rows, mostly_wrong
from myoedge.core.arrays import Floats
from myoedge.core.decision import Decisions
from myoedge.core.files import PathLike, write_file
from myoedge.data.recording import Dataset
from myoedge.evaluation.report.plots import Timeline, curve_figure, timeline_figures
from myoedge.evaluation.scoring import Evaluation
from myoedge.matching import data_for, model_cues
from myoedge.model import Model
from myoedge.report.page import render_page
from myoedge.report.plots import confusion_figure

STEADINESSES = 0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0
_MOST_SECONDS = 1800

Decided = list[tuple[CuedStream, Decisions]]


def write_report(model: Model, dataset: Dataset, evaluation: Evaluation, path: PathLike) -> None:
    """One self-contained page: the figures, the curve of steadiness against delay, and the streams."""
    dataset, decided, timelines = data_for(model, dataset), Decided(), []
    for recording in dataset.recordings:
        decisions = model.decide_recording(recording)
        if len(decisions):
            cues = model_cues(model, dataset, recording)
            stream = CuedStream(recording.name, cues, decisions.ends, decisions.action)
            decided.append((stream, replace(decisions, filtered=decisions.filtered[:0].copy())))
            timelines.append(Timeline(stream, decisions.labels, _amplitudes(model, decisions)))
    step_s = model.geometry.step_ms / 1000
    curve = steadiness_curve(model, decided) if evaluation.control and model.patterns else {}
    own = model.recipe.control.steadiness if model.steadying else 0.0
    page = render_page(
        "myoedge.evaluation.report", "evaluation.html.j2", "Evaluation",
        model=model, evaluation=evaluation, steadiness=own, simulated=model.simulated or dataset.simulated,
        warnings=[*evaluation.notes, *mostly_wrong(evaluation.confusion, evaluation.class_windows, model.classes)],
        rows=control_rows(evaluation.control, evaluation.switch_spliced) if evaluation.control else [],
        curve=curve_figure(curve, own) if curve else None, points=curve,
        timelines=timeline_figures(timelines, model.classes, model.control.rest, step_s, _MOST_SECONDS),
        seconds=step_s * sum(len(each.labels) for each in timelines), most_seconds=_MOST_SECONDS,
        confusion=confusion_figure(evaluation.confusion, model.classes),
    )  # fmt: skip
    write_file(Path(path), page)


def steadiness_curve(model: Model, decided: Decided) -> dict[float, ControlScore]:
    """The measures at several settings, the model's own among them. Only the last stage is run again."""
    curve = {}
    for steadiness in sorted({*STEADINESSES, model.recipe.control.steadiness}):
        tried = adjust(model, steadiness=steadiness)
        streams = (replace(stream, actions=tried.with_actions(each).action) for stream, each in decided)
        if score := measure_control(streams, model.rate_hz, model.geometry.step_ms, model.control.rest):
            curve[steadiness] = score
    return curve


def _amplitudes(model: Model, decisions: Decisions) -> Floats:
    """The mean size of the filtered samples in the step before each decision."""
    sums = np.pad(np.abs(decisions.filtered.astype(np.int32)).mean(axis=1).cumsum(), (1, 0))
    first = np.maximum(decisions.ends - model.geometry.step, 0)
    return np.asarray((sums[decisions.ends] - sums[first]) / (decisions.ends - first))
