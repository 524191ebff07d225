"""The page's lessons when something gets in their way. The simulated arm runs in this process, with no browser."""

import pytest

import myoedge
from myoedge.ui.live.source import open_source
from myoedge.ui.requests.table import answer
from myoedge.ui.session import Session
from support.page import eventually
from support.teaching import teachable_model

RIG = '[adc]\nchip = "mcp3208"\nchannels = 4\nrate_hz = 500\n[teaching]\nrelax_ms = 20000\n'


@pytest.fixture
def session(tmp_path):
    (folder := tmp_path / "project").mkdir()
    (folder / "rig.toml").write_text(RIG)
    made = Session(folder)
    made.use_model(myoedge.save_model(teachable_model(), folder / "model.myo"))
    made.use_source(open_source(folder / "rig.toml", True, None, (), print))
    made.bench.station.start()
    eventually(lambda: made.bench.feed.status, "the run")
    yield made
    made.close()


def in_lesson(session, gesture=""):
    answer(session, "teach", {"gesture": gesture})
    return eventually(lambda: session.teaching.take, "the lesson")


def test_stop_ends_a_lesson_and_frees_the_new_gestures_slot(session):
    assert in_lesson(session, "point").gestures == ("rest", "point")
    for request, body in (("steadiness", {"steadiness": 2}), ("teach", {})):
        with pytest.raises(myoedge.InputError, match="a lesson is under way"):
            answer(session, request, body)
    answer(session, "stop", {})
    assert "cancelled" in eventually(lambda: session.jobs.states.get("teach")).problem.cause
    assert session.bench.run.lessons.model().classes == teachable_model().classes


def test_a_stop_that_comes_while_a_new_gestures_c_is_built_starts_no_lesson(session, monkeypatch):
    run_by, orders = session.bench.run_by, []
    monkeypatch.setattr(session.bench, "run_by", lambda model: (run_by(model), session.stop()))
    monkeypatch.setattr(session.bench.run.lessons, "teach", orders.append)
    answer(session, "teach", {"gesture": "point"})
    assert (orders, session.bench.run.lessons.model().classes) == ([], teachable_model().classes)


def test_a_gesture_in_another_case_is_taught_again_even_where_its_recording_cannot_be_kept(session, tmp_path):
    (session.folder.root / "lessons").symlink_to(tmp_path)
    run, take = session.bench.run, in_lesson(session, "FIST")
    assert (take.gestures, take.active, session.bench.run) == (("rest", "fist"), True, run)
    assert take.problem and not list(tmp_path.glob("*.csv"))
