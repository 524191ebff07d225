"""Each folder imports only from those before it, and no two modules or subpackages import each other.

A module's name in a string counts as an import, and such strings stand only in registries.
"""

import ast
import functools
import re
from itertools import count

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from support.needs import ROOT

LAYERS = tuple(
    name for name in ("edge", "firmware_gen", "board", "hil", "ui", "cli") if (ROOT / name).is_dir()
)
ENTRANCES = {"edge/__init__.py", "edge/__main__.py"}
"""They only hand on names from the whole package, and load nothing until it is asked for."""


def imported(tree):
    """The dotted name of all that import statements bring in, in functions and under TYPE_CHECKING too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{each.name}" for each in node.names)


def texts(tree):
    """Every string, with the module's constants filled into f-strings, as in ``f"{_HERE}.lda:fit"``."""
    constants = {
        ast.unparse(node.targets[0]): node.value.value
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant):
            yield str(node.value)
        elif isinstance(node, ast.JoinedStr):
            yield "".join(
                part.value
                if isinstance(part, ast.Constant)
                else str(constants.get(ast.unparse(part.value), "*"))
                for part in node.values
            )


def paths_of(names):
    """Those in this package, as the parts of their paths in the repository."""
    matches = (re.fullmatch(r"myoedge\.(\w[\w.]*\*?)(:\w*)?", name) for name in names)
    found = (tuple(match[1].rstrip(".").split(".")) for match in matches if match)
    return {path if path[0] in LAYERS else ("edge", *path) for path in found}


def named(source):
    """The modules that the source imports by statement or names in text. An open-ended name is all that it fits."""
    tree = ast.parse(source)
    paths = paths_of([*imported(tree), *texts(tree)])
    open_ended = (ROOT.glob("/".join(path) + ".py") for path in paths if path[-1] == "*")
    return paths | {file.relative_to(ROOT).with_suffix("").parts for files in open_ended for file in files}


def through_a_package(source):
    """Imports that take a name from an ``__init__`` or by a module's former name, and so hide where it lives."""
    return {
        path
        for path in paths_of(imported(ast.parse(source)))
        if not ROOT.joinpath(*path).is_dir()
        and not any(ROOT.joinpath(*each).with_suffix(".py").exists() for each in (path, path[:-1]))
    }


@functools.cache
def sources():
    paths = (path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
    return {path: (ROOT / path).read_text("utf-8") for path in paths if path.as_posix() not in ENTRANCES}


def rings(imports):
    """The groups of siblings, at any depth, that import each other."""
    edges = set()
    for module, targets in imports.items():
        for target in targets:
            depth = next(n for n in count(1) if module[:n] != target[:n] or n > len(module))
            if depth <= min(len(module), len(target)):
                edges.add(("/".join(module[:depth]), "/".join(target[:depth])))
    names, pairs = np.unique(sorted(edges), return_inverse=True)
    graph = coo_matrix((np.ones(len(edges)), tuple(pairs.reshape(-1, 2).T)), (len(names), len(names)))
    total, groups = connected_components(graph, connection="strong")
    found = (set(names[groups == group].tolist()) for group in range(total))
    return [group for group in found if len(group) > 1]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_from_no_later_one(layer):
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    files = {path: source for path, source in sources().items() if path.parts[0] == layer}
    assert files
    wrong = {path: {each[0] for each in named(source)} & later for path, source in files.items()}
    assert {path: each for path, each in wrong.items() if each} == {}


def test_no_modules_or_subpackages_import_each_other():
    assert rings({path.with_suffix("").parts: named(source) for path, source in sources().items()}) == []


def test_a_ring_through_a_subpackage_is_seen():
    imports = {
        ("edge", "a", "x"): {("edge", "b", "f")},
        ("edge", "b"): {("edge", "c", "y", "g")},
        ("edge", "c", "y"): set(),
    }
    assert rings(imports) == []
    assert rings(imports | {("edge", "c", "z"): {("edge", "a", "x", "h")}}) == [
        {"edge/a", "edge/b", "edge/c"}
    ]


def test_a_ring_of_loose_modules_is_seen_even_inside_a_function():
    imports = {
        ("hil", "a"): named("from myoedge.hil.b import f"),
        ("hil", "b"): named("def f():\n    from myoedge.hil import a"),
    }
    assert rings(imports) == [{"hil/a", "hil/b"}]


def test_no_ring_can_hide_in_a_packages_init():
    inits = {path: source for path, source in sources().items() if path.name == "__init__.py"}
    assert {name for source in inits.values() for name in imported(ast.parse(source))} <= {
        "myoedge.moved.names_from"
    }
    assert {path: found for path, source in sources().items() if (found := through_a_package(source))} == {}


@pytest.mark.parametrize(
    "source",
    ["from myoedge import load", "from myoedge.training import train", "from myoedge.hil.gate import judge"],
)
def test_an_import_through_a_package_is_seen(source):
    assert through_a_package(source)


@pytest.mark.parametrize("folder", ["edge", "hil", "ui", "board/pi"])
def test_a_folders_root_holds_only_a_few_modules(folder):
    assert 0 < len(list((ROOT / folder).glob("*.py"))) <= 12


def test_no_call_imports_by_a_name_that_is_written_in_it():
    """Such a name belongs in a table, or else in an import statement where mypy can see it."""
    calls = {
        path: re.findall(r"(?:resolve|import_module)\(\s*\"myoedge.*", source)
        for path, source in sources().items()
    }
    assert {path: found for path, found in calls.items() if found} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import myoedge.hil.checks.gate",
        "from myoedge.hil.checks import gate",
        "if TYPE_CHECKING:\n    from myoedge.hil.checks.gate import Limits",
        "def f(): resolve('myoedge.hil.checks.gate:judge')",
        "_HERE = 'myoedge.hil'\nTABLE = [f'{_HERE}.checks.gate:judge']",
        "def f(name): resolve(f'myoedge.hil.checks.{name}:judge')",
    ],
)
def test_every_way_of_importing_is_seen(source):
    assert ("hil", "checks", "gate") in {each[:3] for each in named(source)}
