"""``myoedge hil`` as a CI job runs it."""

import csv
import shutil
from xml.etree import ElementTree

import pytest

from myoedge.core.errors import InputError
from myoedge.hil.boards.targets import find_targets


@pytest.fixture
def hil(cli, files):
    return lambda *flags: cli("hil", *files, "--timeout", 60, *flags)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_json_has_the_promised_keys(hil, cli, files):
    done = hil("--board", "host", "--json")
    keys = done.json
    assert (done.code, keys["passed"], keys["decisions"], keys["mismatches"]) == (0, True, 22, 0)
    assert keys["accuracy"] == cli("evaluate", *files, "--json").json["accuracy"]
    assert keys["cost"]["unit"] == "microseconds"
    assert 0 < keys["cost"]["p50"] <= keys["cost"]["p99"] <= keys["cost"]["max"]
    assert keys["delay_ms"] == pytest.approx(75 + keys["cost"]["p99"] / 1000)
    assert min(keys["flash_bytes"], keys["ram_bytes"]) > 200


def test_the_csv_lines_up_with_that_of_predict(hil, cli, files, tmp_path):
    pytest.importorskip("unicorn")
    keys = hil("--stages", "--csv", tmp_path / "hil.csv", "--json").json
    cli("predict", *files, "-o", tmp_path / "predict.csv")
    replayed, predicted = rows_of(tmp_path / "hil.csv"), rows_of(tmp_path / "predict.csv")
    for column in "file", "sample", "label":
        assert [row[column] for row in replayed] == [row[column] for row in predicted]
    assert [replayed[0][column] for column in ("sample", "truth", "matches", "unit")] == [
        "49",
        "extend",
        "1",
        "instructions",
    ]
    assert max(int(row["cost"]) for row in replayed) == keys["cost"]["max"]
    assert max(int(row["filter"]) for row in replayed) == keys["stage_costs"]["filter"]["max"]


def test_a_recording_with_no_label_replays_with_no_accuracy(cli, files, tmp_path):
    model, folder = files
    loose = shutil.copy(folder / "fist" / "1.csv", tmp_path / "take.csv")
    done = cli(
        "hil", model, loose, "--board", "host", "--timeout", 60, "--json", "--report", tmp_path / "r.html"
    )
    assert (done.code, done.json["decisions"], done.json["accuracy"]) == (0, 11, None)


def test_a_broken_limit_exits_1_and_still_writes_every_file(hil, tmp_path):
    done = hil(
        "--board", "host", "--max-flash", "0.5k", "--max-ram", "64 KiB", "--junit", tmp_path / "a" / "r.xml"
    )
    assert done.code == 1
    assert "FAIL" in done.out
    assert "SIMULATED" in done.out
    assert "above the limit of 512 bytes" in done.err
    cases = ElementTree.parse(tmp_path / "a" / "r.xml").iter("testcase")
    assert {case.get("name"): len(case) for case in cases} == {
        "link": 0,
        "exactness": 0,
        "self-test": 0,
        "flash": 1,
        "RAM": 0,
    }


def test_a_run_is_its_own_baseline_but_a_costlier_one_fails(hil, tmp_path):
    pytest.importorskip("unicorn")
    path = tmp_path / "baseline.json"
    path.write_text(hil("--json").out)
    assert hil("--baseline", path, "--tolerance", 0).code == 0
    done = hil("--baseline", path, "--feed", "push")
    assert done.code == 1
    assert "error: emu-m4: instructions:" in done.err


def test_several_boards_share_a_table_and_one_fault_fails_the_run(hil, tmp_path):
    flags = "--board", "host,generic", "--port", tmp_path / "ttyACM0"
    done = hil(*flags)
    table = {line.split("  ")[0]: line.split() for line in done.out.splitlines()}
    assert done.code == 1
    assert table["Board"] == ["Board", "host", "generic"]
    assert table["Verdict"] == ["Verdict", "PASS", "DEVICE", "FAULT"]
    assert "error: generic: cannot open" in done.err
    keys = hil(*flags, "--json").json
    assert (keys["passed"], [each["passed"] for each in keys["boards"]]) == (False, [True, False])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--board", "emu-m5"], "unknown board 'emu-m5'. Did you mean"),
        (["--board", "host,generic"], "--port"),
        (["--board", "host", "--feed", "frame"], "unknown --feed"),
        (["--board", "host", "--timeout", "0"], "--timeout"),
        (["--port", "loop://", "--compiler", "ziglang"], "not built again"),
        (["--min-accuracy", "85"], "give 0.85"),
        (["--max-ram", "lots"], "no size"),
        (["--baseline", "missing.json"], "cannot read missing.json"),
        (["--csv", "same", "--junit", "./same"], "two outputs"),
        (["--report", "."], "it is a folder"),
    ],
)
def test_bad_input_exits_2_with_its_cause(hil, flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = hil(*flags)
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in done.err


def test_the_model_is_never_overwritten(hil, files):
    assert "also an input" in hil("--report", files[0]).err


@pytest.mark.parametrize(
    ("names", "ports", "expected"),
    [
        ([], [], [("emu-m4", None)]),
        ([], ["A", "B"], [("generic", "A"), ("generic", "B")]),
        (["emu-m0, generic", "HOST"], ["A"], [("emu-m0", None), ("generic", "A"), ("host", None)]),
        (["emu-m0"], ["A"], [("emu-m0", "A")]),
    ],
)
def test_ports_go_to_the_boards_that_need_them(names, ports, expected):
    assert [(place.board.name, place.port) for place in find_targets(names, ports)] == expected


def test_a_port_that_fits_no_board_is_refused():
    with pytest.raises(InputError, match="do not pair"):
        find_targets(["emu-m0,emu-m4"], ["A"])


def test_a_cross_compiler_is_not_forced_on_the_host():
    assert [place.compiler for place in find_targets(["host,emu-m0"], [], "arm-none-eabi-gcc")] == [
        None,
        "arm-none-eabi-gcc",
    ]
