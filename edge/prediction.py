"""A model's decisions for every recording of a data set, and their table."""

from collections.abc import Iterator, Sequence

from myoedge.arrays import Numbers
from myoedge.data.recording import Dataset, Recording
from myoedge.evaluation import data_for
from myoedge.model import Decisions, Model
from myoedge.progress import Progress, silent


def predict(model: Model, dataset: Dataset, *, progress: Progress = silent) -> tuple[Decisions, ...]:
    """The decisions for each of ``dataset.recordings``, from a reset state. Labels are not needed."""
    recordings = data_for(model, dataset).recordings
    decided = []
    for done, recording in enumerate(recordings, 1):
        decided.append(model.decide_recording(recording))
        progress("Deciding", done, len(recordings))
    return tuple(decided)


def prediction_rows(
    model: Model, recordings: Sequence[Recording], decided: Sequence[Decisions]
) -> Iterator[Sequence[object]]:
    """A header, then a row for each decision. ``sample`` is the window's last frame in its file, from 0."""
    extras = ("speed", "power") if model.control.effort else ()
    yield ("file", "sample", "label", *(f"score_{name}" for name in model.classes), *extras)
    names = (*model.classes, "")
    for recording, decisions in zip(recordings, decided, strict=True):
        columns: list[Numbers] = [
            decisions.ends,
            decisions.labels,
            decisions.scores,
            *(getattr(decisions, each) for each in extras),
        ]
        for end, label, scores, *rest in zip(*(column.tolist() for column in columns), strict=True):
            yield (recording.name, recording.first_frame + end - 1, names[label], *scores, *rest)
