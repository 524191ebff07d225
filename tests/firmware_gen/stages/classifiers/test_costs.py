"""What the classifiers cost on a device, and what happens when that is too much."""

from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.catalogue.load import find_board
from myoedge.core.errors import InputError
from myoedge.data.arrays import from_arrays
from myoedge.data.load import load
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.hil.replay.costs import excerpt
from myoedge.hil.replay.run import replay
from myoedge.training.trainer import train
from support import needs
from support.classifiers import clouds, replayed, table_model

BOARDS = ("emu-m0", "emu-m4")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "measured"),
    [
        ({"name": "svm-rbf"}, (63_817, 22_878)),
        ({"name": "knn"}, (48_364, 14_528)),
        ({"name": "forest", "depth": 8}, (795, 609)),
        ({"name": "boosted-trees", "rounds": 5}, (861, 585)),
    ],
    ids=["svm-rbf", "knn", "forest", "boosted-trees"],
)
def test_instructions_do_not_rise_and_memory_is_foreseen(table, measured):
    # As in the peers' figures: 32 features and 8 classes.
    dataset = clouds(8, 32, 50, spread=0.9)
    model = table_model(table, dataset)
    rows = from_arrays(dataset.recordings[0].samples[:24], np.arange(24) % 8, table=True)
    for board, instructions in zip(BOARDS, measured, strict=True):
        result, estimate = replayed(model, rows, board, stages=True), footprint(model)
        assert result.stage_costs["classifier"].p50 <= 1.02 * instructions
        assert estimate.flash_bytes == pytest.approx(result.flash_bytes, rel=0.2)
        assert estimate.ram_bytes == pytest.approx(result.ram_bytes, abs=150)


@pytest.mark.slow
def test_the_svm_and_the_forest_meet_their_targets_on_the_reference_workload():
    dataset = load(needs.data("intensity", "S1"), rate_hz=1000, where="effort=Ramp")
    recipe = {"filter.order": 4, "filter.notch_hz": 50, "features.names": ["hudgins"], "training.folds": 0}
    svm, forest = (train(dataset, recipe | {"classifier.name": name}) for name in ("svm-rbf", "forest"))
    vectors = svm.classifier.counts.sum()
    for model, most in ((svm, (400 * vectors, 110 * vectors)), (forest, (1300, 1000))):
        for board, limit in zip(BOARDS, most, strict=True):
            assert (
                replayed(model, excerpt(model, dataset), board, stages=True).stage_costs["classifier"].max
                <= limit
            )


def test_a_support_vector_takes_50_bytes():
    small, large = (table_model({"name": "svm-rbf", "max_vectors": each}, clouds(8, 32)) for each in (32, 96))
    # A byte a feature, four for its norm, and two against each other class.
    assert footprint(large).flash_bytes - footprint(small).flash_bytes == 64 * (32 + 4 + 2 * 7)


@pytest.mark.parametrize(
    ("name", "key"), [("svm-rbf", "max_vectors"), ("knn", "max_prototypes"), ("forest", "max_nodes")]
)
def test_a_model_too_large_is_refused_before_any_compiler_runs(name, key):
    dataset, board = clouds(8, 32), replace(find_board("emu-m0"), name="tiny", flash_bytes=4096)
    model = table_model({"name": name}, dataset)
    with pytest.raises(InputError) as refusal:
        replay(model, dataset, board, compiler="absent")
    for part in (f"{footprint(model).flash_bytes:,} bytes of flash", "tiny", "4,096", f"classifier.{key}"):
        assert part in str(refusal.value)
