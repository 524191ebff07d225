"""Each integer classifier scores as scikit-learn does, when that is fitted on the same features."""

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import (
    AdaBoostClassifier,
    BaggingClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression, SGDClassifier
from sklearn.naive_bayes import BernoulliNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC, LinearSVC, NuSVC
from sklearn.tree import DecisionTreeClassifier

from myoedge.core.errors import InputError
from myoedge.evaluation.scoring import evaluate
from myoedge.modelfile import load_model, save_model
from myoedge.training.trainer import train
from support.classifiers import SMALL, clouds, nearby_rows, rows_of, seen_by, table_model

two_and_twenty = pytest.mark.parametrize("classes", [2, 20])


def side_by_side(classifier, estimator, classes, own=False):
    """The model, its scores on new rows, the estimator fitted here, and those rows' features."""
    dataset = clouds(classes, rows=300 // classes)
    model = table_model(classifier, dataset, estimator=estimator if own else None)
    counts, labels = rows_of(model, dataset)
    new = nearby_rows(counts)
    return (
        model,
        model.decide(new).scores,
        clone(estimator).fit(seen_by(model, counts), labels),
        seen_by(model, new),
    )


def shares(scores):
    return scores / scores.sum(axis=1, keepdims=True)


@two_and_twenty
def test_logistic_regression_gives_its_probabilities(classes):
    estimator = LogisticRegression(C=0.5, max_iter=1000)
    model, scores, fitted, x = side_by_side({"name": "logistic", "c": 0.5}, estimator, classes)
    odds = softmax(scores * model.classifier.logit_scale, axis=1)
    np.testing.assert_allclose(odds, fitted.predict_proba(x), atol=1e-3)


@two_and_twenty
@pytest.mark.parametrize(
    ("classifier", "estimator", "slope"),
    [
        ({"name": "svm-linear"}, LinearSVC(C=0.01, dual=False), 3),
        ({"name": "svm-linear", "solver": "sgd", "c": 1}, SGDClassifier(alpha=1 / 300, random_state=0), 3),
        ({"name": "logistic", "solver": "sgd"}, SGDClassifier("log_loss", alpha=1 / 30, random_state=0), 1),
    ],
)
def test_hyperplanes_give_their_margins(classifier, estimator, slope, classes):
    model, scores, fitted, x = side_by_side(classifier, estimator, classes)
    margins = scores * model.classifier.logit_scale / slope
    margins = margins[:, 1] - margins[:, 0] if classes == 2 else margins
    np.testing.assert_allclose(margins, fitted.decision_function(x), atol=1e-3)


@two_and_twenty
@pytest.mark.parametrize("gamma", ["scale", 0.01, 0.6])
def test_a_gaussian_svm_scores_each_class_by_its_worst_pair(classes, gamma):
    estimator = SVC(C=2, gamma=gamma, decision_function_shape="ovo")
    model, scores, fitted, x = side_by_side(SMALL["svm-rbf"] | {"c": 2, "gamma": gamma}, estimator, classes)
    pairs = fitted.decision_function(x).reshape(len(x), -1) * (-1 if classes == 2 else 1)
    margins, (first, second) = np.full((len(x), classes, classes), np.inf), np.triu_indices(classes, 1)
    margins[:, first, second], margins[:, second, first] = pairs, -pairs
    np.testing.assert_allclose(scores * model.classifier.logit_scale / 3, margins.min(axis=2), atol=0.08)
    assert np.mean(scores.argmax(axis=1) == fitted.predict(x)) > 0.96


@two_and_twenty
@pytest.mark.parametrize("distance", ["euclidean", "manhattan"])
@pytest.mark.parametrize("weights", ["uniform", "distance"])
def test_neighbours_vote_alike(classes, distance, weights):
    classifier = SMALL["knn"] | {"neighbours": 7, "distance": distance, "weights": weights}
    _, scores, fitted, x = side_by_side(
        classifier, KNeighborsClassifier(7, weights=weights, metric=distance), classes
    )
    # Points are stored in bytes, so now and then another is the seventh nearest.
    assert np.mean(np.abs(shares(scores) - fitted.predict_proba(x)).max(axis=1) < 0.03) > 0.85
    assert np.abs(shares(scores) - fitted.predict_proba(x)).max() < 0.3


@two_and_twenty
@pytest.mark.parametrize(("name", "features"), [("forest", "sqrt"), ("bagged-trees", None)])
def test_forests_average_probabilities_and_take_no_hard_vote(classes, name, features):
    estimator = RandomForestClassifier(9, max_depth=3, max_features=features, random_state=0)
    _, scores, fitted, x = side_by_side({"name": name, "trees": 9, "depth": 3}, estimator, classes)
    np.testing.assert_allclose(scores / (9 * 255), fitted.predict_proba(x), atol=0.5 / 255)


def boosted(**settings):
    return GradientBoostingClassifier(
        n_estimators=3, max_depth=2, learning_rate=0.2, subsample=0.5, min_samples_leaf=5, max_features="sqrt",
        **settings,
    )  # fmt: skip


@two_and_twenty
def test_boosted_trees_give_their_probabilities(classes):
    model, scores, fitted, x = side_by_side(SMALL["boosted-trees"], boosted(random_state=0), classes)
    odds = softmax(scores * model.classifier.logit_scale, axis=1)
    np.testing.assert_allclose(odds, fitted.predict_proba(x), atol=0.005)


@two_and_twenty
def test_bags_of_boosted_trees_average_their_probabilities(classes):
    estimator = BaggingClassifier(boosted(), 2, random_state=0)
    _, scores, fitted, x = side_by_side(SMALL["boosted-trees"] | {"bags": 2}, estimator, classes)
    np.testing.assert_allclose(scores / (2 * 65536), fitted.predict_proba(x), atol=0.005)


OWN = [
    ("lda", LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")),
    ("logistic", LogisticRegression(C=30, class_weight={0: 9})),
    ("logistic", SGDClassifier("log_loss", penalty="l1", random_state=1)),
    ("svm-linear", LinearSVC(fit_intercept=False, dual=False)),
    ("svm-linear", SGDClassifier("modified_huber", random_state=1)),
    ("svm-rbf", SVC(C=10, gamma="auto", class_weight={0: 0.1})),
    ("svm-rbf", NuSVC(nu=0.3)),
    ("knn", KNeighborsClassifier(1, p=1)),
    ("forest", DecisionTreeClassifier(random_state=1)),
    ("forest", RandomForestClassifier(7, class_weight="balanced", min_samples_leaf=3, random_state=1)),
    ("forest", ExtraTreesClassifier(7, max_depth=6, random_state=1)),
    ("bagged-trees", BaggingClassifier(n_estimators=7, max_samples=0.1, max_features=0.5, random_state=1)),
    ("boosted-trees", GradientBoostingClassifier(n_estimators=5, init="zero", random_state=1)),
    ("boosted-trees", BaggingClassifier(boosted(), 2, bootstrap_features=True, random_state=1)),
]


@pytest.mark.filterwarnings("ignore:Using the fractional value max_samples")
@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize(("name", "estimator"), OWN, ids=lambda each: type(each).__name__)
def test_a_users_own_estimator_is_cloned_and_decides(name, estimator, classes):
    unlimited = {"name": "knn", "max_prototypes": 0} if name == "knn" else {}
    model, scores, fitted, x = side_by_side(unlimited, estimator, classes, own=True)
    assert model.recipe.classifier_name == name
    assert not hasattr(estimator, "classes_")
    # Where no class wins all its pairs, scikit-learn's SVM takes the first of those that win the most.
    clear = (scores.max(axis=1) > 0) | (name != "svm-rbf")
    assert clear.mean() > 0.9
    # These rows lie between classes, where rounding a support vector to bytes can tip a pair.
    assert np.mean((scores.argmax(axis=1) == fitted.predict(x))[clear]) >= 0.97


class Doubtful(SVC):
    """It might predict in its own way."""


@pytest.mark.parametrize(
    ("estimator", "cure"),
    [
        (BernoulliNB(), "RandomForestClassifier"),
        (AdaBoostClassifier(), "GradientBoostingClassifier"),
        (Doubtful(), "Pass an instance of one of"),
        (SVC, "the class SVC"),
        (SVC(kernel="poly"), 'kernel="rbf"'),
        (KNeighborsClassifier(metric="cosine"), "Euclidean or Manhattan"),
        (KNeighborsClassifier(p=3), "Euclidean or Manhattan"),
        (KNeighborsClassifier(65), "64 neighbours at most"),
        (KNeighborsClassifier(weights=np.exp), '"distance" weights'),
        (GradientBoostingClassifier(loss="exponential"), 'loss="log_loss"'),
        (BaggingClassifier(SVC()), "decision trees or"),
        (SVC(C=-1), "Check its settings"),
    ],
)
def test_an_estimator_that_cannot_run_on_a_device_is_refused(estimator, cure):
    with pytest.raises(InputError, match=cure):
        train(clouds(), estimator=estimator)


@pytest.mark.parametrize("kind", SMALL)
def test_the_yardstick_agrees_and_the_file_is_the_same_each_time(kind, tmp_path):
    first, second = (
        save_model(table_model(SMALL[kind], clouds()), tmp_path / name) for name in ("a.myo", "b.myo")
    )
    assert first.read_bytes() == second.read_bytes()
    result = evaluate(load_model(first), clouds())
    assert result.accuracy > 0.7
    assert result.accuracy == pytest.approx(result.float_accuracy, abs=0.025)
