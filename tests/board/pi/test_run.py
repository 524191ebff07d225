import contextlib
import csv
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from myoedge.board.pi.engines.table import open_engine
from myoedge.board.pi.sampling.capture import Capture
from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.board.rig.file import Imu, Rig
from myoedge.data.load import load
from myoedge.evaluation.prediction import predict
from myoedge.modelfile import save_model
from support import needs
from support.models import small_dataset, small_model
from support.motion import posed
from support.networks import REFERENCE_CONVOLUTION, signal_model
from support.pi import (
    adc,
    hand_model,
    holding,
    json_lines,
    live,
    myoedge,
    needs_chips,
    write_recordings,
    write_rig,
)

ADC = '[adc]\nchip = "mcp3208"\nchannels = 3\nrate_hz = 500\n'
HEAVY = {"sklearn", "keras", "jax", "matplotlib", "optuna", "pandas", "spidev", "smbus2", "gpiod"}
REPORT_IMPORTS = """
import sys
from myoedge.cli.main import main
code = main(sys.argv[1:])
print(sys.modules["numpy"].__version__, *{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
sys.exit(code)
"""


@pytest.fixture
def model(tmp_path):
    return save_model(hand_model(), tmp_path / "hand.model")


@pytest.fixture
def data(tmp_path):
    return write_recordings(tmp_path / "data")


def predicted(cli, model, data):
    table = model.with_suffix(".csv")
    assert cli("predict", model, data, "-o", table).code == 0
    with table.open() as stream:
        return [(row["file"], int(row["sample"]), row["label"]) for row in csv.DictReader(stream)]


def decisions(text):
    return [(line["file"], line["sample"], line["label"]) for line in json_lines(text)]


@pytest.mark.parametrize("engine", ["c", "reference"])
def test_a_replay_prints_what_predict_writes(cli, tmp_path, data, engine):
    changes = {"control.vote": 3, "control.reject": 0.95, "control.proportional": True}
    model = save_model(small_model(changes), tmp_path / "hand.model")
    done = cli("run", model, "--replay", data, "--engine", engine)
    assert decisions(done.out) == predicted(cli, model, data)
    assert {"", "fist"} <= {line["label"] for line in json_lines(done.out)}
    assert 500 < max(line["speed"] for line in json_lines(done.out)) <= 1000


def test_with_no_compiler_the_reference_runs(cli, model, data, monkeypatch):
    monkeypatch.setattr("myoedge.board.build.host.host_compiler", lambda name=None: None)
    done = cli("run", model, "--replay", data)
    assert "a slower engine is used, because there is no C compiler" in done.err
    assert decisions(done.out) == predicted(cli, model, data)
    assert cli("run", model, "--replay", data, "--engine", "c").code == 2


def test_with_no_compiler_a_cnn_runs_in_the_interpreter(monkeypatch):
    pytest.importorskip("ai_edge_litert")
    model = signal_model(REFERENCE_CONVOLUTION, 50, 25, 25)
    counts, native = small_dataset().recordings[0].samples, open_engine(model, "c", print)
    monkeypatch.setattr("myoedge.board.build.host.host_compiler", lambda name=None: None)
    engine = open_engine(model, None, print)
    assert engine.description == "TFLite interpreter"
    assert engine.feed(counts, None) == native.feed(counts, None) != []


def test_the_c_is_generated_and_built_only_once(monkeypatch):
    needs.tool("cc")
    open_engine(hand_model(), "c", print)
    monkeypatch.setattr("myoedge.board.pi.engines.native.sources", None)
    assert open_engine(hand_model(), "c", print).description == "generated C"


def run_with_numpy_1(folder, *arguments):
    """What `run` prints and what it imports, with an empty cache and only the `pi` extra's drivers added."""
    python = os.environ.get("MYOEDGE_NUMPY1_PYTHON") or pytest.skip("MYOEDGE_NUMPY1_PYTHON is not set")
    needs_chips()
    (folder / "drivers").mkdir()
    for driver in (Path(sys.modules["spidev"].__file__), Path(sys.modules["smbus2"].__file__).parent):
        (folder / "drivers" / driver.name).symlink_to(driver)
    environment = os.environ | {"MYOEDGE_CACHE": str(folder / "cache"), "PYTHONPATH": str(folder / "drivers")}
    command = [python, "-c", REPORT_IMPORTS, "run", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, env=environment)
    assert done.returncode == 0, done.stderr
    version, *imported = done.stderr.splitlines()[-1].split()
    assert version.startswith("1.26")
    return done.stdout, imported


def test_a_rig_runs_with_numpy_1_and_imports_no_training_library(cli, tmp_path):
    model = save_model(small_model({"motion.fusion": "angles"}, posed()), tmp_path / "hand.model")
    rig, kept = write_rig(tmp_path, f"{ADC}[imu]"), tmp_path / "kept.csv"
    recorded = tmp_path / "recorded.csv"
    flags = "--rig", rig, "--simulate", "--fast"
    assert cli("record", "-o", recorded, "--repetitions", 1, "--hold", 0.6, "--pause", 0, *flags).code == 0
    out, imported = run_with_numpy_1(
        tmp_path, model, "--replay", recorded, "--save", kept, "--engine", "c", *flags
    )
    assert HEAVY.isdisjoint(imported)
    assert [("kept.csv", line["sample"], line["label"]) for line in json_lines(out)] == predicted(
        cli, model, kept
    )


def test_the_reference_runs_with_numpy_1_and_imports_no_training_library(cli, model, data, tmp_path):
    out, imported = run_with_numpy_1(tmp_path, model, "--replay", data, "--engine", "reference")
    assert HEAVY.isdisjoint(imported)
    assert decisions(out) == predicted(cli, model, data)


def test_a_live_run_loads_little_even_when_its_c_is_not_yet_built(model, tmp_path):
    needs_chips()
    rig = write_rig(tmp_path, f"{ADC}[servos]\nchannels = [0]\n[servos.poses]\nsafe = [0]")
    command = [
        sys.executable,
        "-c",
        REPORT_IMPORTS,
        "run",
        model,
        "--rig",
        rig,
        "--simulate",
        "--fast",
        "--seconds",
        "1",
    ]
    environment = os.environ | {"MYOEDGE_CACHE": str(tmp_path / "cache")}
    for unwanted in ({"numba", "scipy"}, {"numba", "scipy", "jinja2", "rich", "elftools"}):
        done = subprocess.run(command, capture_output=True, text=True, timeout=900, env=environment)
        assert (done.returncode, "generated C" in done.stderr) == (0, True)
        assert (HEAVY | unwanted).isdisjoint(done.stderr.splitlines()[-1].split())


def test_live_decisions_equal_predicts_across_lost_frames_and_a_silent_imu(tmp_path):
    model = small_model({"motion.fusion": "learnt"}, posed(sensors=2, fist=40))
    rig = Rig(adc(), Imu((0x68, 0x69)))
    capture = Capture(tmp_path / "kept.csv", rig.adc, rig.imu, {}, labelled=False)
    with contextlib.closing(capture), live(model, rig, holding("fist"), capture) as running:
        for stall_ms, second_imu in ((0, 0x68), (7, 0), (23, 0x68), (45, 0x68), (0, 0x68)):
            running.world.spi_stall_ns, running.world.imu_id[1] = stall_ms * 10**6, second_imu
            running.advance(0.6)
        assert running.loop.timing().gaps == 1
    dataset = load(tmp_path / "kept.csv")
    expected = [
        (recording.first_frame + end - 1, scores)
        for recording, made in zip(dataset.recordings, predict(model, dataset), strict=True)
        for end, scores in zip(made.ends.tolist(), made.scores.tolist(), strict=True)
    ]
    sent = [(command.sample, command.scores) for command in running.commands if not command.fault]
    before = sum(sample < dataset.recordings[1].first_frame for sample, _ in expected)
    assert sent == expected[:before] + expected[before + 10 :]  # The safe state outlasts a gap by 500 ms.
    assert any(re.fullmatch(r"safe pose: \d+ frames were lost, .*", line) for line in running.log)


def test_udp_and_serial_get_each_decision_and_then_the_safe_pose(cli, model, data, tmp_path):
    pytest.importorskip("termios")
    ours, theirs = os.openpty()
    with socket.socket(type=socket.SOCK_DGRAM) as listener, os.fdopen(ours, "rb") as port, os.fdopen(theirs):
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(120)
        outputs = (
            f'udp = "127.0.0.1:{listener.getsockname()[1]}"\nserial = "{os.ttyname(theirs)}"\nboot_ms = 0'
        )
        rig = write_rig(tmp_path, f'[outputs]\n{outputs}\n[safety]\npose = "limp"')
        lines = json_lines(cli("run", model, "--replay", data, "--rig", rig, "--seconds", 1.5).out)
        assert len(lines) == 19 + 9
        assert [json.loads(listener.recv(4096)) for _ in lines] == lines
        assert json.loads(listener.recv(4096)) == {"label": "limp", "fault": "the run has ended."}
        written = list(iter(port.readline, b"limp,1000\n"))  # It overtakes decisions that still wait.
        assert written[0] == f"{lines[0]['action']},1000\n".encode()
        unmatched = (f"{line['action']},1000\n".encode() for line in lines)
        assert all(each in unmatched for each in written)


def test_a_udp_host_that_is_not_found_is_a_failure_that_systemd_retries(
    cli, model, data, tmp_path, monkeypatch
):
    monkeypatch.setattr("socket.getaddrinfo", Mock(side_effect=socket.gaierror))
    done = cli(
        "run", model, "--replay", data, "--rig", write_rig(tmp_path, '[outputs]\nudp = "localhost:9000"')
    )
    assert (done.code, "'localhost', which cannot be found" in done.err) == (1, True)


def test_a_stalled_reader_loses_old_items_and_blocks_nothing():
    begun, release, delivered = threading.Event(), threading.Event(), []
    writer = BackgroundWriter(lambda item: (begun.set(), release.wait(), delivered.append(item)), depth=3)
    writer.put(0)
    begun.wait()
    for item in range(1, 10):
        writer.put(item)
    release.set()
    while len(delivered) < 4:
        begun.wait(0.01)
    writer.close()
    assert (delivered, writer.dropped) == ([0, 7, 8, 9], 6)


def test_sigterm_ends_a_run_with_the_safe_pose(model):
    needs_chips()
    with myoedge("run", model, "--simulate", "--fast") as process:
        assert "scores" in process.stdout.readline()
        process.send_signal(signal.SIGTERM)
        last, err = process.stdout.read().splitlines()[-1], process.stderr.read()
    assert json.loads(last) == {"label": "safe", "fault": "told to end by SIGTERM."}
    assert (process.returncode, "safe pose: told to end by SIGTERM." in err, "0 lost" in err) == (
        0,
        True,
        True,
    )


def test_a_reader_that_goes_away_ends_the_run_quietly(model):
    needs_chips()
    with myoedge("run", model, "--simulate", "--fast") as process:
        process.stdout.readline()
        process.stdout.close()
        err = process.stderr.read()
    assert (process.returncode, "Traceback" in err) == (0, False)


def test_a_terminal_gets_the_live_view(model):
    needs_chips()
    ours, theirs = os.openpty()
    environment, shown = os.environ | {"TERM": "xterm", "COLUMNS": "100"}, b""
    with myoedge("run", model, "--simulate", stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        while not all(word in shown for word in (b"Frames", b"Jitter", b"ch3      #")):
            shown += os.read(ours, 4096)
        process.terminate()
        with contextlib.suppress(OSError):
            while os.read(ours, 4096):
                pass
    os.close(ours)
    assert (process.returncode, b'"label"' in shown) == (0, False)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (ADC.replace("500", "1000"), (), "adc.rate_hz is 1000 in the rig, but the model takes 500"),
        (ADC.replace("= 3", "= 4"), (), "adc.channels is 4 in the rig, but the model takes 3"),
        ("[imu]", (), "no [adc] table"),
        (ADC, ("--engine", "gpu"), "unknown engine 'gpu'"),
        (ADC, ("--engine", "tflite"), "this model is none"),
        (ADC, ("--seconds", -1), "--seconds"),
        (ADC.replace('"mcp3208"', '"serial"\nport = "x"'), (), "cannot be simulated"),
    ],
)
def test_a_rig_or_flag_that_does_not_suit_is_refused(cli, model, tmp_path, text, flags, message):
    done = cli("run", model, "--simulate", "--rig", write_rig(tmp_path, text), *flags)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("imu", "message"),
    [
        ("", "no [imu] table"),
        ("[imu]\naddresses = [0x68, 0x69]", "imu.addresses is 2"),
        ("[imu]\nrate_hz = 50", "takes 100"),
    ],
)
def test_a_rig_must_have_the_models_imus(cli, tmp_path, imu, message):
    model = save_model(small_model({"motion.fusion": "angles"}, posed()), tmp_path / "imu.model")
    done = cli("run", model, "--simulate", "--rig", write_rig(tmp_path, ADC + imu))
    assert (done.code, message in done.err) == (2, True)


def test_the_systemd_unit_is_valid_whatever_the_paths_hold(cli, tmp_path):
    folder = tmp_path / 'my "hand" 100% $HOME'
    model = save_model(hand_model(), folder / "hand.model")
    unit = tmp_path / "myoedge.service"
    unit.write_text(cli("run", model, "--rig", write_rig(folder, ADC), "--systemd").out)
    escaped = rf'"{tmp_path}/my \x22hand\x22 100%% $$HOME/hand.model"'
    assert f"ExecStart={sys.executable} -m myoedge run {escaped} --rig " in unit.read_text()
    done = subprocess.run(
        [needs.tool("systemd-analyze"), "verify", unit], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, "myoedge.service" in done.stderr) == (0, False)
