"""Choose among plans, as --plan does."""

from collections.abc import Callable, Mapping

from twin.basics.errors import InputError, hint
from twin.basics.words import counted, quoted


def chosen_numbers(
    choice: int | str, label: str, count: int, named: Mapping[str, Callable[[], int]], allow_all: bool
) -> list[int]:
    """The plans that `--plan` names. `named` finds the plan that each word stands for."""
    word = str(choice).strip().lower()
    if wants_all(choice) and allow_all:
        return list(range(1, count + 1))
    if word in named:
        return [named[word]()]
    if word.isdecimal() and 1 <= int(word) <= count:
        return [int(word)]
    raise InputError(
        f"{label}, --plan: no plan {quoted(choice)} among its {counted(count, 'plan')}. "
        f"Give a number from 1 to {count}, or a word{hint(word, [*named, *['all'] * allow_all])}"
    )


def wants_all(choice: int | str) -> bool:
    return str(choice).strip().lower() == "all"
