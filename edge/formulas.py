"""The operations from which a feature of your own is built.

    from myoedge.formulas import ddx, dx, log2, mean, x

    teager = log2(mean(abs(dx * dx - x * ddx)) + 1)
    model = myoedge.train(data, {"features.define": {"teager": teager}})

An expression is only the text of its formula, which a recipe file or ``--define`` could hold as well.
"""

from collections.abc import Callable

_Method = Callable[["Expression", "Operand"], "Expression"]


def _operator(sign: str) -> tuple[_Method, _Method]:
    """The method for an expression on the left of the sign, and that for one on its right."""
    return lambda self, other: _joined(self, sign, other), lambda self, other: _joined(other, sign, self)


class Expression(str):
    """A formula's text. ``+ - * / ** > <`` and ``abs`` make longer ones."""

    __add__, __radd__ = _operator("+")  # type: ignore[assignment]
    __sub__, __rsub__ = _operator("-")
    __mul__, __rmul__ = _operator("*")  # type: ignore[assignment]
    __truediv__, __rtruediv__ = _operator("/")

    def __pow__(self, factors: int) -> "Expression":
        return _joined(self, "**", factors)

    def __gt__(self, other: "Operand") -> "Expression":  # type: ignore[override]
        return _joined(self, ">", other)

    def __lt__(self, other: "Operand") -> "Expression":  # type: ignore[override]
        return _joined(self, "<", other)

    def __ge__(self, other: "Operand") -> "Expression":  # type: ignore[override]
        return 1 - (self < other)

    def __le__(self, other: "Operand") -> "Expression":  # type: ignore[override]
        return 1 - (self > other)

    def __neg__(self) -> "Expression":
        return Expression(f"(-{self})")

    def __abs__(self) -> "Expression":
        return _call("abs", self)


Operand = Expression | float


def _joined(left: Operand, operator: str, right: Operand) -> Expression:
    return Expression(f"({left}{operator}{right})")


def _call(name: str, *arguments: Operand) -> Expression:
    return Expression(f"{name}({','.join(map(str, arguments))})")


x, dx, ddx = map(Expression, ("x", "dx", "ddx"))
"""A channel's filtered signal, and its first and second differences."""
y, dy, ddy = map(Expression, ("y", "dy", "ddy"))
"""The same for a second channel. A feature that reads them has a value for every pair of channels."""
frames, rate, count = map(Expression, ("frames", "rate", "count"))
"""The window's length in frames, the rate in hertz, and the filtered units in one ADC count."""


def delay(signal: Expression, frames: int = 1) -> Expression:
    """Its value 1 to 8 frames ago."""
    return _call("delay", signal, frames)


def total(signal: Expression) -> Expression:
    """The sum over the window."""
    return _call("total", signal)


def mean(signal: Expression) -> Expression:
    """The mean over the window."""
    return _call("mean", signal)


def highest(signal: Expression) -> Expression:
    """The highest value in the window."""
    return _call("highest", signal)


def lowest(signal: Expression) -> Expression:
    """The lowest value in the window."""
    return _call("lowest", signal)


def across(value: Expression) -> Expression:
    """The sum, over all channels, of a window's value."""
    return _call("across", value)


def sqrt(value: Operand) -> Expression:
    """The root of the magnitude."""
    return _call("sqrt", value)


def log2(value: Operand) -> Expression:
    """The logarithm of the magnitude. Add a constant first, so that silence is no outlier."""
    return _call("log2", value)


def exp2(value: Operand) -> Expression:
    """Two to the power of the value, up to 65536."""
    return _call("exp2", value)


def minimum(first: Operand, second: Operand) -> Expression:
    """The lesser of two."""
    return _call("minimum", first, second)


def maximum(first: Operand, second: Operand) -> Expression:
    """The greater of two."""
    return _call("maximum", first, second)
