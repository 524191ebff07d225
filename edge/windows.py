"""A front end fitted to a data set, and the labelled windows that it makes of it."""

from dataclasses import dataclass, fields, replace

import numpy as np

from myoedge.classifiers.table import method
from myoedge.control.cues import cue_track, has_transitions
from myoedge.core.arrays import Bools, Floats, Int16s, Int32s, Int64s, Numbers
from myoedge.core.errors import InputError
from myoedge.core.geometry import Geometry, plan_geometry
from myoedge.core.progress import Progress, silent
from myoedge.data.counts import fit_scale
from myoedge.data.recording import Dataset
from myoedge.data.repetitions import repetition_groups
from myoedge.features.options import FeatureOptions
from myoedge.features.plan import plan_features
from myoedge.front import FrontEnd, FrontStream, window_squares
from myoedge.motion.stage import plan_motion
from myoedge.pipeline.envelope import ENVELOPE_FEATURES, is_envelope, level_scale
from myoedge.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Windows:
    """A row for each window whose frames all have one label and belong to one repetition."""

    front: FrontEnd
    dataset: Dataset
    features: Int16s
    """Raw, before selection and scaling."""
    floats: Floats
    labels: Int16s
    """Indices into the data set's classes."""
    groups: Int32s
    recordings: Int32s
    ends: Int64s
    """Where each window ends in its recording."""
    signal_ends: Int64s
    """Where it ends when all recordings are laid end to end, as in ``signal``."""
    squares: Int64s
    """(windows, lanes): sums of squares of the filtered samples."""
    angles: Int16s
    signal: Int16s
    """The filtered samples; empty where the front end has features."""
    float_signal: Numbers

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, rows: Numbers) -> "Windows":
        """Some windows, by index or by mask."""
        return replace(self, **{name: getattr(self, name)[rows] for name in _PER_WINDOW})


ARRAYS = [each.name for each in fields(Windows) if each.name not in ("front", "dataset")]
_PER_WINDOW = [name for name in ARRAYS if name not in ("signal", "float_signal")]


def plan_front(dataset: Dataset, recipe: Recipe, geometry: Geometry | None = None) -> FrontEnd:
    """Only the signal's range, offset and hum are taken from the data; labels play no part.

    A ``geometry`` takes the place of the recipe's window.
    """
    from myoedge.pipeline.design import design_filter, pass_through  # SciPy takes a second to load.

    reads_signal = method(recipe.classifier_name).reads_signal
    lanes = tuple(channel - 1 for channel in recipe.features.channels) or tuple(range(dataset.channels))
    if max(lanes) >= dataset.channels:
        raise InputError(
            f"--channels (features.channels) names channel {max(lanes) + 1}, but the data have "
            f"{dataset.channels}.",
            f"Number them from 1 to {dataset.channels}.",
        )
    scale = fit_scale(dataset, recipe.input)
    if dataset.is_table:
        if reads_signal:
            raise InputError(
                f"{recipe.classifier_name} reads a signal, not a feature table.", "Use cnn-features."
            )
        if recipe.features.define:
            raise InputError("--define needs a signal, but the data are a feature table.", "Leave it out.")
        geometry = Geometry(dataset.rate_hz or 1000 / recipe.window.step_ms, 1, 1, 1)
        values = plan_features(replace(recipe.features, names=("value",)), geometry, len(lanes), 1.0)
        return FrontEnd(
            geometry, scale, dataset.channels, lanes, pass_through(len(lanes)), values, None, True
        )
    if dataset.rate_hz is None:
        raise InputError("the recordings do not state their sample rate.", "Give it with --rate HZ.")
    geometry = geometry or plan_geometry(dataset.rate_hz, *recipe.window.at(dataset.rate_hz))
    check_window_fits(dataset, geometry)
    signals = [each.samples for each in dataset.recordings if len(each.samples)]
    envelope = recipe.filter.envelope
    if isinstance(envelope, str):
        # A band that the user asks for is meant for raw EMG.
        asked = not isinstance(recipe.filter.bandpass_hz, str)
        envelope = not asked and is_envelope(signals, lanes, dataset.rate_hz)
    if envelope:
        scale = level_scale(scale, signals)
    wanted = feature_options(recipe.features, envelope, recipe.classifier_name == "direct")
    counts = [scale.to_counts(each)[:, lanes] for each in signals]
    design = design_filter(recipe.filter, dataset.rate_hz, counts, envelope, geometry.block)
    features = None if reads_signal else plan_features(wanted, geometry, len(lanes), design.gain)
    features = features and features.fitted(design.floats(each) for each in counts)
    motion = plan_motion(recipe.motion, dataset, geometry, recipe.control.rest)
    if reads_signal and motion and motion.feature_names:
        raise InputError(
            f"learnt fusion joins features, and {recipe.classifier_name} reads none.", "Use cnn-features."
        )
    return FrontEnd(geometry, scale, dataset.channels, lanes, design, features, motion, is_envelope=envelope)


def feature_options(given: FeatureOptions, envelope: bool, direct: bool = False) -> FeatureOptions:
    """For an envelope, the default is its level. So it is for direct control, whose speed needs no logarithm."""
    if (envelope or direct) and given.names == FeatureOptions.names:
        given = replace(given, names=ENVELOPE_FEATURES)
    return replace(given, log=False) if direct else given


def check_window_fits(dataset: Dataset, geometry: Geometry) -> None:
    longest = max(dataset.recordings, key=lambda each: len(each.samples))
    if len(longest.samples) < geometry.window:
        raise InputError(
            f"the window is {geometry.window} samples ({geometry.window_ms:g} ms), but the longest recording, "
            f"{longest.name}, has {len(longest.samples)}.",
            "Record for longer, or train with a shorter --window.",
        )


def is_uniform(values: Numbers, ends: Int64s, window: int) -> Bools:
    """Which windows hold one value throughout."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.asarray(
        np.searchsorted(changes, ends - window, "right") == np.searchsorted(changes, ends, "left")
    )


def extract(front: FrontEnd, dataset: Dataset, progress: Progress = silent) -> Windows:
    """Run the integer front end and its yardstick over every recording."""
    return _extract(front, dataset, progress, every=False)[0]


def extract_with_streams(
    front: FrontEnd, dataset: Dataset, progress: Progress = silent
) -> tuple[Windows, Windows | None]:
    """The same, and where the recordings have transitions, every window, labelled by the cue at its end."""
    if not has_transitions(dataset):
        return extract(front, dataset, progress), None
    streams, kept = _extract(front, dataset, progress, every=True)
    return streams.take(kept), streams


def _extract(front: FrontEnd, dataset: Dataset, progress: Progress, every: bool) -> tuple[Windows, Bools]:
    """The windows that have one label, or every window, and which of all have one."""
    uniform = []
    columns: dict[str, list[Numbers]] = {name: [] for name in ARRAYS}
    window, start = front.geometry.window, 0
    for index, (recording, groups) in enumerate(
        zip(dataset.recordings, repetition_groups(dataset), strict=True)
    ):
        progress("Features", index, len(dataset.recordings))
        counts, motion = front.scale.to_counts(recording.samples), front.motion_of(recording)
        readings = FrontStream(front).feed(counts, motion)
        float_signal, floats = front.floats(counts, motion)
        ends, labels = readings.ends, recording.labels[readings.ends - 1]
        kept = (labels >= 0) & is_uniform(recording.labels, ends, window) & is_uniform(groups, ends, window)
        uniform.append(kept)
        labels = cue_track(recording)[ends - 1] if every else labels
        rows: tuple[Numbers, ...] = (
            readings.features, floats, labels, groups[ends - 1], np.full(len(ends), index, np.int32), ends,
            start + ends, window_squares(readings, front.geometry), readings.angles,
        )  # fmt: skip
        for name, values in zip(_PER_WINDOW, rows, strict=True):
            columns[name].append(values if every else values[kept])
        frames = 0 if front.features else len(float_signal)
        columns["signal"].append(readings.filtered[:frames].copy())
        columns["float_signal"].append(float_signal[:frames].astype(np.float32))
        start += len(float_signal)
    progress("Features", len(dataset.recordings), len(dataset.recordings))
    joined = {name: np.concatenate(parts) for name, parts in columns.items()}
    return Windows(front, dataset, **joined), np.concatenate(uniform)
