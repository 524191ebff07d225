"""The Pi runtime for ten minutes on the real clock: 8 channels at 1 kHz, two IMUs and five servos.

The chips are simulated, and their own work counts as the runtime's. It exits 1 unless memory is flat, every
sample is accounted for and the runtime takes under 15 % of one core. Linux only.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from myoedge.board.pi.acquisition import batch_frames
from myoedge.board.pi.control import Controller
from myoedge.board.pi.engines.table import open_engine
from myoedge.board.pi.outputs import JsonLines, Outputs
from myoedge.board.pi.rig import Rig, read_rig
from myoedge.board.pi.simulated.crew import SimulatedCrew
from myoedge.board.pi.simulated.stand_in import rig_and_crew
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.model import Model
from myoedge.modelfile import load_model

RIG = Path(__file__).resolve().parents[1] / "examples" / "rigs" / "mcp3208-hand.toml"
MOST_CORE = 0.15
MOST_GROWTH_KIB = 1024
SETTLED = 0.1
"""Memory is compared from this share of the run on."""

Usage = dict[str, tuple[float, int]]
"""For each process, its CPU seconds and its resident KiB."""


def recorded_model(folder: Path) -> Model:
    """Made in other processes, so that no training library is in this one's memory."""
    record = ["record", "--rig", str(RIG), "--simulate", "--fast", "--repetitions", "2", "--pause", "0.5"]
    for words in (record, ["train", "recordings", "--fusion", "learnt", "-o", "hand.myo"]):
        done = subprocess.run([sys.executable, "-m", "myoedge", *words], cwd=folder, capture_output=True)
        if done.returncode:
            raise SystemExit(done.stderr.decode())
    return load_model(folder / "hand.myo")


def usage(crew: SimulatedCrew) -> Usage:
    found = {}
    for name, pid in {
        "runtime": os.getpid(),
        **{each.name: each.process.pid for each in crew.workers},
    }.items():
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        found[name] = seconds, pages * os.sysconf("SC_PAGE_SIZE") // 1024
    return found


def step_until(controller: Controller, seconds: float) -> None:
    while controller.seconds < seconds:
        controller.step()


def cost(controller: Controller, crew: SimulatedCrew, seconds: float) -> dict[str, bool]:
    first = usage(crew)
    step_until(controller, SETTLED * seconds)
    settled = usage(crew)
    step_until(controller, seconds)
    last = usage(crew)
    rows = {
        name: ((last[name][0] - first[name][0]) / seconds, last[name][1], last[name][1] - settled[name][1])
        for name in last
    }
    rows["all"] = core, _, growth_kib = tuple(map(sum, zip(*rows.values(), strict=True)))
    print(f"| Process | Share of one core (%) | Memory (MiB) | Growth after {SETTLED * seconds:g} s (KiB) |")
    print("|---|---|---|---|")
    for name, (share, kib, growth) in rows.items():
        print(f"| {name} | {100 * share:.1f} | {kib / 1024:.0f} | {growth} |")
    return {
        f"under {100 * MOST_CORE:.0f} % of one core": core < MOST_CORE,
        f"memory grew by under {MOST_GROWTH_KIB} KiB": growth_kib < MOST_GROWTH_KIB,
    }


def account(controller: Controller, crew: SimulatedCrew, rig: Rig) -> dict[str, bool]:
    """The runtime's counts against the clock's and the ADC's. The ADC is cut off, so that none is in flight."""
    adc, imu, world = rig.adc, rig.imu, crew.world
    controller.step()
    timing, elapsed_s = controller.timing(), (crew.now_ns() - world.start_ns) / 1e9
    world.adc_fault = AdcFault.SILENT
    step_until(controller, controller.seconds + 1)
    taken, converted = controller.timing().taken, world.conversions // len(adc.inputs)
    frames_due, imu_due = elapsed_s * adc.rate_hz, elapsed_s * imu.rate_hz
    frames, imu_samples = timing.taken + timing.lost, timing.imu_taken + timing.imu_lost / len(imu.addresses)
    in_flight_s = 4 * batch_frames(adc.rate_hz) / adc.rate_hz
    print("", *(f"{name:<7} {value}" for name, value in timing.rows()), "", sep="\n")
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
        folder, log = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
        model = recorded_model(folder)
        engine = open_engine(model, "c", print)
        rig, crew = rig_and_crew(read_rig(RIG), simulate=True, fast=False, log=print)
        stack.callback(crew.close)
        lines = JsonLines(stack.enter_context((folder / "decisions.jsonl").open("wb")).fileno(), False, print)
        outputs = stack.enter_context(Outputs(model, rig, crew, lines, log.append))
        controller = Controller(model, rig, crew, engine, outputs, log.append)
        verdicts = cost(controller, crew, seconds)
        print("", *log, sep="\n")
        verdicts |= account(controller, crew, rig)
    print(f"Load average {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")
    for claim, holds in verdicts.items():
        print(f"{'ok' if holds else 'FAILED':<7} {claim}")
    sys.exit(not all(verdicts.values()))


if __name__ == "__main__":
    main()
