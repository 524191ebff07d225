"""The C that runs at a decision: from each site's gathered sums to its raw features.

Sites that compute the same things share a loop. A value that other sites read is computed in an earlier pass.
"""

import functools
from collections.abc import Mapping, Sequence

from myoedge.features.graph import Node
from myoedge.features.sites import STREAMED, Site, sources
from myoedge.firmware_gen.features.calls import scratch
from myoedge.firmware_gen.features.expressions import Writer, ctype
from myoedge.firmware_gen.features.source import Source, braced, unique
from myoedge.firmware_gen.features.streams import SLOT, Stream, pair_lanes

_SPELT_OUT = 8
"""A window of more blocks is summed in a loop."""


@functools.cache
def _pass_of(node: Node) -> int:
    if node.op in STREAMED:
        return 0
    return max(map(_pass_of, node.args), default=0) + (node.op in ("of_lane", "across"))


def write_decision(
    source: Source,
    outputs: Sequence[tuple[Node, Site]],
    needs: Mapping[Site, Sequence[Node]],
    streams: Sequence[Stream],
) -> str:
    """The statement that calls the function written."""
    columns: dict[Site, dict[Node, list[int]]] = {site: {} for site in needs}
    for column, (node, site) in enumerate(outputs):
        columns[site].setdefault(node, []).append(column)
    shared: dict[Site, dict[tuple[str, Node], None]] = {site: {} for site in needs}
    lines: dict[str, None] = {}
    for site, nodes in needs.items():
        for node in (each for each in nodes if each.op in ("of_lane", "across")):
            for read in sources(node, site):
                shared[read][node.op, node.args[0]] = None
                place = _shared_name(source, node.op, node.args[0], len(read))
                size = f"[{source.context.lanes}]" if node.op == "of_lane" else " = 0"
                if (line := f"{ctype(node)} {place}{size};") not in lines:
                    source.stack_bytes += (
                        int(ctype(node)[3:5]) // 8 * (source.context.lanes if "[" in size else 1)
                    )
                lines[line] = None

    stream_of = {site: stream for stream in streams for site in stream.sites}
    body = list(lines)
    for number in range(1 + max(_pass_of(node) for node, _ in outputs)):
        loops: dict[tuple[object, ...], list[Site]] = {}
        for site in needs:
            stores = tuple((node, len(at)) for node, at in columns[site].items() if _pass_of(node) == number)
            shares = tuple(each for each in shared[site] if _pass_of(each[1]) == number)
            kept = frozenset(node for op, node in shared[site] if op == "of_lane" and _pass_of(node) < number)
            if stores or shares:
                loops.setdefault(
                    (len(site), stream_of.get(site), stores, frozenset(shares), kept), []
                ).append(site)
        for sites in loops.values():
            first = sites[0]
            loop = _Loop(
                source,
                sites,
                stream_of.get(first),
                [n for op, n in shared[first] if op == "of_lane" and _pass_of(n) < number],
            )
            stores_at = {
                node: [columns[site][node] for site in sites]
                for node in columns[first]
                if _pass_of(node) == number
            }
            body.append(
                loop.write(stores_at, [each for each in shared[first] if _pass_of(each[1]) == number])
            )
    name = source.function(
        "The raw features of the present window.", "raw_features", "int16_t *features", body
    )
    return f"{name}(state, features);"


def _shared_name(source: Source, op: str, node: Node, arity: int) -> str:
    return f"{'each' if op == 'of_lane' else ('lanes', 'pairs')[arity - 1]}_{source.label(node)}"


class _Loop:
    """Writes the loop over some sites, in which ``i`` counts them."""

    def __init__(
        self, source: Source, sites: Sequence[Site], stream: Stream | None, kept: Sequence[Node]
    ) -> None:
        self._source, self._sites, self._stream, self._kept = source, sites, stream, kept
        self._head: list[str] = []
        self._leaves: dict[Node, str | None] = {}
        self._delays: dict[Node, str] = {}

    def write(
        self, stores: Mapping[Node, Sequence[Sequence[int]]], shares: Sequence[tuple[str, Node]]
    ) -> str:
        source = self._source
        roots = [*stores, *(node for _, node in shares)]
        for root in roots:
            self._find_delays(root)
        writer = Writer(source, [*roots, *(node.args[0] for node in self._delays)], self._leaf)
        for node, columns in stores.items():
            for places in zip(*columns, strict=True):
                value = writer.text(node, 0)
                writer.lines.append(f"features[{source.index('columns', places)}] = (int16_t){value};")
        for op, node in shares:
            name, value = _shared_name(source, op, node, len(self._sites[0])), writer.text(node)
            writer.lines.append(
                f"{name}[{self._lane(0)}] = {value};" if op == "of_lane" else f"{name} += {value};"
            )
        updates = [f"{place} = {writer.text(node.args[0])};" for node, place in self._delays.items()]
        return braced(
            f"for (unsigned i = 0; i < {len(self._sites)}; i++)", [*self._head, *writer.lines, *updates]
        )

    def _find_delays(self, node: Node) -> None:
        if node.op == "delay" and node not in self._delays:
            name = unique(f"earlier_{self._source.label(node)}", self._source.state)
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
        if node in self._kept:
            return f"{_shared_name(source, 'of_lane', node, 1)}[{self._lane(0)}]"
        if node.op == "of_lane":
            return f"{_shared_name(source, node.op, node.args[0], 1)}[{self._lane(int(node.params[0]))}]"
        if node.op == "across":
            return _shared_name(source, node.op, node.args[0], int(node.params[1]))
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
            kind = source.state[self._stream.fields[node][7:]].ctype
            self._head.append(f"const {kind} *{name}s = {place};")
            terms = " + ".join(f"{name}s[{slot}]" for slot in range(blocks))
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
