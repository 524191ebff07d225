"""Other control settings for a trained model, without retraining."""

from dataclasses import replace

import numpy as np

from myoedge.adaptation.teachable import with_parameters
from myoedge.arguments import ModelLike, as_model
from myoedge.control.plan import plan_effort, plan_rejection
from myoedge.control.powers import Powers
from myoedge.control.steady_plan import plan_steadying
from myoedge.core.errors import InputError
from myoedge.model import Model

_P90_IN_DEVIATIONS = 1.2816


def adjust(
    model: ModelLike,
    *,
    steadiness: float | None = None,
    vote: int | None = None,
    reject: float | None = None,
    rest_gate: float | None = None,
    proportional: bool | None = None,
) -> Model:
    """The model with the control settings that are given, as ``train`` would have made it with them.

    Each is as in a recipe's ``[control]`` table. The classifier stays as it is, calibrated or not.
    """
    model = as_model(model)
    given = {
        "steadiness": steadiness, "vote": vote, "reject": reject, "rest_gate": rest_gate,
        "proportional": proportional,
    }  # fmt: skip
    changes = {f"control.{key}": value for key, value in given.items() if value is not None}
    if not changes:
        return model
    if model.direct and (steadiness or rest_gate or proportional is not None):
        raise InputError(
            "direct control has its own thresholds and speed, in place of steadying and the rest gate.",
            "Train it again with another classifier.threshold or classifier.release.",
        )
    recipe = model.recipe.changed(changes)
    options, steadying = recipe.control, model.steadying
    control = replace(model.control, vote=options.vote)
    if reject is not None:
        scale, least = model.classifier.logit_scale, getattr(model.classifier, "least_score", 0)
        control = replace(control, rejection=plan_rejection(options.reject, scale, least))
    if rest_gate is not None or proportional is not None:
        control = replace(control, effort=plan_effort(options, control.rest, _powers(model)))
    if steadiness is not None and model.patterns:
        steadying = plan_steadying(steadiness, model.geometry.step_ms, model.patterns.tuning)
    elif steadiness:
        raise InputError(
            "this model has learnt no steadying, so --steadiness has nothing to set.",
            "A model from an earlier release gains it when it is trained again. Feature tables have none.",
        )
    report = replace(model.report, control=None)  # It was measured with the old settings.
    model = replace(model, recipe=recipe, control=control, steadying=steadying, report=report)
    return with_parameters(model, model.learner.parameters) if model.learner else model


def _powers(model: Model) -> Powers:
    """A model from before they were stored has each lane's log amplitude, which gives them roughly."""
    if model.baseline is None:
        raise InputError("this model keeps no training levels for a rest gate or a speed.", "Train it again.")
    if model.baseline.powers:
        return model.baseline.powers
    levels = model.baseline.levels
    usual = (4.0**levels.means).sum(axis=1)
    spread = 4.0 ** (_P90_IN_DEVIATIONS * np.sqrt(levels.covariance.mean()))
    return Powers(tuple(usual.tolist()), tuple((usual * spread).tolist()), float(usual.min() / spread))
