"""What the figures mean, in plain words."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.core.errors import first_few
from myoedge.data.recording import Dataset
from myoedge.health import advice
from myoedge.quality.measure import ChannelQuality, Quality, measure_quality

_LEAST_RAW_RATE_HZ = 100
_LEAST_SMR_DB = 3.0
_LEAST_POWER_INDEX = 1.5
_QUICK_VALUES = 1 << 20


@dataclass(frozen=True)
class Finding:
    text: str
    serious: bool = False


def _names(channels: Sequence[ChannelQuality]) -> str:
    return f"channel{'s' if len(channels) > 1 else ''} {first_few([each.name for each in channels], 6)}"


def _dead(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if dead := [each for each in quality.channels if each.dead]:
        yield Finding(
            f"No signal on {_names(dead)} (dead). {advice.FLAT.cure} Or choose the others with --channels.",
            serious=True,
        )
    if flat := [each for each in quality.channels if each.flat_recordings and not each.dead]:
        yield Finding(
            f"A flat line on {_names(flat)} in up to {max(each.flat_recordings for each in flat)} of "
            f"{len(dataset.recordings)} recordings. Look for a loose lead, and record those again.",
            serious=True,
        )


def _duplicates(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    twins = [each for each in quality.channels if each.duplicate_of]
    for each in twins[:4]:
        yield Finding(
            f"Channel {each.name} is a duplicate of {each.duplicate_of}. Check that the inputs are not shorted, "
            "and that the sketch does not read one pin twice.",
            serious=True,
        )
    first: dict[bytes, str] = {}
    for recording in (each for each in dataset.recordings if len(each.samples) >= 64):
        sample = np.ascontiguousarray(recording.samples[:: len(recording.samples) // 4096 + 1])
        name = first.setdefault(hashlib.sha256(sample.data).digest(), recording.name)
        if name != recording.name and np.ptp(sample, axis=0).any():
            yield Finding(
                f"{recording.name} holds the same samples as {name}. Remove the copy: it makes cross-validation "
                "look better than it is.",
                serious=True,
            )
            return


def _clipping(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if clipped := [each for each in quality.channels if each.clipped >= advice.CLIPPED_NOTABLE]:
        worst = max(each.clipped for each in clipped)
        yield Finding(
            f"Clipping on {_names(clipped)}: up to {worst:.1%} of the samples are at the limit. "
            + advice.CLIPPED.cure,
            serious=worst >= advice.CLIPPED_SERIOUS,
        )


def _hum(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if humming := [each for each in quality.channels if each.hum_share >= advice.HUM_NOTABLE]:
        worst = max(humming, key=lambda each: each.hum_share)
        yield Finding(
            f"Mains hum at {worst.hum_hz} Hz on {_names(humming)}: up to {worst.hum_share:.0%} of the power. "
            f"{advice.HUM.cure} --notch {worst.hum_hz} filters it out.",
            serious=worst.hum_share >= advice.HUM_SERIOUS,
        )


def _weak(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if quality.noise is None or quality.noise.label is None or len(quality.classes) < 2:
        return
    live = [each for each in quality.channels if not each.dead and each.noise_rms]
    if weak := [each for each in live if each.snr_db is None or each.snr_db < advice.CONTRACTION_DB]:
        yield Finding(
            f"Contractions are under {advice.CONTRACTION_DB:g} dB above rest on {_names(weak)}. "
            + advice.WEAK.cure,
            serious=all(each.snr_db is None or each.snr_db < advice.ABSENT_DB for each in live),
        )
    for label, each in enumerate(quality.classes):
        strongest = max(filter(None, each.channel_power_indices), default=None)
        if label != quality.noise.label and strongest is not None and strongest < _LEAST_POWER_INDEX:
            yield Finding(
                f"Class {each.name} is barely above rest on every channel. Add an electrode over its muscle."
            )


def _motion(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if moving := [
        each for each in quality.channels if each.smr_db is not None and each.smr_db < _LEAST_SMR_DB
    ]:
        yield Finding(
            f"Much of the power on {_names(moving)} is under 20 Hz, where movement and drift lie. Tape the leads "
            "down. If the sensor gives an envelope, use its raw output."
        )


def _rate(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if dataset.rate_hz is None and not dataset.is_table:
        yield Finding(
            "The files do not state their rate. Give --rate to see durations, hum and motion artefact."
        )
    elif dataset.rate_hz is not None and dataset.rate_hz < _LEAST_RAW_RATE_HZ:
        yield Finding(
            f"At {dataset.rate_hz:g} Hz only the envelope of EMG can be followed. Sample raw EMG at 1000 Hz, or "
            "at 200 Hz at the least."
        )


def _classes(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    if not quality.classes:
        yield Finding(
            "There are no labels. To train, give --pattern, --label-column or --events, "
            "or use one folder for each gesture."
        )
    once = [each.name for each in quality.classes if each.repetitions < 2]
    if once and not dataset.is_table:
        yield Finding(
            f"There is only one repetition of {', '.join(once[:6])}{' and others' if once[6:] else ''}. Record "
            "three or more, so that accuracy can be measured on one that training has not seen."
        )


def _labels(dataset: Dataset, quality: Quality) -> Iterator[Finding]:
    return (Finding(text, serious=True) for text in dataset.warnings)


_CHECKS: tuple[Callable[[Dataset, Quality], Iterator[Finding]], ...] = (
    _labels, _dead, _duplicates, _clipping, _hum, _weak, _motion, _rate, _classes,
)  # fmt: skip


def advise(dataset: Dataset, quality: Quality) -> list[Finding]:
    """The serious findings come first."""
    findings = [finding for check in _CHECKS for finding in check(dataset, quality)]
    return sorted(findings, key=lambda each: not each.serious)


def serious_warnings(dataset: Dataset) -> list[str]:
    """The faults that training should not pass over, judged on an even sample so that any length is quick."""
    findings = advise(dataset, measure_quality(dataset, _QUICK_VALUES))
    return [finding.text for finding in findings if finding.serious]
