"""Each feature set's estimated flash beside the size that it is built to, for 8 channels at 1 kHz.

    python benchmarks/flash_estimates.py [SET]...

It exits with 1 if an estimate is more than 20 % from a built size.
"""

import sys

import myoedge
from myoedge.board.build.arduino import avr_model_bytes
from myoedge.board.build.bare_metal import Toolchain
from myoedge.board.build.image import MODEL_NAME, Job
from myoedge.board.catalogue.load import find_board
from myoedge.features.catalogue import SETS
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.firmware_gen.c.generate import generate_c

BUILDS = [
    (board, compiler) for compiler in ("ziglang", "arm-none-eabi-gcc") for board in ("emu-m4", "emu-m0")
]
TOLERANCE = 0.2


def built_bytes(model, board, compiler):
    """As ``hil`` counts them: the calls that a product makes, and all that they need."""
    tools = Toolchain(find_board(board), compiler)
    objects = tools.compile(generate_c(model, "hand"), ["hand.c"])
    return tools.size(objects, ["hand_init", "hand_push", "hand_step"])[0]


def main():
    print(
        "| Set | Estimate |",
        *(f"`{board}`, {compiler} |" for board, compiler in BUILDS),
        "AVR estimate | `mega` |",
    )
    print("|---|" + "--:|" * (3 + len(BUILDS)))
    dataset, errors = myoedge.simulate(0, 8, 1000, repetitions=1, seconds=1), []
    for name in sys.argv[1:] or SETS:
        model = myoedge.train(dataset, {"features.names": [name], "training.folds": 0})
        estimate, sizes = footprint(model).flash_bytes, [built_bytes(model, *each) for each in BUILDS]
        errors += [estimate / size - 1 for size in sizes]
        on_avr = avr_model_bytes(Job(find_board("mega"), generate_c(model, MODEL_NAME), {}))
        avr_estimate = footprint(model, avr=True).flash_bytes
        errors.append(avr_estimate / on_avr - 1)
        print(
            f"| `{name}` |", *(f"{each:,} |" for each in (estimate, *sizes, avr_estimate, on_avr)), flush=True
        )
    print(f"\nEstimates are from {min(errors):+.0%} to {max(errors):+.0%} of the built sizes.")
    if max(map(abs, errors)) > TOLERANCE:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
