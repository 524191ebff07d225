"""The ``inspect`` command and its report."""

import numpy as np
import pytest

from myoedge.data.arrays import from_arrays
from myoedge.quality import plots
from myoedge.quality.inspection import inspect
from myoedge.quality.report import report_html
from support.browser import open_page
from support.recordings import counts, lines, write

MARKUP = "<img src=x onerror=alert(1)> $a_$"
SIZES = {"rest": 10, "fist": 100, MARKUP: 200}


@pytest.fixture
def session(tmp_path):
    """Each class twice for 3 s, with ten and twenty times rest's amplitude. The third channel is dead."""
    names = list(SIZES) * 2
    signal = np.concatenate([counts(3000, 3, seed, SIZES[name]) for seed, name in enumerate(names)])
    signal[:, 2] = 0
    columns = np.arange(18_000) / 1000, signal + 2048, np.repeat(names, 3000)
    return write(tmp_path / "session.csv", lines(*columns, header="time,flexor,extensor,emg3,label"))


def test_json_gives_counts_rate_labels_and_power(cli, session):
    found = cli("inspect", session, "--json").json
    assert [found[key] for key in ("recordings", "samples", "channels", "rate")] == [1, 18_000, 3, 1000]
    assert found["labels"] == [MARKUP, "fist", "rest"]
    assert [(each["repetitions"], each["seconds"]) for each in found["classes"]] == [(2, 6)] * 3
    assert [each["power_index"] for each in found["classes"]] == pytest.approx([400, 100, 1], rel=0.06)
    assert [each["dead"] for each in found["quality"]] == [False, False, True]


def test_tables_go_to_standard_output_and_decisions_to_standard_error(cli, session):
    outcome = cli("inspect", session)
    rows = {line.split()[0]: line.split()[1:] for line in outcome.out.splitlines() if line}
    assert (outcome.code, rows["Rate"], rows["emg3"][-1]) == (0, ["1000", "Hz"], "dead")
    assert rows["rest"] == ["2", "6,000", "6.0", "-", "1.0"]
    assert "warning: No signal on channel emg3" in outcome.out
    assert "note: Time is taken from column 1" in outcome.err


def test_train_repeats_the_serious_warnings(cli, session, tmp_path):
    outcome = cli("train", session, "--features", "mav", "--folds", 0, "-o", tmp_path / "hand.myo")
    assert outcome.code == 0
    assert "warning: No signal on channel emg3" in outcome.err


def test_a_recipe_s_cues_label_the_data_and_flags_override_it(cli, tmp_path):
    data = write(tmp_path / "a.csv", lines(counts(7000, 8)))
    recipe = ["[data]", "rate_hz = 100", "[data.cues]", "labels = [1, 2, 3, 4, 5, 6, 7]", "hold_s = 5"]
    found = cli("inspect", data, "--recipe", write(tmp_path / "r.toml", recipe), "--rate", 200, "--json").json
    assert [(each["name"], each["samples"]) for each in found["classes"]] == [(n, 1000) for n in "1234567"]


def test_the_report_is_self_contained_and_users_text_stays_text(cli, session, tmp_path):
    report = tmp_path / "out" / "quality.html"
    assert cli("inspect", session, "--report", report, "--json").json["channels"] == 3
    page = open_page(report)
    assert (page.title, page.errors, page.requests) == ("Signal quality", [], [])
    assert page.images == [
        "Traces of one recording", "Traces of each class", "Spectrum of each channel", "Power index of each class",
    ]  # fmt: skip
    assert MARKUP in page.text
    assert "Warning: No signal on channel emg3" in page.text


def test_bad_input_leaves_an_earlier_report_and_the_data_whole(cli, session, tmp_path):
    report, before = write(tmp_path / "quality.html", ["earlier"]), session.read_bytes()
    assert cli("inspect", tmp_path / "missing", "--report", report).code == 2
    assert cli("inspect", session, "--report", session).code == 2
    assert (report.read_text(), session.read_bytes()) == ("earlier\n", before)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("arrays", "options", "figures"),
    [
        ([counts(1, 1)], {}, 1),
        ([counts(300, 1, size=0)] * 2, {"labels": ["rest", "fist"], "rate_hz": 100}, 3),
        ([counts(300, 40)], {"labels": [np.arange(300) % 2], "table": True}, 0),
    ],
    ids=["one sample", "silence", "table"],
)
def test_a_report_draws_what_the_data_allow(arrays, options, figures):
    assert report_html(inspect(from_arrays(arrays, **options))).count("<img") == figures


def test_a_long_trace_keeps_a_spike_at_its_time():
    signal = np.zeros((100_000, 1))
    signal[61_234] = 5
    dataset = from_arrays(signal, rate_hz=1000)
    [line] = plots.recording_figure(dataset, dataset.recordings[0]).axes[0].lines
    assert line.get_xdata()[np.abs(line.get_ydata()).argmax()] == pytest.approx(61.234, abs=0.1)


def test_the_bars_are_the_power_indices():
    found = inspect(from_arrays([counts(8000, size=10), counts(8000, 3, 1, 30)], ["rest", "fist"], 1000))
    bars = plots.power_figure(found.quality.classes, found.dataset.channel_names).axes[0]
    drawn = {
        name.get_text(): bar.get_width()
        for name, bar in zip(bars.get_yticklabels(), bars.patches, strict=True)
    }
    assert drawn == pytest.approx({"fist": 9, "rest": 1}, rel=0.06)
