"""Fit a user's scikit-learn estimator, which may be a pipeline or a search, and turn it into a classifier.

A pipeline's steps are together one affine map. It folds into the weights of a classifier that starts with
weighted sums, and is a projection before any other.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.utils.validation import check_is_fitted

from myoedge.classifiers.base import Classifier, Fitted, Task
from myoedge.classifiers.estimators import Estimator, fit_seeded, is_search, name_of, steps_of
from myoedge.classifiers.fitting import LOGITS_IN_A_MARGIN
from myoedge.classifiers.linear import FloatLinear, for_each_class, quantise_linear
from myoedge.classifiers.perceptron import FloatPerceptron
from myoedge.classifiers.quadratic import FloatQuadratic
from myoedge.classifiers.srda import FloatProjected, Projected, projected_task, quantise_projection
from myoedge.core.arrays import Floats
from myoedge.core.errors import InputError

Form = FloatLinear | FloatPerceptron | FloatQuadratic

_LARGEST_OUTPUT = 6.0
"""Of a projection in training, where it is clamped at 8."""
_LOGITS = {"svm-linear": LOGITS_IN_A_MARGIN, "ridge": LOGITS_IN_A_MARGIN}
_SEARCH_FOLDS = 5


def refit_notes(estimator: Estimator) -> tuple[str, ...]:
    """Say, and warn, that what a fitted estimator has learnt is not used."""
    if is_search(estimator) and not hasattr(estimator, "best_params_"):
        return ()
    if is_search(estimator):
        what = f"the best estimator of this {type(estimator).__name__} is"
    else:
        try:
            check_is_fitted(steps_of(estimator)[-1])
        except NotFittedError:
            return ()
        what = f"this {type(estimator).__name__} was fitted already. A copy is"
    note = f"{what} fitted again, on the features that the device computes. Only its settings are kept."
    warnings.warn(note, stacklevel=3)
    return (note,)


def fit_own(task: Task, fit: Callable[[Task], Fitted]) -> Fitted:
    """``fit`` is that of the classifier which holds the last step."""
    estimator, name = task.estimator, name_of(task.estimator)
    notes: tuple[str, ...] = ()
    if is_search(estimator) and not hasattr(estimator, "best_params_"):
        estimator, notes = _searched(estimator, task, name)
    *steps, last = steps_of(estimator)
    if name in _FORMS and (steps or name not in ("lda", "logistic", "svm-linear")):
        form, yardstick = (_form(name, steps, last, x, task) for x in (task.scaled, task.floating.features))
        return Fitted(_quantised(form, name, task.scaled), yardstick, notes)
    fitted = _after_projection(task, steps, last, fit) if steps else fit(replace(task, estimator=last))
    return replace(fitted, notes=notes + fitted.notes)


def fit_given(task: Task) -> Fitted:
    """For a recipe that names a classifier which only an estimator can give."""
    raise InputError(
        "this classifier is fitted by scikit-learn's estimator, and none was given.",
        "In Python, pass one as train(estimator=...).",
    )


def _searched(search: Estimator, task: Task, name: str) -> tuple[Estimator, tuple[str, ...]]:
    """Unless the search has a splitter of its own, it keeps each repetition on one side."""
    search, repetitions = clone(search), len(np.unique(task.groups))
    if repetitions > 1 and (search.cv is None or isinstance(search.cv, int)):
        folds = StratifiedGroupKFold(min(search.cv or _SEARCH_FOLDS, repetitions))
        search.set_params(cv=list(folds.split(task.labels, task.labels, task.groups)))
    grouped = {"groups": task.groups} if "Group" in type(search.cv).__name__ else {}
    search = fit_seeded(search, task.scaled, task.labels, task.seed, **grouped)
    if name_of(search) != name:
        raise InputError(
            f"the search chose a {name_of(search)} in place of its own {name}.",
            "Give that classifier as the search's estimator, or fit the search first.",
        )
    return search, (f"the search chose {search.best_params_}.",)


def _affine(steps: list[Estimator], features: Floats, task: Task) -> tuple[FloatLinear, Floats]:
    """The steps, fitted, as one map. And the features after it."""
    probes = np.vstack([np.zeros(features.shape[1]), np.eye(features.shape[1])])
    for step in steps:
        fitted = fit_seeded(clone(step), features, task.labels, task.seed)
        features, probes = (np.asarray(fitted.transform(each), np.float64) for each in (features, probes))
    if not features.size or not np.isfinite(probes).all():
        raise InputError(
            "the pipeline's steps leave no finite features.", "Keep fewer components, or more features."
        )
    return FloatLinear((probes[1:] - probes[0]).T, probes[0]), features


def _linear(fitted: Estimator, first: FloatLinear) -> Form:
    return FloatLinear(*for_each_class(*first.then(fitted.coef_, fitted.intercept_)))


def _perceptron(fitted: Estimator, first: FloatLinear) -> Form:
    layers = [(weights.T, bias) for weights, bias in zip(fitted.coefs_, fitted.intercepts_, strict=True)]
    layers[0] = first.then(*layers[0])
    if fitted.activation == "logistic":  # It is (1 + tanh(x / 2)) / 2.
        layers[1:] = [(weights / 2, bias + weights.sum(axis=1) / 2) for weights, bias in layers[1:]]
        layers[:-1] = [(weights / 2, bias / 2) for weights, bias in layers[:-1]]
    hidden = tuple(FloatLinear(*each) for each in layers[:-1])
    output = FloatLinear(*for_each_class(*layers[-1]))
    activation = "tanh" if fitted.activation == "logistic" else fitted.activation
    return FloatPerceptron(hidden, activation, output) if hidden else output  # type: ignore[arg-type]


def _gaussians(
    first: FloatLinear, axes: list[Floats], variances: list[Floats], means: Floats, priors: Floats
) -> Form:
    """``axes`` has a column for each variance. A class of few windows has fewer, and is filled up with zeros."""
    size = means.shape[1]
    whitening = np.stack(
        [
            np.pad((turn / np.sqrt(each)).T, [(0, size - len(each)), (0, 0)])
            for turn, each in zip(axes, variances, strict=True)
        ]
    )
    constants = np.log(np.maximum(priors, 1e-300)) - [np.log(each).sum() / 2 for each in variances]
    if not np.isfinite(whitening).all():
        raise InputError("a class does not vary in some feature.", "Raise reg_param or var_smoothing.")
    return FloatQuadratic(*first.then(whitening, -np.einsum("caf,cf->ca", whitening, means)), constants)


def _qda(fitted: Estimator, first: FloatLinear) -> Form:
    return _gaussians(first, fitted.rotations_, fitted.scalings_, fitted.means_, fitted.priors_)


def _naive_bayes(fitted: Estimator, first: FloatLinear) -> Form:
    if hasattr(fitted, "feature_log_prob_"):
        return FloatLinear(*first.then(fitted.feature_log_prob_, fitted.class_log_prior_))
    axes = [np.eye(len(each)) for each in fitted.var_]
    return _gaussians(first, axes, fitted.var_, fitted.theta_, fitted.class_prior_)


_FORMS: dict[str, Callable[[Estimator, FloatLinear], Form]] = {
    **dict.fromkeys(("lda", "logistic", "svm-linear", "ridge"), _linear),
    "mlp": _perceptron,
    "qda": _qda,
    "naive-bayes": _naive_bayes,
}


def _form(name: str, steps: list[Estimator], last: Estimator, features: Floats, task: Task) -> Form:
    first, features = _affine(steps, features, task)
    return _FORMS[name](fit_seeded(clone(last), features, task.labels, task.seed), first)


def _quantised(form: Form, name: str, features: Floats) -> Classifier:
    if isinstance(form, FloatLinear):
        linear = quantise_linear(form.weights, form.bias)
        return replace(linear, logit_scale=linear.logit_scale * _LOGITS.get(name, 1.0))
    return form.quantised(features) if isinstance(form, FloatPerceptron) else form.quantised()


def _after_projection(
    task: Task, steps: list[Estimator], last: Estimator, fit: Callable[[Task], Fitted]
) -> Fitted:
    """One gain brings the outputs into the features' range. Trees and neighbours ignore it, and gamma undoes it."""
    (learnt, outputs), (floating, _) = (
        _affine(steps, x, task) for x in (task.scaled, task.floating.features)
    )
    gain = _LARGEST_OUTPUT / max(float(np.abs(outputs).max()), 1e-9)
    learnt, floating = (FloatLinear(gain * each.weights, gain * each.bias) for each in (learnt, floating))
    if (gamma := last.get_params().get("gamma", "scale")) != "scale":
        last = clone(last).set_params(gamma=(1 / outputs.shape[1] if gamma == "auto" else gamma) / gain**2)
    projection = quantise_projection(learnt)
    fitted = fit(projected_task(replace(task, estimator=last), projection, floating))
    return Fitted(
        Projected(projection, fitted.classifier), FloatProjected(floating, fitted.yardstick), fitted.notes
    )
