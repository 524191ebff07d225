"""Expressions evaluated over a stream, in integers or in floating point, for many sites at once."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myoedge.arrays import Int64s, Numbers
from myoedge.features import walk
from myoedge.features.graph import Node
from myoedge.features.operations import OPERATIONS
from myoedge.features.sites import STREAMED, Site, needed, sources
from myoedge.pipeline.geometry import Geometry

Sites = tuple[Site, ...]
_PIECE = 1 << 16
"""Values in one array of a piece of the stream, which keeps memory flat and the work in the cache."""


class Extractor:
    """Gives the same rows however the stream is cut into calls."""

    def __init__(
        self, outputs: Sequence[tuple[Node, Site]], geometry: Geometry, lanes: int, *, exact: bool
    ) -> None:
        self._geometry, self._lanes, self._exact = geometry, lanes, exact
        self._dtype = np.int64 if exact else np.float64
        self._width = len(outputs)
        self._columns: dict[tuple[Node, int], dict[int, Site]] = {}
        for column, (node, site) in enumerate(outputs):
            self._columns.setdefault((node, len(site)), {})[column] = site
        self._gathered: dict[Node, dict[Site, int]] = {}
        for site, nodes in needed(outputs).items():
            for node in nodes:
                if node.op in STREAMED:
                    places = self._gathered.setdefault(node, {})
                    places[site] = len(places)
        terms = [node.args[0] if node.op == "total" else node for node in self._gathered]
        self._walks = any(term.op == "flips" for term in terms)
        self._walked = np.zeros((3, lanes), self._dtype)
        widest = max(lanes, *map(len, self._gathered.values()))
        each_frame = 1 + (geometry.window // geometry.step if any(n.op == "window" for n in terms) else 0)
        only_walks = self._walks and all(term in walk.TERMS for term in terms)
        self._piece = geometry.block * (
            1 + _PIECE // (widest * (1 if only_walks else geometry.block * each_frame))
        )
        self._frames = 0
        self._tails: dict[Node, Numbers] = {}
        self._delayed: dict[tuple[Node, Sites], Numbers] = {}

    def feed(self, filtered: Numbers) -> Numbers:
        """(decisions that fell due, features) from whole blocks of (frames, lanes)."""
        if filtered.shape[1:] != (self._lanes,) or len(filtered) % self._geometry.block:
            raise ValueError(f"{filtered.shape} is not whole blocks of {self._lanes} lanes")
        due = len(self._geometry.ends(self._frames + len(filtered), self._frames))
        rows = np.empty((due, self._width), np.int16 if self._exact else np.float64)
        done = 0
        for start in range(0, len(filtered), self._piece):
            piece = filtered[start : start + self._piece]
            ends = self._geometry.ends(self._frames + len(piece), self._frames) - self._frames
            self._frames += len(piece)
            gathered, known = self._gather(piece, ends), dict[tuple[Node, Sites], Numbers]()
            for (node, _), columns in self._columns.items() if len(ends) else ():
                values = self._value(node, tuple(columns.values()), gathered, known)
                rows[done : done + len(ends), list(columns)] = values
            done += len(ends)
        return rows

    def _gather(self, piece: Numbers, ends: Int64s) -> dict[Node, Numbers]:
        """(decisions, sites) for every node that reads a window's frames."""
        block, blocks = self._geometry.block, self._geometry.blocks
        walked = (
            dict(zip(walk.TERMS, walk.walk(piece, block, self._walked), strict=True)) if self._walks else {}
        )
        known: dict[tuple[Node, Sites], Numbers] = {}
        gathered = {}
        for node, places in self._gathered.items():
            sites = tuple(places)
            if node.op == "window":
                frames = self._extended(node, piece[:, [site[0] for site in sites]], node.size)
                gathered[node] = sliding_window_view(frames, node.size, axis=0)[ends]
                continue
            if node.op == "total" and node.args[0] in walked and len(sites[-1]) == 1:
                per_block = walked[node.args[0]][:, [site[0] for site in sites]]
            else:
                values = self._value(node.args[0], sites, piece, known)
                if node.op == "latest":
                    gathered[node] = values[ends - 1]
                    continue
                by_block = values.T.reshape(len(sites), -1, block)
                per_block = (by_block.sum(axis=2) if node.op == "total" else by_block.max(axis=2)).T
            recent = self._extended(node, per_block, blocks)
            if node.op == "total":
                running = recent.cumsum(axis=0)
                gathered[node] = running[ends // block + blocks - 1] - running[ends // block - 1]
            else:
                gathered[node] = sliding_window_view(recent, blocks, axis=0)[ends // block].max(axis=2)
        return gathered

    def _extended(self, node: Node, values: Numbers, length: int) -> Numbers:
        """The values, after the ``length`` that came before them."""
        tail = self._tails[node] if node in self._tails else np.zeros((length, values.shape[1]), self._dtype)
        joined = np.concatenate([tail, values])
        self._tails[node] = joined[-length:].copy()
        return joined

    def _value(
        self,
        node: Node,
        sites: Sites,
        given: Numbers | Mapping[Node, Numbers],
        known: dict[tuple[Node, Sites], Numbers],
    ) -> Numbers:
        """(time, sites), where time is in the frames of a piece or in the decisions that were gathered."""
        key = node, sites
        if key in known:
            return known[key]
        if isinstance(given, np.ndarray) and node.op == "sample":
            if (node, ()) not in known:  # Each lane's frames lie together, so that sums run along memory.
                known[node, ()] = np.ascontiguousarray(given.T, self._dtype)
            value = known[node, ()][[site[int(node.params[0])] for site in sites]].T
        elif isinstance(given, Mapping) and node in given:
            value = given[node][:, [self._gathered[node][site] for site in sites]]
        elif node.op == "of_lane":
            lanes, places = np.unique([site[int(node.params[0])] for site in sites], return_inverse=True)
            value = self._value(node.args[0], tuple((int(lane),) for lane in lanes), given, known)[:, places]
        elif node.op == "across":
            value = self._value(node.args[0], sources(node, ()), given, known).sum(axis=1, keepdims=True)
        elif node.op == "ranked":
            value = np.sort(self._value(node.args[0], sources(node, ()), given, known))[:, None, ::-1]
        elif node.op == "delay":
            now = self._value(node.args[0], sites, given, known)
            value = np.empty_like(now)
            value[0], value[1:] = self._delayed.get(key, 0), now[:-1]
            self._delayed[key] = now[-1].copy()
        else:
            operation = OPERATIONS[node.op]
            arguments = [self._value(each, sites, given, known) for each in node.args]
            value = (operation.integers if self._exact else operation.floats)(node, *arguments)
        known[key] = value
        return value
