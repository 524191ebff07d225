"""Expressions as C statements. Each value is an int32_t, or an int64_t where its range needs one."""

import collections
from collections.abc import Callable, Iterable

from myoedge.features.graph import Node
from myoedge.firmware_gen.features.calls import CALLS, call, scratch
from myoedge.firmware_gen.features.source import Source

_ATOM, _PRODUCT, _SUM, _SHIFT = range(4)
"""How loosely an expression binds."""

_INFIX = {"add": ("+", _SUM), "subtract": ("-", _SUM), "multiply": ("*", _PRODUCT)}
_FUNCTIONS = {"abs": "myoedge_abs", "maximum": "myoedge_max", "minimum": "myoedge_min"}
_WIDE_CALLS = ("energy", "power_sum", "bin_sum")
_INLINE_LENGTH = 72


def is_wide(node: Node) -> bool:
    return node.bound >= 2**31


def ctype(node: Node) -> str:
    return "int64_t" if is_wide(node) else "int32_t"


def number(value: int) -> str:
    """Of a type that brings no conversion, whether ``int`` has 16 bits or ``long`` has 64."""
    if abs(value) < 2**15:
        return str(value)
    return f"(int32_t){value}" if abs(value) < 2**31 else f"(int64_t){value}"


class Writer:
    """Statements that compute some nodes. One that is read twice, or grows long, gets a variable."""

    def __init__(self, source: Source, roots: Iterable[Node], leaf: Callable[[Node], str | None]) -> None:
        """``leaf`` gives the text of the nodes that come from elsewhere, in the type that ``ctype`` names."""
        self.lines: list[str] = []
        self._source, self._leaf = source, leaf
        self._named: dict[Node, str] = {}
        self._uses: collections.Counter[Node] = collections.Counter()
        for root in roots:
            self._count(root)

    def text(self, node: Node, tightness: int = _SHIFT) -> str:
        """The node's value, in brackets if it binds more loosely than ``tightness``."""
        if node in self._named:
            return self._named[node]
        if node.op == "constant":
            return number(node.low)
        if node.size and node.op in CALLS:
            self.lines.append(f"{call(self._source, node, [self.text(each) for each in node.args])};")
            return self._named.setdefault(node, scratch(self._source, node))
        if node.size:
            return self._leaf(node) or ""
        written, looseness = (found, _ATOM) if (found := self._leaf(node)) else self._compute(node)
        if not written.isidentifier() and (self._uses[node] > 1 or len(written) > _INLINE_LENGTH):
            return self.name(node, written)
        return f"({written})" if looseness > tightness else written

    def name(self, node: Node, written: str) -> str:
        self._named[node] = self._source.label(node)
        self.lines.append(f"const {ctype(node)} {self._named[node]} = {written};")
        return self._named[node]

    def _count(self, node: Node) -> None:
        self._uses[node] += 1
        if self._uses[node] == 1 and not self._leaf(node):
            for argument in node.args:
                self._count(argument)

    def _compute(self, node: Node) -> tuple[str, int]:
        self._source.statements += 1
        a = node.args[0]
        if node.op in CALLS:
            written = call(self._source, node, [self.text(each) for each in node.args])
            return "(int32_t)" * (node.op in _WIDE_CALLS and not is_wide(node)) + written, _ATOM
        if node.op in _SPECIAL:
            self._source.use("math")
            return _SPECIAL[node.op](self, node, a), _ATOM
        if node.op == "multiply" and node.args[1] is a and is_wide(node) and not is_wide(a):
            self._source.use("sums")
            return f"myoedge_square({self.text(a)})", _ATOM
        wide = any(map(is_wide, (node, *node.args)))
        if node.op in _FUNCTIONS:
            self._source.use("math")
            written = f"{_FUNCTIONS[node.op]}{'_wide' * wide}({', '.join(map(self.text, node.args))})"
            looseness = _ATOM
        else:
            sign, looseness, right = self._infix(node)
            widen = wide and not any(map(is_wide, node.args))
            left = f"(int64_t){self.text(a, _ATOM)}" if widen else self.text(a, min(looseness, _SUM))
            if looseness == _SHIFT and not left.isidentifier():
                left = f"({left})"
            written = f"{left} {sign} {right}"
        return (f"(int32_t)({written})", _ATOM) if wide and not is_wide(node) else (written, looseness)

    def _infix(self, node: Node) -> tuple[str, int, str]:
        shift = node.bits - node.args[0].bits
        if node.op == "add" and node.args[1].op == "constant" and node.args[1].low < 0:
            return "-", _SUM, number(-node.args[1].low)
        if node.op in _INFIX:
            sign, looseness = _INFIX[node.op]
            return sign, looseness, self.text(node.args[1], looseness - 1)
        return ("*", _PRODUCT, number(1 << shift)) if node.op == "widen" else (">>", _SHIFT, str(-shift))


def _log2(writer: Writer, _: Node, a: Node) -> str:
    size = writer.text(a, _ATOM) if a.low >= 0 else f"myoedge_abs{'_wide' * is_wide(a)}({writer.text(a)})"
    return f"myoedge_log2_wide((uint64_t){size})" if a.bound >= 2**32 else f"myoedge_log2((uint32_t){size})"


def _saturate(writer: Writer, _: Node, a: Node) -> str:
    if is_wide(a):
        return f"(int32_t)myoedge_max_wide(myoedge_min_wide({writer.text(a)}, 32767), -32767 - 1)"
    return f"myoedge_clamp({writer.text(a)}, -32767 - 1, 32767)"


_SPECIAL: dict[str, Callable[[Writer, Node, Node], str]] = {
    "log2": _log2,
    "exp2": lambda w, _, a: f"myoedge_exp2({w.text(a)})",
    "scale": lambda w, _, a: w.text(a, _ATOM),
    "negate": lambda w, _, a: f"(-{w.text(a, _ATOM)})",
    "exceeds": lambda w, n, a: f"(int32_t)({w.text(a, _SUM)} > {w.text(n.args[1], _SUM)})",
    "signed": lambda w, n, a: f"myoedge_signed({w.text(a)}, {w.text(n.args[1])})",
    "saturate": _saturate,
}
