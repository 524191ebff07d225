"""Released commands keep their flags and their JSON keys."""

import json
from pathlib import Path

import pytest
import typer

import myoedge
from myoedge.cli.main import COMMANDS, application
from support import needs
from support.json_keys import keys
from support.studies import people, saved, study_text

RUNS = {
    "inspect": "inspect DATA",
    "train": "train DATA -o OUT --features hudgins",
    "evaluate": "evaluate MODEL DATA",
    "predict": "predict MODEL DATA -o OUT",
    "export": "export MODEL -o OUT",
    "hil": "hil MODEL DATA --board emu-m4 --stages --realtime --where label=fist",
    "features": "features",
    "features-table": "features DATA -o OUT --features mav",
    "calibrate": "calibrate MODEL DATA -o OUT",
    "boards": "boards",
    "build": "build MODEL --board emu-m4 -o OUT",
    "flash": "flash MODEL --board uno --port none --dry-run",
    "record": "record --simulate --fast -o OUT --gestures rest,fist --repetitions 1",
    "run": "run FUSED --replay DATA --seconds 0.5",
    "run-speed": "run MODEL --replay DATA --seconds 0.5",
    "doctor": "doctor --simulate",
    "study": "study STUDY PEOPLE -o OUT --board off --jobs 1",
}
LATER_RUNS = {
    "evaluate-control": "evaluate TEACHABLE FAULTS",
    "evaluate-adjusted": "evaluate TEACHABLE FAULTS --steadiness 2 -o OUT",
    "train-teachable": "train FAULTS -o OUT --features hudgins --teachable --folds 0",
    "import": "import NETWORK GESTURES -o OUT",
    "predict-hand": "predict TEACHABLE FAULTS --rig RIG -o OUT",
    "teach": "teach TEACHABLE FAULTS --board host -o OUT",
    "hil-hand": "hil TEACHABLE FAULTS --board emu-m0 --rig RIG --max-stray 1 --where label=fist",
    "hil-table": "hil TEACHABLE STEADIEST FAULTS --board host",
    "hil-application": "hil TEACHABLE FAULTS --board host --firmware APPLICATION",
    "build-live": "build TEACHABLE --board uno --sketch live --rig RIG -o OUT",
    "run-hand": "run TEACHABLE --replay FAULTS --rig PCA9685 --simulate --fast",
    "run-faults": "run TEACHABLE --replay FAULTS",
}
"""Commands that the first release could not run."""
SLOW = ("build-live", "import", "run-hand")
TOOLS = {"flash": "arduino-builder", "build-live": "arduino-builder", "record": "cc", "doctor": "cc"}


def flags():
    """Each flag with the number of values that it takes, and each argument by its place."""
    commands = typer.main.get_command(application(COMMANDS)).commands
    return {
        name: [
            f"{flag} {0 if getattr(each, 'is_flag', False) else each.nargs}"
            for place, each in enumerate(command.params)
            for flag in ([*each.opts, *each.secondary_opts] if each.param_type_name == "option" else [place])
        ]
        for name, command in commands.items()
    }


def printed_keys(text):
    """Of one JSON object, or of each line of a stream."""
    found, text = set(), text.strip()
    while text:
        value, end = json.JSONDecoder().raw_decode(text)
        found, text = found | set(keys(value)), text[end:].lstrip()
    return sorted(found)


@pytest.mark.parametrize("pin", ["flags", "flags-2"])
def test_every_flag_is_there_and_takes_as_many_values(pinned, pin):
    now = flags()
    assert [
        (name, each) for name, then in pinned(pin, flags).items() for each in set(then) - set(now[name])
    ] == []


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in RUNS | LATER_RUNS]
)
def test_every_json_key_is_there(name, pinned, cli, stored, later, tmp_path):
    if name in TOOLS:
        needs.tool(TOOLS[name])
    study = tmp_path / "study.toml"
    study.write_text(study_text('vary = { "features.names" = [["mav"], ["wl"]] }'))
    places = {
        "DATA": [stored / "recording.csv"],
        "MODEL": [stored / "control.myo"],
        "FUSED": [stored / "learnt-fusion.myo"],
        "OUT": [tmp_path / ("out.csv" if name == "record" else "out")],
        "STUDY": [study],
        "PEOPLE": saved(people(), tmp_path / "people") if name == "study" else (),
        "TEACHABLE": [later / "uno" / "teachable.myo"],
        "STEADIEST": [later / "uno" / "steadiest.myo"],
        "FAULTS": [later / "uno" / "recording.csv"],
        "RIG": [later / "uno" / "pins.toml"],
        "PCA9685": [later / "uno" / "pca9685.toml"],
        "GESTURES": [later / "recording.csv"],
        "NETWORK": [needs.ROOT / "tests" / "support" / "tflite" / "eegnet.tflite"],
        "APPLICATION": [Path(__file__).with_name("c") / "application" / "main.c"],
    }
    done = cli(
        *(each for word in (RUNS | LATER_RUNS)[name].split() for each in places.get(word, [word])), "--json"
    )
    assert done.code in ((0, 1) if name in ("hil", "doctor") else (0,)), (
        done.err
    )  # A busy machine may be late.
    now = printed_keys(done.out)
    for pin in [f"json-{name}"] * (name in RUNS) + [f"json-{name}-2"]:
        assert set(pinned(pin, lambda: {"keys": now})["keys"]) - set(now) == set()


def test_the_tables_of_a_replay_keep_their_columns_and_its_baseline_still_serves(
    pinned, cli, later, tmp_path
):
    files, table = (
        (later / "uno" / "teachable.myo", later / "uno" / "recording.csv"),
        tmp_path / "decisions.csv",
    )
    baseline = "--baseline", later / "uno" / "baseline.json"
    done = cli("hil", *files, "--board", "emu-m4", *baseline, "--csv", table, "--json")
    assert done.code == 0, done.err
    (row,) = myoedge.replay_all(*files, "host").rows()
    now = {
        "keys": printed_keys(done.out),
        "decisions": table.read_text().splitlines()[0].split(","),
        "rows": list(row),
    }
    then = pinned("tables-2", lambda: now)
    assert [(name, key) for name, each in then.items() for key in each if key not in now[name]] == []
