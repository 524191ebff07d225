"""The C that runs on every frame: each block's sums, and the samples that a window keeps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from myoedge.features import walk
from myoedge.features.graph import Node, sample, total
from myoedge.features.sites import STREAMED, Site
from myoedge.firmware_gen.features.expressions import Writer, ctype, is_wide, number
from myoedge.firmware_gen.features.source import Source, braced, narrowest

SLOT = "state->feature_slot"
_WALKED = dict(zip(walk.TERMS, ("walk.size", "walk.length", "walk.crossings", "walk.turns"), strict=True))
_DOT = sample(0) * sample(1)


@dataclass(frozen=True, eq=False)
class Stream:
    """Sites that gather the same things. Each has a row in the same arrays, and they share a function."""

    sites: tuple[Site, ...]
    fields: Mapping[Node, str]
    function: str


def write_streams(source: Source, needs: Mapping[Site, Sequence[Node]]) -> list[Stream]:
    groups: dict[tuple[int, frozenset[Node]], list[Site]] = {}
    for site, nodes in needs.items():
        if gathered := frozenset(node for node in nodes if node.op in STREAMED):
            groups.setdefault((len(site), gathered), []).append(site)
    streams = []
    for index, sites in enumerate(groups.values(), 1):
        nodes = [node for node in needs[sites[0]] if node.op in STREAMED]
        streams.append(_Gatherer(source, sites, nodes, f"_group{index}" * (len(groups) > 1)).write())
    return streams


def on_lane(source: Source, streams: Sequence[Stream]) -> str:
    cases = {
        site[0]: f"{stream.function}(state, {row}, x, n);"
        for stream in streams
        for row, site in enumerate(stream.sites)
        if len(site) == 1
    }
    if len(streams[0].sites) == len(cases) == source.context.lanes:
        return f"{streams[0].function}(state, lane, x, n);"
    lines = [f"case {lane}: {cases[lane]} break;" for lane in sorted(cases)]
    return "\n".join(["switch (lane) {", *lines, "default: break;", "}"]) if cases else ""


def on_chunk(source: Source, streams: Sequence[Stream]) -> str:
    loops = []
    for stream in (each for each in streams if len(each.sites[0]) == 2):
        first, second = pair_lanes(source, stream.sites)
        call = f"{stream.function}(state, i, rows[{first}], rows[{second}], n);"
        loops.append(braced(f"for (uint16_t i = 0; i < {len(stream.sites)}; i++)", [call]))
    return "\n".join(loops)


def on_block(source: Source) -> str:
    return f"if (++{SLOT} == {source.context.geometry.blocks}) {SLOT} = 0;" if SLOT in source.state else ""


def pair_lanes(source: Source, sites: Sequence[Site]) -> list[str]:
    return [
        source.index(name, [site[side] for site in sites]) for side, name in enumerate(("first", "second"))
    ]


class _Gatherer:
    """Writes one stream's function."""

    def __init__(self, source: Source, sites: Sequence[Site], nodes: Sequence[Node], suffix: str) -> None:
        self._source, self._sites, self._nodes, self._suffix = source, tuple(sites), nodes, suffix
        self._geometry = source.context.geometry
        self._fields: dict[Node, str] = {}
        self._delays: dict[Node, str] = {}

    def write(self) -> Stream:
        source, pair = self._source, len(self._sites[0]) == 2
        ringed = [node for node in self._nodes if node.op in ("total", "peak")]
        lines = self._open_block(ringed)
        results = self._shortcuts(ringed)
        looped = [node for node in ringed if node not in results]
        lines += self._walk() if any(text.startswith("walk") for text in results.values()) else []
        lines += self._loop(looped) if looped else []
        for node in ringed:
            kind, place = source.state[self._fields[node]].ctype, f"{self._fields[node]}[row][slot]"
            value = results.get(node) or source.label(node)
            if node.op == "peak":
                lines.append(f"{place} = ({kind}){value};")
            elif kind in ("int32_t", "int64_t"):
                lines.append(f"{place} += {value};")
            else:
                lines.append(f"{place} = ({kind})({place} + {value});")
        for node in self._nodes:
            lines += self._raw(node) if node not in ringed else []
        source.statements += 4 * len(self._nodes)
        name = source.function(
            f"Adds n samples of a {'pair of lanes' if pair else 'lane'} to the present block.",
            f"gather{self._suffix}",
            f"uint16_t row, const int16_t *xs, {'const int16_t *ys, ' * pair}uint16_t n",
            lines,
        )
        return Stream(self._sites, self._fields, name)

    def _field(self, kind: str, name: str, *shape: int, comment: str = "") -> str:
        return self._source.field(kind, name + self._suffix, (len(self._sites), *shape), comment)

    def _open_block(self, ringed: Sequence[Node]) -> list[str]:
        """A block's slot is that of the oldest, which is wiped when the block begins."""
        blocks = self._geometry.blocks
        if all(node.op == "latest" for node in self._nodes):
            return []
        self._source.field(
            narrowest(0, blocks), "feature_slot", comment="the present block's place in a window"
        )
        wipes = []
        for node in ringed:
            held = total(node.args[0], self._geometry.block) if node.op == "total" else node
            self._fields[node] = self._field(narrowest(held.low, held.high), self._source.label(node), blocks)
            least = 0 if node.op == "total" else number(node.low)
            wipes.append(f"{self._fields[node]}[row][slot] = {least};")
        return [f"const unsigned slot = {SLOT};", *([braced("if (!state->filled)", wipes)] if wipes else [])]

    def _shortcuts(self, ringed: Sequence[Node]) -> dict[Node, str]:
        """The sums that a kernel gives more cheaply than a plain loop."""
        terms = {node.args[0]: node for node in ringed if node.op == "total"}
        if any(term.op == "flips" for term in terms):
            return {node: _WALKED[term] for term, node in terms.items() if term in _WALKED}
        if _DOT in terms:
            self._source.use("sums")
            narrow = not is_wide(total(_DOT, self._geometry.block))
            return {terms[_DOT]: "(int32_t)" * narrow + "myoedge_sum_products(xs, ys, n)"}
        return {}

    def _walk(self) -> list[str]:
        self._source.use("walk")
        last, course = self._field("int16_t", "walk_last"), self._field("uint8_t", "walk_course")
        return [f"const myoedge_walk_t walk = myoedge_walk(xs, n, &{last}[row], &{course}[row]);"]

    def _loop(self, nodes: Sequence[Node]) -> list[str]:
        source, delays = self._source, self._delays
        roots = [node.args[0] for node in nodes]
        pending = list(roots)
        while pending:
            node = pending.pop()
            if node.op == "delay":
                delays[node] = source.label(node)
            pending += node.args

        def leaf(node: Node) -> str | None:
            return f"(int32_t){'xy'[int(node.params[0])]}s[i]" if node.op == "sample" else delays.get(node)

        writer = Writer(source, [*roots, *2 * [node.args[0] for node in delays]], leaf)
        before, after = [], []
        for node in nodes:
            name, term = source.label(node), writer.text(node.args[0])
            if node.op == "total":
                before.append(f"{ctype(total(node.args[0], self._geometry.block))} {name} = 0;")
                writer.lines.append(f"{name} += {term};")
            else:
                source.use("math")
                before.append(f"int32_t {name} = {self._fields[node]}[row][slot];")
                writer.lines.append(f"{name} = myoedge_max({name}, {term});")
        updates = [f"{name} = {writer.text(node.args[0])};" for node, name in delays.items()]
        for node, name in delays.items():
            kind = narrowest(node.low, node.high)
            before.append(f"int32_t {name} = {self._field(kind, name)}[row];")
            after.append(f"{self._field(kind, name)}[row] = ({kind}){name};")
        return [*before, braced("for (unsigned i = 0; i < n; i++)", [*writer.lines, *updates]), *after]

    def _raw(self, node: Node) -> list[str]:
        if node.op == "latest":
            self._fields[node] = self._field("int16_t", "latest_x")
            return [f"{self._fields[node]}[row] = xs[n - 1];"]
        self._fields[node] = self._field(
            "int16_t", "window_samples", node.size, comment="a ring of one window"
        )
        return [
            f"myoedge_copy(&{self._fields[node]}[row][slot * {self._geometry.block} + state->filled], xs, n);"
        ]
