"""A replay says when the signal was at fault, since a device that agrees about that still passes."""

from dataclasses import replace

import myoedge
from support.models import small_dataset, small_model


def test_a_dead_sensor_is_named():
    model, dataset = small_model(), small_dataset()
    sound = dataset.recordings[0]
    samples = sound.samples.copy()
    samples[:, 1] = 0
    notes = [
        myoedge.replay(model, replace(dataset, recordings=(each,)), "host").notes
        for each in (sound, replace(sound, samples=samples))
    ]
    assert [
        any("a fault left no action" in note and "channel 2" in note for note in each) for each in notes
    ] == [False, True]
