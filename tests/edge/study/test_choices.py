"""A study scores models that have more than a classifier."""

from types import SimpleNamespace

import numpy as np
import pytest

from myoedge.recipe import Recipe
from myoedge.study.choices import choose_by_model
from myoedge.study.store import features_key
from myoedge.training.fitting import fit_model
from myoedge.windows import extract, plan_front
from support.models import small_dataset


@pytest.mark.parametrize(
    "changes",
    [
        {"control.proportional": True},
        {"control.rest_gate": 2, "features.names": ["hudgins"], "features.top_k": 3},
        {"teaching.enabled": True},
    ],
)
def test_it_chooses_as_the_model_does_and_every_class_keeps_its_own_probability(changes):
    dataset, recipe = small_dataset(4), Recipe().changed(changes)
    windows = extract(plan_front(dataset, recipe), dataset)
    model = fit_model(windows, recipe)
    choices = choose_by_model(model, windows, uses_rule=False)
    decided = np.concatenate([model.decide_recording(each).labels for each in dataset.recordings])
    assert choices.labels.tolist() == decided.tolist()
    assert np.exp(choices.log_chances).sum(axis=1) == pytest.approx(1)


def test_direct_control_does_not_share_the_features_of_other_classifiers():
    lda, knn, direct = (
        features_key(
            SimpleNamespace(digest=""), Recipe().changed({"classifier.name": name}), np.ones(1, bool)
        )
        for name in ("lda", "knn", "direct")
    )
    assert lda == knn != direct
