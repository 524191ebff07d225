import csv
import functools
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.core.errors import InputError
from support import needs
from support.envelopes import envelope_of, holds, levels
from support.models import hostile_signals, small_dataset
from support.native import assert_c_equals_reference

REST, CLOSE, OPEN, BOTH = (60, 80), (660, 200), (150, 480), (600, 500)
TWO_SITES = {"rest": REST, "close": CLOSE, "open": OPEN}
SETS = {
    "two": TWO_SITES,
    "labelled": TWO_SITES | {"squeeze": BOTH},
    "one": {"rest": (60,), "close": (660,)},
    "levels": {"rest": (60,), "open": (300,), "close": (800,)},
}


@functools.cache
def direct(sites="two", **options):
    changes = {f"classifier.{key}": value for key, value in options.items()}
    return myoedge.train(holds(SETS[sites]), {"classifier.name": "direct", **changes})


def actions(model, *script):
    """The actions in turn, for (seconds, levels)."""
    decided = model.decide(levels([(seconds, *sites) for seconds, sites in script]))
    return [(*model.classes, None)[action] for action, _ in itertools.groupby(decided.action)]


def between(share, effort=CLOSE):
    return tuple(np.add(REST, share * np.subtract(effort, REST)))


def test_each_site_gives_its_movement_in_spite_of_crosstalk():
    script = (1, REST), (1, between(1.5)), (1, REST), (1, OPEN), (1, CLOSE), (1, REST)
    seen = actions(direct(), *script)
    assert [each for each in seen if each != "rest"] == ["close", "open", "close"]
    assert direct().report.accuracy == 1 and direct().classes == ("close", "open", "rest", "switch")


def test_a_movement_starts_at_a_quarter_and_goes_on_down_to_15_per_cent():
    assert actions(direct(), (1, REST), (2, between(0.2))) == ["rest"]
    assert actions(direct(), (1, REST), (1, between(0.3)), (2, between(0.2))) == ["rest", "close"]
    assert actions(direct(), (1, REST), (1, between(0.3)), (2, between(0.1))) == ["rest", "close", "rest"]


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1, 1.5])
def test_the_speed_is_in_proportion_to_the_level_above_the_release(share):
    speed = direct().decide(levels([(1, *between(share))])).speed[-1]
    assert speed == pytest.approx(1000 * np.clip((share - 0.15) / 0.85, 0, 1), abs=20)


@pytest.mark.parametrize(("sites", "name"), [("two", "switch"), ("labelled", "squeeze")])
def test_a_co_contraction_switches_once_and_the_last_muscle_to_relax_moves_nothing(sites, name):
    script = (1, REST), (0.5, BOTH), (0.4, CLOSE), (0.3, BOTH), (1, REST), (1, OPEN)
    assert actions(direct(sites), *script) == ["rest", name, "rest", "open"]


def test_a_double_pulse_switches_but_two_slow_pulses_and_two_holds_do_not():
    def pulses(on_s, off_s):
        return actions(direct("one"), (1, (60,)), (on_s, (660,)), (off_s, (60,)), (on_s, (660,)), (1, (60,)))

    assert pulses(0.25, 0.35) == ["rest", "close", "rest", "close", "switch", "rest"]
    assert "switch" not in pulses(0.25, 1.2) + pulses(1, 0.35)


def test_a_long_hold_of_open_switches_and_one_of_close_does_not():
    model = direct(switch="hold", hold_ms=1000)
    script = (1, REST), (3, CLOSE), (1, REST), (0.6, OPEN), (1, REST), (3, OPEN), (1, REST)
    assert actions(model, *script) == ["rest", "close", "rest", "open", "rest", "open", "switch", "rest"]


def test_on_one_site_the_strong_movement_lasts_until_rest():
    script = (1, (60,)), (1, (300,)), (1, (800,)), (1, (300,)), (1, (60,))
    assert [each for each in actions(direct("levels"), *script) if each != "rest"] == ["open", "close"]


def test_after_a_fault_nothing_moves_until_the_arm_has_relaxed():
    counts = levels([(1, *REST), (3, *CLOSE), (1, *REST), (1, *CLOSE)])
    counts[150:200, 1] = 0
    seen = [action for action, _ in itertools.groupby(direct().decide(counts).action)]
    assert seen == [2, 0, -1, 2, 0]


@pytest.mark.parametrize(
    ("data", "changes", "words"),
    [
        (small_dataset, {}, "one or two sites"),
        (small_dataset, {"features.channels": [1, 2]}, "have 6 classes"),
        (lambda: holds({"rest": REST, "a": CLOSE, "b": (661, 200)}), {}, "a site of its own"),
        (lambda: holds({"rest": CLOSE, "a": REST, "b": OPEN}), {}, "quietest"),
        (lambda: holds(SETS["one"]), {"classifier.switch": "co-contraction"}, "two sites"),
    ],
)
def test_recordings_that_do_not_suit_it_are_refused(data, changes, words):
    with pytest.raises(InputError, match=words):
        myoedge.train(data(), {"classifier.name": "direct", **changes})


@pytest.mark.parametrize("key", [("two", {}), ("levels", {}), ("two", {"switch": "hold", "hold_ms": 400})])
@settings(max_examples=10)
@given(data=st.data())
def test_the_c_equals_the_reference(key, data):
    model = direct(key[0], **key[1])
    level = st.sampled_from([60, 60, 60, 0, 200, 330, 700, 1023])
    stretch = st.tuples(st.sampled_from([0.05, 0.2, 0.3, 0.4, 1]), *[level] * model.channels)
    script = data.draw(st.lists(stretch, min_size=20, max_size=40))
    clipped = [(11, *[1100] * model.channels)] * data.draw(st.booleans())
    hostile = data.draw(hostile_signals(model.channels, 60))
    assert_c_equals_reference(model, np.concatenate([levels(script + clipped), hostile]))


RIG = """
[servos]
channels = [0, 1]
next_grip = "switch"

[servos.poses]
safe = [90, 90]
open = [10, 10]

[servos.grips.fist]
close = [170, 170]

[servos.grips.pinch]
close = [120, 10]
"""


def test_two_sites_from_real_flexion_and_extension_open_close_and_change_the_grip(cli, tmp_path):
    person = needs.data("intensity", "S1")

    def raw(label, repetition):
        return np.loadtxt(person / f"S1_50P_C{label}_R{repetition}.csv", delimiter=",")

    flexion, extension = (raw(label, 1).std(axis=0) for label in (2, 3))
    sites = [(flexion / extension).argmax(), (flexion / extension).argmin()]
    gains = 700 / np.maximum(flexion, extension)[sites]

    def save(path, *pieces):
        path.parent.mkdir(parents=True, exist_ok=True)
        counts = 30 + gains * envelope_of(np.concatenate(pieces)[:, sites], 1000)[::5]
        np.savetxt(path, counts.clip(0, 1023), "%d", ",")

    for name, label in {"rest": 1, "close": 2, "open": 3}.items():
        save(tmp_path / "train" / name / "1.csv", raw(label, 1))
    rest, close, opening = (raw(label, 2)[:2500] for label in (1, 2, 3))
    save(
        tmp_path / "worn.csv",
        rest,
        close,
        rest,
        opening,
        rest,
        (close + opening)[1000:1500],
        rest,
        close,
        rest,
    )
    (tmp_path / "rig.toml").write_text(RIG)
    model, worn, rig = tmp_path / "m.myo", tmp_path / "worn.csv", ("--rig", tmp_path / "rig.toml")

    trained = cli("train", tmp_path / "train", "--rate", 200, "--classifier", "direct", "-o", model)
    assert (
        trained.code == 0 and "envelope" in trained.out and "a co-contraction gives 'switch'" in trained.err
    )
    assert cli("evaluate", model, tmp_path / "train", "--json").json["accuracy"] > 0.95
    assert cli("predict", model, worn, *rig, "-o", tmp_path / "out.csv").code == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert not any(row["fault"] for row in rows)
    at_rest = {
        round(int(row["sample"]) / 200, 1): (float(row["servo_0"]), float(row["servo_1"])) for row in rows
    }
    assert [at_rest[second] for second in (2, 7, 12, 15, 20)] == [
        (90, 90),
        (170, 170),
        (10, 10),
        (10, 10),
        (120, 10),
    ]
    replayed = cli("hil", model, worn, *rig, "--board", "host", "--json")
    assert (replayed.code, replayed.json["mismatches"]) == (0, 0)


@pytest.mark.parametrize("setting", [{"steadiness": 2}, {"rest_gate": 2}, {"proportional": False}])
def test_settings_that_it_has_no_stage_for_are_refused(setting):
    with pytest.raises(InputError, match="its own thresholds"):
        myoedge.adjust(direct(), **setting)
