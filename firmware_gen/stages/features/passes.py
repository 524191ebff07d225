"""The order in which a decision's features are computed.

Most features need only their own site's sums. Three operations read other sites: ``of_lane`` (a pair reads one
of its lanes), ``across`` (a sum over all sites) and ``ranked`` (all lanes, sorted). Their argument must be ready
at every site before any site goes on, so the work falls into *passes*, and each such operation starts a new one.
For ``share``, which is log2(mav) - log2(across(mav)):

    pass 0, each lane:   mav from its sums;  all_mav += mav
    pass 1, each lane:   features[lane] = log2(mav) - log2(all_mav)

A local variable such as ``all_mav``, which takes a value from one pass to a later one, is a *carrier*. Within a
pass, sites with the very same work share a loop. That is all the lanes, unless some features were left out.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from myoedge.features.graph import Node
from myoedge.features.sites import STREAMED, Site, reached, sites_read

CROSS_SITE = ("of_lane", "across", "ranked")


@functools.cache
def pass_of(node: Node) -> int:
    """The first pass in which the node can be computed."""
    if node.op in STREAMED:
        return 0
    return max(map(pass_of, node.args), default=0) + (node.op in CROSS_SITE)


@dataclass(frozen=True)
class Carrier:
    """A variable that holds ``value``: for each lane, summed over the sites, or sorted, as ``op`` says."""

    op: str
    value: Node
    arity: int
    """Lanes in each of the sites that fill it."""

    @classmethod
    def read_by(cls, node: Node) -> "Carrier":
        """The one that a cross-site operation reads. Both sides of a pair read the same."""
        return cls(node.op, node.args[0], 1 if node.op == "of_lane" else int(node.params[1]))


@dataclass(frozen=True)
class Work:
    """What a site does in one pass."""

    arity: int
    group: int | None
    """Which group of sites it keeps its sums with, if it has any."""
    stores: tuple[Node, ...]
    """Its features."""
    fills: tuple[Carrier, ...]
    """What it leaves for later passes."""
    filled: tuple[Carrier, ...]
    """What it left for each lane in earlier passes, and so need not compute again."""


Loops = dict[Work, dict[Site, list[int]]]
"""One pass: for each loop's work, its sites, and for each of those the columns that ``Work.stores`` go to."""


def plan_passes(
    outputs: Sequence[tuple[Node, Site]], needs: Mapping[Site, Sequence[Node]], groups: Mapping[Site, int]
) -> tuple[dict[Carrier, Node], list[Loops]]:
    """Every carrier with a node that reads it, and the passes in order."""
    columns: dict[Site, list[int]] = {site: [] for site in needs}
    for column, (_, site) in enumerate(outputs):
        columns[site].append(column)

    carriers: dict[Carrier, Node] = {}
    owed: dict[Site, set[Carrier]] = {site: set() for site in needs}
    for site, nodes in needs.items():
        for node in (each for each in nodes if each.op in CROSS_SITE):
            carriers[Carrier.read_by(node)] = node
            for filler in sites_read(node, site):
                owed[filler].add(Carrier.read_by(node))

    for site in (each for each in needs if len(each) == 1):
        own = [each for each in carriers if each in owed[site]]
        roots = [*(outputs[column][0] for column in columns[site]), *(each.value for each in own)]
        for node in _logarithms_wanted_again(roots, {each.value for each in own if each.op == "of_lane"}):
            carriers.setdefault(Carrier("of_lane", node, 1), node)
            owed[site].add(Carrier("of_lane", node, 1))

    passes: list[Loops] = []
    for number in range(1 + max(pass_of(node) for node, _ in outputs)):
        passes.append({})
        for site in needs:
            due = [column for column in columns[site] if pass_of(outputs[column][0]) == number]
            own = [each for each in carriers if each in owed[site]]
            work = Work(
                len(site),
                groups.get(site),
                tuple(outputs[column][0] for column in due),
                tuple(each for each in own if pass_of(each.value) == number),
                tuple(each for each in own if each.op == "of_lane" and pass_of(each.value) < number),
            )
            if work.stores or work.fills:
                passes[-1].setdefault(work, {})[site] = due
    return carriers, passes


def _logarithms_wanted_again(roots: Sequence[Node], carried: set[Node]) -> list[Node]:
    """Those that a site computes in its first pass and needs in a later one. A carrier is cheaper than a call."""
    first = {
        node for node in _computed([each for each in roots if not pass_of(each)], set()) if node.op == "log2"
    }
    ready = first | {node for node in carried if not pass_of(node)}
    return [node for node in _computed([each for each in roots if pass_of(each)], ready) if node in first]


def _computed(roots: Sequence[Node], ready: set[Node]) -> list[Node]:
    """The nodes that a site reaches from these. It looks no further than what is ready or is fetched."""
    return reached(roots, lambda node: node in ready or node.op in (*STREAMED, *CROSS_SITE, "delay"))
