"""Imports point one way and form no circle, and the tree stays in the shape that the docs give."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

from support import ROOT

PACKAGE = ROOT / "buildingreduce"
MAX_MODULES = 18
NUMERICS = {"domain", "simulation"}
# What each package may import besides itself. The longest name that fits a module holds.
MAY_IMPORT = {
    "domain": set(),
    "files": {"domain"},
    "simulation": {"domain"},
    "simulation.energyplus": {"domain", "files", "simulation"},
    "reduction": NUMERICS,
    "calibration": NUMERICS,
    "report": NUMERICS | {"files", "reduction", "calibration"},
    "workflows": NUMERICS | {"files", "reduction", "calibration", "report"},
    "cli": NUMERICS | {"files", "reduction", "calibration", "report", "workflows", "__version__"},
}


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


TREES = {name_of(p): ast.parse(p.read_text("utf-8")) for p in PACKAGE.glob("*/**/*.py")}


def imports(node, for_types):
    """The project's modules that a tree imports, in functions too."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING" and not for_types:
        return
    if isinstance(node, ast.Import | ast.ImportFrom):
        assert not getattr(node, "level", 0), "imports are absolute"
        stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for alias in node.names:
            top, _, name = (stem + alias.name).partition(".")
            if top == "buildingreduce":
                yield name if name in TREES or "." not in name else name.rpartition(".")[0]
    for child in ast.iter_child_nodes(node):
        yield from imports(child, for_types)


def test_imports_point_one_way():
    wrong = []
    for module, tree in TREES.items():
        layer = max((name for name in MAY_IMPORT if f"{module}.".startswith(f"{name}.")), key=len)
        allowed = MAY_IMPORT[layer] | {layer}
        wrong += [(module, i) for i in imports(tree, True) if i.split(".")[0] not in allowed]
    assert not wrong


def test_imports_form_no_circle():
    graph = {module: set(imports(tree, False)) for module, tree in TREES.items()}
    assert "domain.ports" in graph["domain.building"]
    assert "workflows.reduce" in graph["cli.reduce"]  # which is imported within a function
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("tree", ["buildingreduce", "tests"])
def test_no_folder_is_a_heap(tree):
    folders = [path.parent for path in (ROOT / tree).rglob("*.py")]
    assert not {folder for folder in set(folders) if folders.count(folder) > MAX_MODULES}


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert Path("domain") in folders
    assert not {folder for folder in folders if not (PACKAGE / folder).is_dir()}


def test_only_the_command_line_spells_flags():
    """Elsewhere `argument` names an option, so that a Python caller is told of arguments."""
    spelled = []
    for module, tree in TREES.items():
        nodes = [] if module.startswith("cli.") else list(ast.walk(tree))
        # Docstrings are no messages, and the pieces of an f-string are judged together.
        skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        skipped |= {id(v) for node in nodes if isinstance(node, ast.JoinedStr) for v in node.values}
        for node in nodes:
            if isinstance(node, ast.Constant | ast.JoinedStr) and id(node) not in skipped:
                text = ast.unparse(node)
                # A whole command is advice that a Python caller can follow too.
                is_command = re.search(r"\b(buildingreduce|pip) [a-z]", text)
                if re.search(r"\w --[a-z]{3}|--[a-z]{3,} \w", text) and not is_command:
                    spelled.append((module, text))
    assert not spelled
