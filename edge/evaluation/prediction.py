"""A model's decisions for every recording of a data set, and their table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from myoedge.arguments import DataLike, ModelLike, as_model_and_dataset
from myoedge.controller.hand import Hand
from myoedge.controller.motion import SLACK
from myoedge.controller.movement import move_hand
from myoedge.core.decision import cells, headings
from myoedge.core.progress import Progress, silent
from myoedge.data.recording import Recording
from myoedge.matching import data_for
from myoedge.model import Decisions, Model


def predict(model: ModelLike, dataset: DataLike, *, progress: Progress = silent) -> tuple[Decisions, ...]:
    """The decisions for each of ``dataset.recordings``, from a reset state. Labels are not needed."""
    model, dataset = as_model_and_dataset(model, dataset, progress)
    recordings = data_for(model, dataset).recordings
    decided = []
    for done, recording in enumerate(recordings, 1):
        decided.append(model.decide_recording(recording))
        progress("Deciding", done, len(recordings))
    return tuple(decided)


def prediction_rows(
    model: Model, recordings: Sequence[Recording], decided: Sequence[Decisions], hand: Hand | None = None
) -> Iterator[Sequence[object]]:
    """A header, then a row for each decision. ``sample`` is the window's last frame in its file, from 0.

    With a hand, each servo's angle in degrees comes last. It is empty while the servo is slack.
    """
    legend = model.legend
    if "power" not in legend.unused:  # Their columns come as a pair.
        legend = replace(legend, unused=legend.unused - {"speed"})
    yield ("file", "sample", *headings(legend), *(hand.columns if hand else ()))
    for recording, each in zip(recordings, decided, strict=True):
        angles = move_hand(hand, each).angles.tolist() if hand else [()] * len(each)
        for end, row, servos in zip(each.ends.tolist(), each.rows(), angles, strict=True):
            degrees = ("" if angle == SLACK else angle / 100 for angle in servos)
            yield (recording.name, recording.first_frame + end - 1, *cells(row, legend), *degrees)
