"""A model's decisions for every recording of a data set, and their table."""

from collections.abc import Iterator, Sequence

from myoedge.control.stage import POWER_ONE
from myoedge.data.recording import Dataset, Recording
from myoedge.evaluation import data_for
from myoedge.model import Decisions, Model
from myoedge.motion.tuning import NO_ANGLE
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
    angles = [f"angle_{name}" for name in model.front.motion.angle_names] if model.front.motion else []
    yield ("file", "sample", "label", *(f"score_{name}" for name in model.classes), *extras, *angles)
    names = (*model.classes, "")
    for recording, each in zip(recordings, decided, strict=True):
        for row, end in enumerate(each.ends.tolist()):
            effort = (int(each.speed[row]), each.power[row] / POWER_ONE) if extras else ()
            degrees = ("" if angle == NO_ANGLE else angle / 100 for angle in each.angles[row].tolist())
            place = recording.name, recording.first_frame + end - 1
            yield (*place, names[each.labels[row]], *each.scores[row].tolist(), *effort, *degrees)
