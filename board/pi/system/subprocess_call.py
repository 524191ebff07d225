"""Heavy work in a process of its own, so that a run which lasts for days does not keep its libraries in memory."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def call_in_subprocess(function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
    """The function must have no effect but its result. If the process fails, the call is made here instead.

    So it is where SciPy is loaded already, and there is nothing to save.
    """
    if "scipy" not in sys.modules:
        command = [sys.executable, "-P", "-m", __name__]
        call = pickle.dumps((function, args, kwargs))
        done = subprocess.run(command, input=call, capture_output=True, start_new_session=True, check=False)
        if not done.returncode:
            result: R = pickle.loads(done.stdout)
            return result
    return function(*args, **kwargs)


def _serve() -> None:
    function, args, kwargs = pickle.load(sys.stdin.buffer)
    results, sys.stdout = sys.stdout.buffer, sys.stderr
    pickle.dump(function(*args, **kwargs), results)
    results.flush()


if __name__ == "__main__":
    _serve()
