"""How many damaged rows are few, and what becomes of them."""

from collections import Counter

import numpy as np

from myoedge.arrays import Bools, Int32s, Numbers
from myoedge.data.runs import run_edges
from myoedge.data.take import About, Words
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


def sound_values(column: Numbers, logged: bool) -> Bools:
    """Finite values. In a log of small counts, one beyond 16 bits is two that have run together."""
    if column.dtype.kind != "f":
        return np.ones(len(column), bool)
    size = np.abs(column)
    sound: Bools = size < min(1e30, np.finfo(column.dtype).max)
    if logged and (size > 32768).any() and (size < 1 << 14).mean() >= 1 - _MOST_SHARE:
        return size <= 32768 if (column[sound] == np.rint(column[sound])).all() else sound
    return sound


def without_stray_labels(labels: Words, about: About) -> tuple[Words, About]:
    """A label on only a row or two, among others that last, is a garbled one."""
    counts = np.bincount(labels.codes, minlength=len(labels.names))
    rows: Counter[str] = Counter()
    for name, count in zip(labels.names, counts.tolist(), strict=True):
        rows[name.casefold()] += count
    stray = [name for name in labels.names if name and 0 < rows[name.casefold()] <= 2]
    if not stray or len(run_edges(labels.codes)) > len(labels) // 16:
        return labels, about
    fault = f"left {', '.join(map(repr, stray[:3]))} unlabelled, as each is on only a row or two"
    return Words(labels.codes, tuple("" if name in stray else name for name in labels.names)), about.faulting(
        fault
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


def account_for_skips(about: About, counter: Numbers, title: str) -> tuple[About, tuple[int, ...]]:
    """Report where a count of samples skips, other than as it wraps, and give the gaps that this shows."""
    steps = np.diff(counter.astype(np.float64))
    if not len(steps) or not np.isfinite(steps).all():
        return about, ()
    lost = (steps - 1) % (float(counter.max()) - float(counter.min()) + 1)
    if not 0 < (skips := np.count_nonzero(lost)) <= len(steps) // 10:
        return about, ()
    fault = f"the count in {title} skips {'once' if skips == 1 else f'{skips} times'}, so samples are missing"
    return about.faulting(fault), tuple((np.flatnonzero(lost >= _BREAK_ROWS) + 1).tolist())
