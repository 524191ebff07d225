"""SRDA finds LDA's subspace, and any classifier can follow it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import subspace_angles
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge

from myoedge.classifiers.srda import RIDGE, fit_srda, quantise_projection
from myoedge.core.errors import InputError
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE
from myoedge.evaluation.scoring import evaluate
from myoedge.modelfile import load_model, save_model
from myoedge.recipe import Recipe
from support.classifiers import SMALL, as_inputs, clouds, nearby_rows, rows_of, table_model


def correlated(classes, features, seed=0):
    """Standardised features, of classes of unequal size."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(classes), random.integers(20, 60, classes)).astype(np.int16)
    values = random.normal(0, 1, (classes, features))[labels] + random.normal(0, 1, (len(labels), features))
    values += 0.5 * np.roll(values, 1, axis=1)
    return (values - values.mean(axis=0)) / values.std(axis=0), labels


@pytest.mark.parametrize("classes", [2, 5, 20])
def test_it_spans_the_directions_of_lda(classes):
    values, labels = correlated(classes, 30)
    weights = fit_srda(values, labels, classes).weights
    directions = LinearDiscriminantAnalysis().fit(values, labels).scalings_[:, : classes - 1]
    assert weights.shape == (classes - 1, 30)
    assert np.degrees(subspace_angles(weights.T, directions)).max() < 10


def test_two_classes_are_a_ridge_regression_on_the_standardised_label():
    values, labels = correlated(2, 12)
    ridge = Ridge(RIDGE * len(labels)).fit(values + 3, (labels - labels.mean()) / labels.std())
    projected = fit_srda(values + 3, labels, 2).scores(as_inputs(values))[:, 0]
    expected = ridge.predict(values)
    np.testing.assert_allclose(projected * np.sign(projected @ expected), expected, atol=1e-3)


@given(st.integers(2, 20), st.integers(1, 300), st.integers(0, 999))
def test_the_integer_projection_is_the_float_one_rounded_and_clamped(classes, features, seed):
    floating = fit_srda(*correlated(classes, features, seed), classes)
    worst = FEATURE_LIMIT * np.sign(floating.weights)
    rows = np.vstack([worst, -worst, np.random.default_rng(seed).integers(-600, 600, (20, features))])
    expected = floating.scores(as_inputs(rows / FEATURE_ONE)) * FEATURE_ONE
    projected = quantise_projection(floating).apply(as_inputs(rows.astype(np.int16))).features
    np.testing.assert_allclose(projected, expected.clip(-FEATURE_LIMIT, FEATURE_LIMIT), atol=1)


@pytest.mark.parametrize("classes", [2, 6])
@pytest.mark.parametrize("kind", ["lda", *SMALL])
def test_any_classifier_follows_it(kind, classes, tmp_path):
    dataset = clouds(classes, 24)
    model = table_model(SMALL.get(kind, {}) | {"srda": True}, dataset)
    result = evaluate(load_model(save_model(model, tmp_path / "hand.myo")), dataset)
    assert min(result.accuracy, result.float_accuracy) > 0.93
    if model.recipe.classifier_name in ("lda", "logistic", "svm-linear"):
        assert model.classifier.weights.shape == (classes, 24), "a linear classifier absorbs the projection"
    else:
        assert model.classifier.projection.weights.shape == (classes - 1, 24)


def test_lda_after_it_decides_as_lda_alone():
    dataset = clouds(5, 12, 80, spread=1.5)
    plain, after = (table_model({"shrinkage": 0, "srda": each}, dataset) for each in (False, True))
    rows = nearby_rows(rows_of(plain, dataset)[0])
    assert np.mean(plain.decide(rows).labels == after.decide(rows).labels) > 0.98


def test_it_is_refused_before_a_network_that_reads_no_features():
    with pytest.raises(InputError, match="SRDA projects features"):
        Recipe(classifier={"name": "cnn", "srda": True})
