import importlib

import pytest

import myoedge
from myoedge.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_a_module_that_moved_is_the_same_under_both_names(old):
    assert importlib.import_module(f"myoedge.{old}") is importlib.import_module(f"myoedge.{MOVED[old]}")


def test_a_module_that_became_a_package_keeps_its_names():
    from myoedge.evaluation import Evaluation, scoring
    from myoedge.hil.replay import replay

    assert (Evaluation, replay) == (scoring.Evaluation, myoedge.replay)
