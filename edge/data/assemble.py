"""From takes to a data set: one rate, one set of channels, one list of classes, and no gaps."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from myoedge.core.errors import InputError, counted
from myoedge.data.activity import trim_to_activity
from myoedge.data.classes import settle_classes
from myoedge.data.cues import trimmed, with_cues
from myoedge.data.limits import MAX_CHANNELS, MAX_COLUMNS, MAX_VALUES
from myoedge.data.names import new_order
from myoedge.data.options import DataOptions
from myoedge.data.rates import settle_rates
from myoedge.data.recording import UNLABELLED, Dataset, Recording
from myoedge.data.resample import resample
from myoedge.data.subsets import cut, subset, without_unused_classes
from myoedge.data.take import LabelWarning, Take, narrowed
from myoedge.data.timing import Clock, read_clock

_SHOWN_FAULTS = 5
_SIZES = (1e-30, 1e30)
"""Beyond these, squares and gains overflow."""


def assemble(
    takes: Sequence[Take], options: DataOptions, model_hz: float | None = None, notes: Sequence[str] = ()
) -> Dataset:
    """``model_hz`` serves for takes that state no rate."""
    takes, channel_names = _same_channels(takes)
    takes, volts = _same_unit([_within_range(take) for take in takes])
    is_table = takes[0].is_table
    clocks = [None if take.times_s is None else read_clock(take.times_s) for take in takes]
    rates = settle_rates(takes, clocks, options, model_hz) if not is_table else None
    classes, class_notes = settle_classes(takes)
    faults = [f"{take.about.name}: {fault}." for take in takes for fault in take.about.faults]
    counts = [narrowed(take.samples) for take in takes]
    # Whole numbers in one file among files of fractions are not counts, and must be scaled like the others.
    all_counts = all(each.dtype == np.int16 for each in counts)
    recordings: list[Recording] = []
    for index, (take, clock) in enumerate(zip(takes, clocks, strict=True)):
        wide = take.samples if take.samples.dtype != np.int16 else take.samples.astype(np.float32)
        own_hz = rates.own[index] if rates else None
        recording = _recording(replace(take, samples=counts[index] if all_counts else wide), classes, own_hz)
        recordings += [recording] if is_table else _pieces(recording, take, clock, own_hz, options)
        if clock and len(clock.gaps):
            gaps = "1 gap" if len(clock.gaps) == 1 else f"{len(clock.gaps)} gaps"
            faults.append(
                f"{take.about.name}: {gaps} in time, of up to {clock.longest_gap_s:.3g} s. No window spans a gap."
            )
        if clock and clock.lost:
            faults.append(
                f"{take.about.name}: {clock.lost} samples are missing, too few at once to make a gap."
            )
    if len(faults) > _SHOWN_FAULTS + 1:
        faults[_SHOWN_FAULTS:] = [f"There are {len(faults) - _SHOWN_FAULTS} more such faults."]
    every = [
        *notes,
        *(note for take in takes for note in take.about.notes),
        *(rates.notes if rates else ()),
        *class_notes,
        *faults,
    ]
    dataset = Dataset(
        tuple(recordings),
        classes,
        channel_names,
        rates.common if rates else None,
        is_table,
        any(take.about.simulated for take in takes),
        tuple(dict.fromkeys(map(str, filter(None, every)))),
        volts,
        options.trim_ms or 0.0,
        tuple(dict.fromkeys(str(note) for note in every if isinstance(note, LabelWarning))),
    )
    dataset = trim_to_activity(dataset) if options.active and not is_table else dataset
    used = without_unused_classes(dataset)
    if lost := [name for name in classes if name not in used.classes]:
        raise InputError(
            f"trimming leaves nothing of class {lost[0]!r}.", "Give a shorter --trim or --trim-end."
        )
    return subset(used, options.where)


def _same_channels(takes: Sequence[Take]) -> tuple[list[Take], tuple[str, ...]]:
    """Takes whose channels have the same names in another order are put in the first one's."""
    usual, agreeing = Counter(take.samples.shape[1] for take in takes).most_common(1)[0]
    for take in takes:
        name, channels = take.about.name, take.samples.shape[1]
        if channels != usual:
            others = "the other file has" if agreeing == 1 else f"the other {agreeing} files have"
            raise InputError(
                f"{name} has {counted(channels, 'channel')}, but {others} {usual}.",
                "Leave it out, or choose the files with --pattern. --columns drops columns that are no EMG.",
            )
        if channels > (most := MAX_COLUMNS if take.is_table else MAX_CHANNELS):
            raise InputError(
                f"{name} has {channels} channels, and the limit is {most}.",
                "Name the channels with --columns. If each row is a vector of features, give --table.",
            )
        if take.is_table != takes[0].is_table:
            raise InputError(
                f"of {name} and {takes[0].about.name}, only one is a feature table.",
                "Give --table or --no-table.",
            )
        if not len(take.samples):
            raise InputError(f"{name} holds no samples.", "Remove it, or record it again.")
    names = next((take.channel_names for take in takes if all(take.channel_names) and take.channel_names), ())
    keys = [name.casefold() for name in names]
    if len(set(keys)) != usual:
        return list(takes), tuple(
            f"{'feature' if takes[0].is_table else 'ch'}{at + 1}" for at in range(usual)
        )
    ordered = []
    for take in takes:
        if order := new_order(take.channel_names, names):
            ordered.append(replace(take, samples=take.samples[:, order]))
        elif any(take.channel_names) and [name.casefold() for name in take.channel_names] != keys:
            fault = "its channels have other names than the first file's, and are matched by their places"
            ordered.append(replace(take, about=take.about.faulting(fault)))
        else:
            ordered.append(take)
    return ordered, names


def _within_range(take: Take) -> Take:
    """A channel whose values all but vanish is made zero. No unit makes a whole signal that small."""
    if take.samples.dtype.kind != "f":
        return take
    peaks = np.maximum(take.samples.max(axis=0), -take.samples.min(axis=0)).astype(np.float64)
    if peaks.max() and not _SIZES[0] <= peaks.max() <= _SIZES[1]:
        raise InputError(
            f"the largest value of {take.about.name} is {peaks.max():.3g}, which no unit of EMG gives.",
            "Check how it was saved: integers that are read as floating-point numbers look like this.",
        )
    vanishing = (peaks > 0) & (peaks < _SIZES[0])
    if not vanishing.any():
        return take
    fault = f"the values of channel {vanishing.argmax() + 1} are below {_SIZES[0]:g}, and are taken for 0"
    return replace(take, samples=take.samples * ~vanishing, about=take.about.faulting(fault))


def _same_unit(takes: Sequence[Take]) -> tuple[list[Take], float | None]:
    """Takes that state another unit than the first are converted to it."""
    volts = next(filter(None, (take.about.volts_per_unit for take in takes)), None)
    factors = [
        take.about.volts_per_unit / volts if volts and take.about.volts_per_unit else 1 for take in takes
    ]
    return [
        take if factor == 1 else replace(take, samples=take.samples * factor)
        for take, factor in zip(takes, factors, strict=True)
    ], volts


def _recording(take: Take, classes: Sequence[str], rate_hz: float | None) -> Recording:
    labels = np.full(len(take.samples), UNLABELLED, np.int16)
    if take.labels is not None:
        numbers = {name.casefold(): number for number, name in enumerate(classes)}
        lookup = [numbers.get(name.casefold(), UNLABELLED) for name in take.labels.names]
        labels = np.array(lookup, np.int16)[take.labels.codes]
    motion = take.motion
    if motion is not None and motion.rate_hz < 0:
        motion = replace(motion, rate_hz=float(f"{-motion.rate_hz * rate_hz:.3g}")) if rate_hz else None
    tags = {key: value for key, value in take.about.tags.items() if key != "label"}
    samples = np.ascontiguousarray(take.samples)
    first_s = take.about.first_stamp * take.about.stamp_unit_s
    times_s = None if take.times_s is None else (first_s, first_s + float(take.times_s[-1]))
    return Recording(
        take.about.name,
        samples,
        labels,
        tags,
        take.repetitions,
        motion,
        take.first_frame,
        file_times_s=times_s,
    )


def _pieces(
    recording: Recording, take: Take, clock: Clock | None, rate_hz: float | None, options: DataOptions
) -> Iterator[Recording]:
    """Trimmed, cut at each gap, and resampled."""
    if take.about.cue_margins_s and rate_hz and (recording.labels != UNLABELLED).any():
        before, after = (round(each * rate_hz) for each in take.about.cue_margins_s)
        recording = with_cues(recording, (before, after))
    if options.trim_ms or options.trim_end_ms:
        if rate_hz is None:
            raise InputError(f"{recording.name} does not state its rate, which --trim needs.", "Give --rate.")
        frames = (round((ms or 0) * rate_hz / 1000) for ms in (options.trim_ms, options.trim_end_ms))
        recording = trimmed(recording, *frames)
    edges = sorted({0, len(recording.samples), *take.breaks, *(clock.gaps.tolist() if clock else ())})
    # Only stamps that all advance are the times of sampling. Repeated ones are the times of arrival.
    uneven = clock and clock.uneven and not options.rate_hz and not take.about.rate_hz
    for start, stop in itertools.pairwise(edges):
        piece = cut(recording, start, stop)
        if options.resample_hz and rate_hz:
            if (
                piece.samples.size * options.resample_hz / rate_hz > MAX_VALUES
                or options.resample_hz > 100 * rate_hz
            ):
                raise InputError(
                    f"--resample {options.resample_hz:g} is far above the {rate_hz:g} Hz of {recording.name}.",
                    "Choose a lower rate.",
                )
            times = take.times_s[start:stop] if uneven and take.times_s is not None else None
            piece = resample(
                piece,
                rate_hz,
                options.resample_hz,
                times if times is not None and (np.diff(times) > 0).all() else None,
            )
        yield piece
