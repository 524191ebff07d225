"""Which values are needed at which lanes and pairs, for the features that are wanted and no others."""

import itertools
from collections.abc import Callable, Iterable

from myoedge.features.graph import Node, depth

Site = tuple[int, ...]
"""One lane, two, or none for what belongs to them all."""

REACH = 4

STREAMED = ("total", "least_block", "peak", "latest", "window")
"""The operations that gather a window's frames into one value."""
POOLED = ("across", "ranked")
"""The operations that read every lane or every pair."""


def every(lanes: int, arity: int) -> tuple[Site, ...]:
    return tuple(itertools.combinations(range(lanes), arity))


def neighbours(lanes: int, reach: int = REACH) -> tuple[Site, ...]:
    """The pairs that are at most ``reach`` apart around a ring."""
    return tuple((a, b) for a, b in every(lanes, 2) if min(b - a, lanes - b + a) <= reach)


def sites_read(node: Node, site: Site) -> tuple[Site, ...]:
    """The sites at which a node reads its arguments."""
    if node.op == "of_lane":
        return ((site[int(node.params[0])],),)
    return every(*map(int, node.params)) if node.op in POOLED else (site,)


def reached(roots: Iterable[Node], stops_at: Callable[[Node], bool]) -> list[Node]:
    """The roots and all that they read, but not the arguments of a node that it stops at."""
    found: dict[Node, None] = {}
    waiting = list(roots)
    while waiting:
        if (node := waiting.pop()) not in found:
            found[node] = None
            waiting += () if stops_at(node) else node.args
    return list(found)


def delays(roots: Iterable[Node]) -> list[Node]:
    """Those that the roots read, looking inside no sum over a window. Each comes before any that it delays."""
    found = reached(roots, lambda node: node.op in STREAMED)
    return sorted((node for node in found if node.op == "delay"), key=depth, reverse=True)


def needed(wanted: Iterable[tuple[Node, Site]]) -> dict[Site, list[Node]]:
    """Each site's nodes that have a value at every decision, arguments first. Site () has those of all."""
    found: dict[Site, dict[Node, None]] = {}

    def visit(node: Node, site: Site) -> None:
        site = () if node.op in POOLED else site
        if node not in found.setdefault(site, {}):
            if node.op not in STREAMED:
                for argument, source in itertools.product(node.args, sites_read(node, site)):
                    visit(argument, source)
            found[site][node] = None

    for node, site in wanted:
        visit(node, site)
    return {site: list(found[site]) for site in sorted(found, key=lambda site: (len(site), site))}
