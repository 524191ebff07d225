"""Hudgins's four sums in one pass over the signal."""

import numpy as np

from myoedge.arrays import Numbers
from myoedge.features.graph import difference, flips, sample
from myoedge.lazy import jit

_X = sample()
TERMS = (abs(_X), abs(difference(_X)), flips(_X), flips(difference(_X)))
"""What ``walk`` sums. The last two can be had in no other way."""


def walk(signal: Numbers, block: int, carried: Numbers) -> Numbers:
    """(terms, blocks, lanes) from (frames, lanes).

    ``carried`` is (3, lanes), zero at first: the last sample, and whether it and its slope were negative.
    """
    sums = np.zeros((len(TERMS), len(signal) // block, signal.shape[1]), carried.dtype)
    _walk(np.require(signal, requirements=["C", "W"]), block, carried, sums)
    return sums


@jit
def _walk(signal: Numbers, block: int, carried: Numbers, sums: Numbers) -> None:
    for index in range(sums.shape[1]):
        for lane in range(signal.shape[1]):
            last, below, falling = carried[0, lane], carried[1, lane] != 0, carried[2, lane] != 0
            zero = size = length = sums[0, index, lane]  # Of the sums' type, which widens each sample.
            crossings = turns = 0
            for frame in range(index * block, (index + 1) * block):
                x = zero + signal[frame, lane]
                now_below = (x < 0) | (below & (x == 0))
                now_falling = (x < last) | (falling & (x == last))
                size += abs(x)
                length += abs(x - last)
                crossings += now_below ^ below
                turns += now_falling ^ falling
                last, below, falling = x, now_below, now_falling
            carried[0, lane], carried[1, lane], carried[2, lane] = last, below, falling
            sums[0, index, lane], sums[1, index, lane] = size, length
            sums[2, index, lane], sums[3, index, lane] = crossings, turns
