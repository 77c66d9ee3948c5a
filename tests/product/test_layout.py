"""Imports run one way between files too, counting those inside functions and the `module:name` entries of tables."""

import ast
import re
from graphlib import TopologicalSorter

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


def test_no_files_import_each_other_in_a_circle():
    graph = {name: set(named_modules(ast.parse(path.read_text("utf-8")))) for name, path in MODULES.items()}
    assert set().union(*graph.values()) <= MODULES.keys()
    order = list(TopologicalSorter(graph | {REGISTRY: set()}).static_order())
    assert order.index("fpx.kernel.process") < order.index("fpx.questions.design_level")
