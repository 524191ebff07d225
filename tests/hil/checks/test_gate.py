"""Limits, baselines and the JUnit file."""

import functools
import json
from dataclasses import fields, replace
from xml.etree import ElementTree

import numpy as np
import pytest

from myoedge.control.measures import ControlScore
from myoedge.core.errors import InputError
from myoedge.hil.checks.baseline import read_baseline
from myoedge.hil.checks.gate import Limits, judge
from myoedge.hil.checks.junit import junit_xml
from myoedge.hil.results.catalogue import FIGURES, LIMITS
from myoedge.hil.results.meter import Cost
from myoedge.hil.results.summary import json_keys
from support.link import WRONG_WEIGHT, short_dataset, wired_replay


@functools.cache
def measured():
    """A replay with round figures."""
    result = wired_replay()
    figures = {
        "delay_ms": 80.0,
        "compute_ms": 5.0,
        "flash_bytes": 4000,
        "ram_bytes": 1000,
        "estimated": (),
        "cycles": None,
    }
    return replace(
        result, score=replace(result.score, accuracy=0.9), cost=Cost("cycles", 100, 110, 120), **figures
    )


def failed(limits, **changes):
    return [check.name for check in judge(replace(measured(), **changes), limits) if not check.passed]


@pytest.fixture
def baseline(tmp_path):
    path = tmp_path / "baseline.json"
    path.write_text(json.dumps(json_keys([measured()])))
    return path


@pytest.mark.parametrize(
    ("field", "met", "broken", "name"),
    [
        ("min_accuracy", 0.9, 0.9001, "accuracy"),
        ("max_latency_ms", 80, 79.99, "latency"),
        ("max_compute_ms", 5, 4.99, "compute time"),
        ("max_flash_bytes", 4000, 3999, "flash"),
        ("max_ram_bytes", 1000, 0, "RAM"),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(field, met, broken, name):
    assert failed(Limits(**{field: met})) == []
    assert failed(Limits(**{field: broken})) == [name]


@pytest.mark.parametrize(
    ("limit", "figure"),
    [
        ("max_flash_bytes", "flash_bytes"),
        ("max_ram_bytes", "ram_bytes"),
        ("max_compute_ms", "compute_ms"),
        ("max_latency_ms", "delay_ms"),
    ],
)
def test_a_limit_is_never_passed_on_an_estimate_or_without_its_figure(limit, figure):
    limits = Limits(**{limit: 10**6})
    assert failed(limits) == []
    assert len(failed(limits, estimated=(figure,))) == len(failed(limits, **{figure: None})) == 1


def test_a_device_that_does_not_know_its_flash_fails_a_limit_on_it():
    (failure,) = wired_replay(limits=Limits(max_flash_bytes=10**6)).failures
    assert "flash has a limit, but was only estimated" in failure


def test_a_limit_on_accuracy_fails_where_nothing_was_scored():
    assert failed(Limits(min_accuracy=0), score=None) == ["accuracy"]


@pytest.mark.parametrize(
    "limit",
    [
        {"min_accuracy": 85},
        {"min_accuracy": float("nan")},
        {"max_latency_ms": float("nan")},
        {"max_ram_bytes": -1},
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(limit):
    with pytest.raises(InputError, match=r"m(in|ax)_"):
        Limits(**limit)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"flash_bytes": 4080, "ram_bytes": 10, "cost": Cost("cycles", 102, 112, 500)}, []),
        ({"cost": Cost("cycles", 100, 113, 120)}, ["baseline cycles_p99"]),
        ({"delay_ms": 81.7}, ["baseline delay_ms"]),
        ({"data_digest": "other", "flash_bytes": 9000}, ["baseline data"]),
        ({"estimated": ("flash_bytes",)}, ["baseline flash_bytes"]),
        ({"flash_bytes": 4081}, ["baseline flash_bytes"]),
        ({"ram_bytes": 1021}, ["baseline ram_bytes"]),
        ({"cost": Cost("cycles", 103, 110, 120)}, ["baseline cycles"]),
        ({"cost": Cost("instructions", 1, 1, 1)}, ["baseline cycles", "baseline cycles_p99"]),
        ({"score": None}, ["baseline accuracy"]),
    ],
)
def test_a_baseline_allows_two_percent_more(baseline, changes, names):
    assert failed(Limits(baseline=read_baseline(baseline)), **changes) == names


def test_a_baseline_allows_half_a_point_less_accuracy_whatever_the_tolerance(baseline):
    limits = Limits(baseline=read_baseline(baseline, tolerance=0.5))
    assert failed(limits, score=replace(measured().score, accuracy=0.8951), flash_bytes=6000) == []
    assert failed(limits, score=replace(measured().score, accuracy=0.8949)) == ["baseline accuracy"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_baseline_that_powershell_redirected_reads_alike(baseline, encoding):
    clean = read_baseline(baseline)
    baseline.write_text(baseline.read_text(), encoding=encoding, newline="\r\n")
    assert read_baseline(baseline) == clean


def test_a_baseline_knows_its_recordings_by_their_samples_and_labels_alone(baseline):
    dataset = short_dataset()
    first, second = dataset.recordings

    def is_same(*recordings):
        digest = wired_replay(dataset=replace(dataset, recordings=recordings)).data_digest
        return not failed(Limits(baseline=read_baseline(baseline)), data_digest=digest)

    assert is_same(replace(second, name="moved.csv"), first)
    assert not is_same(first, replace(second, samples=second.samples ^ (np.arange(300)[:, None] == 299)))
    assert not is_same(first, replace(second, labels=np.where(np.arange(300) < 9, -1, second.labels)))


def test_a_baseline_from_the_release_still_works_and_covers_its_delay(baseline):
    keys = json.loads(baseline.read_text())
    baseline.write_text(
        json.dumps({name: keys[name] for name in keys.keys() - {"data_digest", "control", "cycles"}})
    )
    limits = Limits(baseline=read_baseline(baseline))
    assert (failed(limits), failed(limits, delay_ms=280.0)) == ([], ["baseline delay_ms"])
    assert "does not say which recordings" in limits.baseline.notes(measured())[0]
    assert failed(limits, decisions=23) == [
        "baseline data"
    ]  # The same model cannot have made more of the same.


@pytest.mark.parametrize(
    ("name", "before", "allowed", "worse"),
    [
        ("stray", 0.02, 0.024, 0.026),
        ("held", 0.9, 0.896, 0.894),
        ("wrong_ends", 0.1, 0, 0.11),
        ("release_ms", 200, 204, 205),
        ("false_activations_per_min", 0, 0, 0.5),
    ],
)
def test_a_baseline_covers_the_measures_of_control(baseline, name, before, allowed, worse):
    baseline.write_text(json.dumps(json_keys([replace(measured(), control=ControlScore(**{name: before}))])))
    limits = Limits(baseline=read_baseline(baseline))
    assert failed(limits, control=ControlScore(**{name: allowed})) == []
    assert (
        failed(limits, control=ControlScore(**{name: worse}))
        == failed(limits, control=None)
        == [f"baseline {name}"]
    )


def test_junit_properties_are_numbers():
    root = ElementTree.fromstring(junit_xml([replace(measured(), estimated=("ram_bytes",))]).encode())
    found = {each.get("name"): float(each.get("value")) for each in root.iter("property")}
    expected = {"Accuracy": 0.9, "Delay ms": 80, "Cycles p99": 110, "RAM bytes, estimated": 1000}
    assert expected.items() <= found.items()


def test_each_board_is_held_to_its_own_baseline(baseline):
    baseline.write_text(
        json.dumps(json_keys([replace(measured(), board="other", flash_bytes=10), measured()]))
    )
    limits = Limits(baseline=read_baseline(baseline))
    assert (failed(limits), failed(limits, board="other")) == ([], ["baseline flash_bytes"])
    with pytest.raises(InputError, match="has figures for other, small, but not third"):
        limits.baseline.require("third")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *(
            (lambda text, other=other: other, "is not the JSON")
            for other in ("", "[]", "{}", "null", "[" * 100_000)
        ),
        (lambda text: text[:-9], "is not the JSON"),
        (lambda text: text.replace("4000", "NaN"), "is not the JSON"),
        (lambda text: text.replace("4000", '"4000"'), "is not the JSON"),
        (lambda text: text.replace('"error": null', '"error": "hung"'), "did not finish"),
    ],
)
def test_a_damaged_baseline_is_refused(baseline, change, cause):
    baseline.write_text(change(baseline.read_text()))
    with pytest.raises(InputError, match=cause):
        read_baseline(baseline)


def test_junit_tells_a_wrong_model_from_a_broken_link():
    unplugged = wired_replay(plan=lambda n: "request lose" if n > 5 else None, limits=Limits(min_accuracy=1))
    results = [wired_replay(), wired_replay(edit=WRONG_WEIGHT), unplugged]
    root = ElementTree.fromstring(junit_xml([replace(each, port=None) for each in results]).encode())
    counts = [[int(each.get(key)) for key in ("tests", "failures", "errors")] for each in (*root, root)]
    assert counts == [[3, 0, 0], [3, 2, 0], [1, 0, 1], [7, 2, 1]]
    assert [suite.get("name") for suite in root] == ["small (1)", "small (2)", "small (3)"]
    assert "stage classifier" in root.find(".//testcase[@name='exactness']/failure").text
    assert "hung or crashed" in root.find(".//testcase[@name='link']/error").text


def test_any_text_stays_text_in_junit():
    result = replace(measured(), error='<a b="c">&]]>\x00\x1b\udcff')
    root = ElementTree.fromstring(junit_xml([replace(result, checks=judge(result, Limits()))]).encode())
    assert root.find(".//error").text == '<a b="c">&]]>' + "\ufffd" * 3


def test_the_table_of_figures_has_every_limit_and_every_measure_of_control():
    assert set(LIMITS) == {each.name for each in fields(Limits)} - {"baseline"}
    assert all(name.startswith("min_") == (figure.worse == "lower") for name, (figure, _) in LIMITS.items())
    assert {f"control.{each.name}" for each in fields(ControlScore)} <= {
        each.path for each in FIGURES.values()
    }
