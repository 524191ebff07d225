"""The page in a browser, and the files beside it."""

import csv
import json
from dataclasses import replace

import pytest

from myoedge.hil.costs import BoardMeter
from myoedge.recipe import read_recipe
from myoedge.study.report.files import write_report
from myoedge.study.runner import run_study
from support.browser import open_page
from support.studies import people, study_of

LABELS = ("=1+1", "<b>fist</b>", "$\\frac$", "</table><script>alert(1)</script>", "握る", "rest")
COMPARISON = """
protocol = { kind = "repetition", test = [2] }
vary.classifier."<i>lda</i>" = "lda"
vary.classifier.forest = { name = "forest", trees = 4 }
vary.classifier.broken = { name = "forest", max_nodes = 1 }
vary.window_ms = [100, 150, 200]
"""


@pytest.fixture(scope="module")
def results():
    pytest.importorskip("unicorn")
    study = study_of(COMPARISON, top='title = "A <u>study</u>"\nquick.measured = 2')
    return run_study(
        study, replace(people(), classes=LABELS), jobs=1, quick=True, meter=BoardMeter.of("emu-m4")
    )


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    return write_report(results, tmp_path_factory.mktemp("report")).parent


def test_the_page_has_every_figure_and_no_error_request_or_markup_from_the_user(folder):
    page = open_page(folder / "report.html")
    assert (page.errors, page.requests, page.title) == ([], [], "A <u>study</u>")
    for words in (*LABELS, "<i>lda</i>", "broken, 100 ms failed", "simulated", "quick form", "Instructions"):
        assert words in page.text
    assert set(page.images) == {
        "Spread", "Sweep", "Accuracy against cost", "Critical-difference diagram", "Confusion matrix",
        "Misclassifications over time", "Feature importance", "Out-of-bag error", "Muscle power",
    }  # fmt: skip


def test_the_best_candidates_are_run_on_the_board_and_their_delay_counts_the_time(results):
    best, second, *others = results.comparisons[0].scored
    for each in (best, second):
        assert each.cost.unit == "instructions" and each.cost.per_decision > 25 * 3
        assert each.cost.compute_ms == pytest.approx(each.cost.per_decision * 1.4 / 64_000)
        assert each.delay_ms == each.recipe.window.length_ms / 2 + 25 + each.cost.compute_ms
    assert all(each.cost.flash_bytes and each.cost.per_decision is None for each in others)


def test_the_csv_the_json_and_the_best_recipe_say_the_same(results, folder):
    best = results.comparisons[0].scored[0]
    keys = json.loads((folder / "results.json").read_text())["comparisons"][0]["candidates"][0]
    rows, details = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for name in ("results.csv", "details.csv")
    )
    assert len(rows) == 9 and rows[0]["candidate"] == keys["name"] == best.name
    assert float(rows[0]["f1_low"]) == keys["metrics"]["f1"]["low"] == best.metrics["f1"].low
    named = [each["name"] for each in details if each["candidate"] == best.name]
    assert named == ["1", "2", "'=1+1", *LABELS[1:]]
    assert read_recipe(folder / "best.toml") == best.recipe
