"""A feature plan's C on its own, fed any int16 samples with no filter in the way."""

import re
import subprocess

import numpy as np

from myoedge.core.geometry import Geometry
from myoedge.features.options import FeatureOptions
from myoedge.features.plan import plan_features
from myoedge.firmware_gen.c.generate import kernel_files
from myoedge.firmware_gen.emit.part import Context
from myoedge.firmware_gen.stages.features.part import part
from support import needs
from support.bench import measure
from support.native import SANITIZERS, STRICT

KERNELS = needs.ROOT / "firmware_gen" / "kernels"
_FLAGS = ["-std=c99", *STRICT, f"-I{KERNELS}"]

_MAIN = """
#include <stdio.h>
int main(void)
{
    static t_state_t state;
    int16_t n, rows[LANES][CHUNK], features[FEATURES];
    while (fread(&n, 2, 1, stdin)) {
        for (int lane = 0; lane < LANES; lane++) if (!fread(rows[lane], 2, (size_t)n, stdin)) return 1;
        if (t_chunk(&state, rows, (uint16_t)n, features)) fwrite(features, 2, FEATURES, stdout);
    }
    return 0;
}
"""

_BENCH_MAIN = """
#include "myoedge_bench.h"
static t_state_t state;
static int16_t n, rows[LANES][CHUNK], features[FEATURES];
void myoedge_bench(void)
{
    for (;;) {
        myoedge_bench_read(&n, 2);
        for (int lane = 0; lane < LANES; lane++) myoedge_bench_read(rows[lane], 2 * (uint32_t)n);
        if (t_chunk(&state, rows, (uint16_t)n, features)) myoedge_bench_write(features, sizeof features);
    }
}
"""

_AVR_MAIN = """
#include <avr/io.h>
#include <avr/sleep.h>
static const int16_t samples[][LANES][CHUNK] PROGMEM = SAMPLES;
static void send(char c) { while (!(UCSR0A & 1 << UDRE0)) {} UDR0 = (uint8_t)c; }
int main(void)
{
    static t_state_t state;
    static int16_t rows[LANES][CHUNK], features[FEATURES];
    UCSR0B = 1 << TXEN0;
    for (unsigned piece = 0; piece < sizeof samples / sizeof rows; piece++) {
        memcpy_P(rows, samples[piece], sizeof rows);
        for (unsigned i = t_chunk(&state, rows, CHUNK, features) ? 0 : FEATURES; i < FEATURES; i++) {
            send('#');
            for (int shift = 12; shift >= 0; shift -= 4) send("0123456789abcdef"[features[i] >> shift & 15]);
            if (i % 32 == 31 || i == FEATURES - 1) send('\\n');
        }
    }
    send(' ');
    sleep_mode(); /* With interrupts off, this ends the simulation. */
}
"""


def make_plan(names, lanes=2, window=200, step=50, block=50, rate_hz=1000.0, count=1.0, **options):
    geometry = Geometry(rate_hz, window, step, block)
    return plan_features(FeatureOptions(tuple(names.split(",")), **options), geometry, lanes, count)


def plan_part(plan, chunk=25, multiple=1):
    return part(plan, Context("t", plan.geometry, plan.lanes, chunk, len(plan.columns), 2, multiple=multiple))


def source(plan, chunk=25, multiple=1):
    """C that defines ``t_chunk``, which takes ``n`` frames and says whether it wrote the features."""
    made, geometry = plan_part(plan, chunk, multiple), plan.geometry
    includes = "\n".join(f'#include "{name}"' for name in ("myoedge_base.h", *made.kernels))
    fields = "\n".join(f"{f.ctype} {f.name}{''.join(f'[{n}]' for n in f.shape)};" for f in made.state)
    return f"""{includes}
#define LANES {plan.lanes}
#define CHUNK {chunk}
#define FEATURES {len(plan.columns)}
typedef struct {{ uint16_t filled; int32_t frames; {fields} }} t_state_t;
{made.code}
int t_chunk(t_state_t *state, int16_t lanes[LANES][CHUNK], uint16_t n, int16_t *features)
{{
    int16_t rows[{made.rows}][CHUNK + CHUNK % 2] MYOEDGE_ALIGNED;
    for (uint16_t lane = 0; lane < LANES; lane++) {{
        int16_t *x = rows[{made.row}];
        myoedge_copy(x, lanes[lane], n);
        {made.on_lane}
    }}
    state->frames += n;
    state->filled = (uint16_t)(state->filled + n);
    if (state->filled < {geometry.block}) return 0;
    state->filled = 0;
    {made.on_block}
    if (state->frames < {geometry.window}) return 0;
    state->frames -= {geometry.step};
    {made.on_decision}
    return 1;
}}
"""


def _records(signal, block, chunk, multiple=1):
    """The signal in pieces of random lengths, none of which crosses the end of a block."""
    random, start, records = np.random.default_rng(0), 0, []
    while start < len(signal):
        length = min(multiple * int(random.integers(1, chunk // multiple + 1)), block - start % block)
        records += [np.int16(length).tobytes(), signal[start : start + length].T.tobytes()]
        start += length
    return b"".join(records)


def build(plan, folder, chunk=25):
    """A function from (frames, lanes) to the C's raw features, compiled with the sanitizers on."""
    (folder / "features.c").write_text(source(plan, chunk) + _MAIN)
    flags = [*SANITIZERS, "-O0", *_FLAGS]
    subprocess.run([needs.tool("gcc"), *flags, "features.c", "-o", "features"], cwd=folder, check=True)

    def run(signal):
        data = _records(signal, plan.geometry.block, chunk)
        done = subprocess.run([folder / "features"], input=data, stdout=subprocess.PIPE, check=True)
        return np.frombuffer(done.stdout, np.int16).reshape(-1, len(plan.columns))

    return run


def run_on_emulator(plan, signal, board, compiler, chunk=25, multiple=1):
    """The raw features from a core that has fast paths."""
    files = {"features.c": source(plan, chunk, multiple) + _BENCH_MAIN}
    files |= kernel_files(plan_part(plan, chunk).kernels)
    data = _records(signal, plan.geometry.block, chunk, multiple)
    output = measure(files, board, data=data, compiler=compiler).output
    return np.frombuffer(output, np.int16).reshape(-1, len(plan.columns))


def run_on_avr(plan, signal, folder, chunk=25):
    """The raw features from simavr's ATmega1284P, which has the RAM for all of them at once."""
    pieces = signal.reshape(-1, chunk, plan.lanes).transpose(0, 2, 1).tolist()
    samples = str(pieces).translate(str.maketrans("[]", "{}"))
    (folder / "features.c").write_text(source(plan, chunk) + _AVR_MAIN.replace("SAMPLES", samples))
    flags = ["-Os", "-mmcu=atmega1284p", *_FLAGS]
    subprocess.run(
        [needs.tool("avr-gcc"), *flags, "features.c", "-o", "features.elf"], cwd=folder, check=True
    )
    simulate = [needs.tool("simavr"), "-m", "atmega1284p", "-f", "16000000", "features.elf"]
    done = subprocess.run(simulate, cwd=folder, capture_output=True, text=True, check=True, timeout=600)
    words = [int(word, 16) for word in re.findall("#([0-9a-f]{4})", done.stdout + done.stderr)]
    return np.array(words, np.uint16).view(np.int16).reshape(-1, len(plan.columns))


def hostile(frames, lanes, seed=0):
    """Stretches of full-scale squares and steps, silence, tiny noise, tones and noise of every size."""
    random = np.random.default_rng(seed)
    time = np.arange(frames)
    makers = (
        lambda: np.where(time // random.integers(1, 5) % 2, 32767, -32768),
        lambda: np.full(frames, random.choice([0, 0, 1, -1, 32767, -32768])),
        lambda: random.choice([-32768, 32767], frames),
        lambda: random.integers(-1, 2, frames),
        lambda: np.where(random.random(frames) < 0.02, random.choice([-32768, 32767, 1]), 0),
        lambda: 32767 * np.sin(time * random.uniform(0, np.pi)),
        lambda: random.normal(0, 2 ** random.uniform(0, 16), frames),
    )
    signal = np.zeros((frames, lanes), np.int16)
    for start in range(0, frames, -(-frames // 12)):
        alike = makers[random.integers(len(makers))]() if random.random() < 0.3 else None
        for lane in range(lanes):
            made = makers[random.integers(len(makers))]() if alike is None else alike
            signal[start:, lane] = np.clip(made, -32768, 32767)[start:]
    return signal
