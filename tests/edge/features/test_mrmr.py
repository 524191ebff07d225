import numpy as np
from sklearn.metrics import mutual_info_score

from myoedge.features.mrmr import mrmr, relevance

RANDOM = np.random.default_rng(0)
LABELS = np.repeat(np.arange(4, dtype=np.int16), 500)


def noisy(values, noise):
    return (1000 * (values + RANDOM.normal(0, noise, len(LABELS)))).astype(np.int16)


def test_relevance_is_scikit_learns_mutual_information_over_sixteen_equal_bins():
    features = np.column_stack([LABELS + RANDOM.normal(0, noise, 2000) for noise in (0.1, 1, 30)])
    bins = features.argsort(axis=0).argsort(axis=0) // 125
    np.testing.assert_allclose(
        relevance(features, LABELS), [mutual_info_score(LABELS, each) for each in bins.T]
    )


def test_a_weaker_feature_that_says_something_new_comes_before_a_copy_and_noise_comes_last():
    strong = noisy(LABELS // 2, 0.1)
    features = np.column_stack(
        [noisy(0, 1), noisy(strong / 1000, 0.2), strong, noisy(LABELS % 2, 0.5), 0 * strong]
    )
    assert mrmr(features, LABELS, 9).tolist() == [2, 3, 1, 0, 4]
    assert mrmr(features, LABELS, 2).tolist() == [2, 3]


def test_constant_features_are_taken_in_their_order():
    assert mrmr(np.full((2000, 3), 32767, np.int16), LABELS, 3).tolist() == [0, 1, 2]
