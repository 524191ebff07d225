"""Each named feature set with LDA: its accuracy in integers and in floating point, and what it costs.

    python benchmarks/feature_sets.py [SET]... [--write]

Costs are for 8 channels at 1 kHz, with 250 ms windows every 50 ms, on the emulated boards. It exits with 1 if
a board's decision differs from the reference, or if integers are more than a point from floats.
"""

import argparse
import re
from pathlib import Path

from accuracy import PROTOCOL, accuracies
from suites import DATA, SUITES

import myoedge
from myoedge.core.files import write_file
from myoedge.features.catalogue import SETS
from myoedge.hil.replay.costs import excerpt

PAGE = Path(__file__).resolve().parents[1] / "docs" / "features.md"
HEADER = """\
| Set | Values | `3dc` | in float | `myo-armband` | in float | `emu-m4` | `emu-m0` | RAM | Flash |
|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="*", metavar="SET")
    parser.add_argument("--write", action="store_true", help="put the rows into docs/features.md")
    arguments = parser.parse_args()
    suites = [list(SUITES[name]()) for name in ("3dc", "myo-armband")]
    costed = myoedge.load(DATA / "intensity" / "S1", rate_hz=1000, where="effort=50P")

    print(HEADER)
    faults = []
    for name in arguments.sets or SETS:
        recipe = myoedge.Recipe().changed(PROTOCOL | {"features.names": [name]})
        scores = [accuracies(recipe, splits).mean(axis=0) for splits in suites]
        model = myoedge.train(costed, recipe)
        m4, m0 = (
            myoedge.replay(model, excerpt(model, costed, steps=20), board, compiler="arm-none-eabi-gcc")
            for board in ("emu-m4", "emu-m0")
        )
        if m4.failures or m0.failures:
            raise SystemExit(f"{name}: {'; '.join(m4.failures + m0.failures)}")
        faults += [name for integer, floating in scores if abs(integer - floating) > 1]
        cells = [
            len(model.front.feature_names),
            *(f"{each:.1f}" for pair in scores for each in pair),
            *(f"{each:,}" for each in (m4.cost.max, m0.cost.max, m4.ram_bytes, m4.flash_bytes)),
        ]
        row = f"| `{name}` | {' | '.join(map(str, cells))} |"
        print(row, flush=True)
        if arguments.write:
            head, table, tail = PAGE.read_text().partition(HEADER)
            write_file(
                PAGE, head + table + re.sub(rf"^\| `{name}` \|.*", row, tail, count=1, flags=re.MULTILINE)
            )
    if faults:
        raise SystemExit(f"more than a point from float: {', '.join(faults)}")


if __name__ == "__main__":
    main()
