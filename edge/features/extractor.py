"""Expressions evaluated over a stream, in integers or in floating point, for many sites at once."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myoedge.core.arrays import Int64s, Numbers
from myoedge.core.geometry import Geometry
from myoedge.core.lazy import jit
from myoedge.features import walk
from myoedge.features.graph import BLOCK_CAP, Node
from myoedge.features.operations import OPERATIONS
from myoedge.features.sites import STREAMED, Site, needed, sites_read

Sites = tuple[Site, ...]
Known = dict[tuple[Node, Sites], Numbers]
_PIECE = 1 << 16
"""Values in one array of a piece of the stream, which keeps memory flat and the work in the cache."""


class Schedule:
    """What is computed where. It is the same for every stream, and takes longer to find than a short one does."""

    def __init__(self, outputs: Sequence[tuple[Node, Site]], geometry: Geometry, lanes: int) -> None:
        self.geometry, self.lanes, self.width = geometry, lanes, len(outputs)
        columns: dict[tuple[Node, int], dict[int, Site]] = {}
        for column, (node, site) in enumerate(outputs):
            columns.setdefault((node, len(site)), {})[column] = site
        self.outputs = [(node, tuple(at.values()), _index(tuple(at))) for (node, _), at in columns.items()]
        """Each expression with its sites, and their columns."""
        self.gathered: dict[Node, Sites] = {}
        for site, nodes in needed(outputs).items():
            for node in (each for each in nodes if each.op in STREAMED):
                self.gathered[node] = (*self.gathered.get(node, ()), site)
        terms = [node.args[0] if node.op == "total" else node for node in self.gathered]
        self.walks = any(term.op == "flips" for term in terms)
        widest = max(lanes, *map(len, self.gathered.values()))
        each_frame = 1 + (geometry.window // geometry.step if any(n.op == "window" for n in terms) else 0)
        only_walks = self.walks and all(term in walk.TERMS for term in terms)
        each_block = widest * (1 if only_walks else geometry.block * each_frame)
        self.piece = geometry.block * (1 + _PIECE // each_block)


class Extractor:
    """Gives the same rows however the stream is cut into calls."""

    def __init__(self, schedule: Schedule, *, exact: bool) -> None:
        self._schedule, self._geometry, self._exact = schedule, schedule.geometry, exact
        self._dtype = np.int64 if exact else np.float64
        self._walked = np.zeros((3, schedule.lanes), self._dtype)
        self._frames = 0
        self._tails: dict[Node, Numbers] = {}
        self._delayed: Known = {}

    def feed(self, filtered: Numbers) -> Numbers:
        """(decisions that fell due, features) from whole blocks of (frames, lanes)."""
        schedule = self._schedule
        if filtered.shape[1:] != (schedule.lanes,) or len(filtered) % self._geometry.block:
            raise ValueError(f"{filtered.shape} is not whole blocks of {schedule.lanes} lanes")
        due = len(self._geometry.ends(self._frames + len(filtered), self._frames))
        rows = np.empty((due, schedule.width), np.int16 if self._exact else np.float64)
        done = 0
        for start in range(0, len(filtered), schedule.piece):
            piece = filtered[start : start + schedule.piece]
            ends = self._geometry.ends(self._frames + len(piece), self._frames) - self._frames
            self._frames += len(piece)
            known = self._gather(piece, ends)
            for node, sites, columns in schedule.outputs if len(ends) else ():
                rows[done : done + len(ends), columns] = self._value(node, sites, known)
            done += len(ends)
        return rows

    def _gather(self, piece: Numbers, ends: Int64s) -> Known:
        """(decisions, sites) for every node that reads a window's frames."""
        block, blocks, firsts = self._geometry.block, self._geometry.blocks, ends // self._geometry.block
        sums = walk.walk(piece, block, self._walked) if self._schedule.walks else ()
        walked = dict(zip(walk.TERMS, sums, strict=False))
        each_frame: Known = {}
        gathered: Known = {}
        for node, sites in self._schedule.gathered.items():
            if node.op == "window":
                frames = self._extended(node, piece[:, _lanes(sites, 0)], node.size)
                gathered[node, sites] = sliding_window_view(frames, node.size, axis=0)[ends]
                continue
            if node.op == "total" and node.args[0] in walked and len(sites[-1]) == 1:
                per_block = walked[node.args[0]][:, _lanes(sites, 0)]
            else:
                values = self._value(node.args[0], sites, each_frame, piece)
                if node.op == "latest":
                    gathered[node, sites] = values[ends - 1]
                    continue
                by_block = values.T.reshape(len(sites), -1, block)
                per_block = (by_block.max(axis=2) if node.op == "peak" else by_block.sum(axis=2)).T
            if node.params and self._exact:
                per_block = np.minimum(per_block, BLOCK_CAP)
            recent = np.ascontiguousarray(self._extended(node, per_block, blocks))
            if node.op == "total":
                gathered[node, sites] = _totals(recent, firsts, blocks)
            else:
                in_window = sliding_window_view(recent, blocks, axis=0)[firsts]
                gathered[node, sites] = in_window.max(axis=2) if node.op == "peak" else in_window.min(axis=2)
        return gathered

    def _extended(self, node: Node, values: Numbers, length: int) -> Numbers:
        """The values, after the ``length`` that came before them."""
        tail = self._tails[node] if node in self._tails else np.zeros((length, values.shape[1]), self._dtype)
        joined = np.concatenate([tail, values])
        self._tails[node] = joined[-length:].copy()
        return joined

    def _value(self, node: Node, sites: Sites, known: Known, piece: Numbers | None = None) -> Numbers:
        """(time, sites), where time is in the frames of a piece, or else in the decisions that were gathered."""
        key = node, sites
        if (value := known.get(key)) is not None:
            return value
        if operation := OPERATIONS.get(node.op):
            arguments = [self._value(each, sites, known, piece) for each in node.args]
            value = (operation.integers if self._exact else operation.floats)(node, *arguments)
        elif node.op == "sample" and piece is not None:
            if (node, ()) not in known:  # Each lane's frames lie together, so that sums run along memory.
                known[node, ()] = np.ascontiguousarray(piece.T, self._dtype)
            value = known[node, ()][_lanes(sites, int(node.params[0]))].T
        elif node.op == "delay":
            now = self._value(node.args[0], sites, known, piece)
            value = np.empty_like(now)
            value[0], value[1:] = self._delayed.get(key, 0), now[:-1]
            self._delayed[key] = now[-1].copy()
        elif node.op == "of_lane":
            lanes = tuple((site[int(node.params[0])],) for site in sites)
            distinct = tuple(sorted(set(lanes)))
            value = self._value(node.args[0], distinct, known)[:, _places(lanes, distinct)]
        elif node.op == "across":
            value = self._value(node.args[0], sites_read(node, ()), known).sum(axis=1, keepdims=True)
        elif node.op == "ranked":
            value = np.sort(self._value(node.args[0], sites_read(node, ()), known))[:, None, ::-1]
        else:
            everywhere = self._schedule.gathered[node]
            value = known[node, everywhere][:, _places(sites, everywhere)]
        known[key] = value
        return value


@jit
def _totals(recent: Numbers, firsts: Int64s, blocks: int) -> Numbers:
    """The sum of the ``blocks`` rows from each of ``firsts``. ``recent`` is left with its running sums."""
    for row in range(1, len(recent)):
        for site in range(recent.shape[1]):
            recent[row, site] += recent[row - 1, site]
    totals = np.empty((len(firsts), recent.shape[1]), recent.dtype)
    for row, first in enumerate(firsts):
        for site in range(recent.shape[1]):
            totals[row, site] = recent[first + blocks - 1, site] - recent[first - 1, site]
    return totals


def _index(places: tuple[int, ...]) -> slice | Int64s:
    """A slice where one will do, since that copies nothing."""
    span = range(places[0], places[0] + len(places))
    return slice(span.start, span.stop) if places == tuple(span) else np.array(places, np.int64)


@functools.lru_cache(maxsize=1024)
def _lanes(sites: Sites, side: int) -> slice | Int64s:
    return _index(tuple(site[side] for site in sites))


@functools.lru_cache(maxsize=1024)
def _places(sites: Sites, among: Sites) -> slice | Int64s:
    place_of = {site: place for place, site in enumerate(among)}
    return _index(tuple(place_of[site] for site in sites))
