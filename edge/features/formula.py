"""A user's formula, such as ``log2(mean(abs(dx)))``, as an expression.

The text is Python's syntax, but is only ever parsed. It is what a model stores, so what it means may never change.
"""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass

from myoedge.core.errors import InputError, unknown
from myoedge.features import fixed, graph
from myoedge.features.fixed import Value
from myoedge.features.graph import Node
from myoedge.features.scope import Scope

MAX_LENGTH, MAX_TERMS = 500, 150
MAX_DEPTH, MAX_REPEATS = 120, 8
"""Operations between a sample and the result; and frames of a delay, or factors of a power."""

_SIGNALS = {"x": (0, 0), "dx": (0, 1), "ddx": (0, 2), "y": (1, 0), "dy": (1, 1), "ddy": (1, 2)}
"""The channel of the pair, and the order of the difference."""
_OVER_WINDOW = tuple(fixed.OVER_WINDOW)
_PLAIN: dict[str, tuple[Callable[..., Value], int]] = {
    "abs": (fixed.size, 1),
    "sqrt": (fixed.sqrt, 1),
    "log2": (fixed.log2, 1),
    "exp2": (fixed.exp2, 1),
    "minimum": (fixed.minimum, 2),
    "maximum": (fixed.maximum, 2),
}
FUNCTIONS = (*_PLAIN, "delay", *_OVER_WINDOW, "across")
_OPERATORS: dict[type[ast.operator], Callable[[Value, Value], Value]] = {
    ast.Add: fixed.add,
    ast.Sub: fixed.subtract,
    ast.Mult: fixed.multiply,
    ast.Div: fixed.divide,
}
_CURE = "docs/features.md lists the operations."


@dataclass(frozen=True)
class Formula:
    """One that has been parsed."""

    tree: ast.expr

    @classmethod
    def parse(cls, text: str) -> "Formula":
        """Only the syntax is checked here."""
        if len(text) > MAX_LENGTH:
            raise InputError(
                f"the formula has more than {MAX_LENGTH} characters.", "Split it into two features."
            )
        try:
            tree = ast.parse(" ".join(text.split()), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise InputError(f"{text!r} is no formula.", "Write one such as log2(mean(abs(dx))).") from error
        if sum(isinstance(each, ast.expr) for each in ast.walk(tree)) > MAX_TERMS:
            raise InputError(f"the formula has more than {MAX_TERMS} terms.", "Split it into two features.")
        return cls(tree)

    def __str__(self) -> str:
        return ast.unparse(self.tree)

    @property
    def arity(self) -> int:
        """It has a value for each pair of channels (2), for each channel (1), or one for them all (0)."""
        return 1 + max(_sides(self.tree), default=-1)

    def node(self, scope: Scope) -> Node:
        """Its value at each decision."""
        try:
            value = _Reader(scope, self.arity == 2).read(self.tree, each_frame=False)
        except (OverflowError, ZeroDivisionError) as error:
            cause = "divides by zero" if isinstance(error, ZeroDivisionError) else "could leave 64 bits"
            raise InputError(
                f"{self} {cause}.", "Check its constants, or take a logarithm sooner."
            ) from error
        except RecursionError as error:
            raise InputError("the formula is nested too deeply.", "Split it into two features.") from error
        if not isinstance(value, Node):
            raise InputError(f"{self} is a constant.", "Let it read the signal, as in mean(abs(x)).")
        return value


def _called(tree: ast.AST) -> str | None:
    return tree.func.id if isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name) else None


def _sides(tree: ast.AST) -> set[int]:
    """Which channels of a pair it reads, other than within a sum across all channels."""
    found, waiting = set(), [tree]
    while waiting:
        each = waiting.pop()
        if isinstance(each, ast.Name) and each.id in _SIGNALS:
            found.add(_SIGNALS[each.id][0])
        waiting += ast.iter_child_nodes(each) if _called(each) != "across" else ()
    return found


@dataclass(frozen=True)
class _Reader:
    """Turns a tree into an expression, for a pair of lanes or for one."""

    scope: Scope
    in_pair: bool

    def read(self, tree: ast.expr, each_frame: bool) -> Value:
        """``each_frame`` is true inside a sum over the window."""
        value = self._read(tree, each_frame)
        if isinstance(value, Node) and graph.depth(value) > MAX_DEPTH:
            raise RecursionError
        if not isinstance(value, Node) and not math.isfinite(value):
            raise OverflowError
        return value

    def _read(self, tree: ast.expr, each_frame: bool) -> Value:
        match tree:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name):
                return self._name(name, each_frame)
            case ast.UnaryOp(ast.USub(), operand):
                return -self.read(operand, each_frame)
            case ast.BinOp(base, ast.Pow(), exponent):
                return fixed.power(self.read(base, each_frame), _repeats(exponent, "A power"))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](self.read(left, each_frame), self.read(right, each_frame))
            case ast.Compare(high, [ast.Gt()], [low]) | ast.Compare(low, [ast.Lt()], [high]):
                return fixed.exceeds(self.read(high, each_frame), self.read(low, each_frame))
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(name, arguments, each_frame)
        raise InputError(f"a formula cannot hold {ast.unparse(tree)}.", _CURE)

    def _name(self, name: str, each_frame: bool) -> Value:
        constants = {"frames": self.scope.frames, "rate": self.scope.rate_hz, "count": self.scope.count}
        if name in constants:
            return float(constants[name])
        if name not in _SIGNALS:
            raise unknown("name", name, [*_SIGNALS, *constants])
        if not each_frame:
            raise InputError(
                f"{name} has a value at every frame, but a feature has one for a window.",
                f"Put it inside {', '.join(_OVER_WINDOW[:-1])} or {_OVER_WINDOW[-1]}, as in mean(abs({name})).",
            )
        side, order = _SIGNALS[name]
        return graph.difference(graph.sample(side if self.in_pair else 0), order)

    def _call(self, name: str, arguments: list[ast.expr], each_frame: bool) -> Value:
        if name not in FUNCTIONS:
            raise unknown("function", name, FUNCTIONS)
        wanted = (1, 2) if name == "delay" else (_PLAIN[name][1] if name in _PLAIN else 1,)
        if len(arguments) not in wanted:
            raise InputError(
                f"{name} takes {' or '.join(map(str, wanted))}, not {len(arguments)} values.", _CURE
            )
        if name in _PLAIN:
            return _PLAIN[name][0](*(self.read(each, each_frame) for each in arguments))
        if (name == "delay") != each_frame:
            where = "outside" if name == "delay" else "inside"
            raise InputError(f"{name} cannot stand {where} {', '.join(_OVER_WINDOW)}.", _CURE)
        sides = _sides(arguments[0])
        if not sides or (name == "across" and sides != {0}):
            self.read(arguments[0], name != "across")  # A misspelt name is the likelier fault.
            raise InputError(f"{name}({ast.unparse(arguments[0])}) must read the channel's signal, x.", _CURE)
        if name == "delay":
            frames = _repeats(arguments[1], "A delay") if arguments[1:] else 1
            return fixed.delay(self._signal(arguments[0], True), frames)
        # What reads one channel of a pair is computed once for each channel, and not for every pair.
        reader = _Reader(self.scope, self.in_pair and len(sides) == 2)
        if name == "across":
            return fixed.across(reader._signal(arguments[0], False), self.scope.lanes)
        term = reader._signal(arguments[0], True)
        value = fixed.OVER_WINDOW[name](term, self.scope.frames)
        if name == "mean":
            self.scope.number("PER_FRAME", "1 over the window's frames", 1 / self.scope.frames)
            self.scope.named("mean_{}", value, term)
        return graph.of_lane(min(sides), value) if self.in_pair and len(sides) == 1 else value

    def _signal(self, tree: ast.expr, each_frame: bool) -> Node:
        value = self.read(tree, each_frame)
        assert isinstance(value, Node)  # It reads a signal, and no operation makes a number of one.
        return value


def _repeats(tree: ast.expr, what: str) -> int:
    if isinstance(tree, ast.Constant) and isinstance(tree.value, int) and 1 <= tree.value <= MAX_REPEATS:
        return tree.value
    raise InputError(
        f"{what.lower()} of {ast.unparse(tree)} is not possible.",
        f"Give a whole number from 1 to {MAX_REPEATS}.",
    )
