"""Build a model's export with sanitizers and hold it against the reference."""

import os
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from myoedge.core.decision import ADDED, FIRST
from myoedge.firmware_gen.export import export
from support import needs

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
_LEVEL = ["-O1"] if os.environ.get("CI") else ["-O0", "-Dalways_inline=unused"]
"""Unoptimised, a build takes half the time and keeps every check. CI adds the optimiser's warnings."""
SANITIZERS = [*_LEVEL, "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
_PUSH, _STEP, _IMU, _INIT = range(4)
_DECISION, _FILTER, _FEATURES, _MOTION = -1, 0, 1, 4
_programs = {}


def run(command, **options):
    """Standard output of a command that must succeed in silence."""
    done = subprocess.run([str(word) for word in command], capture_output=True, timeout=600, **options)
    assert (done.returncode, done.stderr.decode()) == (0, ""), done.stderr.decode()
    return done.stdout.decode()


def _program(model, flags):
    key = model.fingerprint, flags
    if key not in _programs:
        folder = tempfile.TemporaryDirectory()
        export(model, folder.name, name="hand")
        sources = [Path(__file__).with_name("driver.c"), "hand.c"]
        run(
            [needs.tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, *flags, "-I.", *sources],
            cwd=folder.name,
        )
        _programs[key] = folder
    return Path(_programs[key].name, "a.out")


def _records(model, counts, motion, pushed_first):
    """Push some frames, step while whole steps are left, and push the rest."""
    step, frame, sent, records = model.geometry.step, 0, 0, [[_INIT]]
    ends = model.geometry.ends(len(counts))
    while frame < len(counts):
        size = step if frame >= pushed_first and frame + step <= len(counts) else 1
        if motion is not None:
            if ((ends > frame) & (ends < frame + size)).any():  # Later IMU samples would reach that decision.
                size = 1
            due = np.searchsorted(motion.at, frame + size)
            records += [[_IMU, *sample] for sample in motion.samples[sent:due]]
            sent = due
        stepping = size == step and frame >= pushed_first
        records += [[_STEP if stepping else _PUSH], counts[frame : frame + size].ravel()]
        frame += size
    return np.concatenate(records).astype(np.int16).tobytes()


def assert_c_equals_reference(model, counts, motion=None, flags=(), command=None):
    """Filtered samples, features, angles and decisions: by push, by step, and by a mixture."""
    counts = np.asarray(counts, np.int16)
    expected = model.decide(counts, motion)
    assert len(expected.ends), "the signal is shorter than a window"
    script = b"".join(_records(model, counts, motion, first) for first in (len(counts), 0, 3))
    runs = run(command or [_program(model, tuple(flags))], input=script).split("init\n")[1:]
    assert len(runs) == 3
    for printed in runs:
        seen = defaultdict(list)
        for line in printed.splitlines():
            stage, lane, *values = map(int, line.split())
            seen[stage, lane] += values
        for lane, samples in enumerate(expected.filtered.T):
            np.testing.assert_array_equal(seen[_FILTER, lane][: len(samples)], samples, "filter")
        np.testing.assert_array_equal(seen[_FEATURES, 0], expected.features.ravel(), "features")
        np.testing.assert_array_equal(seen[_MOTION, 0], expected.angles.ravel(), "angles")
        decisions = np.column_stack([expected[field.name] for field in (*FIRST, *ADDED)])
        np.testing.assert_array_equal(seen[_DECISION, 0], decisions.ravel(), "decisions")
