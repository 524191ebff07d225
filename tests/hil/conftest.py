import numpy as np
import pytest

from myoedge.modelfile import save_model
from support.link import shared_model, short_dataset


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A model file, and a folder with two labelled recordings for it, which bring 22 decisions."""
    folder = tmp_path_factory.mktemp("hil")
    for recording in short_dataset().recordings:
        path = folder / "data" / recording.name
        path.parent.mkdir(parents=True)
        np.savetxt(path, recording.samples, "%d", ",")
    return save_model(shared_model(), folder / "hand.myo"), folder / "data"
