"""A trained model, and the reference that defines its decisions."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.classifiers.base import Classifier, Inputs, Yardstick
from myoedge.control.direct import Direct, DirectStream
from myoedge.control.stage import Control, majority
from myoedge.control.steady import ActionStream, Patterns, Steadying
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
from myoedge.learner.stage import Learner
from myoedge.pipeline.scaling import Scaler
from myoedge.pipeline.training_input import TrainingInput
from myoedge.recipe import Recipe
from myoedge.store.fingerprint import fingerprint
from myoedge.trained.report import TrainingReport
from myoedge.trained.statistics import TrainingStatistics

__all__ = ["Decisions", "Model", "Stream", "TrainingReport"]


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
        labels = self.control.screen(choices, scores, power)
        return self.front.motion.fuse(labels, angles).astype(np.int16) if self.front.motion else labels

    def with_actions(self, decisions: Decisions) -> Decisions:
        """A whole stream's decisions with the action, confidence and speed that this model draws from them."""
        return _acted(self, _action_stream(self), decisions)


class Stream:
    """A model in use. However the frames are cut into pieces, the decisions are the same."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._front = FrontStream(model.front)
        self._ballots = np.zeros(0, np.int16)
        self._health = model.health.start() if model.health else None
        self._actions = _action_stream(model)

    def use(self, model: Model) -> None:
        """Go on with other weights and levels for the same front end. Steadying starts afresh."""
        self._model, self._actions = model, _action_stream(model)
        if self._health and model.health:
            self._health.use(model.health)

    def feed(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """``motion.at`` counts frames from the start of the stream."""
        model, effort = self._model, self._model.control.effort
        counts = _checked(counts, model.channels)
        readings = self._front.feed(counts, motion)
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
        fault, fault_channel = np.zeros(due, np.uint8), np.zeros(due, np.uint16)
        if self._health:
            fault, fault_channel = self._health.feed(counts, readings.ends)
        labelled = Decisions(
            ends=readings.ends,
            labels=labels,
            scores=scores,
            speed=np.zeros(due, np.int16),
            power=power,
            angles=readings.angles,
            features=features,
            filtered=readings.filtered,
            fault=fault,
            fault_channel=fault_channel,
        )
        return _acted(model, self._actions, labelled)


def _action_stream(model: Model) -> ActionStream | DirectStream | None:
    if model.direct:
        return model.direct.start()
    if model.patterns and model.steadying:
        return ActionStream(model.patterns, model.steadying, model.control.rest)
    return None


def _acted(model: Model, stream: ActionStream | DirectStream | None, decisions: Decisions) -> Decisions:
    """The rest gate and the OR rule overrule the action as they do the label. A fault leaves none."""
    if isinstance(stream, DirectStream):
        action, speed = stream.feed(decisions.scores, decisions.fault)
        return replace(decisions, action=action, speed=speed)
    faulty, effort = decisions.fault != 0, model.control.effort
    actions, confidence = decisions.labels, np.zeros(len(decisions), np.int16)
    if stream:
        steadied, confidence = stream.feed(decisions.scores, decisions.features, actions < 0, faulty)
        actions = model.control.gate(steadied, decisions.power)
        actions = model.front.motion.fuse(actions, decisions.angles) if model.front.motion else actions
        actions = np.where(faulty, steadied, actions)
        confidence = np.where(actions == steadied, confidence, 100 * (actions >= 0))
    return replace(
        decisions,
        action=np.where(faulty, -1, actions).astype(np.int16),
        confidence=confidence.astype(np.uint8),
        speed=effort.speed(decisions.power, actions) if effort else decisions.speed,
    )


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
