"""No contraction lies in two folds unannounced, and no model is scored on its own data or in a wrong unit."""

import numpy as np
import pytest

import myoedge
from myoedge.data.independence import doubt_about_folds
from myoedge.data.overlap import sample_hashes, share_seen
from myoedge.data.repetitions import repetition_groups
from support.recordings import counts, lines, noted, write

HOLDS = np.concatenate([counts(1000, seed=seed, size=20 * (seed + 1)) for seed in range(3)])
NAMES = np.repeat(["a", "b", "c"], 1000).astype(object)
QUICK = {"training.folds": 0}


def with_breaks(frames, label=""):
    labels = NAMES.copy()
    for start in (400, 1400, 2400):
        labels[start : start + frames] = label
    return myoedge.from_arrays(HOLDS, labels, 200)


@pytest.mark.parametrize(("frames", "label"), [(1, ""), (150, ""), (10, "c")])
def test_a_short_break_makes_no_new_repetition(frames, label):
    dataset = with_breaks(frames, label)
    assert not repetition_groups(dataset)[0][:2000][dataset.recordings[0].labels[:2000] < 2].any()
    assert myoedge.train(dataset).report.accuracy is None


@pytest.mark.parametrize("trim_ms", [0, 300])
def test_an_event_each_second_is_still_one_contraction(tmp_path, trim_ms):
    rows = [f"{second},0.9,{'abc'[second // 5]}" for second in range(15)]
    write(tmp_path / "a_events.csv", ["onset,duration,label", *rows])
    dataset = myoedge.load(write(tmp_path / "a.csv", lines(HOLDS)), rate_hz=200, trim_ms=trim_ms)
    assert not repetition_groups(dataset)[0].any()


@pytest.mark.parametrize(("stride_s", "doubted"), [(1, True), (4, False), (0, False)])
def test_a_hold_that_a_logger_cut_into_files_is_doubted(tmp_path, stride_s, doubted):
    for number, samples in enumerate(np.split(HOLDS, 15)):
        times_s = (number * stride_s + np.arange(200) / 200).round(3)
        write(
            tmp_path / f"g{'abc'[number // 5]}" / f"{number % 5}.csv",
            lines(times_s, samples, header="time,a1,a2,a3"),
        )
    assert ("by their clocks" in (doubt_about_folds(myoedge.load(tmp_path)) or "")) == doubted


def test_folds_that_may_share_a_contraction_are_doubted_and_others_are_not():
    doubted = {
        "only by unlabelled": with_breaks(250),
        "no pause": myoedge.from_arrays(HOLDS, NAMES, 200, repetitions=np.arange(3000) // 200 % 5 + 1),
        "same samples": myoedge.from_arrays([HOLDS, HOLDS], [NAMES, NAMES], 200),
    }
    for cause, dataset in doubted.items():
        assert cause in doubt_about_folds(dataset)
    assert doubt_about_folds(myoedge.simulate(repetitions=2, seconds=0.5)) is None
    assert doubt_about_folds(myoedge.from_arrays(HOLDS, np.repeat(list("ababab"), 500), 200)) is None


@pytest.mark.parametrize("numbered", [False, True])
def test_a_shuffled_table_is_called_optimistic_unless_it_states_repetitions(cli, tmp_path, numbered):
    order = np.random.default_rng(0).permutation(3000)[:300]
    columns = [HOLDS[order] / 7, NAMES[order], *[order % 1000 // 250] * numbered]
    table = write(tmp_path / "a.csv", lines(*columns, header="mav,wl,zc,label" + ",repetition" * numbered))
    done = cli("train", table, "-o", tmp_path / "a.myo")
    assert ("may be optimistic" in done.out, "by repetition" in done.out) == (not numbered, numbered)
    assert ("may be optimistic" in done.err) != numbered


def test_evaluate_knows_its_training_data_after_saving_and_however_it_is_cut(tmp_path):
    everything = myoedge.simulate(channels=2, rate_hz=200, repetitions=4, seconds=1)
    path = myoedge.save_model(
        myoedge.train(myoedge.select(everything, "repetition=1-2"), QUICK), tmp_path / "a.myo"
    )
    own, mixed, fresh = (
        " ".join(myoedge.evaluate(path, myoedge.select(everything, f"repetition={chosen}")).notes)
        for chosen in ("2", "2-3", "3-4")
    )
    assert "these are the model's own training data" in own
    assert "% of these are the model's own" in mixed
    assert not fresh


def test_the_share_of_seen_samples_is_estimated_from_labelled_frames_alone():
    signal = counts(100_000)
    stored = sample_hashes(myoedge.from_arrays(signal, ["a"] * 50_000 + [""] * 50_000))
    assert share_seen(stored, myoedge.from_arrays(signal[37_501:87_501], "b")) == pytest.approx(
        0.25, abs=0.05
    )
    assert share_seen(stored, myoedge.from_arrays(signal[50_000:], "a")) == 0


MICROVOLTS = np.random.default_rng(0).normal(0, np.repeat([8, 40, 160], 1000)[:, None], (3000, 3))


@pytest.mark.parametrize("adc", [{}, {"adc_bits": 12, "reference_v": 3.3, "gain": 2000, "unit": "uV"}])
def test_whole_numbers_get_the_gain_if_they_are_values_and_not_if_they_are_counts(adc):
    def data(samples):
        return myoedge.from_arrays(samples, NAMES, 200)

    model = myoedge.train(data(MICROVOLTS), QUICK | {"input": adc})
    rounded = model.front.scale.to_counts(np.rint(MICROVOLTS))
    expected = model.decide(rounded).scores
    for samples in (np.rint(MICROVOLTS), rounded):
        np.testing.assert_array_equal(myoedge.predict(model, data(samples))[0].scores, expected)


def test_counts_are_known_by_their_rest_level_where_a_spike_has_kept_the_gain_low():
    spiked = MICROVOLTS.copy()
    spiked[-1, 0] = 2000
    model = myoedge.train(myoedge.from_arrays(spiked, NAMES, 200), QUICK)
    sent = model.front.scale.to_counts(MICROVOLTS)
    decided = myoedge.predict(model, myoedge.from_arrays(sent, NAMES, 200))
    np.testing.assert_array_equal(decided[0].scores, model.decide(sent).scores)


def test_files_that_state_another_unit_are_converted(tmp_path):
    def saved(unit, values):
        return write(
            tmp_path / f"{unit}.csv", lines(values, NAMES, header=f"a ({unit}),b ({unit}),c ({unit}),label")
        )

    model = myoedge.train(saved("uV", MICROVOLTS), QUICK | {"data.rate_hz": 200})
    dataset = model.load(saved("mV", MICROVOLTS / 1000))
    np.testing.assert_allclose(dataset.recordings[0].samples, MICROVOLTS)
    assert noted(dataset, "multiplied by 1000")


@pytest.mark.parametrize("srda", [False, True])
def test_knn_without_srda_is_told_of_it(srda):
    model = myoedge.train(with_breaks(0), QUICK | {"classifier": {"name": "knn", "srda": srda}})
    assert any("srda = true" in note for note in model.report.notes) != srda
