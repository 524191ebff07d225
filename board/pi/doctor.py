"""Checks of the Pi and the rig, each with how to mend it."""

import contextlib
import importlib.util
import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from myoedge.board.build.host import host_compiler
from myoedge.board.pi.acquisition import Acquisition, batch_frames
from myoedge.board.pi.drivers.buses import I2C_CURE, SPI_CURE, opening
from myoedge.board.pi.health import Inspector, Recent
from myoedge.board.pi.rig import Adc, Rig
from myoedge.board.pi.timing import Timing
from myoedge.board.pi.workers.crew import Crew
from myoedge.board.pi.workers.messages import Ready, Trouble
from myoedge.board.pi.workers.sampler import PRIORITY
from myoedge.errors import MyoedgeError
from myoedge.lazy import missing_extra

Status = Literal["ok", "warning", "failed"]

_LISTEN_S = 3.0
_PRIORITY_CURE = (
    f'Run `echo "$USER - rtprio {PRIORITY}" | sudo tee /etc/security/limits.d/myoedge.conf`, '
    "and log in again."
)


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    detail: str
    cure: str = ""


def examine_pi() -> list[Check]:
    buses = _device("SPI", "/dev/spidev0.0", SPI_CURE), _device("I2C", "/dev/i2c-1", I2C_CURE)
    return [_compiler(), *_supply(), _packages(), *buses]


def examine_rig(rig: Rig, crew: Crew) -> list[Check]:
    """Opening each chip checks its bus, permissions and ID. Servos are put in the safe pose."""
    checks = [_compiler(), *_supply()]
    acquisition = Acquisition(crew, rig.adc, rig.imu, lambda _: None) if rig.adc else None
    if rig.servos:
        crew.hire("servo", "servo", rig.servos, rig.safety.pose)
    states = {worker.name: crew.first_word(worker) for worker in crew.workers}
    for name, state in states.items():
        title = "Servos" if name == "servo" else name
        checks.append(
            Check(title, "ok", state.description) if isinstance(state, Ready) else _failed(title, state.error)
        )
    if acquisition and isinstance(ready := states["ADC"], Ready):
        checks += _listen(acquisition, rig, crew, ready)
    return checks


def _failed(name: str, error: MyoedgeError) -> Check:
    detail, _, cure = str(error).partition("\n")
    return Check(name, "failed", detail, cure)


def _compiler() -> Check:
    if compiler := host_compiler():
        return Check("Compiler", "ok", " ".join(compiler))
    return Check(
        "Compiler", "warning", "none, so `run` will use a slower engine", "Run `sudo apt install gcc`."
    )


def _supply() -> Iterator[Check]:
    """Bits 0 and 16 of the firmware's answer are under-voltage, now and since boot."""
    if tool := shutil.which("vcgencmd"):
        with contextlib.suppress(OSError, ValueError, subprocess.SubprocessError):
            answer = subprocess.run(
                [tool, "get_throttled"], capture_output=True, text=True, timeout=10
            ).stdout
            if int(answer.partition("=")[2], 16) & 0x10001:
                cure = "Use a stronger battery, and give the servos their own."
                yield Check("Supply", "warning", "the Pi's voltage has sagged since it started", cure)
            else:
                yield Check("Supply", "ok", "no under-voltage")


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


def _listen(acquisition: Acquisition, rig: Rig, crew: Crew, ready: Ready) -> Iterator[Check]:
    adc = rig.source
    recent, imu = Recent(adc, 1000), None
    acquisition.start(batch_frames(adc.rate_hz), needs_imu=False)
    until_ns = crew.now_ns() + _LISTEN_S * 1e9
    while crew.now_ns() < until_ns:
        for batch in acquisition.poll():
            recent.add(batch)
            imu = batch.imu[-1] if len(batch.imu) else imu
    if isinstance(acquisition.sampler.state, Trouble):
        yield _failed("Rate", acquisition.sampler.state.error)
        return
    if ready.read_ns and crew.real_time:
        yield (
            Check("Priority", "ok", "real time")
            if ready.real_time
            else Check("Priority", "warning", "other programs can delay sampling", _PRIORITY_CURE)
        )
    yield _rate(acquisition.ledger.timing(), adc, ready)
    if recent.full:
        complaints = {text.partition(" ")[0]: text for text in Inspector(adc, 1000).complaints(recent)}
        for name, level, mean in zip(adc.names, recent.levels(), recent.counts.mean(axis=0), strict=True):
            finding, _, cure = complaints.get(name, "").partition(". ")
            detail = f"{level:.1f} counts RMS about {round(mean)}"
            yield (
                Check(name, "failed", f"{finding}: {detail}", cure) if finding else Check(name, "ok", detail)
            )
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
