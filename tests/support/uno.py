"""An Arduino on a simulated bench, and models for its 10-bit ADC."""

import contextlib
import functools
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from myoedge.board.build.arduino_tools import find_arduino
from myoedge.board.catalogue.load import find_board
from myoedge.core.errors import MissingToolError
from myoedge.hil.emulators.playback import Playback, play
from myoedge.hil.emulators.simavr import simavr_program
from support import needs
from support.models import small_dataset, small_model

HARDWARE = Path("/usr/share/arduino/hardware")
OPTIBOOT = HARDWARE / "arduino/avr/bootloaders/optiboot/optiboot.c"
EDGE, I2C, EEPROM = range(7, 10)
"""As uno_wired.c numbers them."""
_TEMPERATURE = -1234
"""What the MPU6050s report between acceleration and rotation. It is far from 0, so that a misread shows."""


@functools.cache
def bench():
    """The bench's program. The test is skipped without the AVR tools."""
    try:
        find_arduino(find_board("uno"), "arduino-builder")
        return simavr_program({"bench.c": Path(__file__).with_name("uno_bench.c").read_text()})
    except MissingToolError as error:
        pytest.skip(str(error))


def bootloader(folder):
    """Optiboot, from Arduino's source. Debian's own HEX of it outgrows the flash, so this leaves out the blinks."""
    flags = (
        "-Os -mmcu=atmega328p -DF_CPU=16000000L -DBAUD_RATE=115200 -DLED_START_FLASHES=0 -nostartfiles -nostdlib "
        "-fno-inline-small-functions -fno-split-wide-types -Wl,--relax "
        "-Wl,--section-start=.text=0x7e00,--section-start=.version=0x7ffe"
    )
    subprocess.run(["avr-gcc", *flags.split(), OPTIBOOT, "-o", "boot.elf"], cwd=folder, check=True)
    subprocess.run(["avr-objcopy", "-O", "ihex", "boot.elf", "boot.hex"], cwd=folder, check=True)
    return Path(folder, "boot.hex")


def in_ten_bits(dataset, counts_of=lambda samples: samples // 4):
    def converted(recording):
        return replace(recording, samples=np.clip(counts_of(recording.samples), 0, 1023).astype(np.int16))

    return replace(dataset, recordings=tuple(map(converted, dataset.recordings)))


@functools.cache
def ten_bit_dataset():
    return in_ten_bits(small_dataset())


@functools.cache
def ten_bit_model():
    return small_model(dataset=ten_bit_dataset())


def gestures_in_turn(dataset, frames):
    """So many frames from the middle of one recording of each class."""
    chosen = {int(each.labels.max()): each.samples for each in dataset.recordings}
    return np.concatenate([each[len(each) // 2 :][:frames] for each in chosen.values()])


def _place_of(pin):
    return 8 * (ord(pin[1]) - ord("A")) + int(pin[2])


class WiredPlayback(Playback):
    """With what the firmware did to its pins, its I2C bus and its EEPROM."""

    @property
    def eeprom_writes(self):
        """The address and the value of each byte that it wrote to its EEPROM, in order."""
        writes = self._of(EEPROM)
        return list(zip(writes["place"].tolist(), writes["value"].tolist(), strict=True))

    def pulses(self, pin):
        """When each high pulse began, and its width in microseconds, on a pin such as ``PB1`` (an Uno's 9)."""
        edges = self._of(EDGE)
        times_s = self._times_s(edges[edges["place"] == _place_of(pin)])
        rises_s, falls_s = times_s[:-1:2], times_s[1::2]
        return rises_s, 1e6 * (falls_s - rises_s)

    def i2c_writes(self, address):
        """When each message to this address began, and its bytes."""
        events = self._of(I2C)
        events = events[events["place"] == address]
        return [
            (float(self._times_s(message)[0]), message["value"][1:].astype(np.uint8).tobytes())
            for message in np.split(events, np.flatnonzero(events["value"] < 0))[1:]
        ]


def played(
    hex_path,
    counts,
    imu=None,
    mcu="atmega328p",
    *,
    i2c_addresses=(),
    eeprom=b"",
    levels=(),
    typed=(),
    **options,
):
    """All that the sketch does while these frames are on its analog pins.

    ``imu`` has six values for each MPU6050 in each reading. Devices at ``i2c_addresses`` acknowledge whatever is
    written to them. ``eeprom`` is what that holds at power-on. ``levels`` puts a pin such as ``PD7`` at 0 or 1 from
    a frame on, and ``typed`` sends up to 60 bytes to the UART at a frame.
    """
    bench()
    script = [(frame, _place_of(pin), level) for frame, pin, level in levels]
    script += [(frame, -1, byte) for frame, text in typed for byte in text]
    files = {
        "script": np.array(sorted(script, key=lambda entry: entry[0]), np.int32).tobytes(),
        "eeprom": eeprom,
        "addresses": bytes(i2c_addresses),
    }
    for sensor, readings in enumerate(() if imu is None else np.hsplit(imu, imu.shape[1] // 6)):
        files[f"imu{sensor}"] = np.insert(readings, 3, _TEMPERATURE, axis=1).astype(">i2").tobytes()
    sources = {name: Path(__file__).with_name(name).read_text() for name in ("uno_wired.c", "uno_i2c.h")}
    board = replace(find_board("sim-uno"), options={"mcu": mcu})
    run = play(board, hex_path, counts, program=simavr_program(sources), files=files.items(), **options)
    return WiredPlayback(**vars(run))


def fed(hex_path, counts, imu=None, mcu="atmega328p"):
    """What the sketch sends while these frames are on its analog pins, and figures of how it ran."""
    run = played(hex_path, counts, imu, mcu)
    gaps_s = np.diff(run.frames_s[1:])
    registers = {
        data[0] + n: byte for _, data in run.i2c_writes(0x68) if data for n, byte in enumerate(data[1:])
    }
    return run.serial, {
        "rate_hz": run.rate_hz,
        "jitter_cycles": round(np.ptp(gaps_s) * 16e6) if len(gaps_s) else 0,
        "busy": run.busy,
        "stack_bytes": run.stack_bytes,
        "ranges": [registers.get(0x1B, 0), registers.get(0x1C, 0)],
    }


@contextlib.contextmanager
def plugged_in(hex_path=None, counts=None, written_once=False):
    """The port of an Uno, by default a new one with only its bootloader. Its frames repeat for ever.

    With ``written_once``, the bootloader hands over to the first sketch that is written without waiting for a byte.
    """
    counts = np.full((1, 8), 512) if counts is None else counts
    with tempfile.TemporaryDirectory() as folder:
        counts.astype(np.int16).tofile(samples := Path(folder, "samples"))
        pins = "0123456789abcdef"[: counts.shape[1]]
        command = [
            bench(),
            "atmega328p",
            hex_path or bootloader(folder),
            samples,
            pins,
            *["once"] * written_once,
        ]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as board:
            try:
                yield board.stdout.readline().decode().strip()
            finally:
                board.kill()


def built_by_the_ide(sketch, libraries, folder):
    """The HEX of a sketch, built for an Uno as the Arduino IDE 1.8 does, with no warning from its libraries."""
    bench()
    for name in ("build", "cores"):
        (folder / name).mkdir(exist_ok=True)
    command = [
        needs.tool("arduino-builder"), "-compile", "-hardware", HARDWARE, "-hardware", "/usr/share/arduino-builder",
        "-tools", "/usr/bin", "-libraries", libraries, "-fqbn", "arduino:avr:uno", "-warnings", "all",
        "-build-path", folder / "build", "-build-cache", folder / "cores",
        "-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__", sketch,
    ]  # fmt: skip
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    warnings = [line for line in (done.stdout + done.stderr).splitlines() if "warning" in line.lower()]
    assert [line for line in warnings if not line.startswith(str(HARDWARE))] == [], warnings
    return (folder / "build" / f"{sketch.name}.hex").rename(folder / f"{sketch.stem}.hex")
