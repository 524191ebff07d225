"""Energy, duty cycle and battery life, estimated from a board's published currents."""

from dataclasses import dataclass

from myoedge.board.catalogue.board import Power


@dataclass(frozen=True)
class Energy:
    """Estimates, for a board that sleeps whenever the model is not at work. Sampling, sensors and servos are extra."""

    decision_uj: float
    """The energy of one step's work, without the sleep that follows."""
    duty_cycle: float
    """The share of the time that the work takes, at most 1."""
    average_ma: float
    battery_hours: float
    battery_mah: float
    source: str
    """Where the figures for the currents were published."""


def estimate_energy(power: Power, clock_hz: float | None, work_ms: float, step_ms: float) -> Energy:
    """``work_ms`` is the mean for a step."""
    scale = clock_hz / power.at_hz if clock_hz and power.at_hz else 1
    active_ma, idle_ma, duty = scale * power.active_ma, scale * power.idle_ma, min(1.0, work_ms / step_ms)
    average_ma = duty * active_ma + (1 - duty) * idle_ma
    return Energy(
        power.volts * active_ma * work_ms, duty, average_ma, power.battery_mah / max(average_ma, 1e-9),
        power.battery_mah, power.source,
    )  # fmt: skip
