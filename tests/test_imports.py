import ast
import subprocess
import sys
from pathlib import Path

import networkx
import pytest

import mouldtwin

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "twin": set(),
    "optimizer": {"twin"},
    "scenarios": {"twin", "optimizer"},
    "reports": {"twin", "scenarios"},
}


ROOMS = {
    "twin": "basics runtime time plant plans floor compiled checks record analysis files store",
    "optimizer": "pareto kernel rehearsal local evolution changes",
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def modules_imported_by(folder):
    return (parts for path in (ROOT / folder).rglob("*.py") for parts in imports_of(path))


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    ours = {parts[0] for parts in modules_imported_by(package)} & {*MAY_IMPORT, "mouldtwin"}
    assert ours - {package} <= MAY_IMPORT[package]


@pytest.mark.parametrize("package", ROOMS)
def test_a_room_imports_only_from_those_before_it(package):
    rooms = ROOMS[package].split()
    assert {path.parent.name for path in (ROOT / package).glob("*/__init__.py")} == set(rooms)
    for index, room in enumerate(rooms):
        used = {parts[1] for parts in modules_imported_by(f"{package}/{room}") if parts[0] == package}
        assert used <= set(rooms[: index + 1]), room


def file_imports():
    """A graph with an edge from each source file to each one that it imports, at its top or inside a function."""
    paths = [path for package in [*MAY_IMPORT, "mouldtwin"] for path in (ROOT / package).rglob("*.py")]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    graph = networkx.DiGraph()
    for module, path in modules.items():
        for parts in imports_of(path):
            names = (".".join(parts), ".".join(parts[:-1]))
            if (used := next((name for name in names if name in modules), module)) != module:
                graph.add_edge(module, used)
    return graph


def test_no_file_imports_itself_by_way_of_others():
    graph = file_imports()
    assert graph.has_edge("twin.record.state_at", "twin.plant.state")
    assert [sorted(files) for files in networkx.strongly_connected_components(graph) if len(files) > 1] == []


def test_the_api_knows_nothing_of_the_board_or_the_command_line():
    used = {parts[1] for parts in modules_imported_by("mouldtwin/api") if parts[0] == "mouldtwin"}
    assert not used & {"board", "cli"}


def test_the_table_reader_knows_nothing_of_shops():
    used = {tuple(parts[1:3]) for parts in modules_imported_by("twin/files/tables") if parts[0] == "twin"}
    assert {room for room, _ in used} <= {"basics", "files"}
    assert not any(name.startswith(("shop", "logs", "plans")) for _, name in used)


def test_the_command_line_starts_without_heavy_libraries():
    heavy = "{'numpy', 'pydantic', 'simpy', 'matplotlib', 'numba'}"
    code = f"import sys, mouldtwin.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in mouldtwin.__all__:
        assert getattr(mouldtwin, name).__name__ == name
        assert f"`{name}" in manual
