"""Several models on several boards: one table, as text, a data frame, HTML and a figure."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import myoedge
from myoedge.board.catalogue.load import find_board
from myoedge.core.errors import InputError
from myoedge.modelfile import save_model
from support.link import shared_model, short_dataset
from support.models import small_model

ODD_NAME = "<b>$\\frac$</b>"


@pytest.fixture(scope="module")
def other():
    return small_model({"features.names": ["mav"]})


@pytest.fixture(scope="module")
def table(other):
    pytest.importorskip("unicorn")
    return myoedge.replay_all({"hudgins": shared_model(), ODD_NAME: other}, short_dataset(), "emu-m0,emu-m4")


def test_each_model_has_a_row_for_each_board_with_its_own_figures(table):
    frame = table.to_frame().set_index(["model", "board"])
    assert list(frame.index) == [
        (model, board) for model in ("hudgins", ODD_NAME) for board in ("emu-m0", "emu-m4")
    ]
    alone = myoedge.replay(shared_model(), short_dataset(), "emu-m4")
    row = frame.loc["hudgins", "emu-m4"]
    assert (row.accuracy, row.cycles, row.energy_uj) == (alone.accuracy, alone.cycles.p50, alone.energy_uj)
    assert (row.cycles_source, row.estimated, row.passed) == ("modelled", "energy_uj", True)
    assert frame.cycles[ODD_NAME, "emu-m4"] < row.cycles < frame.cycles["hudgins", "emu-m0"]


def test_text_and_html_mark_estimates_and_keep_names_as_text(table):
    shown = ElementTree.fromstring(table._repr_html_())
    cells = [[cell.text for cell in row] for row in shown.iter("tr")]
    assert [row[0] for row in cells] == ["Model", "hudgins", "hudgins", ODD_NAME, ODD_NAME]
    assert cells[1][cells[0].index("Energy uJ")] == f"~{table[0].energy_uj:,.1f}"
    assert repr(table).splitlines()[1].split() == " ".join(cells[1]).split()
    assert "Cycles are modelled on emu-m0, emu-m4" in repr(table) and "SIMULATED" in repr(table)
    assert "PASS" in table[0]._repr_html_() and len(repr(table[0])) < 200


def test_the_figure_is_a_vector_drawing_with_its_text(table, tmp_path):
    drawing = ElementTree.parse(table.save_figure(tmp_path / "costs.SVG"))
    words = {"".join(each.itertext()).strip() for each in drawing.iterfind(".//{*}text")}
    assert {"hudgins", ODD_NAME, "emu-m0", "Cycles a decision", "Accuracy (%)"} <= words
    assert drawing.find(".//{*}image") is None
    assert table.save_figure(tmp_path / "costs.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(InputError, match="svg, pdf or png"):
        table.save_figure(tmp_path / "costs.doc")


def test_a_model_that_does_not_fit_gets_a_row_that_says_so(table, other):
    tiny = replace(find_board("emu-m4"), ram_bytes=64)
    found = myoedge.replay_all([shared_model(), other], short_dataset(), tiny)
    assert [each.model for each in found] == ["hudgins, lda", "mav, lda"]
    assert not found.passed and "TOO LARGE" in repr(found) and "bytes of RAM" in found[0].failures[0]


def test_a_model_with_too_little_ram_is_told_what_the_fault_checks_take():
    model = shared_model()
    probes_bytes = 2 * 2 * 10 * model.channels  # Two periods of ten int16.
    with pytest.raises(myoedge.InputError, match=f"frees over {probes_bytes} bytes"):
        myoedge.replay(model, short_dataset(), replace(find_board("emu-m4"), ram_bytes=64))


def test_a_real_boards_stand_in_has_its_clock(table):
    (pico,) = myoedge.replay_all(shared_model(), short_dataset(), "pico", emulate=True)
    assert (pico.board, pico.source, pico.cost) == ("emu-m0 as pico", "emulator", table[0].cost)
    assert pico.compute_ms == pytest.approx(1000 * pico.cycles.p99 / find_board("pico").clock_hz)


def test_several_models_are_refused_for_a_real_board(other):
    with pytest.raises(InputError, match="holds one model"):
        myoedge.replay_all([shared_model(), other], short_dataset(), "uno", ports="loop://")


def test_the_command_takes_several_models(cli, files, table, other, tmp_path):
    outputs = {name: tmp_path / name for name in ("summary.csv", "csv", "junit", "report", "figure.pdf")}
    flags = [word for name, path in outputs.items() for word in (f"--{name.partition('.')[0]}", path)]
    models = files[0], save_model(other, tmp_path / "mav.myo")
    done = cli("hil", *models, files[1], "--board", "emu-m0", "--board", "emu-m4", "--json", *flags)
    runs = [(model, board) for model in ("hand", "mav") for board in ("emu-m0", "emu-m4")]
    assert (done.code, [(each["model"], each["board"]) for each in done.json["boards"]]) == (0, runs)
    summary, decisions = (
        list(csv.DictReader(outputs[name].read_text().splitlines())) for name in ("summary.csv", "csv")
    )
    assert [int(row["cycles"]) for row in summary] == [each.cycles.p50 for each in table]
    names = [f"{model} on {board}" for model, board in runs]
    assert [row["board"] for row in decisions[::22]] == names
    assert [suite.get("name") for suite in ElementTree.parse(outputs["junit"]).getroot()] == names
    assert "Energy uJ" in outputs["report"].read_text()

    (tmp_path / "several.json").write_text(json.dumps(done.json))
    assert "several models for one board" in cli("hil", *files, "--baseline", tmp_path / "several.json").err
    assert "no recordings" in cli("hil", *models).err
