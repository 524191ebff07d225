"""The constants of the angle filter, and where each sensor's axes lie."""

import math
from dataclasses import dataclass

from myoedge.core.errors import InputError
from myoedge.core.geometry import Geometry
from myoedge.motion.options import MotionOptions, Mount

SENSOR_VALUES = 6
SENSOR_FEATURES = 9

WEAKEST_G = 0.25
"""With less gravity than this in the plane of the turn, the accelerometer tells no angle."""
STILL_DPS = 3.0
STILL_DEG = 1.0
"""A sensor was at rest if, over a period, its rate and its tilt changed by no more than these."""
LARGEST_BIAS_DPS = 25.0
DRIFT_SHIFT = 3
"""A period of movement takes an eighth of the drift that gravity showed into the bias."""


@dataclass(frozen=True)
class Axes:
    """For each of the three values that make an angle: its place in a sensor's six, and its sign."""

    places: tuple[int, int, int]
    """Acceleration along the axis that is up at 0 degrees, along the one up at 90, and the rate of turn."""
    signs: tuple[int, int, int]
    offset: int
    """In 2^-16 turns."""


@dataclass(frozen=True)
class Tuning:
    """Angles are in 2^-32 turns, and a "step" is the angle turned in one sample."""

    step_factor: int
    step_shift: int
    """A step is ``(counts * step_factor) >> step_shift``."""
    weight: int
    """Gravity's share of each new angle, in 2^-16."""
    weakest: int
    still_rate: int
    """Both in counts."""
    largest_bias: int
    """A step."""
    period_shift: int
    """The bias is revised after every ``2^period_shift`` samples: about a second."""
    smooth_shift: int
    """Features are exponential means over ``2^smooth_shift`` samples: about as late as the EMG window."""
    life: int
    """Decisions that a sample lasts for."""


def plan_axes(mount: Mount) -> Axes:
    turn, up = "xyz".index(mount.turn[-1]), "xyz".index(mount.up[-1])
    turn_sign, up_sign = (-1 if axis[0] == "-" else 1 for axis in (mount.turn, mount.up))
    side_sign = turn_sign * up_sign * (1 if (turn - up) % 3 == 1 else -1)  # The cross product of up and turn.
    offset = round(mount.offset_deg * 2**16 / 360) % 2**16
    return Axes((up, 3 - turn - up, 3 + turn), (up_sign, side_sign, turn_sign), offset)


def plan_tuning(
    options: MotionOptions, geometry: Geometry, rate_hz: float, counts_per_g: float, counts_per_dps: float
) -> Tuning:
    for what, value, low, high in (
        ("rate in Hz", rate_hz, 5, 8000),
        ("counts per g", counts_per_g, 64, 32768),
        ("counts per deg/s", counts_per_dps, 1, 1000),
    ):
        if not low <= value <= high:
            raise InputError(
                f"the IMU's {what} is {value:g}, but must be {low} to {high}.",
                "Check the rate and the units that the recordings state.",
            )
    step_per_dps = 2**32 / 360 / rate_hz
    step_per_count = step_per_dps / counts_per_dps
    step_shift = max(0, 12 - math.floor(math.log2(step_per_count)))
    silence_ms = max(options.timeout_ms, 2000 / rate_hz)
    return Tuning(
        step_factor=round(step_per_count * 2**step_shift),
        step_shift=step_shift,
        weight=min(round(2**16 / (1 + options.time_constant_ms * rate_hz / 1000)), 2**15),
        weakest=round(WEAKEST_G * counts_per_g),
        still_rate=round(STILL_DPS * counts_per_dps),
        largest_bias=round(LARGEST_BIAS_DPS * step_per_dps),
        period_shift=round(math.log2(rate_hz)),
        smooth_shift=min(round(math.log2(1 + geometry.window_ms * rate_hz / 2000)), 8),
        life=math.ceil(silence_ms / geometry.step_ms - 1e-9),
    )
