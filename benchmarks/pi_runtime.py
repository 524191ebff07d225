"""The Pi runtime for ten minutes on the real clock: 8 channels at 1 kHz, two IMUs and five servos.

The chips are simulated, and their own work counts as the runtime's. It exits 1 unless the runtime keeps to its limits
of time and memory, memory is flat and every sample is accounted for. Linux only.
"""

import argparse
import contextlib
import os
import queue
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.group import JsonLines
from myoedge.board.pi.sampling.acquisition import batch_frames
from myoedge.board.pi.sampling.timing import Timing
from myoedge.board.pi.simulated.choice import open_rig
from myoedge.board.pi.simulated.pool import SimulatedPool
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.board.pi.stop import Stop
from myoedge.board.rig.file import Rig, read_rig
from myoedge.modelfile import load_model

RIG = Path(__file__).resolve().parents[1] / "examples" / "rigs" / "mcp3208-hand.toml"
MYOEDGE = (sys.executable, "-m", "myoedge")
MOST_CORE, MOST_MIB, MOST_START_S = 0.06, 150, 2.0
MOST_GROWTH_KIB = 1024
SETTLED = 0.1
"""Memory is compared from this share of the run on."""

Usage = dict[str, tuple[float, int]]
"""For each process, its CPU seconds and its resident KiB."""


class Listener(Observer):
    """Writes JSON lines as a piped run does, and hands the account to another thread when asked."""

    def __init__(self, descriptor: int) -> None:
        self.lines = JsonLines(descriptor, False, print)
        self._wanted = False
        self._answers: queue.Queue[Timing] = queue.Queue()

    def on_log(self, line: str) -> None:
        print(line)

    def on_command(self, command: Command) -> None:
        self.lines.send(command)

    def on_status(self, status: Callable[[], Status]) -> None:
        if self._wanted:
            self._wanted = False
            self._answers.put(status().timing)

    def timing(self) -> Timing:
        self._wanted = True
        return self._answers.get(timeout=120)


def recorded_model(folder: Path) -> Path:
    """Made in other processes, so that no training library is in this one's memory."""
    record = ["record", "--rig", str(RIG), "--simulate", "--fast", "--repetitions", "2", "--pause", "0.5"]
    for words in (record, ["train", "recordings", "--fusion", "learnt", "-o", "hand.myo"]):
        done = subprocess.run([*MYOEDGE, *words], cwd=folder, capture_output=True)
        if done.returncode:
            raise SystemExit(done.stderr.decode())
    return folder / "hand.myo"


def usage(pids: dict[str, int]) -> Usage:
    found = {}
    for name, pid in pids.items():
        threads = Path(f"/proc/{pid}/task").iterdir()
        seconds = sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        found[name] = seconds, pages * os.sysconf("SC_PAGE_SIZE") // 1024
    return found


def start(model: Path) -> tuple[float, float, int]:
    """Of the command itself at its first decision: the seconds passed, and all processes' CPU seconds and KiB."""
    command, began = [*MYOEDGE, "run", model, "--rig", RIG, "--simulate"], time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        run.stdout.readline()
        seconds = time.monotonic() - began
        workers = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        used = usage({pid: int(pid) for pid in (run.pid, *workers)})
        run.terminate()
    return seconds, *map(sum, zip(*used.values(), strict=True))


def starting(model: Path) -> dict[str, bool]:
    built_kib = start(model)[2]
    seconds, cpu_s, kib = min(start(model) for _ in range(3))
    mib = max(built_kib, kib) / 1024
    return {
        f"`run` decided after {seconds:.2f} s ({cpu_s:.2f} s of CPU), within {MOST_START_S:g} s": seconds
        <= MOST_START_S,
        f"`run` and its workers held {mib:.0f} MiB, within {MOST_MIB}": mib <= MOST_MIB,
    }


def cost(pool: SimulatedPool, seconds: float) -> dict[str, bool]:
    pids = {"runtime": os.getpid(), **{each.name: each.process.pid for each in pool.workers}}
    first = usage(pids)
    time.sleep(SETTLED * seconds)
    settled = usage(pids)
    time.sleep((1 - SETTLED) * seconds)
    rows = {
        name: ((cpu_s - first[name][0]) / seconds, kib, kib - settled[name][1])
        for name, (cpu_s, kib) in usage(pids).items()
    }
    rows["all"] = core, all_kib, growth_kib = tuple(map(sum, zip(*rows.values(), strict=True)))
    print(
        f"\n| Process | Share of one core (%) | Memory (MiB) | Growth after {SETTLED * seconds:g} s (KiB) |"
    )
    print("|---|---|---|---|")
    for name, (share, kib, growth) in rows.items():
        print(f"| {name} | {100 * share:.1f} | {kib / 1024:.0f} | {growth} |")
    return {
        f"at most {100 * MOST_CORE:.0f} % of one core": core <= MOST_CORE,
        f"at most {MOST_MIB} MiB": all_kib <= 1024 * MOST_MIB,
        f"memory grew by under {MOST_GROWTH_KIB} KiB": growth_kib < MOST_GROWTH_KIB,
    }


def account(listener: Listener, pool: SimulatedPool, rig: Rig) -> dict[str, bool]:
    """The runtime's counts against the clock's and the ADC's. The ADC is cut off, so that none is in flight."""
    adc, imu, world = rig.adc, rig.imu, pool.world
    timing, elapsed_s = listener.timing(), (pool.now_ns() - world.start_ns) / 1e9
    world.adc_fault = AdcFault.SILENT
    print("", *(f"{name:<7} {value}" for name, value in timing.rows()), "", sep="\n")
    time.sleep(1)
    taken, converted = listener.timing().taken, world.conversions // len(adc.inputs)
    frames_due, imu_due = elapsed_s * adc.rate_hz, elapsed_s * imu.rate_hz
    frames, imu_samples = timing.taken + timing.lost, timing.imu_taken + timing.imu_lost / len(imu.addresses)
    in_flight_s = 4 * batch_frames(adc.rate_hz) / adc.rate_hz
    return {
        f"{taken:,} frames taken in all, and the ADC converted {converted:,}": taken == converted,
        f"{frames:,} frames taken or lost, and {frames_due:,.0f} due by the clock": (
            0 <= frames_due + 1 - frames <= in_flight_s * adc.rate_hz
        ),
        f"{imu_samples:,.0f} IMU samples taken or lost, and {imu_due:,.0f} due by the clock": (
            abs(imu_due - imu_samples) <= 2 * in_flight_s * imu.rate_hz
        ),
        "the drivers kept the chips' rules": not world.violations,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    seconds = parser.parse_args().seconds
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        model = recorded_model(folder)
        verdicts = starting(model)
        rig, pool = open_rig(read_rig(RIG), simulate=True, fast=False, log=print)
        listener, stop = (
            Listener(stack.enter_context((folder / "decisions.jsonl").open("wb")).fileno()),
            Stop(),
        )
        stack.callback(listener.lines.close)
        run = LiveRun(load_model(model), rig, None, RunOptions(simulate=True), listener)
        running = stack.enter_context(ThreadPoolExecutor()).submit(run.run, stop, pool)
        try:
            listener.timing()
            verdicts |= cost(pool, seconds)
            verdicts |= account(listener, pool, rig)
        finally:
            stop.request("the benchmark is over.")
            running.result()
    print(f"\nLoad average {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")
    for claim, holds in verdicts.items():
        print(f"{'ok' if holds else 'FAILED':<7} {claim}")
    sys.exit(not all(verdicts.values()))


if __name__ == "__main__":
    main()
