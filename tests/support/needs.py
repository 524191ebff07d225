"""Skip a test, saying why, when the machine lacks something. In CI a skip is a failure."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def tool(name):
    """The path of a system tool."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def data(*parts):
    """A path among the public recordings, which are kept beside the checkout."""
    path = ROOT.parent.joinpath("shared", "data", *parts)
    return path if path.exists() else pytest.skip(f"../shared/data/{'/'.join(parts)} is not there")
