"""Simulated continuous streams, and a model that was trained on some."""

import functools

import numpy as np

from myoedge.core.files import csv_text
from myoedge.data.select import select
from myoedge.data.simulator import simulate
from support.models import small_model

RATE_HZ = 250


@functools.cache
def streams():
    """Three repetitions to train on and one to test on. Each cue lasts 2 s."""
    made = simulate(3, 6, RATE_HZ, repetitions=4, seconds=2, continuous=True)
    return select(made, "repetition=1-3"), select(made, "repetition=4")


def trained(changes=None, dataset=None):
    return small_model(
        {"window.length_ms": 200, "window.step_ms": 40} | (changes or {}), dataset or streams()[0]
    )


@functools.cache
def stream_model():
    return trained()


def write_streams(dataset, folder):
    folder.mkdir(exist_ok=True)
    for each in dataset.recordings:
        rows = zip(np.arange(len(each.labels)) / RATE_HZ, each.samples.tolist(), each.labels, strict=True)
        lines = ([time, *frame, dataset.classes[label]] for time, frame, label in rows)
        (folder / each.name).write_text(csv_text([("time_s", *dataset.channel_names, "label"), *lines]))
    return folder
