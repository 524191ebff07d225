"""The C that runs at a decision: from each site's gathered sums to its raw features.

Sites that compute the same things share a loop. A value that other sites read is computed in an earlier pass.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from myoedge.features.graph import Node
from myoedge.features.sites import STREAMED, Site, sources
from myoedge.firmware_gen.features.calls import scratch
from myoedge.firmware_gen.features.expressions import Writer, ctype, is_wide
from myoedge.firmware_gen.features.source import Source, braced, unique
from myoedge.firmware_gen.features.streams import SLOT, Stream, pair_lanes

_SPELT_OUT = 8
"""A window of more blocks is summed in a loop."""


_SHARING = {"of_lane": "each", "ranked": "ranked", "across": "all"}
"""The operations that read other sites, and how the variables that carry their arguments are named."""


@functools.cache
def _pass_of(node: Node) -> int:
    if node.op in STREAMED:
        return 0
    return max(map(_pass_of, node.args), default=0) + (node.op in _SHARING)


@dataclass(frozen=True)
class _Work:
    """What a site does in one pass."""

    arity: int
    stream: Stream | None
    stores: tuple[Node, ...]
    """Its features."""
    shares: tuple[tuple[str, Node], ...]
    """Values that other sites read, each with the place that it goes to."""
    kept: tuple[tuple[str, Node], ...]
    """Values that it left in an earlier pass."""


def write_decision(
    source: Source,
    outputs: Sequence[tuple[Node, Site]],
    needs: Mapping[Site, Sequence[Node]],
    streams: Sequence[Stream],
) -> str:
    """The statement that calls the function written."""
    columns: dict[Site, list[int]] = {site: [] for site in needs}
    for column, (_, site) in enumerate(outputs):
        columns[site].append(column)
    variables: dict[str, Node] = {}
    readers: dict[Site, dict[str, Node]] = {site: {} for site in needs}
    for site, nodes in needs.items():
        for node in (each for each in nodes if each.op in _SHARING):
            for read in sources(node, site):
                variables[_carrier(source, node)] = readers[read][_carrier(source, node)] = node
    body = [_declare(source, name, node) for name, node in variables.items()]

    stream_of = {site: stream for stream in streams for site in stream.sites}
    for number in range(1 + max(_pass_of(node) for node, _ in outputs)):
        loops: dict[_Work, dict[Site, list[int]]] = {}
        for site in needs:
            due = [column for column in columns[site] if _pass_of(outputs[column][0]) == number]
            read_by = sorted(readers[site].items())
            work = _Work(
                len(site),
                stream_of.get(site),
                tuple(outputs[column][0] for column in due),
                tuple((name, n.args[0]) for name, n in read_by if _pass_of(n) == number + 1),
                tuple(
                    (name, n.args[0]) for name, n in read_by if n.op == "of_lane" and _pass_of(n) <= number
                ),
            )
            if due or work.shares:
                loops.setdefault(work, {})[site] = due
        body += [_Loop(source, work, list(sites)).write(sites.values()) for work, sites in loops.items()]
        for name, node in variables.items():
            if node.op == "ranked" and _pass_of(node) == number + 1:
                source.use("sums")
                body.append(f"myoedge_rank({name}, {node.size});")
    name = source.function("The present window's raw features.", "raw_features", "int16_t *features", body)
    return f"{name}(state, features);"


def _carrier(source: Source, node: Node) -> str:
    pairs = "_pairs" * (node.op == "across" and node.params[1] == 2)
    return f"{_SHARING[node.op]}{pairs}_{source.label(node.args[0])}"


def _declare(source: Source, name: str, node: Node) -> str:
    length = 1 if node.op == "across" else source.context.lanes
    source.stack_bytes += length * (8 if is_wide(node) else 4)
    return f"{ctype(node)} {name}{' = 0' if node.op == 'across' else f'[{length}]'};"


class _Loop:
    """Writes the loop over some sites, in which ``i`` counts them."""

    def __init__(self, source: Source, work: _Work, sites: Sequence[Site]) -> None:
        self._source, self._work, self._sites, self._stream = source, work, sites, work.stream
        self._head: list[str] = []
        self._leaves: dict[Node, str | None] = {}
        self._delays: dict[Node, str] = {}

    def write(self, columns: Iterable[Sequence[int]]) -> str:
        """``columns`` holds, for each site, where its features go."""
        source, work = self._source, self._work
        roots = [*work.stores, *(node for _, node in work.shares)]
        for root in roots:
            self._find_delays(root)
        writer = Writer(source, [*roots, *(node.args[0] for node in self._delays)], self._leaf)
        for node, places in zip(work.stores, zip(*columns, strict=True), strict=True):
            value = writer.text(node, 0)
            writer.lines.append(f"features[{source.index('columns', places)}] = (int16_t){value};")
        for name, node in work.shares:
            target = f"{name} +=" if name.startswith(_SHARING["across"]) else f"{name}[{self._lane(0)}] ="
            writer.lines.append(f"{target} {writer.text(node)};")
        updates = [f"{place} = {writer.text(node.args[0])};" for node, place in self._delays.items()]
        lines = [*self._head, *writer.lines, *updates]
        return (
            braced(f"for (unsigned i = 0; i < {len(self._sites)}; i++)", lines)
            if work.arity
            else "\n".join(lines)
        )

    def _find_delays(self, node: Node) -> None:
        if node.op == "delay" and node not in self._delays:
            name = unique(
                f"earlier_{self._source.label(node)}", (each.name for each in self._source.state.values())
            )
            self._delays[node] = f"{self._source.field('int32_t', name, (len(self._sites),))}[i]"
            self._head.append(f"const int32_t {self._source.label(node)} = {self._delays[node]};")
        if _pass_of(node) == 0 and node.op not in STREAMED:
            for argument in node.args:
                self._find_delays(argument)

    def _lane(self, side: int) -> str:
        if len(self._sites[0]) == 2:
            return pair_lanes(self._source, self._sites)[side]
        return self._source.index("lanes", [site[0] for site in self._sites])

    def _leaf(self, node: Node) -> str | None:
        if node not in self._leaves:
            self._leaves[node] = self._read(node)
        return self._leaves[node]

    def _read(self, node: Node) -> str | None:
        source = self._source
        for name, kept in self._work.kept:
            if kept is node:
                return f"{name}[{self._lane(0)}]"
        if node.op == "of_lane":
            return f"{_carrier(source, node)}[{self._lane(int(node.params[0]))}]"
        if node.op in _SHARING:
            return _carrier(source, node)
        if node.op == "delay":
            return source.label(node)
        if node.op not in STREAMED or self._stream is None:
            return None
        rows = {site: row for row, site in enumerate(self._stream.sites)}
        place = f"{self._stream.fields[node]}[{source.index('rows', [rows[site] for site in self._sites])}]"
        if node.op == "latest":
            return f"(int32_t){place}"
        if node.op == "window":
            source.use("window")
            oldest = f"{SLOT} * {source.context.geometry.block}U"
            self._head.append(f"myoedge_unroll({place}, {node.size}, {oldest}, {scratch(source, node)});")
            return scratch(source, node)
        name, blocks = source.label(node), source.context.geometry.blocks
        source.statements += min(blocks, _SPELT_OUT)
        if node.op == "total" and blocks <= _SPELT_OUT:
            kind = source.state[self._stream.fields[node]].ctype
            self._head.append(f"const {kind} *{name}_blocks = {place};")
            terms = " + ".join(f"{name}_blocks[{slot}]" for slot in range(blocks))
            self._head.append(
                f"const {ctype(node)} {name} = {f'({ctype(node)})' * (kind != ctype(node))}{terms};"
            )
            return name
        fold = f"{name} += {place}[b]" if node.op == "total" else f"{name} = myoedge_max({name}, {place}[b])"
        self._head += [
            f"{ctype(node)} {name} = {place}[0];",
            f"for (unsigned b = 1; b < {blocks}; b++) {fold};",
        ]
        return name
