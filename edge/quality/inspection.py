"""What was read and how good it is, as JSON and as the tables that the terminal and the report share."""

from collections import defaultdict
from dataclasses import asdict, dataclass

from myoedge.core.errors import counted, first_few
from myoedge.data.load import Paths, load
from myoedge.data.names import natural_key
from myoedge.data.recording import Dataset
from myoedge.quality.advice import Finding, advise
from myoedge.quality.measure import ChannelQuality, Quality, measure_quality

CHANNEL_HEADER = ("Channel", "RMS", "At rest", "SNR dB", "SMR dB", "Hum", "Clipped", "State")

_CLASS_HEADER = ("Class", "Repetitions", "Samples", "Seconds", "SNR dB", "Power index")
_SHOWN_VALUES = 8


def _figure(value: float | None, form: str = ".1f") -> str:
    return "-" if value is None else format(value, form)


def _state(channel: ChannelQuality) -> str:
    flat = f"flat in {channel.flat_recordings}" if channel.flat_recordings else "live"
    return (
        "dead" if channel.dead else f"duplicate of {channel.duplicate_of}" if channel.duplicate_of else flat
    )


@dataclass(frozen=True, eq=False)
class Inspection:
    """A data set, the measures of its classes and channels, and the findings, the serious ones first."""

    dataset: Dataset
    quality: Quality
    findings: tuple[Finding, ...]

    def __repr__(self) -> str:
        return f"<Inspection of {self.dataset!r}: {counted(len(self.findings), 'finding')}>"

    @property
    def recordings(self) -> int:
        """One that gaps have cut up counts once."""
        return len({each.name for each in self.dataset.recordings})

    @property
    def samples(self) -> int:
        """Frames, over all recordings."""
        return sum(len(each.samples) for each in self.dataset.recordings)

    @property
    def tags(self) -> dict[str, list[str]]:
        """The values that ``--where`` can choose from."""
        found = defaultdict(set)
        for recording in self.dataset.recordings:
            for key, value in recording.tags.items():
                found[key].add(value)
            if recording.repetitions is not None:
                found["repetition"] |= set(
                    map(str, set(recording.repetitions[recording.labels >= 0].tolist()))
                )
        return {key: sorted(found[key], key=natural_key) for key in sorted(found.keys() - {"file", "folder"})}

    def to_json(self) -> dict[str, object]:
        """Everything, as plain values."""
        dataset, noise = self.dataset, self.quality.noise
        return {
            "recordings": self.recordings,
            "samples": self.samples,
            "channels": dataset.channels,
            "rate": dataset.rate_hz,
            "labels": list(dataset.classes),
            "seconds": self.samples / dataset.rate_hz if dataset.rate_hz else None,
            "channel_names": list(dataset.channel_names),
            "table": dataset.is_table,
            "simulated": dataset.simulated,
            "imu": any(each.motion is not None for each in dataset.recordings),
            "tags": self.tags,
            "rest": noise.source if noise else None,
            "classes": [asdict(each) for each in self.quality.classes],
            "quality": [asdict(each) for each in self.quality.channels],
            "notes": list(dataset.notes),
            "warnings": [each.text for each in self.findings if each.serious],
            "advice": [each.text for each in self.findings if not each.serious],
        }

    def overview(self) -> list[tuple[str, str]]:
        """What was read, as rows of a name and a value."""
        dataset, noise = self.dataset, self.quality.noise
        rate_hz = dataset.rate_hz
        rows = [("Recordings", f"{self.recordings}{' (simulated)' if dataset.simulated else ''}")]
        if dataset.is_table:
            rows += [("Rows", f"{self.samples:,}"), ("Features", str(dataset.channels))]
        else:
            rows += [
                ("Samples", f"{self.samples:,}" + (f" ({self.samples / rate_hz:,.1f} s)" if rate_hz else "")),
                ("Channels", str(dataset.channels)),
                ("Rate", f"{rate_hz:g} Hz" if rate_hz else "not stated"),
            ]
        if motion := next((each.motion for each in dataset.recordings if each.motion), None):
            rows.append(("IMU", f"{motion.samples.shape[1]} axes at {motion.rate_hz:g} Hz"))
        rows += [(key.capitalize(), first_few(values, _SHOWN_VALUES)) for key, values in self.tags.items()]
        return [*rows, ("Rest", noise.source)] if noise else rows

    def class_table(self) -> tuple[list[tuple[str, ...]], tuple[str, ...]]:
        """Its rows and its header."""
        if self.dataset.is_table:
            return [(each.name, f"{each.samples:,}") for each in self.quality.classes], ("Class", "Rows")
        return [
            (
                each.name,
                str(each.repetitions),
                f"{each.samples:,}",
                *map(_figure, (each.seconds, each.snr_db, each.power_index)),
            )
            for each in self.quality.classes
        ], _CLASS_HEADER

    def channel_rows(self) -> list[tuple[str, ...]]:
        """A row for each channel, under ``CHANNEL_HEADER``."""
        return [
            (
                each.name,
                *(_figure(level, ".0f" if level >= 100 else ".3g") for level in (each.rms, each.noise_rms)),
                *map(_figure, (each.snr_db, each.smr_db)),
                f"{each.hum_hz} Hz, {100 * each.hum_share:.1f} %" if each.hum_hz else "-",
                f"{100 * each.clipped:.2f} %" if each.clipped else "-",
                _state(each),
            )
            for each in self.quality.channels
        ]


def inspect(dataset: Dataset | Paths) -> Inspection:
    """Measure the signal of a data set, and say what to do about its faults.

    ``dataset`` is a ``Dataset`` or the paths of recordings. The result has each channel's noise, hum and
    clipping in ``quality``, and the advice in ``findings``. ``to_json()`` gives what ``inspect --json`` prints.
    """
    dataset = dataset if isinstance(dataset, Dataset) else load(dataset)
    quality = measure_quality(dataset)
    return Inspection(dataset, quality, tuple(advise(dataset, quality)))
