"""A model whose stages follow from its learner's parameters."""

import itertools
import math
from dataclasses import replace

import numpy as np

from myoedge.classifiers.lda import Gaussians
from myoedge.classifiers.linear import FloatLinear, Linear
from myoedge.control.plan import plan_rejection
from myoedge.control.stage import Effort
from myoedge.control.steady import Patterns
from myoedge.control.steady_plan import with_new_means
from myoedge.core.errors import InputError
from myoedge.core.formats import POWER_ONE
from myoedge.features.ring import LEAST_RING, feature_order
from myoedge.learner.parameters import Parameters
from myoedge.learner.plan import plan_learner
from myoedge.learner.stage import NEVER_CHOSEN, Learner, power_factor, slopes
from myoedge.model import Model
from myoedge.store.fingerprint import digest

_AMPLITUDE_ONE = 8
_TURNED_SHARE = 0.4


def learner_of(model: Model) -> Learner:
    """The model's learner, for a job that cannot do without one."""
    if model.learner is None:
        raise InputError("this model is not teachable.", "Train it again with --teachable.")
    return model.learner


def empty_slots(model: Model) -> tuple[int, ...]:
    """The classes that are no gesture yet. A model that is not teachable has none."""
    return model.learner.parameters.empty_slots if model.learner else ()


def make_teachable(model: Model, gaussians: Gaussians) -> Model:
    """From an LDA model, and its Gaussians over features in standard deviations."""
    powers = model.baseline and model.baseline.powers
    if model.front.is_table or not powers:
        raise InputError("a model of a feature table has no signal to learn from.", "Leave out --teachable.")
    rest, spare = model.control.rest, model.recipe.teaching.spare
    resting, shift = powers.resting(rest)
    resting, *amplitudes = (_AMPLITUDE_ONE * math.sqrt(each / 2**shift) for each in (resting, *powers.usual))
    gaussians = _for_any_turn(model, gaussians)
    learner = plan_learner(gaussians, amplitudes, resting, rest, spare, model.geometry.step_ms, shift)
    learner = replace(
        learner,
        identity=digest(model.front, model.scaler, learner.precision, learner.apart, shift),
        health=model.health,
        patterns=model.patterns
        and _for_learner(model.patterns, learner, model.classifier.logit_scale or 1, rest),
    )
    names = (name for number in itertools.count(1) if (name := f"spare{number}") not in model.classes)
    widened = replace(model, classes=(*model.classes, *itertools.islice(names, spare)), learner=learner)
    # The yardstick is the learner's own classifier in floating point, and so has no priors either.
    weights, bias = replace(gaussians, priors=np.full(len(amplitudes), 1 / len(amplitudes))).discriminants()
    bias = np.pad(bias, (0, spare), constant_values=NEVER_CHOSEN)
    yardstick = FloatLinear(np.pad(weights, ((0, spare), (0, 0))), bias)
    return replace(with_parameters(widened, learner.parameters), yardstick=yardstick)


def _for_any_turn(model: Model, gaussians: Gaussians) -> Gaussians:
    """A device cannot learn a covariance, so this one is in part the mean over every turn of the band."""
    plan, spreads = model.front.features, np.outer(model.scaler.spreads, model.scaler.spreads)
    order = feature_order(plan, len(spreads), 1) if plan and plan.lanes >= LEAST_RING else None
    if order is None:
        return gaussians
    turned = [gaussians.covariance * spreads]
    for _ in range(1, model.front.lanes):
        turned.append(turned[-1][np.ix_(order, order)])
    mean = np.mean(turned, axis=0) / spreads
    return replace(gaussians, covariance=(1 - _TURNED_SHARE) * gaussians.covariance + _TURNED_SHARE * mean)


def _for_learner(patterns: Patterns, learner: Learner, logit_scale: float, rest: int) -> Patterns:
    """On the learner's scale of scores. A spare slot is treated as the most lenient of the trained gestures."""
    spare = len(learner.parameters.amplitudes) - learner.trained_classes
    patterns = with_new_means(patterns, np.zeros((0, 1), np.int32), learner.logit_scale / logit_scale)
    gestures = np.arange(learner.trained_classes) != rest
    return replace(
        patterns,
        strictness=np.pad(patterns.strictness, (0, spare), constant_values=patterns.strictness.min()),
        handicaps=np.pad(patterns.handicaps, (0, spare), constant_values=patterns.handicaps[gestures].min()),
    )


def with_parameters(model: Model, parameters: Parameters) -> Model:
    """The model that a device is, once it has loaded these parameters."""
    learner, options = learner_of(model), model.recipe.control
    classifier = learner.classifier(parameters)
    effort = Effort(
        learner.power_shift,
        power_factor(parameters),
        round(options.rest_gate * POWER_ONE),
        slopes(parameters, model.control.rest) if options.proportional else (),
    )
    return replace(
        model,
        learner=replace(learner, parameters=parameters),
        classifier=classifier,
        yardstick=model.yardstick if parameters == learner.parameters else classifier.floats,
        control=replace(
            model.control, effort=effort, rejection=plan_rejection(options.reject, learner.logit_scale)
        ),
        health=learner.health_for(parameters),
        patterns=learner.patterns_for(parameters, classifier),
    )


def without_learner(model: Model) -> Model:
    """An ordinary model of the classes that were trained, with the limits and the patterns of training."""
    learner, classifier, yardstick = learner_of(model), model.classifier, model.yardstick
    assert isinstance(classifier, Linear) and isinstance(yardstick, FloatLinear)
    kept = slice(learner.trained_classes)
    patterns = learner.patterns
    if patterns:
        patterns = replace(patterns, strictness=patterns.strictness[kept], handicaps=patterns.handicaps[kept])
    return replace(
        model,
        classes=model.classes[kept],
        classifier=replace(classifier, weights=classifier.weights[kept], bias=classifier.bias[kept]),
        yardstick=FloatLinear(yardstick.weights[kept], yardstick.bias[kept]),
        health=learner.health,
        patterns=patterns,
        learner=None,
    )
