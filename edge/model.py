"""A trained model, and the reference that defines its decisions."""

import dataclasses
import functools
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.arrays import Int16s, Int32s, Int64s
from myoedge.calibration.baseline import Baseline
from myoedge.classifiers.base import Classifier, Inputs, Yardstick
from myoedge.control.stage import Control, majority
from myoedge.data.options import DataOptions
from myoedge.data.recording import Dataset, Motion, Recording
from myoedge.errors import InputError
from myoedge.files import PathLike
from myoedge.pipeline.front import FrontEnd, FrontStream, window_squares
from myoedge.pipeline.geometry import Geometry
from myoedge.pipeline.scaling import Scaler
from myoedge.progress import Progress, silent
from myoedge.recipe import Recipe


@dataclass(frozen=True)
class TrainingReport:
    """How training went. The accuracies are cross-validated, before any vote or rejection."""

    windows: int = 0
    folds: int = 0
    accuracy: float | None = None
    macro_f1: float | None = None
    float_accuracy: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Decisions:
    """A row for each decision."""

    ends: Int64s
    """How many frames had arrived."""
    labels: Int16s
    """Indices into the model's classes; -1 when rejected."""
    scores: Int32s
    speed: Int16s
    """0 to 1000, for a model trained with ``proportional``."""
    power: Int64s
    """The window's power in 256ths of rest's, for a model with a speed or a rest gate."""
    angles: Int16s
    features: Int16s
    filtered: Int16s
    """(frames, lanes): every whole block that these frames completed."""


@dataclass(frozen=True, eq=False)
class Model:
    recipe: Recipe
    classes: tuple[str, ...]
    front: FrontEnd
    scaler: Scaler
    classifier: Classifier
    yardstick: Yardstick
    control: Control
    rest_mean: tuple[float, ...]
    rest_rms: tuple[float, ...]
    """Each channel's level in the quietest training windows, in counts about ``rest_mean``."""
    selected: tuple[int, ...] = ()
    """Which of the recipe's features were kept, where not all were."""
    simulated: bool = False
    baseline: Baseline | None = None
    report: TrainingReport = TrainingReport()
    channel_names: tuple[str, ...] = ()
    """As the training files had them. Data with these names in another order are put in this one."""

    @property
    def channels(self) -> int:
        return self.front.channels

    @property
    def geometry(self) -> Geometry:
        return self.front.geometry

    @property
    def rate_hz(self) -> float:
        return self.geometry.rate_hz

    @property
    def delay_ms(self) -> float:
        """Half the window, and half a step for each vote. Compute time comes on top."""
        return (self.geometry.window_ms + self.control.vote * self.geometry.step_ms) / 2

    @functools.cached_property
    def fingerprint(self) -> int:
        """32 bits of a hash of all that decides, by which a device proves that it holds this model."""
        parts = (self.classes, self.front, self.scaler, self.classifier, self.control)
        return int.from_bytes(hashlib.sha256(b"\0".join(_essence(parts))).digest()[:4], "big")

    def load(
        self,
        paths: PathLike | Sequence[PathLike],
        options: DataOptions | None = None,
        *,
        progress: Progress = silent,
    ) -> Dataset:
        """Read recordings as the training ones were read. Files that state no rate take the model's."""
        from myoedge.data.load import load_for

        rate_hz = None if self.front.is_table else self.rate_hz
        return load_for(
            paths, options or DataOptions(), rate_hz, self.channels,
            classes=self.classes, channel_names=self.channel_names, trained_with=self.recipe.data,
            progress=progress,
        )  # fmt: skip

    def counts(self, recording: Recording) -> Int16s:
        """The frames that a device is sent for this recording."""
        return self.front.scale.to_counts(recording.samples)

    def start(self) -> "Stream":
        return Stream(self)

    def decide(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """The decisions for (frames, channels) of counts, from a reset state."""
        return self.start().feed(counts, motion)

    def decide_recording(self, recording: Recording) -> Decisions:
        return self.decide(self.counts(recording), self.front.motion_of(recording))

    def steer(self, choices: Int16s, scores: Int32s, power: Int64s, angles: Int16s) -> Int16s:
        """The labels that go to the vote: the classifier's choices after rejection, gate and OR rule."""
        labels = self.control.screen(choices, scores, power)
        return self.front.motion.fuse(labels, angles).astype(np.int16) if self.front.motion else labels


class Stream:
    """A model in use. However the frames are cut into pieces, the decisions are the same."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._front = FrontStream(model.front)
        self._ballots = np.zeros(0, np.int16)

    def feed(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """``motion.at`` counts frames from the start of the stream."""
        model, effort = self._model, self._model.control.effort
        readings = self._front.feed(_checked(counts, model.channels), motion)
        due = len(readings.ends)
        features = model.scaler.apply(readings.features)
        scores = np.zeros((0, len(model.classes)), np.int32)
        if due:
            scores = model.classifier.scores(Inputs(features, readings.recent, readings.recent_ends))
        power = np.zeros(due, np.int64)
        if effort:
            power = effort.power(window_squares(readings, model.geometry).sum(axis=1))
        steered = model.steer(scores.argmax(axis=1).astype(np.int16), scores, power, readings.angles)
        ballots = np.concatenate([self._ballots, steered])
        labels = majority(ballots, model.control.vote)[len(self._ballots) :]
        self._ballots = ballots[-model.control.vote :]
        speed = effort.speed(power, labels) if effort else np.zeros(due, np.int16)
        return Decisions(
            readings.ends, labels, scores, speed, power, readings.angles, features, readings.filtered
        )


def _checked(counts: Int16s, channels: int) -> Int16s:
    counts = np.asarray(counts)
    if counts.ndim != 2 or counts.shape[1] != channels:
        raise InputError(f"the frames have shape {counts.shape}, but the model takes (frames, {channels}).")
    with np.errstate(invalid="ignore"):
        narrow = counts.astype(np.int16, copy=False)
    if narrow is not counts and not np.array_equal(narrow, counts):
        raise InputError("the frames are not int16 counts.\nConvert them with model.front.scale.to_counts().")
    return narrow


def _essence(value: object) -> Iterator[bytes]:
    """Fields at their default are left out, so a field added later leaves old fingerprints as they were."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            if isinstance(item, np.ndarray) or item != field.default:
                yield from (field.name.encode(), *_essence(item))
    elif isinstance(value, np.ndarray):
        yield from (repr(value.shape).encode(), value.astype("<f8").tobytes())
    elif isinstance(value, Mapping | tuple | list):
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _essence(item)
        yield b"]"
    elif isinstance(value, int | float | np.number | np.bool_):
        yield float(value).hex().encode()
    else:
        yield str(value).encode(errors="replace")
