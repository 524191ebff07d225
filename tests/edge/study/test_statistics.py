"""The figures of merit and the tests, against scikit-learn, SciPy, statsmodels and sums done on paper."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics as sk
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

from myoedge.evaluation.scoring import confusion_of
from myoedge.study import metrics
from myoedge.study.report.plots import cliques
from myoedge.study.statistics import Estimate, anova, bonferroni, estimate, friedman


def scores_of(*shape):
    random = np.random.default_rng(len(shape))
    return 0.8 + 0.02 * random.normal(size=shape[1:]) + 0.03 * random.normal(size=shape)


@pytest.mark.parametrize("levels", [(4,), (3, 2), (3, 2, 4)])
def test_anova_agrees_with_statsmodels(levels):
    scores, factors = scores_of(7, *levels), list("abc"[: len(levels)])
    rows = [(*place, scores[place]) for place in np.ndindex(scores.shape)]
    table = pd.DataFrame(rows, columns=["person", *factors, "score"])
    expected = AnovaRM(table, "score", "person", factors).fit().anova_table
    found = {
        ":".join(each.factors): [each.f, each.df, each.error_df, each.p] for each in anova(scores, factors)
    }
    assert set(found) == set(expected.index)
    for name, row in expected.iterrows():
        assert found[name] == pytest.approx(row.tolist())


def test_the_corrected_p_uses_greenhouse_and_geissers_epsilon():
    scores = scores_of(9, 4) * [1, 1, 2, 4]
    covariance, centring = np.cov(scores.T), np.eye(4) - 1 / 4
    roots = np.linalg.eigvalsh(centring @ covariance @ centring)
    epsilon = roots.sum() ** 2 / (3 * (roots**2).sum())
    (effect,) = anova(scores - scores.mean(axis=0) + [0, 0.02, 0.05, 0], ["a"])
    assert epsilon < 0.8
    assert effect.p_corrected == pytest.approx(stats.f.sf(effect.f, 3 * epsilon, 24 * epsilon))


def test_bonferroni_agrees_with_scipy_and_statsmodels():
    scores = scores_of(8, 4)
    plain = [stats.ttest_rel(a, b).pvalue for a, b in itertools.combinations(scores.T, 2)]
    pairs = bonferroni(scores, "f", "wxyz")
    assert [each.p for each in pairs] == pytest.approx(multipletests(plain, method="bonferroni")[1])
    assert (pairs[0].first, pairs[0].second) == ("w", "x")
    assert pairs[0].difference == pytest.approx(scores[:, 0].mean() - scores[:, 1].mean())


def test_friedman_agrees_with_a_sum_on_paper():
    # The rank sums are 5, 8 and 11, so the statistic is 12 / (4 * 3 * 4) * 210 - 3 * 4 * 4.
    ranking = friedman(np.array([[9, 8, 7], [9, 8, 7], [8, 9, 7], [9, 7, 8]]) / 10, "abc")
    assert ranking.mean_ranks == (1.25, 2, 2.75)
    assert (ranking.statistic, ranking.p) == pytest.approx((4.5, np.exp(-4.5 / 2)))


@pytest.mark.parametrize(("count", "q"), [(3, 2.343), (4, 2.569), (5, 2.728), (10, 3.164)])
def test_the_critical_difference_has_the_tabulated_value_of_nemenyis_test(count, q):
    ranking = friedman(scores_of(14, count), [str(each) for each in range(count)])
    assert ranking.critical_difference == pytest.approx(q * np.sqrt(count * (count + 1) / (6 * 14)), abs=1e-3)
    for pair in ranking.pairs:
        assert (pair.p < 0.05) == (abs(pair.difference) > ranking.critical_difference)


def test_the_diagram_joins_the_longest_runs_within_the_critical_difference():
    assert cliques([1.0, 1.5, 2.2, 2.4, 4.0], 1.0) == [(0, 1), (1, 3)]


def test_candidates_that_all_score_alike_do_not_differ():
    scores = np.ones((4, 3))
    assert (anova(scores, ["a"])[0].p, friedman(scores, "abc").p) == (1, 1)


def test_the_interval_is_students():
    values = scores_of(6, 1).ravel()
    found = estimate([*values, np.nan])
    assert (found.low, found.high) == pytest.approx(
        stats.t.interval(0.95, 5, values.mean(), stats.sem(values))
    )
    assert (estimate([0.5]), estimate([])) == (Estimate(0.5), Estimate(None))
    assert estimate([0.0, 1.0]) == Estimate(0.5, 0, 1)


@settings(max_examples=15)
@given(st.integers(2, 6), st.integers(0, 2**32 - 1), st.booleans())
def test_the_metrics_agree_with_scikit_learn(classes, seed, rejects):
    random = np.random.default_rng(seed)
    truth = np.r_[np.arange(classes), random.integers(0, classes, 60)].astype(np.int16)
    own = truth[:, None] == np.arange(classes)
    scores = np.round(own + random.normal(size=own.shape), 1)
    labels = np.where(rejects & (random.random(len(truth)) < 0.2), -1, scores.argmax(axis=1))
    figures = confusion_of(truth, labels, classes), metrics.areas_under_roc(truth, scores)
    precision, recall, f1, _ = sk.precision_recall_fscore_support(
        truth, labels, labels=range(classes), zero_division=0
    )
    sides = [(truth == each, labels == each) for each in range(classes)]
    expected = {
        "accuracy": [sk.accuracy_score(*each) for each in sides],
        "sensitivity": recall,
        "specificity": [sk.recall_score(~true, ~decided) for true, decided in sides],
        "precision": precision,
        "f1": f1,
        "mcc": [sk.matthews_corrcoef(*each) for each in sides],
        "roc_auc": sk.roc_auc_score(own, scores, average=None),
    }
    for name, values in metrics.by_class(*figures).items():
        assert values == pytest.approx(expected[name]), name
    whole = {"accuracy": sk.accuracy_score(truth, labels), "mcc": sk.matthews_corrcoef(truth, labels)}
    assert metrics.overall(*figures) == pytest.approx({k: np.mean(v) for k, v in expected.items()} | whole)
