"""Small recordings, and files that hold them."""

import numpy as np


def counts(frames=400, channels=3, seed=0, size=60):
    """Noise in whole counts."""
    return np.rint(np.random.default_rng(seed).normal(0, size, (frames, channels))).astype(np.int16)


def lines(*columns, header=None, delimiter=","):
    """A line of text for each row. A column is a list, or a matrix of several."""
    blocks = [np.asarray(each).reshape(len(each), -1).tolist() for each in columns]
    rows = [delimiter.join(str(cell) for part in row for cell in part) for row in zip(*blocks, strict=True)]
    return rows if header is None else [header, *rows]


def write(path, rows, encoding="utf-8", end="\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((end.join(rows) + end).encode(encoding))
    return path


def samples_of(dataset):
    return np.concatenate([each.samples for each in dataset.recordings])


def labels_of(dataset):
    """Each frame's class by name, and the empty name where it has none."""
    names = np.array([*dataset.classes, ""])
    return np.concatenate([names[each.labels] for each in dataset.recordings]).tolist()


def noted(dataset, *pieces):
    """Whether one note holds all the pieces."""
    return any(all(piece in note for piece in pieces) for note in dataset.notes)
