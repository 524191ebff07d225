"""Whether a program that was built keeps up with its samples, found on an emulated board."""

from dataclasses import replace

import numpy as np

from myoedge.board.build.program import Program
from myoedge.board.catalogue.board import Board
from myoedge.board.link.steps import encode_steps, first_deciding_step
from myoedge.core.arrays import Int16s
from myoedge.core.errors import InputError, MyoedgeError
from myoedge.hil.boards.held_board import hold
from myoedge.hil.boards.stand_ins import emulated_board
from myoedge.hil.emulators.playback import FULL_SCALE, play
from myoedge.hil.replay.figures import LIGHTER, too_slow
from myoedge.hil.results.meter import meter_for
from myoedge.model import Model

_STEPS = 6
_LIVE_S = 0.6
"""For a queue to fill, where the sketch is only a little too slow."""
_EFFORT = 8
"""The test signal's level over rest's."""
_SLACK = 1.02
"""How much further apart two lines may be printed than their decisions were made."""


def with_pace(program: Program, model: Model) -> Program:
    """The program with its ``load``, and with ``too_slow`` if it cannot keep up; ``flash`` refuses such a Live.

    An AVR's Live sketch runs whole in simavr. For the rest the model alone is timed, on an emulated board with
    the same core. Where there is none, or a tool is missing, ``notes`` says so.
    """
    if model.front.is_table or not program.board.clock_hz:
        return program
    try:
        twin = emulated_board(program.board, "--board")
    except InputError:
        return _unchecked(
            program, "no emulated board has its core. `myoedge hil` times it on the board itself."
        )
    try:
        whole = program.sketch == "live" and twin.emulator == "simavr"
        if whole and program.analog_pins and set(program.analog_pins) <= set(twin.analog_pins):
            return _run_live(program, model)
        return _time_model(program, model, twin)
    except MyoedgeError as error:
        return _unchecked(program, error.one_line)


def _unchecked(program: Program, reason: str) -> Program:
    """Only Live must keep up."""
    note = f"whether {program.board.name} keeps up was not checked: {reason}"
    return replace(program, notes=(*program.notes, note)) if program.sketch == "live" else program


def _signal(model: Model, steps: int) -> Int16s:
    shape = model.geometry.window + steps * model.geometry.step, model.channels
    noise = np.random.default_rng(0).normal(model.rest_mean, _EFFORT * np.array(model.rest_rms), shape)
    return np.clip(noise, -32768, 32767).astype(np.int16)


def _run_live(program: Program, model: Model) -> Program:
    step_ms, board = model.geometry.step_ms, program.board
    counts = _signal(model, max(_STEPS, round(1000 * _LIVE_S / step_ms))).clip(0, FULL_SCALE)
    pins = [board.analog_pins.index(pin) for pin in program.analog_pins]
    run = play(board, program.image.form(".hex"), counts, pins=pins, rate_hz=model.rate_hz, tail_s=0)
    if run.crash or b"self-test passed" not in run.serial:
        note = f"in simavr, the sketch {'crashes' if run.crash else 'fails its self-test'}: it may be short of RAM."
        return replace(program, notes=(*program.notes, note))
    text = np.frombuffer(b"\n" + run.serial, np.uint8)
    decided_s = run.serial_s[(text[:-1] == ord("\n")) & (text[1:] != ord("#"))]
    every_ms = 1000 * float(np.diff(decided_s).mean()) if len(decided_s) > 1 else None
    if every_ms is not None and every_ms < _SLACK * step_ms and b"frames lost" not in run.serial:
        return replace(program, load=run.busy if run.busy and run.busy < 1 else None)
    pace = f"decides every {every_ms:.3g} ms" if every_ms else "hardly decides"
    verdict = (
        f"the model is too slow for {board.name}: in simavr, Live loses frames and {pace}, "
        f"where a step is {step_ms:g} ms. {LIGHTER}"
    )
    return replace(program, load=run.busy, too_slow=verdict)


def _time_model(program: Program, model: Model, twin: Board) -> Program:
    step_ms = model.geometry.step_ms
    with hold(twin) as held, held.connect(model) as connection:
        device = connection.device
        steps = encode_steps(_signal(model, _STEPS), None, model.geometry, device.hello.imu_values)
        meter = meter_for(twin, device.hello)
        costs = meter.costs(device.run(steps, push=True).ticks())[first_deciding_step(model.geometry) :]
    compute_ms = float(np.median(costs)) * meter.ms_per_unit
    verdict = too_slow(program.board.name, compute_ms, step_ms) if compute_ms > step_ms else None
    return replace(program, load=compute_ms / step_ms, too_slow=verdict)
