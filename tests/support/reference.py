"""The reference workload, as the benchmarks define it."""

import functools
import importlib

import pytest

from support import needs


@functools.cache
def workload():
    """The module ``benchmarks/workload.py``."""
    needs.data("intensity", "S1")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(needs.ROOT / "benchmarks")
        return importlib.import_module("workload")
