"""The HTML report, as a browser shows it."""

from dataclasses import replace

import numpy as np

from myoedge.hil.checks.gate import Limits
from myoedge.hil.report.files import write_outputs
from myoedge.hil.report.page import report_html
from myoedge.hil.report.plots import excerpt
from support.browser import open_page
from support.link import WRONG_WEIGHT, shared_model, short_dataset, wired_replay
from support.models import relabelled, small_dataset, small_model

PLOTS = ["The decisions over the signal", "The confusion matrix", "The distribution of cost"]
AWKWARD = ("<b>fist</b>", "$\\frac$", "<script>alert(1)</script>", '"&amp;', "_握る", "rest")


def shown(tmp_path, model, *results):
    write_outputs(model, results, report=tmp_path / "report.html")
    page = open_page(tmp_path / "report.html")
    assert (page.errors, page.requests) == ([], [])
    return page


def test_a_pass_shows_its_figures_and_plots_and_any_label_as_text(tmp_path):
    dataset = replace(small_dataset(), classes=AWKWARD)
    model, test = small_model(dataset=dataset), short_dataset(dataset, recordings=6)
    test = replace(test, recordings=tuple(replace(each, name="<img src=x>.csv") for each in test.recordings))
    result = wired_replay(model, test, limits=Limits(max_latency_ms=100))
    page = shown(tmp_path, model, result)
    assert page.images == PLOTS
    expected = "PASS on small", "All 66 decisions", "SIMULATED", f"{100 * result.accuracy:.1f} %"
    for text in (*expected, *AWKWARD, "<img src=x>.csv", "within the limit of 100.00 ms"):
        assert text in page.text


def test_failures_and_faults_are_told_apart_and_keep_what_came(tmp_path):
    results = {
        "right": wired_replay(),
        "twin": wired_replay(),
        "wrong": wired_replay(edit=WRONG_WEIGHT),
        "hung": wired_replay(plan=lambda n: "request lose" if n > 5 else None),
        "silent": wired_replay(plan=lambda n: "request lose"),
    }
    page = shown(tmp_path, shared_model(), *(replace(each, board=name) for name, each in results.items()))
    assert 0 < results["hung"].decisions < 22
    for text in (
        "PASS on right",
        "Decisions on right, twin",
        "FAIL on wrong",
        "stage classifier",
        f"DEVICE FAULT on hung, after {results['hung'].decisions} of 22",
        "DEVICE FAULT on silent, after 0 of 22",
    ):
        assert text in page.text
    assert [page.images.count(plot) for plot in PLOTS] == [3, 3, 4]


def test_a_report_has_the_plots_that_its_replay_allows():
    unlabelled = wired_replay(dataset=relabelled(short_dataset(), lambda each: np.full(len(each.labels), -1)))
    one_decision = wired_replay(dataset=short_dataset(recordings=1, frames=50))
    silent = wired_replay(plan=lambda n: "request lose")
    for result, plots in (unlabelled, [1, 0, 1]), (one_decision, [1, 1, 1]), (silent, [0, 0, 0]):
        html = report_html(shared_model(), [result])
        assert [html.count(plot) for plot in PLOTS] == plots


def test_the_excerpt_of_a_long_replay_holds_its_first_mismatch():
    result = wired_replay()
    long = replace(result.replayed[1], truth=np.ones(9000, np.int16), agreed=np.arange(9000) != 8000)
    (recording, rows), *_ = excerpt(replace(result, replayed=(result.replayed[0], long)))
    assert recording is long
    assert rows.start < 8000 < rows.stop <= rows.start + 1500
