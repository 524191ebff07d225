"""Checks of the Pi and the rig, each with how to mend it."""

import contextlib
import importlib.util
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from myoedge.board.build.host import host_compiler
from myoedge.board.pi.drivers.buses import I2C_CURE, SPI_CURE
from myoedge.board.pi.outputs.servos import ServoOutput
from myoedge.board.pi.sampling.acquisition import Acquisition, batch_frames
from myoedge.board.pi.sampling.timing import Timing
from myoedge.board.pi.system import machine
from myoedge.board.pi.workers.button import ButtonJob
from myoedge.board.pi.workers.messages import Failed, Ready
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.pi.workers.sampler import PRIORITY
from myoedge.board.rig.devices import opening
from myoedge.board.rig.file import Adc, Rig
from myoedge.board.rig.hand import plan_hand
from myoedge.core.errors import MyoedgeError
from myoedge.core.lazy import missing_extra
from myoedge.health.live import Recent

Status = Literal["ok", "warning", "failed"]

_LISTEN_S = 3.0
_MOST_SPI_SHARE = 0.7
"""The rest goes to changing chip select, and to the kernel."""
_PRIORITY_CURE = (
    f'Run `echo "$USER - rtprio {PRIORITY}" | sudo tee /etc/security/limits.d/myoedge.conf`, '
    "and log in again."
)


@dataclass(frozen=True)
class Check:
    """One line of the report."""

    name: str
    status: Status
    detail: str
    cure: str = ""


def summary(checks: Sequence[Check], simulated: bool) -> dict[str, object]:
    """What ``doctor --json`` prints."""
    passed = all(check.status != "failed" for check in checks)
    return {"passed": passed, "simulated": simulated, "checks": [asdict(each) for each in checks]}


def examine_pi() -> list[Check]:
    """The checks that need no rig."""
    buses = _device("SPI", "/dev/spidev0.0", SPI_CURE), _device("I2C", "/dev/i2c-1", I2C_CURE)
    return [_compiler(), *_supply(), _packages(), *_speed(), *buses]


def examine_rig(rig: Rig, pool: WorkerPool) -> list[Check]:
    """Opening each chip checks its bus, permissions and ID. Servos are put in the safe pose."""
    checks = [_compiler(), *_supply(), *(_spi_clock(rig.adc) if rig.adc and rig.adc.spi_hz else ())]
    acquisition = Acquisition(pool, rig.adc, rig.imu, lambda _: None) if rig.adc else None
    with contextlib.ExitStack() as stack:
        if rig.servos:
            stack.callback(ServoOutput(pool, rig.servos, plan_hand(None, rig), lambda _: None).close)
        if rig.teaching.is_wired:
            pool.start(ButtonJob(rig.teaching))
        states = {worker.name: pool.wait_for_state(worker) for worker in pool.workers}
    for name, state in states.items():
        title = "Servos" if name == "servo" else name
        checks.append(
            Check(title, "ok", state.description) if isinstance(state, Ready) else _failed(title, state.error)
        )
    if acquisition and isinstance(ready := states["ADC"], Ready):
        checks += _listen(acquisition, rig, pool, ready)
    return checks


def _failed(name: str, error: MyoedgeError) -> Check:
    return Check(name, "failed", error.cause, error.cure)


def _compiler() -> Check:
    if compiler := host_compiler():
        return Check("Compiler", "ok", " ".join(compiler))
    return Check(
        "Compiler", "warning", "none, so `run` will use a slower engine", "Run `sudo apt install gcc`."
    )


def _supply() -> Iterator[Check]:
    if sagged := machine.voltage_sagged():
        cure = "Use a stronger battery, and give the servos their own."
        yield Check("Supply", "warning", "the Pi's voltage has sagged since it started", cure)
    elif sagged is not None:
        yield Check("Supply", "ok", "no under-voltage")


def _spi_clock(adc: Adc) -> Iterator[Check]:
    """Measuring keeps the Pi busy, and so shows the bus at its best. This is the bus at its worst."""
    if clock := machine.spi_clock():
        slowest_hz = adc.spi_hz * clock.idle_mhz / clock.busy_mhz
        share = machine.SPI_CLOCKS_PER_BYTE * adc.frame_bytes * adc.rate_hz / slowest_hz
        slows = (
            f" when the core idles at {clock.idle_mhz} of {clock.busy_mhz} MHz"
            if slowest_hz < adc.spi_hz
            else ""
        )
        detail = f"a frame takes {100 * share:.0f} % of its period{slows}"
        cure = "Lower adc.rate_hz, or use fewer channels."
        if slows:
            cure = f"Add {clock.steady} to /boot/firmware/config.txt and restart, or lower adc.rate_hz."
        yield (
            Check("SPI clock", "warning", detail, cure)
            if share > _MOST_SPI_SHARE
            else Check("SPI clock", "ok", detail)
        )


def _speed() -> Iterator[Check]:
    if sys.maxsize > 2**32 and importlib.util.find_spec("numba") is None:
        detail = "numba is not installed, so training is slow"
        yield Check("Training", "warning", detail, "In the myoedge folder, run: pip install '.[fast]'")


def _packages() -> Check:
    missing = [name for name in ("spidev", "smbus2", "gpiod") if importlib.util.find_spec(name) is None]
    if missing:
        return Check(
            "Packages", "failed", f"{', '.join(missing)} not installed", str(missing_extra("pi", "A rig"))
        )
    return Check("Packages", "ok", "spidev, smbus2, gpiod")


def _device(name: str, path: str, cure: str) -> Check:
    try:
        with opening(path, name.lower(), cure):
            os.close(os.open(path, os.O_RDWR))
    except MyoedgeError as error:
        return _failed(name, error)
    return Check(name, "ok", path)


def _listen(acquisition: Acquisition, rig: Rig, pool: WorkerPool, ready: Ready) -> Iterator[Check]:
    adc = rig.source
    recent, imu = Recent(adc, 1000), None
    acquisition.start(batch_frames(adc.rate_hz), needs_imu=False)
    until_ns = pool.now_ns() + _LISTEN_S * 1e9
    while pool.now_ns() < until_ns:
        for batch in acquisition.poll():
            recent.add(batch.counts, batch.off)
            imu = batch.imu[-1] if len(batch.imu) else imu
    if isinstance(acquisition.sampler.state, Failed):
        yield _failed("Rate", acquisition.sampler.state.error)
        return
    if ready.read_ns and pool.real_time:
        yield (
            Check("Priority", "ok", "real time")
            if ready.real_time
            else Check("Priority", "warning", "other programs can delay sampling", _PRIORITY_CURE)
        )
    yield _rate(acquisition.counter.timing(), adc, ready)
    if recent.full:
        complaints = {each.channel: each.problem for each in recent.complaints()}
        for name, level, mean in zip(adc.names, recent.levels(), recent.counts.mean(axis=0), strict=True):
            detail = f"{level:.1f} counts RMS about {round(mean)}"
            if problem := complaints.get(name):
                yield Check(name, "failed", f"{name} is {problem.name}: {detail}", problem.cure)
            else:
                yield Check(name, "ok", detail)
    if rig.imu and imu is not None:
        for address, values in zip(rig.imu.addresses, imu.reshape(-1, 6) / rig.imu.counts_per_g, strict=True):
            if values.any():
                yield _gravity(address, float(sum(values[:3] ** 2) ** 0.5))


def _rate(timing: Timing, adc: Adc, ready: Ready) -> Check:
    top = f"; reading alone could reach {1e9 / ready.read_ns:,.0f} Hz" if ready.read_ns else ""
    detail = "; ".join(f"{name.lower()} {value}" for name, value in timing.rows()[:2] if name != "IMU") + top
    cure = "Lower adc.rate_hz or use fewer channels, allow real-time priority, and stop other programs."
    if not ready.read_ns:
        cure = "Set adc.rate_hz to the sketch's rate, or raise the baud rate at both ends."
    if timing.rate_hz is None or timing.is_off_rate(adc.rate_hz):
        return Check("Rate", "failed", f"not the {adc.rate_hz:g} Hz asked for: {detail}", cure)
    return Check("Rate", "warning", detail, cure) if timing.lost else Check("Rate", "ok", detail)


def _gravity(address: int, size_g: float) -> Check:
    name, detail = f"IMU {address:#x}", f"feels {size_g:.2f} g"
    if 0.8 < size_g < 1.2:
        return Check(name, "ok", detail)
    return Check(
        name, "warning", f"{detail}, not 1 g", "Hold it still and try again; if that fails, replace it."
    )
