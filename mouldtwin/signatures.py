"""Let several functions share options that are declared once."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def with_options(types: Mapping[str, Any], defaults: Mapping[str, Any]) -> Callable[[Function], Function]:
    """Spell a function's `**options` out in its signature, which is what `help` and typer read."""

    def decorate(function: Function) -> Function:
        *own, rest = inspect.signature(function).parameters.values()
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults[name], annotation=kind)
            for name, kind in types.items()
        ]
        signature = inspect.signature(function).replace(parameters=[*own, *shared])

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            signature.bind(*arguments, **keywords)  # or a misspelt option would pass in silence
            return function(*arguments, **keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__annotations__ = {**function.__annotations__, **types}
        del checked.__annotations__[rest.name]
        return cast(Function, checked)

    return decorate


SEARCH_DEFAULTS: Mapping[str, Any] = {
    "algorithm": "adpde",
    "engine": "simpy",
    "seed": 0,
    "plan": "recommended",
    **dict.fromkeys(("time_limit", "generations", "workers", "start_from", "freeze", "scenario", "cv", "progress")),
}
