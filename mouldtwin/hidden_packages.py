"""Say so when a user's own file hides one of our four packages, whose names are ordinary words."""

import sys
from importlib.util import find_spec
from pathlib import Path

LANDMARKS = {"twin": "plant", "optimizer": "pareto", "scenarios": "named", "reports": "page"}
"""A folder that only our package of that name has."""


class HiddenPackageError(ImportError):
    pass


def refuse_hidden_packages() -> None:
    for name, landmark in LANDMARKS.items():
        origin = getattr(sys.modules[name], "__file__", None) if name in sys.modules else _origin(name)
        if origin and not (Path(origin).stem == "__init__" and (Path(origin).parent / landmark).is_dir()):
            culprit = Path(origin).parent if Path(origin).stem == "__init__" else Path(origin)
            raise HiddenPackageError(
                f'{culprit} hides the package "{name}", which is a part of mouldtwin. '
                f"Rename it, to my_{culprit.name} for example, or work in another folder",
                name=name,
                path=origin,
            )


def _origin(name: str) -> str | None:
    spec = find_spec(name)
    return spec.origin if spec else None
