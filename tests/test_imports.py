import ast
import subprocess
import sys
from pathlib import Path

import pytest

import mouldtwin

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {"twin": set(), "optimizer": {"twin"}, "scenarios": {"twin"}, "reports": {"twin", "scenarios"}}


def packages_imported_by(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    ours = set(packages_imported_by(package)) & {*MAY_IMPORT, "mouldtwin"}
    assert ours - {package} <= MAY_IMPORT[package]


def test_the_command_line_starts_without_heavy_libraries():
    heavy = "{'numpy', 'pydantic', 'simpy', 'matplotlib', 'numba'}"
    code = f"import sys, mouldtwin.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in mouldtwin.__all__:
        assert getattr(mouldtwin, name).__name__ == name
        assert f"`{name}" in manual
