"""The set named ``default``: where the activity is, what shape it has and how strong it is, each kept apart.

Effort and contact change a signal's size far more than its shape. With the two in separate features, a shrunk
classifier can lean on the one that lasts.
"""

from myoedge.features.graph import Node, across, difference, log2, of_lane, ranked, ratio, sample, stored
from myoedge.features.scope import Scope, X, power


def share(s: Scope) -> Node:
    whole = log2(across(s.floored(abs(X), 1), s.lanes)) - s.log_frames
    return stored(s.log_mean(abs(X)) - whole, 10)


def shape(s: Scope) -> tuple[Node, ...]:
    sizes = [s.log_mean(abs(difference(X, order))) for order in range(3)]
    powers = [s.log_power(difference(X, order)) for order in range(4)]
    ratios = (sizes[1] - sizes[0], sizes[2] - sizes[1], powers[0] - sizes[0] * 2)
    return tuple(stored(each, 12) for each in (*ratios, powers[2] - powers[1], powers[3] - powers[2]))


def levels(s: Scope) -> tuple[Node, ...]:
    return ranked(power(s.log_mean(abs(difference(X)))), s.lanes)


def coupling(s: Scope) -> Node:
    size = s.log_power(X) + s.log_frames
    return stored(ratio(s.total(X * sample(1)), (of_lane(0, size) + of_lane(1, size)) * 0.5), 14)
