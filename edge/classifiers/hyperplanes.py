"""Logistic regression and the linear SVM."""

from dataclasses import replace
from functools import partial

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.fitting import LOGITS_IN_A_MARGIN, estimator_for
from myoedge.classifiers.linear import FloatLinear, for_each_class, quantise_linear
from myoedge.core.arrays import Floats


def _hyperplanes(task: Task, name: str, features: Floats) -> tuple[Floats, Floats]:
    estimator = estimator_for(task, name, features)
    return for_each_class(estimator.coef_, estimator.intercept_)


def _fit(task: Task, name: str, logits: float) -> Fitted:
    linear = quantise_linear(*_hyperplanes(task, name, task.scaled))
    return Fitted(
        replace(linear, logit_scale=linear.logit_scale * logits),
        FloatLinear(*_hyperplanes(task, name, task.floating.features)),
    )


fit_logistic = partial(_fit, name="logistic", logits=1.0)
fit_svm = partial(_fit, name="svm-linear", logits=LOGITS_IN_A_MARGIN)
