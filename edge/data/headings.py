"""What the heading of a column says about its role and its unit."""

import functools
import re

_ROLES = {
    "time": r"(\w+ )?(time|times|timestamps?|datetime|millis|micros|elapsed|zeit|temps|tiempo|tempo|waktu|tijd)"
    r"( [a-z ]+)?|.* time series s|t (s|ms|us|ns)|x s|seconds?|secs?|ms|us|date|clock",
    "index": r"(sample|frame|row|packet|window)s?( (index|idx|number|num|no|nr|count|counter|id))?|index|idx|"
    r"id|uuid|n ?seq|seq|sequence|counter|unnamed 0",
    "label": r"((true|gesture|class|movement|target) )?(labels?|class(es)?|gestures?|targets?|movements?|"
    r"category|restimulus|stimulus|action|activity|pose|posture|grasp|cue|klasse|classe|clase|geste|gesto)"
    r"( (id|name|label|index|idx|number|no|code))?",
    "repetition": r"(re)?(repetitions?|reps?|trial)( (id|number|no|index|idx))?",
    "tag": r"(subject|participant|session|orientation|file)( (id|number|no|name))?",
    "imu": r"((imu|mpu|sensor) )?(\d )?(a|g|acc|accel|acceleration|accelerometer|gyr|gyro|gyroscope) ?(\d )?[xyz]"
    r"( \d)?( [a-z][a-z 2]*)?",
    "channel": r"(.* )?(s?emg|exg|ch|chan|channel|electrode|adc)( .*)?|a \d+",
    "other": r"(.* )?(markers?|triggers?|sync|events?|annotations?|comments?|notes?|battery|temp|temperature|"
    r"dt|delta|interval|ecg|ekg|eog|pressure|rssi|"
    r"force|torque|angle|glove|acc|accel|gyro|mag|quat|quaternion|roll|pitch|yaw|checksum|crc)( .*)?|min|max",
}
_TIME_UNITS = {
    "s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s", "ms": "ms", "msec": "ms", "millis": "ms",
    "milliseconds": "ms", "us": "us", "usec": "us", "micros": "us", "microseconds": "us", "ns": "ns",
    "min": "min", "minutes": "min",
}  # fmt: skip
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6}


def words(heading: str) -> list[str]:
    """``TimeStamp[µs]`` is time, stamp, us."""
    plain = re.sub("[\u00b5\u03bc]", "u", heading[:200])
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())


@functools.lru_cache(maxsize=8192)
def role_of(heading: str) -> str | None:
    """One of time, index, label, repetition, tag, imu, channel and other, if the heading tells."""
    text = " ".join(words(heading))
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, text)), None)


def time_unit_of(heading: str) -> str | None:
    return next((_TIME_UNITS[word] for word in reversed(words(heading)) if word in _TIME_UNITS), None)


def volts_of(heading: str) -> float | None:
    """Volts in one unit, from a heading such as ``EMG 1 (mV)`` or from the unit alone."""
    return _VOLTS.get("".join(words(heading)[-1:]))
