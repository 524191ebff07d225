import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.core.decision import FAULTS
from myoedge.data.simulator import simulate
from myoedge.health.detector import HUM, NOISE, RAIL, STUCK
from myoedge.health.probes import plan_schedule
from myoedge.health.tuning import HealthTuning
from support import needs
from support.faults import fault_shapes, spoilt
from support.models import hostile_signals, small_dataset, small_model, turned
from support.native import assert_c_equals_reference


def amplified(dataset, gain, centre):
    ends = (0, 2 * centre - 1) if centre else (-32768, 32767)
    recordings = (
        replace(each, samples=((each.samples - 2048) * gain + centre).clip(*ends).astype(np.int16))
        for each in dataset.recordings
    )
    return replace(dataset, recordings=tuple(recordings))


@functools.cache
def trained(rate_hz, gain=3, centre=0):
    """A model with the default window and step, and another wearing's signal of every gesture."""
    first, second = (amplified(simulate(seed, 4, rate_hz, 1, 1.5), gain, centre) for seed in (0, 1))
    model = small_model({"window.length_ms": 200}, first)
    return model, np.concatenate([each.samples for each in second.recordings])


def findings(model, counts):
    ends = model.geometry.ends(len(counts))
    return ends, *model.health.start().feed(counts, ends)


def assert_every_shape_is_seen(model, counts, amplitude, late_ms=200, causes=True, with_kin=False):
    random, rate_hz = np.random.default_rng(0), model.rate_hz
    start = round(0.4 * rate_hz)
    shapes = fault_shapes().shapes(
        round(0.7 * rate_hz),
        rate_hz,
        model.training_input.ends,
        model.rest_mean[0],
        amplitude,
        random,
        with_kin,
    )
    for name, (cause, shape) in shapes.items():
        first, channel = random.integers(len(counts) - 3 * start), random.integers(model.channels)
        onset = start + random.integers(model.geometry.step)
        signal = spoilt(counts[first:][: onset + len(shape)], channel, onset, shape)
        ends, fault, where = findings(model, signal)
        due = ends > onset + late_ms * rate_hz / 1000 - model.geometry.step
        assert fault[due].all() and (where[due] == channel).all(), name
        assert not fault[ends <= onset].any(), name
        assert not causes or cause in fault, name


@pytest.mark.parametrize("rate_hz", [200, 500, 1000, 2000])
def test_every_shape_is_a_fault_within_200_ms(rate_hz):
    model, counts = trained(rate_hz)
    assert not findings(model, counts)[1].any()
    assert_every_shape_is_seen(model, counts, 6000)


@pytest.mark.parametrize("rate_hz", [250, 985, 1024])
def test_so_it_is_where_no_whole_number_of_frames_makes_a_mains_cycle(rate_hz):
    assert_every_shape_is_seen(*trained(rate_hz), 6000, late_ms=300, causes=False)


def test_the_ends_of_a_12_bit_adc_are_found_from_the_counts():
    model, counts = trained(1000, 2, 2048)
    assert model.training_input.ends == (0, 4095)
    assert_every_shape_is_seen(model, counts, 1200)


def test_on_8_bits_with_a_quiet_rest_a_constant_an_end_and_hum_are_faults():
    person = needs.data("myo-armband", "Male0")
    model = small_model({"window.length_ms": 200}, myoedge.load(person / "training0"))
    rest = myoedge.load(person / "Test0").recordings[0].samples[:140]
    assert model.training_input.ends == (-128, 127) and not findings(model, rest)[1].any()
    for name, (cause, shape) in (
        fault_shapes().shapes(40, 200, (-128, 127), 0, 40, np.random.default_rng(1)).items()
    ):
        if cause in (RAIL, HUM) or name == "stuck":
            assert findings(model, spoilt(rest, 3, 100, shape))[1][-1], name


def test_a_hard_squeeze_that_clips_at_both_ends_of_8_bits_is_not_taken_for_a_rail():
    person = needs.data("myo-armband", "Male0")
    model = small_model({"window.length_ms": 200}, myoedge.load(person / "training0"))
    counts = np.concatenate([each.samples for each in myoedge.load(person / "Test0").recordings])
    harder = (3 * counts.astype(int)).clip(-128, 127).astype(np.int16)
    assert (np.abs(harder) >= 127).mean(axis=0).max() > 0.1
    assert RAIL not in findings(model, harder)[1]


def test_the_c_equals_the_reference_on_each_of_the_kin():
    model, counts = trained(1000)
    assert model.health.pinned_probes and model.health.drifts and model.health.isolated_share
    shapes = fault_shapes().shapes(
        400, 1000, model.training_input.ends, 0, 12_000, np.random.default_rng(0), True
    )
    signals = [spoilt(counts[-1000:], 2, 100, shape) for _, shape in list(shapes.values())[-5:]]
    assert all(findings(model, each)[1].any() for each in signals)
    assert_c_equals_reference(model, np.concatenate(signals))


def test_every_shape_is_a_fault_in_a_real_recording():
    person = needs.data("3dc", "Participant2")
    first, second = (
        myoedge.load(sorted((person / part / "EMG").glob("*_gesture_0_*")), rate_hz=1000)
        for part in ("train", "test")
    )
    model = small_model({"window.length_ms": 200}, first)
    counts = np.concatenate([model.counts(each) for each in second.recordings])
    assert not findings(model, counts)[1].any()
    assert_every_shape_is_seen(model, counts, 3000)
    assert_every_shape_is_seen(model, counts, 12_000, with_kin=True)


def test_there_is_no_action_until_the_window_has_forgotten_the_fault():
    model, counts = trained(1000)
    decisions = model.decide(spoilt(counts[1500:3000], 2, 400, np.full(400, 700)))
    clean = model.decide(counts[1500:3000])
    faulty = decisions.fault > 0
    assert faulty[(decisions.ends > 550) & (decisions.ends <= 800 + model.geometry.window)].all()
    assert (decisions.action[faulty] == -1).all() and (decisions.labels >= 0).all()
    assert not faulty[decisions.ends > 1200].any() and decisions.action[-1] == clean.action[-1] >= 0


def test_hum_that_training_held_is_no_fault_but_louder_hum_is():
    def humming(counts, amplitude):
        return spoilt(counts, 1, 0, counts[:, 1] + amplitude * np.sin(np.arange(len(counts)) * np.pi / 10))

    data = simulate(0, 4, 1000, 1, 1.5)
    data = replace(
        data, recordings=tuple(replace(r, samples=humming(r.samples, 400)) for r in data.recordings)
    )
    model, rest = small_model(dataset=data), simulate(1, 4, 1000, 1, 1.5).recordings[-1].samples
    assert not findings(model, humming(rest, 400))[1].any()
    assert (findings(model, humming(rest, 1200))[1][3:] == HUM).all()


def test_hum_on_a_channel_with_little_emg_is_a_fault_at_a_few_times_its_rest():
    random, data = np.random.default_rng(0), simulate(0, 4, 1000, 1, 1.5)

    def idle(counts):
        return spoilt(counts, 1, 0, random.normal(2048, 30, len(counts)))

    data = replace(data, recordings=tuple(replace(r, samples=idle(r.samples)) for r in data.recordings))
    model, clean = small_model(dataset=data), idle(simulate(1, 4, 1000, 1, 1.5).recordings[0].samples)
    assert not findings(model, clean)[1].any()
    hum = 2048 + 110 * np.sin(np.arange(len(clean)) * np.pi / 10)
    assert (findings(model, spoilt(clean, 1, 0, hum))[1][3:] == HUM).all()


def test_a_channel_that_the_model_does_not_use_is_not_watched():
    model = small_model({"features.channels": [3, 1]})
    counts = small_dataset().recordings[0].samples
    assert not findings(model, spoilt(counts, 1, 0, np.zeros(500)))[1].any()
    assert findings(model, spoilt(counts, 2, 0, np.zeros(500)))[2][-1] == 2


def test_calibration_follows_a_turn_and_a_gain_and_still_sees_faults():
    data = simulate(0, 8, 500, 1, 1.5)
    model, moved = small_model(dataset=data), turned(data, 2, 0.2)
    counts = np.concatenate([each.samples for each in moved.recordings])
    assert (findings(model, counts)[1] == STUCK).any()
    calibrated = myoedge.calibrate(model, moved).model
    assert not findings(calibrated, counts)[1].any()
    _, fault, channel = findings(calibrated, spoilt(counts[:500], 5, 0, np.full(500, 900)))
    assert (fault[-1], channel[-1]) == (STUCK, 5)
    assert myoedge.calibrate(calibrated, moved).model.fingerprint == calibrated.fingerprint


def test_it_can_be_turned_off_and_is_kept_in_the_model_file(tmp_path):
    model, counts = trained(500)
    counts = spoilt(counts[:500], 0, 100, np.full(400, 32767))
    myoedge.save_model(model, tmp_path / "m.myo")
    assert myoedge.load_model(tmp_path / "m.myo").decide(counts).fault[-1] == RAIL
    assert replace(model, health=None).fingerprint != model.fingerprint
    assert small_model({"health.enabled": False}).health is None


def test_the_causes_have_their_texts():
    assert [FAULTS[cause].split()[-1] for cause in (RAIL, STUCK, HUM, NOISE)] == [
        "range",
        "stuck",
        "hum",
        "noise",
    ]


@given(st.floats(5, 50_000))
def test_a_schedule_suits_the_kernel_at_any_rate(rate_hz):
    schedule = plan_schedule(rate_hz, HealthTuning())
    assert 4 <= schedule.probes <= 18 and schedule.probes * schedule.pair % 2 == 0 and schedule.pair >= 2
    assert all(2 <= lag <= schedule.probes for lag in schedule.lags)


@st.composite
def failing_signals(draw, model, counts):
    """A sound signal with overlapping faults of any size, and a hostile end."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    frames, ends = round(2 * model.rate_hz), model.training_input.ends
    signal = counts[random.integers(len(counts) - frames) :][:frames]
    for _ in range(draw(st.integers(1, 6))):
        length, size = random.integers(frames // 20, frames // 3), 2 ** random.uniform(6, 16)
        shapes = list(fault_shapes().shapes(length, model.rate_hz, ends, 0, size, random, True).values())
        shape = shapes[random.choice([*range(len(shapes)), 7, 7, 8, 8, -1, -1])][1]
        signal = spoilt(signal, random.integers(model.channels), random.integers(frames), shape)
    return np.concatenate([signal, draw(hostile_signals(model.channels, frames // 3))])


@pytest.mark.parametrize("rate_hz", [200, 500, 985])
@settings(max_examples=12)
@given(data=st.data())
def test_the_c_equals_the_reference(rate_hz, data):
    model, counts = trained(rate_hz)
    assert_c_equals_reference(model, data.draw(failing_signals(model, counts)))


@settings(max_examples=10)
@given(data=st.data())
def test_the_findings_do_not_depend_on_how_the_frames_are_cut(data):
    model, counts = trained(985)
    signal = data.draw(failing_signals(model, counts))
    stream, cuts = model.start(), sorted(data.draw(st.lists(st.integers(0, len(signal)), max_size=30)))
    pieces = [stream.feed(piece) for piece in np.split(signal, cuts)]
    for name in ("fault", "fault_channel", "action"):
        assert np.array_equal(np.concatenate([each[name] for each in pieces]), model.decide(signal)[name])


def test_evaluate_counts_the_faults_by_channel_and_cause(cli, tmp_path):
    model, counts = trained(500)
    myoedge.save_model(model, tmp_path / "m.myo")
    (tmp_path / "extend").mkdir()
    np.savetxt(tmp_path / "extend" / "1.csv", spoilt(counts[:500], 2, 250, np.full(250, 90)), "%d", ",")
    command = "evaluate", tmp_path / "m.myo", tmp_path, "--pattern", "{label}/{repetition}.csv"
    # Of 17 decisions, those from 100 ms after the half second.
    assert cli(*command, "--json").json["faults"]["causes"] == [
        {"channel": 3, "cause": "stuck", "decisions": 9}
    ]
    assert "9 of 17 decisions; channel 3: stuck" in cli(*command).out
