"""Time and peak memory of ``myoedge train`` on one long recording of 12 channels at 2 kHz.

Give the lengths in minutes, and after ``--`` any flags for ``train``. The recording is noise whose size
depends on the gesture. It is written to the temporary folder: 150 minutes of volts take 2 GB there.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

CHANNELS, RATE_HZ, CLASSES, HOLD_S = 12, 2000, 8, 5
FORMS = {"counts": "%d", "volts": "%.6f"}
_VARIANTS = 5


def write_recording(path: Path, minutes: float, form: str) -> None:
    """A CSV file with a time and a label column. A few contractions of each class are used in turn."""
    random = np.random.default_rng(0)
    sizes, frames = random.uniform(20, 200, (CLASSES, CHANNELS)), HOLD_S * RATE_HZ
    contractions = []
    for turn in range(CLASSES * _VARIANTS):
        signal, text = random.normal(0, sizes[turn % CLASSES], (frames, CHANNELS)), io.StringIO()
        np.savetxt(text, signal + 2048 if form == "counts" else signal / 1000, FORMS[form], ",")
        contractions.append([f"{row},gesture{turn % CLASSES}\n" for row in text.getvalue().splitlines()])
    fractions = [f".{10_000 * at // RATE_HZ:04}," for at in range(RATE_HZ)]
    with path.open("w", encoding="utf-8") as stream:
        stream.write(f"time,{','.join(f'ch{at + 1}' for at in range(CHANNELS))},label\n")
        for second in range(round(60 * minutes)):
            turn, start = second // HOLD_S % len(contractions), second % HOLD_S * RATE_HZ
            rows = contractions[turn][start : start + RATE_HZ]
            stream.write(str(second).join(["", *map(str.__add__, fractions, rows)]))


def measure(*arguments: str | Path) -> tuple[float, float, float]:
    """The wall seconds, CPU seconds and peak megabytes of one command, in a process of its own."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "myoedge", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    assert process.stderr
    messages = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(messages or "myoedge was killed. Is there enough memory?")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="*", type=float, default=[15, 150])
    parser.add_argument("--form", choices=FORMS, action="append", help="Both by default.")
    own = sys.argv[1 : sys.argv.index("--") if "--" in sys.argv else None]
    given, flags = parser.parse_args(own), sys.argv[len(own) + 2 :]
    print("| Values | Minutes | File MB | Wall s | CPU s | Peak MB |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        data, model = Path(folder, "long.csv"), Path(folder, "long.myo")
        write_recording(data, 1.5, "counts")
        measure("train", data, "-o", model, *flags)  # The first run compiles the reference's loops.
        for form in given.form or FORMS:
            for minutes in given.minutes:
                write_recording(data, minutes, form)
                wall_s, cpu_s, peak_mb = measure("train", data, "-o", model, *flags)
                size_mb = data.stat().st_size / 1e6
                print(
                    f"| {form} | {minutes:g} | {size_mb:.0f} | {wall_s:.1f} | {cpu_s:.1f} | {peak_mb:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
