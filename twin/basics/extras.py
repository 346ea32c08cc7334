"""Libraries that only some users install."""

from importlib.util import find_spec

from twin.basics.errors import InputError


def require(module: str, extra: str, option: str) -> None:
    if find_spec(module) is None:
        raise InputError(
            f'{option}: this needs {module}, which is not installed. In a clone, run: pip install ".[{extra}]"'
        )
