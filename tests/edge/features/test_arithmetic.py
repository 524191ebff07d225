import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from myoedge.features import graph
from myoedge.features.arithmetic import exp2, log2


@given(st.integers(0, 62).flatmap(lambda bits: st.integers(-(2**bits), 2**bits)))
@example(2**63 - 1)
def test_the_logarithm_is_within_six_steps(value):
    assert abs(log2(np.array([value])).item() - 65536 * math.log2(max(abs(value), 1))) <= 6


def test_the_logarithm_never_falls_and_is_exact_at_powers_of_two():
    assert np.diff(log2(np.arange(2**20))).min() == 0
    assert log2(2 ** np.arange(63)).tolist() == [65536 * bits for bits in range(63)]


def test_a_power_of_two_is_within_its_stated_error_and_saturates():
    values = np.arange(-40 << 16, 40 << 16, 37)
    wanted = np.minimum(2 ** (values / 65536), 2**30)
    assert (np.abs(exp2(values) - wanted) <= 0.5 + 4e-5 * wanted).all()


def test_an_expression_that_could_leave_64_bits_is_refused():
    square = graph.sample() * graph.sample()
    assert (square * square).high == 2**60
    with pytest.raises(OverflowError):
        graph.total(square * square, 8)
