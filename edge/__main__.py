"""``python -m myoedge`` is the ``myoedge`` command."""

import sys

from myoedge.lazy import resolve

if __name__ == "__main__":
    sys.exit(resolve("myoedge.cli.main:program")())
