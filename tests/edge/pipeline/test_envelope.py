from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.health.detector import HUM, RAIL
from myoedge.pipeline.envelope import is_envelope
from support import needs
from support.envelopes import envelope_of, holds, levels
from support.models import small_dataset, small_model

POSES = {"rest": (60,), "fist": (600,)}


def raw():
    return [each.samples - 2048.0 for each in small_dataset().recordings]


@pytest.mark.parametrize("every", [1, 2, 5, 50])
@pytest.mark.parametrize("noise", [0, 2])
def test_an_envelope_is_recognised_at_any_rate(every, noise):
    random = np.random.default_rng(0)
    envelopes = [envelope_of(each, 500)[::every] for each in raw()]
    signals = [np.rint(40 + each + random.normal(0, noise, each.shape)) for each in envelopes]
    assert is_envelope(signals, range(3), 500 / every)


@pytest.mark.parametrize("offsets", [0, 100, 20_000])
@pytest.mark.parametrize("every", [1, 2])
def test_raw_emg_is_not_whatever_its_offset_does_between_recordings(offsets, every):
    random = np.random.default_rng(0)
    signals = [each[::every] + 2048 + random.uniform(0, offsets, 3) for each in raw()]
    assert not is_envelope(signals, range(3), 500 / every)


@pytest.mark.parametrize("rate_hz", [20, 200, 1000])
def test_a_smooth_level_is_classed_by_its_height(rate_hz):
    model = myoedge.train(holds(POSES, rate_hz))
    assert model.front.is_envelope and not model.front.filter.sections
    for level, name in ((0, "rest"), (60, "rest"), (600, "fist"), (1023, "fist")):
        assert model.classes[model.decide(np.full((rate_hz, 1), level)).labels[-1]] == name


def test_a_level_in_volts_is_not_taken_for_drift():
    data, random = holds(POSES, 200), np.random.default_rng(0)
    volts = [replace(r, samples=(r.samples + random.random(r.samples.shape)) / 205) for r in data.recordings]
    assert myoedge.train(replace(data, recordings=tuple(volts))).report.accuracy == 1


def test_the_flag_overrules_either_way():
    assert myoedge.train(holds(POSES, 200), {"filter.envelope": False}).front.filter.sections
    assert small_model({"filter.envelope": True, "filter.notch_hz": "off"}).front.filter.description == "none"


@pytest.mark.parametrize("top", [1023, 690])
def test_clipping_in_a_hard_squeeze_is_no_fault_until_it_has_lasted_ten_seconds(top):
    model = myoedge.train(holds(POSES, 200))
    decided = model.decide(np.minimum(levels([(1, 60), (12, 1100)], 200), top))
    assert not decided.fault[decided.ends < 11 * 200].any() and decided.fault[-1] == RAIL
    assert model.classes[decided.action[100]] == "fist"


def test_an_envelope_with_no_power_or_with_hum_is_at_fault():
    model, rest = myoedge.train(holds(POSES, 200)), levels([(1, 60)], 200)
    hum = np.rint(400 + 300 * np.sin(np.arange(40)[:, None] * 0.6 * np.pi))
    assert model.decide(np.concatenate([rest, 0 * hum])).fault[-1] == RAIL
    assert model.decide(np.concatenate([rest, hum])).fault[-1] == HUM


def test_the_real_myoware_log_trains_as_an_envelope(cli, tmp_path):
    log = needs.data("formats", "myoware")
    done = cli("train", log, "-o", tmp_path / "m.myo")
    assert "taken for an envelope" in done.err
    assert myoedge.load_model(tmp_path / "m.myo").front.filter.description == "none"
    assert cli("evaluate", tmp_path / "m.myo", log, "--json").json["faults"]["decisions"] == 0


def test_a_level_that_drifts_between_recordings_gets_advice_that_helps():
    log = needs.data("formats", "myoware")
    plain, advised = myoedge.train(log).report, myoedge.train(log, {"features.names": ["mav", "wl"]}).report
    assert any("no better than guessing" in note and "--features mav,wl" in note for note in plain.notes)
    assert advised.accuracy > 0.5 and not any("guessing" in note for note in advised.notes)
