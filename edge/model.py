"""A trained model, and the reference that defines its decisions."""

import functools
import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, fields
from types import SimpleNamespace

import numpy as np

from myoedge.classifiers.base import Classifier, Inputs, Yardstick
from myoedge.control.direct import Direct
from myoedge.control.stage import REJECTED, Control, majority
from myoedge.control.steady import NO_ACTION, ActionStream, Patterns, Steadying
from myoedge.core.arrays import Floats, Int16s, Int32s, Int64s
from myoedge.core.decision import Decisions, Legend
from myoedge.core.errors import InputError, counted
from myoedge.core.files import PathLike
from myoedge.core.geometry import Geometry
from myoedge.core.progress import Progress, silent
from myoedge.data.options import DataOptions
from myoedge.data.recording import Dataset, Motion, Recording
from myoedge.front import FrontEnd, FrontStream, window_squares
from myoedge.health.detector import Health
from myoedge.health.tuning import HealthTuning
from myoedge.learner.stage import Learner
from myoedge.pipeline.scaling import Scaler
from myoedge.pipeline.training_input import TrainingInput
from myoedge.recipe import Recipe
from myoedge.store.body import from_body
from myoedge.store.fingerprint import fingerprint
from myoedge.trained.report import TrainingReport
from myoedge.trained.statistics import TrainingStatistics

__all__ = ["STAGES", "Decisions", "Model", "Stream", "TrainingReport"]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A trained model: every constant from ADC counts to a decision, and the reference that applies them.

    ``train`` and ``load_model`` give one. ``decide`` takes a whole signal, and ``start`` one that comes in pieces.
    """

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
    baseline: TrainingStatistics | None = None
    report: TrainingReport = field(default_factory=TrainingReport)
    channel_names: tuple[str, ...] = ()
    """As the training files had them. Data with these names in another order are put in this one."""
    health: Health | None = None
    """Watches the sensors, and gives ``fault``."""
    training_input: TrainingInput | None = None
    """The range of the training signal, against which a board's ADC is checked."""
    patterns: Patterns | None = None
    """What steadying has learnt. They are kept while it is off, so that it can be turned on."""
    steadying: Steadying | None = None
    """Gives ``action`` and ``confidence``. Without it, the action is the label."""
    direct: Direct | None = None
    """Gives the action and the speed in place of steadying, for the classifier ``direct``."""
    learner: Learner | None = None
    """In a teachable model. The classifier and the stages' levels follow from its parameters."""

    @property
    def channels(self) -> int:
        """Values in a frame."""
        return self.front.channels

    @property
    def geometry(self) -> Geometry:
        """The window and the step, in frames and in milliseconds."""
        return self.front.geometry

    @property
    def rate_hz(self) -> float:
        """Frames in a second."""
        return self.geometry.rate_hz

    @property
    def delay_ms(self) -> float:
        """Half the window, and half a step for each vote. Compute time comes on top."""
        return (self.geometry.window_ms + self.control.vote * self.geometry.step_ms) / 2

    @property
    def health_tuning(self) -> HealthTuning:
        """The health stage's tuned numbers. A model with no such stage has the file format's, which never change."""
        return self.health.tuning if self.health else from_body(HealthTuning, {})

    @property
    def strong_rms(self) -> Floats:
        """Each lane's level in a strong window of its loudest gesture in training, in counts."""
        signal, statistics = self.front.filter, self.baseline
        if statistics is None or sorted(statistics.lane_channels) != sorted(self.front.lane_channels):
            # The clamp stands at two to four times the highest peak, and a peak at about five times the level.
            return np.full(self.front.lanes, 2.0 ** (signal.clamp_bits - 1 - signal.input_shift) / 10)
        levels = statistics.levels
        strong = levels.means.max(axis=0) + 1.5 * np.sqrt(np.diag(levels.covariance))
        return np.asarray(2**strong / math.sqrt(self.geometry.window) / signal.gain)

    @functools.cached_property
    def fingerprint(self) -> int:
        """32 bits of a hash of all that decides, by which a device proves that it holds this model."""
        return fingerprint(self)

    @functools.cached_property
    def legend(self) -> Legend:
        """What the numbers of its decisions stand for."""
        effort, motion = self.control.effort, self.front.motion
        speed = self.direct or (effort and effort.slopes)
        stages = {"speed": speed, "power": effort, "angles": motion, "confidence": self.steadying}
        unused = frozenset(name for name, stage in stages.items() if not stage)
        return Legend(self.classes, tuple(motion.angle_names) if motion else (), unused)

    def __repr__(self) -> str:
        return (
            f"<Model {self.fingerprint:08x}: {self.recipe.classifier_name}, {len(self.classes)} classes, "
            f"{counted(self.channels, 'channel')} at {self.rate_hz:g} Hz>"
        )

    def load(
        self,
        paths: PathLike | Sequence[PathLike],
        options: DataOptions | None = None,
        *,
        progress: Progress = silent,
    ) -> Dataset:
        """Read recordings as the training ones were read. Files that state no rate take the model's."""
        from myoedge.data.load import load_for
        from myoedge.trained.units import in_model_unit

        rate_hz = None if self.front.is_table else self.rate_hz
        dataset = load_for(
            paths, options or DataOptions(), rate_hz, self.channels,
            classes=self.classes, channel_names=self.channel_names, trained_with=self.recipe.data,
            progress=progress,
        )  # fmt: skip
        return in_model_unit(self, dataset)

    def counts(self, recording: Recording) -> Int16s:
        """The frames that a device is sent for this recording."""
        return self.front.scale.to_counts(recording.samples)

    def start(self) -> "Stream":
        """A stream in its reset state."""
        return Stream(self)

    def decide(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """The decisions for (frames, channels) of counts, from a reset state."""
        return self.start().feed(counts, motion)

    def decide_recording(self, recording: Recording) -> Decisions:
        """The decisions for a recording in any unit, with its IMU samples."""
        return self.decide(self.counts(recording), self.front.motion_of(recording))

    def steer(self, choices: Int16s, scores: Int32s, power: Int64s, angles: Int16s) -> Int16s:
        """The labels that go to the vote: the classifier's choices after rejection, gate and OR rule."""
        work = _Work(labels=choices, scores=scores, power=power, angles=angles)
        return Stream(self)._run(work, ("rejection", "label_rules")).labels.astype(np.int16)

    def with_actions(self, decisions: Decisions) -> Decisions:
        """A whole stream's decisions with the action, confidence and speed that this model draws from them."""
        from_action = list(STAGES)[list(STAGES).index("action") :]
        return Stream(self)._run(_Work(**vars(decisions)), from_action).decisions()


class _Work(SimpleNamespace):
    """The fields of ``Decisions`` while the stages fill them in, and what else one stage hands to the next."""

    labels: Int16s

    def decisions(self) -> Decisions:
        return Decisions(**{each.name: getattr(self, each.name) for each in fields(Decisions)})


class Stream:
    """A model in use. However the frames are cut into pieces, the decisions are the same."""

    def __init__(self, model: Model) -> None:
        self._ballots = np.zeros(0, np.int16)
        self._health = model.health.start() if model.health else None
        self.use(model)

    def use(self, model: Model, *, has_scores: bool = True) -> None:
        """Go on with other weights and levels for the same front end. Steadying starts afresh.

        Without ``has_scores`` every window is rejected, as on a device while its weights change.
        """
        self._model, self._has_scores = model, has_scores
        self._direct = model.direct.start() if model.direct else None
        self._steady = None
        if model.patterns and model.steadying and not model.direct:
            self._steady = ActionStream(model.patterns, model.steadying, model.control.rest)
        if self._health and model.health:
            self._health.use(model.health)

    def feed(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """``motion.at`` counts frames from the start of the stream."""
        work = _Work(counts=_checked(counts, self._model.channels), motion=motion)
        return self._run(work, STAGES).decisions()

    def _run(self, work: _Work, wanted: Container[str]) -> _Work:
        for name, step in STAGES.items():
            if step and name in wanted:
                step(self, self._model, work)
        return work

    @functools.cached_property
    def _front(self) -> FrontStream:
        return FrontStream(self._model.front)

    def _read(self, model: Model, work: _Work) -> None:
        work.readings = readings = self._front.feed(work.counts, work.motion)
        work.ends, work.filtered, work.angles = readings.ends, readings.filtered, readings.angles

    def _scale(self, model: Model, work: _Work) -> None:
        work.features = model.scaler.apply(work.readings.features)

    def _classify(self, model: Model, work: _Work) -> None:
        inputs = Inputs(work.features, work.readings.recent, work.readings.recent_ends)
        work.scores = (
            model.classifier.scores(inputs) if len(work.ends) else np.zeros((0, len(model.classes)), np.int32)
        )

    def _choose(self, model: Model, work: _Work) -> None:
        work.labels = work.scores.argmax(axis=1).astype(np.int16)

    def _reject(self, model: Model, work: _Work) -> None:
        if rejection := model.control.rejection:
            work.labels = np.where(rejection.rejects(work.scores), REJECTED, work.labels)

    def _measure_power(self, model: Model, work: _Work) -> None:
        work.power = np.zeros(len(work.ends), np.int64)
        if effort := model.control.effort:
            work.power = effort.power(window_squares(work.readings, model.geometry).sum(axis=1))

    def _overrule_label(self, model: Model, work: _Work) -> None:
        work.labels = _overruled(model, work, work.labels)

    def _reject_without_scores(self, model: Model, work: _Work) -> None:
        if not self._has_scores:
            work.labels = np.full_like(work.labels, REJECTED)

    def _vote(self, model: Model, work: _Work) -> None:
        ballots = np.concatenate([self._ballots, work.labels])
        work.labels = majority(ballots, model.control.vote)[len(self._ballots) :]
        self._ballots = ballots[-model.control.vote :]

    def _watch(self, model: Model, work: _Work) -> None:
        if self._health:
            work.fault, work.fault_channel = self._health.feed(work.counts, work.ends)
        else:
            work.fault, work.fault_channel = (
                np.zeros(len(work.ends), np.uint8),
                np.zeros(len(work.ends), np.uint16),
            )

    def _act(self, model: Model, work: _Work) -> None:
        """By direct control, by steadying, or else as the label says. A fault leaves no action."""
        faulty = work.fault != 0
        work.speed, work.confidence = np.zeros(len(faulty), np.int16), np.zeros(len(faulty), np.uint8)
        if self._direct:
            work.action, work.speed = self._direct.feed(work.scores, work.fault)
        elif self._steady:
            work.action, confidence = self._steady.feed(work.scores, work.features, work.labels < 0, faulty)
            work.confidence = confidence.astype(np.uint8)
        else:
            work.action = np.where(faulty, NO_ACTION, work.labels).astype(np.int16)

    def _overrule_action(self, model: Model, work: _Work) -> None:
        if self._steady:
            action = np.where(work.fault, work.action, _overruled(model, work, work.action))
            work.confidence = np.where(action == work.action, work.confidence, 100 * (action >= 0)).astype(
                np.uint8
            )
            work.action = action

    def _set_speed(self, model: Model, work: _Work) -> None:
        if model.control.effort and not self._direct:
            work.speed = model.control.effort.speed(work.power, work.action if self._steady else work.labels)


STAGES: dict[str, Callable[[Stream, Model, _Work], None] | None] = {
    "front": Stream._read,
    "scaling": Stream._scale,
    "classifier": Stream._classify,
    "choice": Stream._choose,
    "rejection": Stream._reject,
    "power": Stream._measure_power,
    "label_rules": Stream._overrule_label,
    "no_scores": Stream._reject_without_scores,
    "vote": Stream._vote,
    "health": Stream._watch,
    "interpreter_fault": None,  # Only a TFLite export has an interpreter that can fail.
    "action": Stream._act,
    "action_rules": Stream._overrule_action,
    "speed": Stream._set_speed,
    "learner": None,  # ``TeachableStream`` runs it on the finished decisions.
}
"""The order of the stages, with each one's reference. The generated C is assembled in this order too."""


def _overruled(model: Model, work: _Work, classes: Int16s) -> Int16s:
    """Labels or actions after the rest gate, and then the OR rule."""
    gated = model.control.gate(classes, work.power)
    return model.front.motion.rule.fuse(gated, work.angles) if model.front.motion else gated


def _checked(counts: Int16s, channels: int) -> Int16s:
    counts = np.asarray(counts)
    if counts.ndim != 2 or counts.shape[1] != channels:
        raise InputError(f"the frames have shape {counts.shape}, but the model takes (frames, {channels}).")
    with np.errstate(invalid="ignore"):
        narrow = counts.astype(np.int16, copy=False)
    if narrow is not counts and not np.array_equal(narrow, counts):
        raise InputError(
            "the frames are not int16 counts.", "Convert them with model.front.scale.to_counts()."
        )
    return narrow
