"""Training windows as a ring of electrodes would give them after turning."""

from dataclasses import replace

import numpy as np

from myoedge.core.arrays import Numbers
from myoedge.core.errors import InputError
from myoedge.windows import Windows, extract

_TURNS = (-1.0, -0.5, 0.5, 1.0)
"""In electrodes."""


def with_turned_copies(windows: Windows) -> Windows:
    """The windows, then a copy for each turn. A part turn lies between no turn and a whole one."""
    front, lanes = windows.front, windows.front.lanes
    if lanes < 3 or front.is_table:
        raise InputError(
            "--augment shift turns a ring of three or more electrodes.", "Leave it out for these data."
        )
    whole = {}
    for side in (-1, 1):
        everything = extract(
            front.with_lanes(np.roll(range(lanes), side).tolist(), front.features), windows.dataset
        )
        whole[side] = everything.take(np.searchsorted(everything.signal_ends, windows.signal_ends))

    def joined(name: str, by_power: bool) -> Numbers:
        still = getattr(windows, name)
        copies = [still]
        for turn in _TURNS:
            # Neighbouring electrodes' signals are far from alike, so they add by power.
            shares = np.array([1 - abs(turn), abs(turn)]) ** (0.5 if by_power else 1)
            mixed = shares[0] * still + shares[1] * getattr(whole[int(np.sign(turn))], name)
            copies.append(np.rint(mixed).clip(-32768, 32767) if still.dtype == np.int16 else mixed)
        return np.concatenate(copies).astype(still.dtype)

    copy = np.repeat(np.arange(len(_TURNS) + 1), len(windows))
    repeated = windows.take(np.tile(np.arange(len(windows)), len(_TURNS) + 1))
    return replace(
        repeated,
        features=joined("features", by_power=False),
        floats=joined("floats", by_power=False),
        signal=joined("signal", by_power=True),
        float_signal=joined("float_signal", by_power=True),
        signal_ends=repeated.signal_ends + copy * len(windows.signal),
    )
