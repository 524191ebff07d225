"""Bad input gives exit 2, the cause and the cure, and leaves earlier outputs whole."""

import os
import shutil
import subprocess
import sys

import pytest

from support.recordings import counts, lines, write


def assert_refused(done, *words):
    assert done.code == 2
    message = done.err[done.err.index("error: ") :]
    assert [word for word in words if word not in message] == [], message
    assert done.out == ""


def one_class(folder):
    for each in folder.iterdir():
        if each.name != "fist":
            shutil.rmtree(each)


def spoil(rows):
    return lambda folder: write(folder / "fist" / "2.csv", rows)


CLEAN = lines(counts(500))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (shutil.rmtree, ["data"]),
        (lambda folder: (folder / "fist" / "2.csv").write_bytes(b""), ["fist/2.csv", "empty"]),
        (spoil([row if n % 3 else "1,2" for n, row in enumerate(CLEAN, 1)]), ["fist/2.csv", "line 3"]),
        (spoil([row if n % 3 else "1,nan,2" for n, row in enumerate(CLEAN, 1)]), ["fist/2.csv", "line 3"]),
        (spoil(lines(counts(500, 4))), ["fist/2.csv", "4", "3"]),
        (one_class, ["two classes"]),
    ],
    ids=["missing", "empty", "ragged", "nan", "channels", "one class"],
)
def test_train_refuses_bad_recordings(cli, model, folder, damage, words):
    before = model.read_bytes()
    damage(folder)
    assert_refused(cli("train", folder, "-o", model, "--rate", 500), *words)
    assert model.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--window 5000", ["2500 samples", "--window"]),
        ("--window nan", ["window"]),
        ("--step 0", ["--step"]),
        ("--bandpass 20 450", ["Nyquist", "250 Hz"]),
        ("--bandpass 90 30", ["--bandpass"]),
        ("--notch mains", ["50, 60 or off"]),
        ("--features hudgens", ["hudgins"]),
        ("--classifier forrest", ["forest"]),
        ("--channels 4", ["1 to 3"]),
        ("--channels 0", ["channels", "from 1"]),
        ("--vote 0", ["--vote"]),
        ("--reject 80", ["between 0 and 1"]),
        ("--set window.lenght_ms=1", ["window.length_ms"]),
        ("--recipe nowhere.toml", ["nowhere.toml"]),
        ("--where repetition=9", ["repetition"]),
    ],
)
def test_train_refuses_bad_flags(cli, folder, tmp_path, flags, words):
    assert_refused(cli("train", folder, "-o", tmp_path / "new.myo", "--rate", 500, *flags.split()), *words)
    assert not (tmp_path / "new.myo").exists()


def test_train_asks_for_a_rate_that_the_files_do_not_give(cli, folder, tmp_path):
    assert_refused(cli("train", folder, "-o", tmp_path / "new.myo"), "--rate")


@pytest.mark.parametrize("command", ["evaluate", "predict", "hil", "calibrate"])
def test_data_and_models_that_do_not_belong_together_are_refused(cli, model, folder, tmp_path, command):
    output = write(tmp_path / "earlier", ["whole"])
    more = {"evaluate": [], "hil": ["--board", "host", "--report", output]}.get(command, ["-o", output])
    wide = write(tmp_path / "wide" / "fist" / "1.csv", lines(counts(500, 5)))
    short = write(tmp_path / "short" / "fist" / "1.csv", lines(counts(20)))
    assert_refused(cli(command, model, wide, *more), "5", "3")
    assert_refused(cli(command, model, short, *more), "window")
    assert_refused(cli(command, model, folder, "--rate", 1000, *more), "1000", "500")
    assert_refused(cli(command, folder, model, *more), "not a model")
    model.write_bytes(model.read_bytes()[:-40])
    assert_refused(cli(command, model, folder, *more), "hand.myo", "damaged")
    assert output.read_text() == "whole\n"


def test_an_output_never_replaces_an_input(cli, model, folder):
    recording = folder / "fist" / "1.csv"
    before = model.read_bytes(), recording.read_bytes()
    assert_refused(cli("predict", model, folder, "-o", model), "input")
    assert_refused(cli("predict", model, recording, "-o", recording), "input")
    assert_refused(cli("predict", model, folder, "-o", recording), "input")
    assert_refused(cli("train", folder, "--rate", 500, "-o", recording), "input")
    assert (model.read_bytes(), recording.read_bytes()) == before


@pytest.mark.parametrize(
    ("flags", "words"), [(["--name", "my hand"], ["my_hand"]), (["--format", "onnx"], ["arduino"])]
)
def test_export_refuses_before_it_writes(cli, model, tmp_path, flags, words):
    assert_refused(cli("export", model, "-o", tmp_path / "c", *flags), *words)
    assert not (tmp_path / "c").exists()


def test_letters_that_the_terminal_lacks_are_escaped(folder, tmp_path):
    (folder / "fist").rename(folder / "pięść")
    command = [sys.executable, "-m", "myoedge", "train", folder, "--rate", "500", "-o", tmp_path / "hand.myo"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert rb"pi\u0119\u015b\u0107" in done.stdout
