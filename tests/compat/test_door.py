"""The variants cannot reach compat, and a class of today passes through it untouched."""

import ast
import re
import runpy

import pytest
from experiments import ROOT
from searches import PART_HOOKS, passing

from ibeta_bench import de, obl
from ibeta_bench.compat.adapting import adapt

BELOW_COMPAT = [
    path for name in ("de", "obl", "operators", "search") for path in (ROOT / "ibeta_bench" / name).rglob("*.py")
]


def ways_to_import_by_a_string(source):
    """Yield what import-linter cannot see. The package itself counts, since it imports its names on first use."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name) and node.id in ("__import__", "eval", "exec"):
            yield node.id
        if isinstance(node, ast.Attribute) and node.attr in ("modules", "meta_path", "__import__"):
            yield node.attr
        if isinstance(node, ast.Constant) and re.search(r"\bcompat\b", str(node.value)):
            yield node.value
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("ibeta_bench"))


def test_no_variant_imports_by_a_string():
    found = {path.name: [*ways_to_import_by_a_string(path.read_text(encoding="utf-8"))] for path in BELOW_COMPAT}
    assert len(found) > 30
    assert {name: ways for name, ways in found.items() if ways} == {}


@pytest.mark.parametrize("source", ["__import__(name)", "sys.modules[name]", "f('x.compat.y')", "import ibeta_bench"])
def test_the_search_for_such_imports_finds_them(source):
    assert len([*ways_to_import_by_a_string(source)]) == 1


def test_jso_has_at_most_four_base_classes():
    assert len(de.JSO.__mro__[1:-1]) <= 4


def test_a_class_that_needs_no_help_comes_out_untouched():
    files = ["cauchy_jso", "cauchy_opposition", "distance_jso", "jde", "newest_archive", "ordered_lsrtde"]
    members = [member for file in files for member in runpy.run_path(str(ROOT / f"examples/{file}.py")).values()]
    examples = [member for member in members if hasattr(member, "revision")]
    for variant in [*de.VARIANTS.values(), *obl.VARIANTS.values(), *examples, passing(de.JSO, *PART_HOOKS)]:
        assert adapt(variant) == (variant, ())
