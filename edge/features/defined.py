"""Features that a user has defined, as a model stores them."""

import functools
import math
from dataclasses import dataclass, replace

from myoedge.core.errors import InputError, errors_within
from myoedge.features.catalogue import FEATURES, SETS, Feature
from myoedge.features.formula import Formula
from myoedge.features.graph import Node, stored
from myoedge.features.scope import Scope
from myoedge.features.sites import every

_INT16_BITS = 15
_HEADROOM = 2
"""A value may be so many times the largest in training before it saturates."""


@dataclass(frozen=True)
class Definition:
    """A feature's name, its formula, and the format of its int16."""

    name: str
    formula: str
    bits: int | None = None
    """Fractional bits. ``None`` gives as many as the worst case leaves."""

    @classmethod
    def of(cls, name: str, text: str) -> "Definition":
        """With the formula in one spelling, so that spaces and spare brackets change no fingerprint."""
        if name in FEATURES or name in SETS:
            raise InputError(f"--define {name}: that name is taken by a built-in feature.", "Choose another.")
        return cls(name, str(cls(name, text)._parsed))

    @property
    def feature(self) -> Feature:
        """As the catalogue would list it."""
        return Feature(self._stored, str(self._parsed), functools.partial(every, arity=self._parsed.arity))

    def fitted(self, largest: float, scope: Scope) -> "Definition":
        """With the most fractional bits that leave room above the largest magnitude in training."""
        node = self._value(scope)
        room = _INT16_BITS - math.frexp(_HEADROOM * largest)[1] if largest else node.bits
        return replace(self, bits=max(_safe_bits(node), min(room, node.bits)))

    @functools.cached_property
    def _parsed(self) -> Formula:
        with errors_within(f"--define {self.name}"):
            return Formula.parse(self.formula)

    def _value(self, scope: Scope) -> Node:
        with errors_within(f"--define {self.name}"):
            return self._parsed.node(scope)

    def _stored(self, scope: Scope) -> Node:
        node = self._value(scope)
        return stored(node, _safe_bits(node) if self.bits is None else self.bits)


def _safe_bits(node: Node) -> int:
    return node.bits - max(0, node.bound.bit_length() - _INT16_BITS)
