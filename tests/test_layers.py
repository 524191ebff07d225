"""Each folder imports only from those before it, whether by statement or by name in a table."""

import ast
import re

import pytest

from support.needs import ROOT

LAYERS = ("edge", "firmware_gen", "board", "hil", "cli")
ENTRANCES = {"edge/__init__.py", "edge/__main__.py"}
"""They only hand on names from the whole package, and load nothing until it is asked for."""


def layers_named(source):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names += [f"{node.module}.{each.name}" for each in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names.append(node.value)
    found = (re.fullmatch(r"myoedge\.(\w+)[\w.:]*", name) for name in names)
    return {match[1] for match in found if match and match[1] in LAYERS}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_from_no_later_one(layer):
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    files = {path.relative_to(ROOT).as_posix(): path for path in (ROOT / layer).rglob("*.py")}
    assert files
    wrong = {name: layers_named(path.read_text("utf-8")) & later for name, path in files.items()}
    assert {name: each for name, each in wrong.items() if each and name not in ENTRANCES} == {}


@pytest.mark.parametrize(
    "source",
    ["import myoedge.hil.gate", "from myoedge import hil", "def f(): resolve('myoedge.hil.gate:judge')"],
)
def test_every_way_of_importing_is_seen(source):
    assert layers_named(source) == {"hil"}
