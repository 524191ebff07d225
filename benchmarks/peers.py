"""Instructions, flash, RAM and accuracy on the reference workload: the peers. stages.py gives myoedge's.

Needs arm-none-eabi-gcc and the `bench` extra. CMSIS-DSP is fetched once, as pip's source package `cmsisdsp`.
"""

import sys
import tarfile
from dataclasses import replace
from pathlib import Path

import emlearn
import m2cgen
import micromlgen
import numpy as np
from fetched import fetched
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from workload import reference_workload

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.bench import measure

HERE = Path(__file__).with_name("peer_sources")
BOARDS = {"emu-m0": [], "emu-m4": ["-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]}
CMSIS_UNITS = {"CMSIS_F32": "arm_biquad_cascade_df2T_f32.c", "CMSIS_Q15": "arm_biquad_cascade_df1_fast_q15.c"}


def lda(features, labels):
    """Neither tool takes LDA, so its weights go into a logistic regression."""
    fitted, carrier = LinearDiscriminantAnalysis().fit(features, labels), LogisticRegression()
    carrier.coef_, carrier.intercept_, carrier.classes_ = fitted.coef_, fitted.intercept_, fitted.classes_
    return carrier


def micromlgen_lda(features, labels):
    call = "int classify(float *x) { return Eloquent::ML::Port::LogisticRegression().predict(x); }"
    code = f'#include "front.h"\n{micromlgen.port(lda(features, labels))}\n{call}'
    return {"classifier.cpp": code, "cstdarg": "#include <stdarg.h>"}


def m2cgen_lda(features, labels):
    """m2cgen writes doubles; here they are floats, which is far cheaper."""
    classes = len(np.unique(labels))
    call = f"""int classify(float *x) {{
        float scores[{classes}];
        int best = 0;
        score(x, scores);
        for (int i = 1; i < {classes}; i++) if (scores[i] > scores[best]) best = i;
        return best;
    }}"""
    return {"classifier.c": m2cgen.export_to_c(lda(features, labels)).replace("double", "float") + call}


def emlearn_forest(features, labels):
    forest = RandomForestClassifier(20, max_depth=8, random_state=0).fit(features, labels)
    code = emlearn.convert(forest, method="inline", dtype="int16_t").save(name="forest")
    call = f"int classify(int16_t *x) {{ return forest_predict(x, {features.shape[1]}); }}"
    headers = {path.name: path.read_text() for path in Path(emlearn.includedir).glob("eml_*.h")}
    return headers | {"classifier.c": f"#include <stdint.h>\n{code}\n{call}"}


PEERS = {
    "Float C, micromlgen LDA": ("PLAIN_FLOAT", False, micromlgen_lda),
    "Float C, m2cgen LDA": ("PLAIN_FLOAT", False, m2cgen_lda),
    "Float C, emlearn forest": ("PLAIN_FLOAT", False, emlearn_forest),
    "CMSIS-DSP f32, m2cgen LDA": ("CMSIS_F32", False, m2cgen_lda),
    "CMSIS-DSP fast q15, emlearn forest": ("CMSIS_Q15", False, emlearn_forest),
    "CMSIS-DSP f32, m2cgen LDA, per-step sums": ("CMSIS_F32", True, m2cgen_lda),
    "CMSIS-DSP fast q15, emlearn forest, per-step sums": ("CMSIS_Q15", True, emlearn_forest),
}
"""The filter, whether features come from per-step sums as myoedge's do, and the classifier."""


def cmsis_sources(unit):
    files = {"cmsis_compiler.h": (HERE / "cmsis_compiler.h").read_text()}
    with tarfile.open(fetched("cmsisdsp", "1.10.3")) as archive:
        for member in archive:
            top, _, path = member.name.partition("/")[2].partition("/")
            if member.isfile() and (top in ("Include", "PrivateInclude") or path.endswith(f"/{unit}")):
                files[unit if top == "Source" else path] = (
                    archive.extractfile(member).read().decode("utf-8-sig", "replace")
                )
    return files


def coefficients(sos, kind):
    """Each section with a peak gain of 1, in the order and signs that CMSIS-DSP takes."""
    z = np.exp(-1j * np.linspace(0, np.pi, 2000))[:, None] ** np.arange(3)
    rows = [[*(row[:3] / np.abs(z @ row[:3] / (z @ row[3:])).max()), *-row[4:]] for row in sos]
    if kind == "CMSIS_Q15":
        return [str(value) for row in rows for value in np.rint(np.insert(row, 1, 0) * 2**14).astype(int)]
    return [f"{value:.9e}f" for row in rows for value in row]


def harness(model, kind="PLAIN_FLOAT", per_step=False, feature_type="float"):
    design, geometry = model.front.filter, model.geometry
    settings = {
        "CHANNELS": model.channels,
        "WINDOW": geometry.window,
        "STEP": geometry.step,
        "SECTIONS": len(design.sos),
        "FILTER": kind,
        "PER_STEP_SUMS": int(per_step),
        "FEATURE_TYPE": feature_type,
        "OFFSETS": f"{{{', '.join(map(str, design.offsets))}}}",
        "COEFFICIENTS": f"{{{', '.join(coefficients(design.sos, kind))}}}",
    }
    workload = "".join(f"#define {name} {value}\n" for name, value in settings.items())
    return {"workload.h": workload} | {name: (HERE / name).read_text() for name in ("main.c", "front.h")}


def run(sources, board, model, dataset):
    """The measurement, and for each decision its instructions, true label, label and features."""
    step, steps, truth = model.geometry.step, [], []
    for recording in dataset.recordings:
        counts = model.counts(recording)
        rows = counts[: len(counts) // step * step].reshape(-1, step * model.channels)
        steps.append(np.column_stack([np.arange(len(rows)) == 0, rows]))
        truth.append(recording.labels[step - 1 :: step])
    result = measure(
        sources,
        board,
        data=np.concatenate(steps).astype("<i2").tobytes(),
        compiler="arm-none-eabi-gcc",
        flags=[
            "-w",
            "-DARM_MATH_LOOPUNROLL",
            "-fsingle-precision-constant",
            "-fno-exceptions",
            *BOARDS[board],
        ],
        libraries=True,
        roots=["pipeline_init", "pipeline_step"],
    )
    rows = np.frombuffer(result.output, "<f4").reshape(-1, 1 + 4 * model.channels)
    due = rows[:, 0] >= 0
    return result, np.array(result.instructions)[due], np.concatenate(truth)[due], rows[due, 0], rows[due, 1:]


def peer_sources(model, train, kind, per_step, fit):
    """Each classifier learns from the features that its own front end gives in the emulator."""
    sources = harness(model, kind, per_step, "int16_t" if fit is emlearn_forest else "float")
    sources |= {"front.c": (HERE / "front.c").read_text()} | (
        cmsis_sources(CMSIS_UNITS[kind]) if kind in CMSIS_UNITS else {}
    )
    *_, labels, _, features = run(
        sources | {"classifier.c": "int classify(void *x) { return 0; }"}, "emu-m4", model, train
    )
    return sources | fit(features, labels)


def report(name, sources, model, test):
    """Instructions are the median over one recording of each class; accuracy is over them all."""
    sample = replace(test, recordings=tuple({each.labels[0]: each for each in test.recordings}.values()))
    (_, m0, *_), (size, m4, *_) = (run(sources, board, model, sample) for board in BOARDS)
    _, _, truth, labels, _ = run(sources, "emu-m4", model, test)
    figures = (np.median(m0), np.median(m4), size.flash_bytes, size.static_ram_bytes + size.stack_bytes)
    print(
        f"| {name} | {' | '.join(f'{int(each):,}' for each in figures)} | {100 * np.mean(truth == labels):.1f} % |",
        flush=True,
    )


def main():
    np.seterr(all="warn", under="ignore")  # Importing emlearn makes every one an error.
    model, train, test = reference_workload()
    print(
        "| Pipeline | Cortex-M0+ | Cortex-M4F | Flash (M4F) | RAM (M4F) | Accuracy |\n|---|---|---|---|---|---|"
    )
    for name, peer in PEERS.items():
        report(name, peer_sources(model, train, *peer), model, test)


if __name__ == "__main__":
    main()
