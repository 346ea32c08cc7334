"""Whatever was released keeps working. tests/data/released-api.json may gain entries, and never loses one."""

import dataclasses
import inspect
import json
import subprocess
import sys

import pytest
import typer

import mouldtwin
from mouldtwin.cli import app
from tests.shops import DATA

RELEASED = json.loads((DATA / "released-api.json").read_text())


def spelt(parameters):
    return [each.name + ("" if each.default is each.empty else f"={each.default!r}") for each in parameters]


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_keeps_its_parameters_and_members(name):
    assert name in mouldtwin.__all__
    found, released = getattr(mouldtwin, name), RELEASED["names"][name]
    if "parameters" in released:
        parameters = inspect.signature(found).parameters.values()
        positional = spelt(each for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD)
        names = {each.split("=")[0] for each in spelt(parameters)}  # a parameter may gain a default
        assert all(
            old in (new, new.split("=")[0]) for old, new in zip(released["parameters"], positional, strict=False)
        )
        assert len(positional) >= len(released["parameters"])
        assert set(released["keywords"]) <= {*spelt(parameters), *names}
        assert {each for each in spelt(parameters) if "=" not in each} <= {
            *released["parameters"],
            *released["keywords"],
        }
    else:
        if hasattr(found, "model_fields"):
            assert set(released["fields"]) <= set(found.model_fields)
        elif released["fields"]:  # these can be given by position
            fields = getattr(found, "_fields", None) or [each.name for each in dataclasses.fields(found)]
            assert list(fields[: len(released["fields"])]) == released["fields"]
        assert all(hasattr(found, member) for member in released["members"])


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_keeps_its_arguments_and_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    found = ["/".join(each.opts + each.secondary_opts) for each in parameters]
    released = RELEASED["commands"][command]
    assert set(released) <= set(found)
    assert [each for each in found if each[0] != "-"] == [each for each in released if each[0] != "-"]


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="timelimit"):
        mouldtwin.solve("shop.toml", timelimit=3)


@pytest.mark.parametrize("name", ["twin", "optimizer", "scenarios", "reports"])
def test_a_users_file_that_hides_a_package_is_named(name, tmp_path):
    (tmp_path / f"{name}.py").write_text("import mouldtwin\nmouldtwin.solve")
    for arguments in (["-m", "mouldtwin", "demo"], [f"{name}.py"]):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode and f'{name}.py hides the package "{name}"' in done.stderr
