"""The package as users get it, away from the checkout."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

import myoedge
from support import needs
from support.page import Server, eventually

FOLDERS = ("edge", "firmware_gen", "board", "hil", "ui", "cli")
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=clean, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in FOLDERS:
        shutil.copytree(needs.ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(needs.ROOT / name, copy)
    return copy


def demo_from(requirement, tmp_path, without=()):
    """Install into a new environment that borrows this one's dependencies, and run the demo there."""
    home, borrowed = tmp_path / "environment", tmp_path / "borrowed"
    venv.create(home, symlinks=True)
    borrowed.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith(("myoedge", "__editable__", *without)):
            (borrowed / entry.name).symlink_to(entry)
    next(home.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(str(borrowed))
    run(home / "bin/python", "-m", "pip", "install", *OFFLINE, requirement)
    shutil.rmtree(tmp_path / "source")
    return json.loads(run(home / "bin/myoedge", "demo", "--json", cwd=tmp_path))


def test_the_command_and_the_package_give_one_version_that_no_earlier_release_had(cli):
    assert cli("--version").out == f"myoedge {myoedge.__version__}\n"
    assert myoedge.__version__ != "0.1.0"


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_runs_the_demo_and_the_page(source, tmp_path):
    files = (
        path.relative_to(source) for name in FOLDERS for path in (source / name).rglob("*") if path.is_file()
    )
    expected = {f"myoedge/{path.as_posix().removeprefix('edge/')}" for path in files}
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    (wheel,) = tmp_path.glob(f"myoedge-{myoedge.__version__}-*.whl")
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected

    result = demo_from(wheel, tmp_path)
    assert (result["board"], result["passed"], result["mismatches"]) == ("emu-m4", True, 0)
    assert result["train"]["simulated"]
    assert 0.85 < result["accuracy"] < 0.99

    (tmp_path / "elsewhere").mkdir()
    server = Server(tmp_path / "elsewhere", "--simulate", program=[tmp_path / "environment/bin/myoedge"])
    with contextlib.closing(server):
        assert "Practise" in server.send("/").text
        assert server.send("/static/views/control.js").getheader("Content-Type").startswith("text/javascript")
        eventually(lambda: server.update()["columns"], "the simulated arm's signal")


@pytest.mark.slow
def test_installed_from_git_with_no_extra_the_demo_uses_the_host(source, tmp_path):
    needs.tool("cc")
    git = [needs.tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *words, cwd=source)
    extras = ("unicorn", "ziglang", "jax", "keras", "optuna", "dask", "h5py", "pandas", "flatbuffers")
    result = demo_from(f"git+{source.as_uri()}", tmp_path, without=extras)
    assert (result["board"], result["passed"], result["mismatches"]) == ("host", True, 0)
