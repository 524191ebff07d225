"""The page's other sources, without a browser."""

import contextlib
import json

import pytest

import myoedge
from myoedge.ui.server.serving import PageOptions, open_session
from myoedge.ui.server.updates import Updates
from support.page import eventually


@contextlib.contextmanager
def sampling(folder, **options):
    """Gives a function for what a page would be sent."""
    with contextlib.closing(open_session(folder, PageOptions(**options))) as session:
        session.bench.station.start()
        yield lambda: json.loads(Updates(session, "page").next())


def rig_file(folder, keys):
    (folder / "rig.toml").write_text(f"[adc]\nchannels = 2\nrate_hz = 250\n{keys}")
    return folder / "rig.toml"


def test_an_armband_is_watched(tmp_path):
    pytest.importorskip("brainflow")
    with sampling(tmp_path, rig=rig_file(tmp_path, 'chip = "brainflow"\nboard = "synthetic"')) as update:
        channels = eventually(lambda: update()["placement"]["channels"])
        source = update()["state"]["source"]
    assert [each["level"] > 10 for each in channels] == [True, True]
    assert (source["title"], source["simulated"], source["arm"]) == ("BrainFlow: synthetic", True, None)


def test_a_board_that_is_not_plugged_in_is_an_error_with_a_cure_and_has_nothing_to_arm(tmp_path):
    with sampling(tmp_path, rig=rig_file(tmp_path, f'chip = "serial"\nport = "{tmp_path}/absent"')) as update:
        problem = eventually(lambda: update()["state"]["source_problem"])
        assert not update()["state"]["servos"]["can_arm"]
    assert "absent" in problem["cause"]
    assert problem["cure"]


def test_recordings_are_played_and_a_model_that_does_not_suit_them_is_explained(tmp_path):
    other = myoedge.train(myoedge.simulate(channels=3, repetitions=1, seconds=1), {"training.folds": 0})
    model, dataset = myoedge.save_model(other, tmp_path / "a.myo"), myoedge.simulate(0, 2, 1000, 1, 0.5)
    with sampling(tmp_path, model=model, dataset=dataset, replayed=("data",)) as update:
        columns = eventually(lambda: update()["columns"])
        problem = update()["state"]["model_problem"]
    first = dataset.recordings[0].samples[:10]
    assert columns[0] == [*first.min(axis=0), *first.max(axis=0)]
    assert "the model takes 3" in problem["cause"]
