"""Recordings on disk, and a model of them."""

import pytest

from myoedge.data.load import load
from myoedge.modelfile import save_model
from support.models import small_dataset, small_model
from support.recordings import lines, write


@pytest.fixture
def folder(tmp_path):
    """``<label>/<repetition>.csv``: three channels at 500 Hz, with no header and no time."""
    for each in small_dataset().recordings:
        write(tmp_path / "data" / each.name, lines(each.samples))
    return tmp_path / "data"


@pytest.fixture
def model(folder, tmp_path):
    return save_model(small_model(dataset=load(folder, rate_hz=500)), tmp_path / "hand.myo")
