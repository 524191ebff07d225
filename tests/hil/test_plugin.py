"""The pytest plugin, in a pytest run of its own."""

import shlex
import shutil
import subprocess
import sys
from importlib.metadata import entry_points
from xml.etree import ElementTree

import pytest
import typer

from myoedge.board.link.lock import lock_port
from myoedge.cli.main import COMMANDS, application
from myoedge.core.files import cache_folder
from myoedge.hil.boards.held_board import hold
from myoedge.hil.checks.baseline import read_baseline
from myoedge.hil.under_test import DeviceUnderTest
from support.needs import ROOT

CACHE = cache_folder("builds").parent
"""pytester moves the home folder, and would leave behind what is already built."""


@pytest.fixture
def run(pytester, files, monkeypatch):
    shutil.copy(files[0], pytester.path / "hand.myo")
    shutil.copytree(files[1], pytester.path / "data")
    monkeypatch.setenv("MYOEDGE_CACHE", str(CACHE))
    monkeypatch.setenv("MYOEDGE_LOCKS", str(pytester.path))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    return lambda *flags: pytester.runpytest_subprocess(
        "-p", "myoedge.hil.plugin", "--myoedge-timeout=60", *flags
    )


def test_it_is_installed_and_loads_nothing_heavy(tmp_path):
    (tmp_path / "test_light.py").write_text(
        """import sys
def test_light(request):
    assert request.config.pluginmanager.has_plugin("myoedge")
    assert not {"numpy", "scipy", "serial", "rich", "typer", "jinja2", "filelock"} & set(sys.modules)"""
    )
    others = [f"-pno:{each.name}" for each in entry_points(group="pytest11") if each.name != "myoedge"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *others], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout


def test_a_check_passes_or_fails_with_the_figures(pytester, run):
    pytester.makepyfile(
        """
        def test_fits(myoedge_device):
            assert myoedge_device.check("hand.myo", "data", max_latency_ms=100, baseline="new.json").decisions == 22

        def test_too_large(myoedge_device):
            myoedge_device.check("hand.myo", "data", max_flash_bytes=100)

        def test_needs_no_board():
            pass
        """
    )
    done = run(
        "--myoedge-board=host", "--myoedge-record-baseline", "--junitxml=out.xml", "-o", "junit_family=xunit1"
    )
    done.assert_outcomes(passed=2, failed=1)
    assert read_baseline(pytester.path / "new.json").figures["host"]["decisions"] == 22
    done.stdout.fnmatch_lines(
        ["*above the limit of 100 bytes*", "*Verdict*FAIL*", "FAILED*test_too_large?host?*"]
    )
    assert (
        ElementTree.parse(pytester.path / "out.xml").find(".//property[@name='Decisions']").get("value")
        == "22"
    )


def test_a_check_records_a_baseline_and_is_then_held_to_it(files, tmp_path):
    path, application = tmp_path / "baseline.json", ROOT / "examples" / "firmware" / "main.c"
    with hold("host") as held, hold("emu-m4") as emulated:
        recording = DeviceUnderTest(held, [], records_baselines=True)
        with pytest.raises(AssertionError):
            recording.check(*files, baseline=path, max_flash_bytes=1)
        assert not path.exists()
        recording.check(*files, baseline=path, firmware=application)
        assert DeviceUnderTest(emulated, [], True).check(*files, baseline=path, feed="push").feed == "push"
        assert set(read_baseline(path).figures) == {"host", "emu-m4"}
        DeviceUnderTest(emulated, []).check(*files, baseline=path, feed="push", tolerance=0)
        with pytest.raises(AssertionError, match="was recorded on other recordings"):
            DeviceUnderTest(emulated, []).check(files[0], next(files[1].rglob("*.csv")), baseline=path)


def test_a_test_runs_once_for_each_board_and_an_unknown_one_is_named(pytester, run):
    pytester.makepyfile("def test_it(myoedge_device): assert myoedge_device.held.board.name != 'emu-m0'")
    run("--myoedge-board=host,emu-m0", "--myoedge-board=emu-m4").assert_outcomes(passed=2, failed=1)
    run("--myoedge-board=emu-m5").stdout.fnmatch_lines(["*unknown board 'emu-m5'*"])


def test_the_port_is_locked_for_the_test_and_no_longer(pytester, run):
    port = pytester.path / "ttyACM0"
    pytester.makepyfile(
        """
        import pytest
        from myoedge.board.link.lock import LinkError, lock_port

        def test_held(myoedge_device):
            with pytest.raises(LinkError), lock_port(myoedge_device.held.port, 0):
                pass
        """
    )
    flags = f"--myoedge-port={port}", "--myoedge-wait=0"
    run(*flags).assert_outcomes(passed=1)
    with lock_port(str(port), 0):
        done = run(*flags)
    done.assert_outcomes(errors=1)
    done.stdout.fnmatch_lines(["*another job still has*"])


def test_the_sample_workflow_uses_real_commands_and_flags():
    workflow = pytest.importorskip("yaml").safe_load((ROOT / "examples" / "ci" / "hil.yml").read_text())
    lines = [step.get("run", "") for job in workflow["jobs"].values() for step in job["steps"]]
    calls = [shlex.split(line.partition(" > ")[0])[1:] for line in lines if line.startswith("myoedge ")]
    commands = typer.main.get_command(application(COMMANDS)).commands
    assert [commands[name].make_context(name, words).info_name for name, *words in calls] == [
        "demo",
        "train",
        "hil",
    ]
