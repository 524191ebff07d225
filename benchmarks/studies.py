"""The five built-in studies on the nearest public recordings.

    python benchmarks/studies.py quick [RECIPE]...   the time of each quick form, from a cold cache
    python benchmarks/studies.py full [RECIPE]...    the figures of each main comparison

Reports are left in --output. A full run that is interrupted resumes from there.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

from suites import DATA

RUNS = (
    ("forearm-orientation", "fors-emg", "Features and classifiers", []),
    ("forearm-orientation", "intensity", "Features and classifiers", ["--rate", "1000"]),
    ("myo-gyro-fusion", "myo-armband", "Classifiers", []),
    ("myo-gyro-fusion", "myo-imu", "With and without the IMU", []),
    ("ninapro-tuning", "ninapro-db5", "Hand and wrist movements", []),
    ("deep-learning-grasps", "uci-basic-hand", "Classical models", []),
    ("deep-learning-grasps", "robotic-hand", "Classical models on shuffled windows", []),
    ("muscle-power", "biopatrec", "Classifiers", []),
)
"""A recipe, its data, its main comparison there, and the flags that the data need."""


def study(recipe, data, folder, *flags):
    """The command's JSON, and its wall time."""
    command = [sys.executable, "-m", "myoedge", "study", recipe, DATA / data, "-o", folder, "--json", *flags]
    began_s = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout), time.perf_counter() - began_s


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("form", choices=["quick", "full"])
    parser.add_argument("recipes", nargs="*", metavar="RECIPE")
    parser.add_argument("--output", type=Path, default=Path("build/studies"))
    given = parser.parse_args()
    for recipe, data, comparison, flags in RUNS:
        if given.recipes and recipe not in given.recipes:
            continue
        folder = given.output / given.form / data
        if given.form == "quick":
            shutil.rmtree(folder / ".cache", ignore_errors=True)
            results, wall_s = study(recipe, data, folder, "--quick", *flags)
            candidates = [each for verdict in results["comparisons"] for each in verdict["candidates"]]
            failed = sum(bool(each["error"]) for each in candidates)
            print(
                f"{recipe} on {data}: {len(candidates)} candidates, {failed} failed, {wall_s:.0f} s",
                flush=True,
            )
            continue
        results, wall_s = study(recipe, data, folder, "--only", comparison, "--board", "off", *flags)
        (verdict,) = results["comparisons"]
        print(f"{recipe} on {data}, {comparison}: {verdict['metric']} in per cent, {wall_s:.0f} s")
        for each in verdict["candidates"]:
            figure = each["error"] or f"{100 * each['metrics'][verdict['metric']]['mean']:.1f}"
            print(f"  {each['name']}: {figure} ({each['protocol']})", flush=True)


if __name__ == "__main__":
    main()
