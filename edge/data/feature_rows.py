"""Telling a table of ready-made features from a signal."""

from collections.abc import Sequence

import numpy as np

from myoedge.data.behaviour import finite_values
from myoedge.data.headings import words
from myoedge.data.runs import run_edges
from myoedge.data.take import Sheet

_FEATURE_WORDS = frozenset({
    "mav", "rms", "wl", "zc", "ssc", "var", "iemg", "wamp", "mnf", "mdf", "mean", "std", "dasdv", "skewness",
    "kurtosis", "feature", "feat", "energy", "entropy",
})  # fmt: skip


def is_feature_table(
    first: Sheet, channels: Sequence[int], label: int | None, time: int | None, rate_hz: float | None
) -> bool:
    """Features are named as such, change class from row to row, or differ in size and sign as no electrodes do."""
    kinds = [_FEATURE_WORDS.intersection(words(first.headings[at])) for at in channels if first.headings]
    # With a rate, one measure of each channel, such as its RMS, is an envelope.
    named = 0 if rate_hz and len(frozenset[str]().union(*kinds)) == 1 else sum(map(bool, kinds))
    # Rows that have a time or a stated rate are samples.
    if first.about.rate_hz or time is not None or len(channels) < 2:
        return False
    if label is None:
        return 2 * named > len(channels)
    lengths = np.diff(run_edges(finite_values(first.columns[label])))
    if 2 * named > len(channels) or (len(lengths) > 16 and np.median(lengths) < 3):
        return True
    heads = (
        [finite_values(first.columns[at]).astype(np.float64) for at in channels[:128]]
        if len(channels) > 16
        else []
    )
    # A magnitude keeps one sign and is skewed; a signal is not.
    lopsided = [
        abs(np.mean(((each - each.mean()) / each.std()) ** 3)) > 0.7
        for each in heads
        if len(each) and each.std()
    ]
    one_signed = [each.min() >= 0 or each.max() <= 0 for each in heads if len(each)]
    return bool(heads) and 2 * sum(lopsided) > len(heads) and 2 * sum(one_signed) > len(heads)
