"""What the lines above a header say, and the text exports of EMG equipment."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from myoedge.core.errors import InputError
from myoedge.core.files import from_text_cells
from myoedge.data.headings import role_of, volts_of
from myoedge.data.imu import motion_from_units
from myoedge.data.options import DataOptions
from myoedge.data.readers.cells import number
from myoedge.data.readers.delimited import parse_lines, text_pieces
from myoedge.data.sources import DataFile
from myoedge.data.take import Sheet, TextColumn

_USUAL_REACTION_MS = "500"
"""For a recording from before `record` stated it."""
RECORDING_VERSION = 1
MYO_COMPANIONS = re.compile(r"(accelerometer|gyro|orientation|orientationEuler)-\d+\.csv", re.IGNORECASE)

_RATE = re.compile(
    r"^\W*(?:.*\bsampl\w*[ _]?(?:rate|freq\w*)|rate|fs|frequency)(?:[ _]?[(\[]?k?hz[)\]]?)?[\s:=,;\"]+"
    r"(\d{1,2}[ \u00a0]\d{3}\b|\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*(?:khz)?",
    re.IGNORECASE,
)
_SETTING = re.compile(r"#\s*(\w+):\s*(.*?)\s*")


def _only_channels(sheet: Sheet, channels: Sequence[int]) -> Sheet:
    """The format says which columns are EMG. A label column that was added to it still counts."""
    kept = [at for at, heading in enumerate(sheet.headings) if role_of(heading) == "label"]
    counters = [at for at, heading in enumerate(sheet.headings) if role_of(heading) == "index"]
    roles = {at: "unused" for at in range(len(sheet.columns)) if at not in kept}
    roles |= dict.fromkeys(counters[:1], "counter") | dict.fromkeys(channels, "channel")
    return replace(sheet, roles=roles)


def _stated(sheet: Sheet, maker: str, rate_hz: float | None = None, volts: float | None = None) -> Sheet:
    about = sheet.about.noting(f"Read as {maker}.")
    return replace(sheet, about=replace(about, rate_hz=rate_hz or about.rate_hz, volts_per_unit=volts))


def _myoedge(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    version = re.match(r"# myoedge recording (\d{1,6})", preamble[0], re.IGNORECASE) if preamble else None
    if not version:
        return None
    if int(version[1]) > RECORDING_VERSION:
        raise InputError(f"{source.name} was recorded by a newer myoedge.", "Upgrade myoedge.")
    stated = {
        found[1].lower(): from_text_cells(found[2]) for found in map(_SETTING.fullmatch, preamble) if found
    }
    about = sheet.about.tagged(
        {key: stated[key] for key in ("subject", "session", "orientation") if key in stated}
    )
    about = replace(about, simulated=stated.get("simulated", "").lower() == "true")
    reaction_ms = number(stated.get("reaction_ms", _USUAL_REACTION_MS))
    about = replace(about, cue_margins_s=(reaction_ms / 1000, 0.0) if 0 <= reaction_ms < 1e9 else None)
    settings = {key: number(text) for key, text in stated.items() if 0 < number(text) < 1e9}
    # A channel may be called anything, so only the names that `record` writes have other roles.
    own = re.compile(r"time_s|label|repetition|imu\d_[ag][xyz]", re.IGNORECASE)
    roles = {at: "channel" for at, heading in enumerate(sheet.headings) if not own.fullmatch(heading)}
    return replace(sheet, about=about, settings=settings, roles=roles)


def _openbci(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    text = "\n".join(preamble).lower()
    if "%openbci" not in text:
        return None
    count = re.search(r"number of channels = (\d{1,3})", text)
    named = [at for at, heading in enumerate(sheet.headings) if heading.lower().startswith("exg")]
    channels = named or list(range(1, 1 + int(count[1]) if count else 9))
    return _stated(_only_channels(sheet, channels), "an OpenBCI GUI export", volts=1e-6)


def _opensignals(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    if not preamble or "opensignals" not in preamble[0].lower():
        return None
    try:
        devices = json.loads(next(line for line in preamble if "{" in line).lstrip("# ")).values()
        devices = sorted(devices, key=lambda device: device.get("position", 0))
        headings = tuple(str(name) for device in devices for name in device["column"])
        sensors = [
            str(dict(zip(device["label"], device["sensor"], strict=False)).get(name, "")).upper()
            for device in devices
            for name in device["column"]
        ]
        rate_hz = float(devices[0]["sampling rate"])
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError) as error:
        raise InputError(
            f"the OpenSignals header of {source.name} is damaged.", "Export it again."
        ) from error
    if len(headings) != len(sheet.columns):
        raise InputError(f"the header of {source.name} does not fit its rows.", "Export it again.")
    channels = [at for at, sensor in enumerate(sensors) if "EMG" in sensor]
    channels = channels or [at for at, sensor in enumerate(sensors) if sensor]
    return _stated(
        _only_channels(replace(sheet, headings=headings), channels), "an OpenSignals export", rate_hz
    )


def _delsys(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    """Each signal has a time column of its own, and slower ones end early."""
    clocks = [
        at for at, heading in enumerate(sheet.headings) if re.fullmatch(r"x ?\[s\](\.\d+)?", heading.lower())
    ]
    channels = [
        at for at, heading in enumerate(sheet.headings) if "emg" in heading.lower().rpartition(":")[2]
    ]
    if not clocks or not channels:
        return None
    lines = [
        line
        for line in preamble
        if any(f"{sheet.headings[at]} Sampl".lower() in line.lower() for at in channels)
    ]
    rates = {number(found[1].replace(",", ".")) for found in map(_RATE.match, lines) if found}
    unit = re.search(r"Unit: (\S+)", lines[0]) if lines else None
    sheet = _only_channels(sheet, channels)
    clock = max((at for at in clocks if at < channels[0]), default=clocks[0])
    about = replace(sheet.about, rate_hz=_one_rate(rates, source))
    sheet = replace(sheet, about=about, roles={**sheet.roles, clock: "time"})
    return _stated(sheet, "a Delsys export", volts=volts_of(unit[1]) if unit else None)


def _trigno_discover(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    """Under the header is a row of rates. The signals may have time columns, and slower ones end early."""
    if not preamble or "trigno discover" not in preamble[0].lower():
        return None
    rows = [re.split(r"\s*;\s*" if ";" in line else r"\s*,\s*", line.strip()) for line in preamble]
    below = next(
        (at + 1 for at, row in enumerate(rows[:-1]) if any("(mv)" in cell.lower() for cell in row)), 0
    )
    headings = (*rows[below - 1], *[""] * len(sheet.columns))[: len(sheet.columns)]
    channels = [at for at, heading in enumerate(headings) if heading.lower().endswith("(mv)")]
    if not below or not channels:
        return None
    rates = {
        number(cell.lower().removesuffix("hz").replace(",", "."))
        for at, cell in enumerate(rows[below])
        if at in channels
    }
    sheet = _only_channels(replace(sheet, headings=headings), channels)
    return _stated(sheet, "a Delsys export", _one_rate({rate for rate in rates if rate > 0}, source), 1e-3)


def _one_rate(rates: set[float], source: DataFile) -> float | None:
    if len(rates) > 1:
        listed = " and ".join(f"{rate:g}" for rate in sorted(rates))
        raise InputError(f"the EMG of {source.name} is sampled at {listed} Hz.", "Export it at one rate.")
    return next(iter(rates), None)


def _noraxon(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    """A row of field names, one of them ``frequency``, above a row of their values."""
    rows = [
        [cell.strip('" ').lower() for cell in re.split(r'[;\t]|(?<="),|,(?=")', line)]
        for line in preamble[:2]
    ]
    if len(rows) < 2 or "frequency" not in rows[0][: len(rows[1])]:
        return None
    rate_hz = number(rows[1][rows[0].index("frequency")].replace(",", "."))
    return _stated(sheet, "a Noraxon export", rate_hz) if rate_hz > 0 else None


def _myo_capture(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet | None:
    """The stamps tell when a packet arrived, in bursts, so they only serve to place the IMU's samples."""
    stamp = re.fullmatch(r"emg-(\d+)\.csv", source.path.name, re.IGNORECASE)
    if not stamp or [role_of(heading) for heading in sheet.headings[:9]] != ["time", *["channel"] * 8]:
        return None
    sheet = _stated(sheet, "Myo Data Capture files", 200.0)
    files = [source.beside(f"{kind}-{stamp[1]}.csv") for kind in ("accelerometer", "gyro")]
    parts = [parse_lines(text_pieces(file), file, DataOptions())[0].columns for file in files if file]
    every = [sheet.columns[0], *(column for part in parts for column in part)]
    if [len(part) for part in parts] != [4, 4] or any(isinstance(column, TextColumn) for column in every):
        return sheet
    rows = min(len(part[0]) for part in parts)
    imu = np.column_stack([np.asarray(column)[:rows] for column in (*parts[0], *parts[1][1:])])
    imu = imu[np.isfinite(imu).all(axis=1)]
    at = np.searchsorted(np.fmax.accumulate(np.asarray(every[0])), np.maximum.accumulate(imu[:, 0]))
    inside = at < sheet.rows
    motion = motion_from_units(imu[inside, 1:], at[inside], 50.0)
    return replace(sheet, motion=motion)


EXPORTS: tuple[Callable[[Sheet, Sequence[str], DataFile], Sheet | None], ...] = (
    _myoedge, _openbci, _opensignals, _delsys, _trigno_discover, _noraxon, _myo_capture,
)  # fmt: skip
"""Each gives the sheet with what its format settles, or ``None`` for a file that is not its own."""


def with_preamble(sheet: Sheet, preamble: Sequence[str], source: DataFile) -> Sheet:
    """A sheet with what the lines above its rows say."""
    preamble = [line[:65536] for line in preamble if line.strip()]
    rate = next(filter(None, (_RATE.match(line[:400]) for line in preamble)), None)
    if rate:
        sheet = replace(sheet, about=replace(sheet.about, rate_hz=_hertz(rate) or None))
    known = next(filter(None, (export(sheet, preamble, source) for export in EXPORTS)), None)
    if known or not sheet.about.rate_hz:
        return known or sheet
    note = f"The rate of {sheet.about.rate_hz:g} Hz is taken from the text above the rows. --rate overrules."
    return replace(sheet, about=sheet.about.noting(note))


def _hertz(rate: re.Match[str]) -> float:
    """No EMG is sampled at 1.000 Hz, so that is a thousand."""
    if "khz" in rate[0].lower():
        return 1000 * number(rate[1].replace(",", "."))
    grouped = re.fullmatch(r"\d\D\d{3}|\d\d\s\d{3}", rate[1])
    return number(re.sub(r"\D", "", rate[1]) if grouped else rate[1].replace(",", "."))
