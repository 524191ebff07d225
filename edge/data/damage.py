"""How many damaged rows are few, and what becomes of them."""

import numpy as np

from myoedge.arrays import Bools, Int32s
from myoedge.data.runs import run_edges
from myoedge.data.take import About
from myoedge.errors import InputError

_MOST_SHARE = 0.01
_ALWAYS_FEW = 3
_BREAK_ROWS = 5
"""So many damaged rows together leave a gap."""


def tolerable(damaged: int, rows: int) -> bool:
    return damaged <= max(min(_ALWAYS_FEW, rows // 8), _MOST_SHARE * rows)


def too_damaged(name: str, damaged: int, rows: int, cause: str) -> InputError:
    return InputError(
        f"{name} has {damaged:,} damaged rows among {rows:,}: {cause}.\n"
        "Mend the file or leave it out. If one column is at fault, name the others with --columns."
    )


def account_for(about: About, sound: Bools, lines: Int32s | None) -> tuple[About, tuple[int, ...]]:
    """Report the rows that will be dropped, and give the gaps that they leave among the others."""
    damaged = np.flatnonzero(~sound)
    place = f"row {damaged[0] + 1}" if lines is None else f"line {lines[damaged[0]]}"
    if not tolerable(len(damaged), len(sound)):
        cause = f"{place} is the first with a value that is missing, NaN or no number"
        raise too_damaged(about.name, len(damaged), len(sound), cause)
    edges = run_edges(sound)
    long = edges[:-1][~sound[edges[:-1]] & (np.diff(edges) >= _BREAK_ROWS)]
    count = (
        f"1 damaged row, at {place}"
        if len(damaged) == 1
        else f"{len(damaged)} damaged rows, the first at {place}"
    )
    return about.faulting(f"dropped {count}"), tuple(np.cumsum(sound)[long].tolist())
