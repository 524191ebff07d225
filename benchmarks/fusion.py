"""Joint angles against an encoder, and learnt fusion against EMG alone: the figures of docs/imu-fusion.md."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from myoedge.core.geometry import Geometry
from myoedge.data.load import load
from myoedge.data.recording import Dataset, Motion
from myoedge.evaluation.scoring import evaluate
from myoedge.hil.replay.run import replay
from myoedge.model import Model
from myoedge.motion.options import MotionOptions
from myoedge.motion.stage import plan_angles
from myoedge.motion.yardstick import float_readings
from myoedge.training.trainer import train

FOLDS = 3
COUNTS = (8192.0, 65.5)
"""Per g and per deg/s, for an MPU6050 set to 4 g and 500 deg/s."""


def angles(folder: Path) -> None:
    print("| Run | Added bias (deg/s) | Integer (deg RMS) | Float (deg RMS) |\n|---|---|---|---|")
    for speed in ("slow", "medium"):
        run = loadmat(folder / f"raw_pitch_{speed}.mat", squeeze_me=True)
        names = [
            f"all_{kind}_{sensor}_{axis}" for sensor in "21" for kind in ("accel", "gyro") for axis in "xyz"
        ]
        for bias_dps in (0, 15):
            values = np.column_stack([run[name] + bias_dps * ("gyro_2" in name) for name in names])
            counts = np.rint(values * np.tile(np.repeat(COUNTS, 3), 2)).astype(np.int16)
            motion = Motion(counts, np.arange(len(counts)), 100.0, *COUNTS)
            stage, ends = plan_angles(MotionOptions(), motion, Geometry(100, 4, 1, 1)), motion.at + 1
            in_floats, _ = float_readings(stage.axes, stage.tuning, motion, ends)
            both = stage.start().feed(counts, motion.at, ends).angles / 100, in_floats
            errors = (np.array(both)[:, :, 2] - run["all_encoder"] + 180) % 360 - 180
            integer, floating = np.sqrt(np.mean(errors**2, axis=1))
            print(f"| {speed} | {bias_dps} | {integer:.2f} | {floating:.2f} |")


def split(dataset: Dataset, fold: int) -> tuple[Dataset, Dataset]:
    """Every third file is held out."""
    held = dataset.recordings[fold::FOLDS]
    rest = tuple(each for each in dataset.recordings if each not in held)
    return replace(dataset, recordings=rest), replace(dataset, recordings=held)


def accuracy_without_imu(model: Model, dataset: Dataset) -> float:
    right = [model.decide(model.counts(each)).labels == each.labels[0] for each in dataset.recordings]
    return float(np.concatenate(right).mean())


def fusion(folder: Path, classifiers: list[str], boards: list[str]) -> None:
    dataset = load(folder)
    print("\n| Classifier | Fusion | Integer (%) | Float (%) | IMU silent (%) |\n|---|---|---|---|---|")
    costs = [
        "\n| Classifier | Fusion | Board | Decisions | Mismatches | p50 | Flash | RAM |\n" + "|---" * 8 + "|"
    ]
    for classifier in classifiers:
        for mode in ("off", "learnt"):
            recipe = {"classifier.name": classifier, "motion.fusion": mode, "training.folds": 0}
            rows = []
            for fold in range(FOLDS):
                learnt, held = split(dataset, fold)
                model = train(learnt, recipe)
                result = evaluate(model, held)
                rows.append((result.accuracy, result.float_accuracy, accuracy_without_imu(model, held)))
            print(
                f"| {classifier} | {mode} | " + " | ".join(f"{100 * x:.1f}" for x in np.mean(rows, 0)) + " |"
            )
            for board in boards if classifier == classifiers[0] else ():
                run = replay(model, held, board)
                cells = (
                    run.decisions,
                    run.mismatches,
                    f"{run.cost.p50} {run.cost.unit}",
                    run.flash_bytes,
                    run.ram_bytes,
                )
                costs.append(f"| {classifier} | {mode} | {board} | " + " | ".join(map(str, cells)) + " |")
    print("\n".join(costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mpu6050/ and myo-imu/")
    parser.add_argument("--classifiers", nargs="+", default=["lda"])
    parser.add_argument("--boards", nargs="*", default=["emu-m0", "emu-m4"], help="for the first classifier")
    arguments = parser.parse_args()
    angles(arguments.data / "mpu6050")
    fusion(arguments.data / "myo-imu", arguments.classifiers, arguments.boards)


if __name__ == "__main__":
    main()
