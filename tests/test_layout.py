"""Packages use each other only through their ``__all__``. import-linter checks the direction."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def package_of(module):
    parts = module.split(".")
    return ".".join(parts[:2]) if parts[0] == "fusion" else parts[0]


def is_exported(package, path):
    """Whether each step of a dotted path is in ``__all__``, wherever there is one."""
    for step in path:
        if step not in getattr(importlib.import_module(package), "__all__", [step]):
            return False
        package += f".{step}"
    return True


def unexported_imports(source, module):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            origin = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (origin + alias.name for alias in node.names):
                package = package_of(name)
                is_ours = name.startswith(("fusion.", "nbis_wrappers."))
                if is_ours and package != package_of(module):
                    path = name.split(".")[package.count(".") + 1 :]
                    if not is_exported(package, path):
                        yield f"{module} imports {name}"


def test_packages_use_only_what_others_export():
    found = []
    for file in [*ROOT.glob("fusion/**/*.py"), *ROOT.glob("nbis_wrappers/**/*.py")]:
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts)
        found += unexported_imports(file.read_text(encoding="utf-8"), module)
    assert found == []


@pytest.mark.parametrize(
    ("source", "is_allowed"),
    [
        ("from fusion.scores import ScoreTable", True),
        ("from fusion.rules.base import accepts", True),
        ("from fusion.errors import InputError", True),
        ("from fusion.scores.table import ScoreTable", False),
        ("from fusion.scores import table", False),
        ("def f():\n    import nbis_wrappers.direct", False),
    ],
)
def test_an_import_past_the_exports_is_found(source, is_allowed):
    assert (not list(unexported_imports(source, "fusion.rules.votes"))) == is_allowed


def test_every_package_says_what_it_exports():
    packages = [file.parent.name for file in ROOT.glob("fusion/*/__init__.py")]
    silent = [p for p in packages if not hasattr(importlib.import_module(f"fusion.{p}"), "__all__")]
    assert sorted(silent) == ["cli", "papers"]  # No other package imports these.


def test_subpackages_are_reached_from_a_bare_import():
    code = "import fusion; fusion.rules.OperatingPoint, fusion.scores.AllPairings"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
