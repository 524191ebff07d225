"""How much faster than real time ``myoedge hil`` replays the reference workload: 8 channels at 1 kHz.

The whole command is timed, from Python's start to its exit. CPU time includes the emulator's and the compiler's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from suites import DATA
from workload import reference_workload

import myoedge

TARGET = 5


def cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    model, _, test = reference_workload()
    signal_s = sum(len(each.samples) for each in test.recordings) / model.rate_hz
    print(f"{signal_s:.0f} s of signal; the target on emu-m4 is {TARGET} times real time")
    with tempfile.TemporaryDirectory() as folder:
        path = myoedge.save_model(model, Path(folder, "workload.myo"))
        data = DATA / "intensity" / "S1", "--where", "effort=20P,50P,80P"
        for board in "emu-m4", "emu-m0":
            for build in "first run", "built":
                began_s, began_cpu_s = time.perf_counter(), cpu_s()
                command = [sys.executable, "-m", "myoedge", "hil", path, *data, "--board", board, "--json"]
                environment = os.environ | {"MYOEDGE_CACHE": folder}
                done = subprocess.run(command, stdout=subprocess.PIPE, env=environment, check=True)
                wall_s, used_s = time.perf_counter() - began_s, cpu_s() - began_cpu_s
                print(
                    f"{board}, {build:9}  {json.loads(done.stdout)['decisions']:,} decisions  "
                    f"wall {wall_s:4.1f} s, {signal_s / wall_s:3.0f} times real time  "
                    f"CPU {used_s:4.1f} s, {signal_s / used_s:3.0f} times"
                )


if __name__ == "__main__":
    main()
