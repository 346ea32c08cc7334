"""The command line. Each command imports its work when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import mouldtwin
from mouldtwin.hidden_packages import HiddenPackageError, refuse_hidden_packages

COMMANDS = (
    "demo",
    "init",
    "check",
    "solve",
    "validate",
    "whatif",
    "log",
    "report",
    "calibrate",
    "replan",
    "update",
    "status",
    "release",
    "export",
    "promise",
    "serve",
    "compare",
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in COMMANDS:
    app.command()(getattr(import_module(f"mouldtwin.cli.{name}"), name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mouldtwin {mouldtwin.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a moulding or stamping line: meet due dates, and waste no mould life. Start with: mouldtwin demo"""


def main(arguments: list[str] | None = None) -> None:
    try:
        refuse_hidden_packages()
    except HiddenPackageError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    from twin.basics.errors import InputError, InputWarning, InvalidPlanWarning, NoValidPlanError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # a last collection of numba's and matplotlib's objects would take half a second
    warned: list[type[Warning]] = []

    def show_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        warned.append(category)
        print(f"Warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = show_warning
            app(arguments, prog_name="mouldtwin")
    except SystemExit as ending:
        sys.exit(ending.code or int(InvalidPlanWarning in warned))
    except InputError as error:
        print("\n".join(f"Error: {problem}" for problem in error.problems), file=sys.stderr)
        sys.exit(2)
    except NoValidPlanError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
