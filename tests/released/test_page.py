"""The page keeps its addresses, its requests and what it is sent, and opens a folder that the second release left."""

import contextlib
import dataclasses
import shutil

import pytest

from myoedge.ui.requests.table import REQUESTS
from support import needs
from support.json_keys import keys
from support.page import Server, eventually


@contextlib.contextmanager
def serving(later, place):
    folder = shutil.copytree(later / "page", place / "page")
    with contextlib.closing(Server(folder, "model-taught.myo", "--rig", "rig.toml", "--simulate")) as started:
        eventually(lambda: started.state()["running"], "the run")
        yield started


@pytest.fixture(scope="module")
def untouched(later, tmp_path_factory):
    """For tests that change nothing."""
    with serving(later, tmp_path_factory.mktemp("released")) as server:
        yield server


@pytest.fixture
def server(later, tmp_path):
    with serving(later, tmp_path) as server:
        yield server


def fields(request):
    """Each as its name, with ``=`` after one that is optional."""
    return [
        each.name
        + "=" * (each.default is not dataclasses.MISSING or each.default_factory is not dataclasses.MISSING)
        for each in dataclasses.fields(request)
    ]


def test_every_request_takes_the_fields_that_it_did_and_needs_no_more(pinned):
    now = {name: fields(request) for name, request in REQUESTS.items()}
    for name, then in pinned("page-requests-2", lambda: now).items():
        assert {each.rstrip("=") for each in then} <= {each.rstrip("=") for each in now[name]}, name
        assert {each for each in now[name] if each[-1] != "="} <= set(then), name


def test_every_address_gives_the_kind_of_file_that_it_did(pinned, untouched):
    def kind(path):
        response = untouched.send(path)
        return [response.status, response.getheader("Content-Type").partition(";")[0]]

    def paths():
        static, folder = needs.ROOT / "ui" / "static", untouched.folder
        own = (f"/static/{path.relative_to(static).as_posix()}" for path in sorted(static.rglob("*.*")))
        left = (f"/files/{path.relative_to(folder).as_posix()}" for path in sorted(folder.rglob("*.*")))
        return ["/", *own, *(each for each in left if each.endswith((".csv", ".html", ".toml")))]

    then = pinned("page-addresses-2", lambda: {path: kind(path) for path in paths()})
    assert {path: kind(path) for path in then} == then


def test_a_folder_that_the_release_left_opens_with_its_recordings_models_and_poses(pinned, untouched):
    state = untouched.state()
    now = {
        "data": sorted(each["path"] for each in state["files"]["data"]),
        "models": sorted(state["files"]["models"]),
        "rigs": state["files"]["rigs"],
        "gestures": state["model"]["gestures"],
        "poses": state["hand"]["poses"],
    }
    assert now == pinned("page-folder-2", lambda: now)


@pytest.mark.slow
def test_the_page_is_sent_every_key_and_writes_every_column_that_it_was_and_did(pinned, server):
    found = set()

    def after(name, is_ready, **body):
        assert server.ask(name, **body) is None
        update = eventually(lambda: is_ready(each := server.update()) and each, name)
        found.update(keys(update))
        return update["state"]

    def finished(job):
        return lambda update: not update["state"]["jobs"][job]["running"]

    after("gesture", lambda update: update["decisions"] and update["angles"], gesture="rest")
    after("motion-test", lambda update: update["trial"], repetitions=1)
    state = after("gesture", lambda update: update["state"]["practice"]["rows"], gesture="open")
    columns = eventually(
        lambda: (path := server.folder / state["practice"]["file"]).is_file() and path.read_text()
    )
    after("gesture", lambda update: update["state"]["source"]["arm"]["gesture"] == "rest", gesture="rest")
    after(
        "target-test", lambda update: update["trial"], directions={"left": "fist", "right": "open"}, trials=1
    )
    after("end-test", lambda update: not update["state"]["practice"]["running"])
    after(
        "record",
        lambda update: update["cue"],
        gestures=["rest", "fist"],
        repetitions=1,
        hold_s=1.5,
        pause_s=0.5,
    )
    state = after("look", lambda update: update["state"]["takes"]["recording"]["saved"])
    after("replay", finished("replay"), data=state["takes"]["recording"]["file"], board="host")
    after("export", finished("export"), format="c", hand=True)
    after("train", finished("train"), data=["recordings"])
    now = {"keys": sorted(found), "motion": columns.splitlines()[0].split(",")}
    then = pinned("page-state-2", lambda: now)
    assert [(name, key) for name, each in then.items() for key in each if key not in now[name]] == []
