import numpy as np
import pytest
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from myoedge.pipeline.scaling import fit_scaler


@pytest.mark.parametrize(("scaling", "oracle"), [("z-score", StandardScaler), ("min-max", MinMaxScaler)])
def test_scaling_follows_scikit_learn(scaling, oracle):
    raw = (
        np.random.default_rng(0).normal([0, 5000, -20000, 7], [9000, 300, 700, 0], (500, 4)).astype(np.int16)
    )
    scaler, wanted = fit_scaler(raw, raw / 3, scaling), oracle().fit_transform(raw)
    np.testing.assert_allclose(scaler.apply(raw), 256 * wanted, atol=1.5)
    np.testing.assert_allclose(scaler.floats(raw / 3), wanted, atol=1e-9)


def test_a_feature_far_from_training_saturates():
    raw = np.array([[32766], [32767]], np.int16)
    assert fit_scaler(raw, raw, "z-score").apply(np.array([[-32768]], np.int16)).item() == -2047
