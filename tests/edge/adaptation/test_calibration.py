import numpy as np
import pytest

import myoedge
from support.models import relabelled, small_dataset, small_model, turned


def test_shift_augmentation_survives_a_turned_ring():
    dataset = small_dataset(8)
    plain, augmented = (small_model({"training.augment": each}, dataset) for each in ([], ["shift"]))
    assert (
        myoedge.evaluate(augmented, turned(dataset, 1)).accuracy
        > 0.15 + myoedge.evaluate(plain, turned(dataset, 1)).accuracy
    )


@pytest.mark.parametrize("classifier", ["lda", "knn"])
@pytest.mark.parametrize("electrodes", [0, 2, -3])
def test_calibration_finds_the_turn_from_one_contraction(classifier, electrodes):
    dataset = small_dataset(8)
    model, moved = small_model({"classifier.name": classifier}, dataset), turned(dataset, electrodes)
    given = myoedge.select(moved, ["label=flex", "repetition=2"])
    result = myoedge.calibrate(model, given)
    assert result.turn == pytest.approx(electrodes, abs=0.25)
    assert myoedge.evaluate(result.model, moved).accuracy > myoedge.evaluate(model, dataset).accuracy - 0.08
    assert (
        myoedge.calibrate(result.model, given).model.fingerprint
        == result.model.fingerprint
        != model.fingerprint
    )


def test_calibration_measures_and_follows_channel_gains():
    dataset, gains = small_dataset(8), np.array([2, 1, 1, 0.5, 1, 2, 1, 0.5])
    model, moved = small_model(dataset=dataset), turned(dataset, 0, gains)
    result = myoedge.calibrate(model, moved, ring=False)
    np.testing.assert_allclose(result.gains_db, 20 * np.log10(gains), atol=0.3)
    assert myoedge.evaluate(result.model, moved).accuracy > 0.1 + myoedge.evaluate(model, moved).accuracy


def test_calibration_needs_to_know_the_gesture():
    dataset = small_dataset(8)
    unlabelled = relabelled(myoedge.select(dataset, "label=open"), lambda each: each.labels * 0 - 1)
    model = small_model(dataset=dataset)
    with pytest.raises(myoedge.InputError, match="held with gesture"):
        myoedge.calibrate(model, unlabelled)
    assert myoedge.calibrate(model, unlabelled, gesture="open").classes == ("open",)
