"""What mouldtwin raises, and how a mistake in the input is put into words."""

import difflib
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from twin.basics.words import listed, quoted

MOST_PROBLEMS_SHOWN = 50
MOST_NAMES_COMPARED = 2000

KeyPath = tuple[str | int, ...]
Locator = Callable[[KeyPath], str]
"""Turns a path such as ("orders", 6, "product") into the file and the place as the user sees them."""


class InputError(ValueError):
    """Bad input. Each of `problems` names the file, the place, the value and the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that can be read, but is probably not what was meant."""


class InvalidPlanWarning(InputWarning):
    """The work was done, but on a plan that breaks a rule. A command then ends with exit code 1."""


class NoValidPlanError(RuntimeError):
    """The search found no valid plan, or the plan given cannot be run."""


class Problem(NamedTuple):
    path: KeyPath
    message: str
    choices: Collection[str] = ()
    """The names that would have been right. Matching them is slow, so it waits until the problem is shown."""
    value: str = ""


def unknown_name(path: KeyPath, kind: str, value: str, choices: Collection[str], cure: str = "") -> Problem:
    return Problem(path, f"no {kind} {quoted(value)}{{hint}}{cure and '. ' + cure}", choices, value)


def describe(problem: Problem, locate: Locator) -> str:
    return f"{locate(problem.path)}: {problem.message.replace('{hint}', hint(problem.value, problem.choices))}"


def raise_problems(problems: Iterable[Problem], locate: Locator) -> None:
    """Raise one error for all the problems, if there are any."""
    found = list(problems)
    lines = [describe(problem, locate) for problem in found[:MOST_PROBLEMS_SHOWN]]
    if len(found) > len(lines):
        lines.append(f"... and {len(found) - len(lines):,} more. Mend these first.")
    if lines:
        raise InputError(*lines)


def closest(value: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = value.casefold()[:200]
    if folded in by_folded:
        return by_folded[folded]
    matches = difflib.get_close_matches(folded, list(by_folded)[:MOST_NAMES_COMPARED], n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def hint(value: str, choices: Collection[str]) -> str:
    """A "did you mean" to append to a message, or else the choices."""
    if match := closest(value, choices):
        return f" (did you mean {quoted(match)}?)"
    return f" (use {listed([quoted(choice) for choice in choices], 'or', most=12)})" if choices else ""
