"""Imports point one way, and text is never run."""

import ast
import re
from pathlib import Path

import pytest

import exactq
from exactq.catalog.names import ALIASES, DECLARED
from tests.mutations import MUTATIONS

SOURCE = Path(exactq.__file__).parent
LAYERS = [
    "core",
    "numerics",
    "laws",
    "queues",
    "symbolic",
    "catalog",
    "api",
    "output",
    "grids",
    "tables",
    "papers",
    "cli",
]
ALSO_QUANTITIES = {"blocking", "delay", "abandonment"}  # as in stationary.delay
TREES = {
    path.relative_to(SOURCE): ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py")
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    files = [path for path in TREES if path.parts[0] == layer]
    assert files
    for path in files:
        for name in imports(TREES[path]):
            assert name[0] != "exactq" or name[1] in allowed, f"{path} imports {'.'.join(name)}"
            assert name[0] != "sympy" or layer == "symbolic", f"{path} imports sympy"


def test_nothing_runs_text_or_estimates():
    banned = {"eval", "exec", "sympify", "parse_expr", "quad", "nsum", "invertlaplace"}
    for path, tree in TREES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            assert name not in banned, f"{path}:{call.lineno} calls {name}"


def test_every_mutation_still_has_its_term():
    for file, old, _, _ in MUTATIONS:
        assert old in (SOURCE / file).read_text("utf-8"), f"{file} no longer has {old!r}"


def test_no_layer_above_the_catalogue_spells_a_parameter():
    """One letter alone may be anything, such as a tag of HTML, but not several in one list."""
    for path, tree in TREES.items():
        is_above = path.parts[0] in ("output", "grids", "tables", "cli", "testing.py")
        for node in ast.walk(tree) if is_above else ():
            parts = [node, *getattr(node, "elts", ()), *getattr(node, "keys", ())]
            texts = {part.value for part in parts if isinstance(part, ast.Constant)}
            names = texts & {*DECLARED, *ALIASES} - ALSO_QUANTITIES
            is_a_list = len(names) > 1
            assert not is_a_list and all(len(name) == 1 for name in names), f"{path}: {names}"


def test_no_queue_asks_for_the_class_of_a_law():
    laws = [tree for path, tree in TREES.items() if path.parts[0] == "laws"]
    classes = {node.name for tree in laws for node in tree.body if isinstance(node, ast.ClassDef)}
    for path, tree in TREES.items():
        for node in ast.walk(tree) if path.parts[0] == "queues" else ():
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "isinstance":
                kinds = {getattr(part, "id", None) for part in ast.walk(node.args[1])}
                assert not kinds & classes, f"{path}:{node.lineno}"


def test_the_table_of_layers_is_the_manuals_and_has_every_folder():
    manual = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)/` \|", manual, re.MULTILINE) == LAYERS[::-1]
    assert {path.parts[0] for path in TREES if len(path.parts) > 1} == set(LAYERS)


def test_the_folders_of_the_tests_are_those_of_the_source():
    tests = Path(__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (SOURCE / folder).is_dir()] == []
