"""Expressions as C statements. Each value is an int32_t, or an int64_t where its range needs one."""

import collections
import re
from collections.abc import Callable, Iterable

from myoedge.features.graph import Node
from myoedge.firmware_gen.stages.features.builder import CodeBuilder
from myoedge.firmware_gen.stages.features.calls import CALLS, call, scratch
from myoedge.firmware_gen.stages.features.names import number

_ATOM, _PRODUCT, _SUM, _SHIFT = range(4)
"""How loosely an expression binds."""

_INFIX = {"add": ("+", _SUM), "subtract": ("-", _SUM), "multiply": ("*", _PRODUCT)}
_FUNCTIONS = {"abs": "myoedge_abs", "maximum": "myoedge_max", "minimum": "myoedge_min"}
_WIDE_CALLS = ("energy", "power_sum", "bin_sum")
_INLINE_LENGTH = 72


def is_wide(node: Node) -> bool:
    """Whether its range needs 64 bits."""
    return node.bound >= 2**31


def ctype(node: Node) -> str:
    """The C type that holds it."""
    return "int64_t" if is_wide(node) else "int32_t"


class ExpressionWriter:
    """Statements that compute some nodes. One that is read twice, or grows long, gets a variable."""

    def __init__(
        self, builder: CodeBuilder, roots: Iterable[Node], leaf: Callable[[Node], str | None]
    ) -> None:
        """``leaf`` gives the text of the nodes that come from elsewhere, in the type that ``ctype`` names."""
        self.lines: list[str] = []
        self._builder, self._leaf = builder, leaf
        self._named: dict[Node, str] = {}
        self._uses: collections.Counter[Node] = collections.Counter()
        self._halves: dict[Node, int] = {}
        for root in roots:
            self._count(root)

    def text(self, node: Node, tightness: int = _SHIFT) -> str:
        """The node's value, in brackets if it binds more loosely than ``tightness``."""
        if node in self._named:
            return self._named[node]
        if node.op == "constant":
            return number(node.low)
        if node.size and node.op in CALLS:
            self.lines.append(f"{call(self._builder, node, [self.text(each) for each in node.args])};")
            return self._named.setdefault(node, scratch(self._builder, node))
        if node.size:
            return self._leaf(node) or ""
        written, looseness = (found, _ATOM) if (found := self._leaf(node)) else self._compute(node)
        long = len(written) > _INLINE_LENGTH and node not in self._halves  # A rounding stays in one piece.
        if not written.isidentifier() and (self._uses[node] > 1 or long):
            return self._variable(node, written)
        return f"({written})" if looseness > tightness else written

    def operand(self, node: Node) -> str:
        """The node's value in a form that a cast can be put before."""
        return self.text(node, _ATOM)

    def second(self, node: Node, tightness: int = _SHIFT) -> str:
        """The node's second argument, which is where constants stand."""
        argument = node.args[1]
        if argument.op != "constant":
            return self.text(argument, tightness)
        terms = self._builder.names.constant(node, argument.low, argument.bits)
        written = _added(terms).removeprefix("+ ").replace("- ", "-", terms[0][0] < 0)
        if len(terms) > 1:  # Their sum may not fit an int.
            written = f"({ctype(argument)}){written}"
        return f"({written})" if tightness < _SUM and not re.fullmatch(r"\w+", written) else written

    def _variable(self, node: Node, written: str) -> str:
        self._named[node] = self._builder.names.variable(node)
        self.lines.append(f"const {ctype(node)} {self._named[node]} = {written};")
        return self._named[node]

    def _count(self, node: Node) -> None:
        self._uses[node] += 1
        if node.op == "narrow":
            self._halves[node.args[0]] = 1 << (node.args[0].bits - node.bits - 1)
        if self._uses[node] == 1 and not self._leaf(node):
            for argument in node.args:
                self._count(argument)

    def _compute(self, node: Node) -> tuple[str, int]:
        self._builder.statements += 1 + is_wide(node)
        self._builder.wide_statements += is_wide(node)
        self._builder.calls.add(node.op)
        a = node.args[0]
        if node.op in CALLS:
            written = call(self._builder, node, [self.text(each) for each in node.args])
            return "(int32_t)" * (node.op in _WIDE_CALLS and not is_wide(node)) + written, _ATOM
        if node.op in _SPECIAL:
            self._builder.use("math")
            return _SPECIAL[node.op](self, node, a), _ATOM
        if node.op == "multiply" and node.args[1] is a and is_wide(node) and not is_wide(a):
            self._builder.use("sums")
            return f"myoedge_square({self.text(a)})", _ATOM
        if node.op == "subtract" and (gathered := self._without_cancelling_constants(node)):
            return gathered, _SUM
        wide = any(map(is_wide, (node, *node.args)))
        if node.op in _FUNCTIONS:
            self._builder.use("math")
            arguments = [self.text(a), *([self.second(node)] if node.args[1:] else [])]
            written = f"{_FUNCTIONS[node.op]}{'_wide' * wide}({', '.join(arguments)})"
            looseness = _ATOM
        else:
            looseness, right = self._infix(node)
            widen = wide and not any(map(is_wide, node.args))
            left = f"(int64_t){self.text(a, _ATOM)}" if widen else self.text(a, min(looseness, _SUM))
            if looseness == _SHIFT and not left.isidentifier():
                left = f"({left})"
            written = f"{left} {right}"
        return (f"(int32_t)({written})", _ATOM) if wide and not is_wide(node) else (written, looseness)

    def _without_cancelling_constants(self, node: Node) -> str | None:
        """``(a + c) - (b + d)`` as ``a - b``, and any whole units by which the constants differ."""
        left, right = map(self._offset_term, node.args)
        if not (left and right):
            return None
        (a, a_factor, c), (b, b_factor, d) = left, right
        if (c - d) % (1 << max(node.bits, 0)) or a.bound * a_factor + b.bound * b_factor + abs(
            c - d
        ) >= 2**31:
            return None
        first, second = (
            self.text(each, _PRODUCT) + (f" * {number(factor)}" if factor > 1 else "")
            for each, factor in ((a, a_factor), (b, b_factor))
        )
        left_over = self._builder.names.constant(node, c - d, node.bits) if c != d else []
        return f"{first} {_added([(-1, second), *left_over])}"

    def _offset_term(self, node: Node, factor: int = 1) -> tuple[Node, int, int] | None:
        """The node as a term, its factor and a constant that is added, if it is that and is written in place."""
        if self._uses[node] > 1 or self._leaf(node):
            return None
        if node.op in ("scale", "widen"):
            shift = node.bits - node.args[0].bits if node.op == "widen" else 0
            return self._offset_term(node.args[0], factor << shift)
        if node.op == "add" and node.args[1].op == "constant":
            return node.args[0], factor, factor * node.args[1].low
        return None

    def _infix(self, node: Node) -> tuple[int, str]:
        """How loosely the operator binds, and the operator with all that follows it."""
        shift = node.bits - node.args[0].bits
        if node.op == "add" and (constant := node.args[1]).op == "constant":
            # The half that rounds the shift after it was folded into the constant, and is shown apart.
            half = self._halves.get(node, 0)
            whole = constant.low - half
            if node.args[0].bound + abs(whole) >= 2**31 and not is_wide(node):
                whole, half = constant.low, 0
            terms = self._builder.names.constant(node, whole, constant.bits) if whole or not half else []
            return _SUM, _added([*terms, *[(1, number(half))] * bool(half)])
        if node.op in _INFIX:
            sign, looseness = _INFIX[node.op]
            return looseness, f"{sign} {self.second(node, looseness - 1)}"
        return (_PRODUCT, f"* {number(1 << shift)}") if node.op == "widen" else (_SHIFT, f">> {-shift}")


def _added(terms: Iterable[tuple[int, str]]) -> str:
    return " ".join(f"{'-' if sign < 0 else '+'} {text}" for sign, text in terms)


def _log2(writer: ExpressionWriter, _: Node, a: Node) -> str:
    size = writer.text(a, _ATOM) if a.low >= 0 else f"myoedge_abs{'_wide' * is_wide(a)}({writer.text(a)})"
    return f"myoedge_log2_wide((uint64_t){size})" if a.bound >= 2**32 else f"myoedge_log2((uint32_t){size})"


_SPECIAL: dict[str, Callable[[ExpressionWriter, Node, Node], str]] = {
    "log2": _log2,
    "exp2": lambda w, _, a: f"myoedge_exp2({w.text(a)})",
    "scale": lambda w, _, a: w.text(a, _ATOM),
    "negate": lambda w, _, a: f"(-{w.text(a, _ATOM)})",
    "exceeds": lambda w, n, a: f"(int32_t)({w.text(a, _SUM)} > {w.second(n, _SUM)})",
    "signed": lambda w, n, a: f"myoedge_signed({w.text(a)}, {w.text(n.args[1])})",
    "saturate": lambda w, _, a: f"myoedge_saturate{'_wide' * is_wide(a)}({w.text(a)})",
}
