import importlib
import re

import pytest

import myoedge
from myoedge.moved import MOVED
from support.needs import ROOT


@pytest.mark.parametrize("old", MOVED)
def test_a_module_that_moved_is_the_same_under_both_names(old):
    assert importlib.import_module(f"myoedge.{old}") is importlib.import_module(f"myoedge.{MOVED[old]}")


def test_a_module_that_became_a_package_keeps_its_names():
    from myoedge.evaluation import Evaluation, scoring
    from myoedge.hil.replay import replay

    assert (Evaluation, replay) == (scoring.Evaluation, myoedge.replay)


def test_every_old_name_is_one_that_a_pin_needs_and_hides_no_present_module():
    """The pins name the home of each public function and class, and each module that a release's manual shows."""
    released = ROOT / "tests" / "released"
    text = "".join(path.read_text() for path in (*released.glob("*.py"), *released.glob("pins/*.json")))
    named = [name.split(".") for name in re.findall(r"\bmyoedge\.([\w.]+)", text)]
    with_packages = {".".join(parts[: end + 1]) for parts in named for end in range(len(parts))}
    assert set(MOVED) - with_packages == set()
    for old in MOVED:
        path = old.replace(".", "/")
        for top in (ROOT / "edge", ROOT):
            assert not (top / f"{path}.py").exists() and not (top / path / "__init__.py").exists(), old
