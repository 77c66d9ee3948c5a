"""Imports run one way between files too, counting those inside functions and the `module:name` entries of tables."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from conftest import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("core", "cli")
    for path in (ROOT / folder).rglob("*.py")
}
REGISTRY = "fpx.kernel.method_table"


def named_modules(node):
    """The modules that running this code can load."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module.startswith("fpx"):
        for alias in node.names:
            yield whole if (whole := f"{node.module}.{alias.name}") in MODULES else node.module
    elif isinstance(node, ast.Constant) and (entry := re.fullmatch(r"(fpx[\w.]+):\w+", str(node.value))):
        yield entry[1]
    for child in ast.iter_child_nodes(node):
        yield from named_modules(child)


@pytest.fixture(scope="module")
def graph():
    return {name: set(named_modules(ast.parse(path.read_text("utf-8")))) for name, path in MODULES.items()}


def test_no_files_import_each_other_in_a_circle(graph):
    assert set().union(*graph.values()) <= MODULES.keys()
    order = list(TopologicalSorter(graph | {REGISTRY: set()}).static_order())
    assert order.index("fpx.kernel.process") < order.index("fpx.questions.design_level")


def test_only_the_facade_names_the_command_and_nothing_names_the_facade(graph):
    """import-linter holds this for imports. Here the entries of tables count too."""
    for name, named in graph.items():
        if not name.startswith("fpx.facade"):
            barred = "fpx.facade" if name.startswith("fpx_cli") else ("fpx.facade", "fpx_cli")
            assert [other for other in named if other.startswith(barred)] == [], name
