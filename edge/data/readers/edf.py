"""EDF, EDF+ and BDF files, through pyEDFlib. Annotations that last a while are labels."""

import math
import shutil
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myoedge.data.cues import Event, events_beside, with_events
from myoedge.data.headings import role_of, volts_of
from myoedge.data.names import label_text
from myoedge.data.options import DataOptions
from myoedge.data.sources import Source
from myoedge.data.take import About, NoSignalError, Sheet, Take
from myoedge.errors import InputError
from myoedge.lazy import require

_OTHER_KINDS = ("status", "ecg", "ekg", "eeg", "eog", "resp", "sao2")


def read_edf(source: Source, options: DataOptions) -> list[Sheet]:
    pyedflib = require("pyedflib", "formats", "Reading an EDF or BDF file")
    _check_length(source)
    with tempfile.TemporaryDirectory() as folder:
        path = source.file
        if source.archive or not str(path).isascii():  # The library opens files by a narrow name.
            path = Path(folder, "recording")
            with source.open() as stream, path.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        with pyedflib.EdfReader(str(path)) as file:
            return [_sheet(file, source)]


def _check_length(source: Source) -> None:
    """The library would print its own complaint on standard output."""
    with source.open() as stream:
        head = stream.read(256)
        count = int(head[252:256])
        signals = stream.read(256 * max(count, 0))
    frames = sum(int(signals[216 * count + 8 * at :][:8]) for at in range(count))
    if source.size < 256 * (count + 1) + int(head[236:244]) * frames * (3 if head[0] == 0xFF else 2):
        raise InputError(f"{source.name} is shorter than its header states.\nCopy or export it again.")


def _sheet(file: Any, source: Source) -> Sheet:
    names, rates = file.getSignalLabels(), file.getSampleFrequencies().tolist()
    if not names:
        raise NoSignalError(f"{source.name} holds annotations but no signal.\nName the file with the EMG.")
    channels = [at for at, name in enumerate(names) if "emg" in name.lower()]
    channels = channels or [
        at
        for at, name in enumerate(names)
        if not name.lower().startswith(_OTHER_KINDS) and role_of(name) in (None, "channel")
    ]
    rate_hz = Counter(rates[at] for at in channels or range(len(names))).most_common(1)[0][0]
    kept = [at for at, rate in enumerate(rates) if rate == rate_hz]
    about = About(
        source.name, float(rate_hz), volts_per_unit=volts_of(file.getPhysicalDimension((channels or kept)[0]))
    )
    if slower := [name for at, name in enumerate(names) if at not in kept]:
        about = about.noting(f"Left out, as they are not sampled at {rate_hz:g} Hz: {', '.join(slower)}.")
    roles = {
        column: "channel" if at in channels else "other"
        for column, at in enumerate(kept)
        if role_of(names[at]) not in ("label", "repetition")
    }
    sheet = Sheet(
        about, tuple(file.readSignal(at) for at in kept), tuple(names[at] for at in kept), roles=roles
    )
    events = [
        Event(float(onset), float(onset + duration), label_text(text))
        for onset, duration, text in zip(*file.readAnnotations(), strict=True)
        if math.isfinite(duration) and duration > 0
    ]
    if not events or events_beside(source) or len(roles) < len(kept):
        return sheet
    labels = with_events(Take(about, np.empty((sheet.rows, 0))), events, rate_hz).labels
    about = about.noting("The labels are taken from the annotations. --label-column none overrules.")
    return replace(
        sheet,
        about=about,
        columns=(*sheet.columns, *filter(None, [labels])),
        headings=(*sheet.headings, "label"),
    )
