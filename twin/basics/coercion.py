"""Fields that take more kinds of value than they keep, declared so that type checkers know both."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar

Given = TypeVar("Given")
Kept = TypeVar("Kept")


class Frame(Protocol):
    """A pandas DataFrame, known without importing pandas."""

    def itertuples(self) -> Any: ...


class Column(Protocol):
    """A pandas Series or Index, or a numpy array."""

    def tolist(self) -> Any: ...


if TYPE_CHECKING:

    class Takes(Generic[Given, Kept]):
        """A checker gives a constructor the type that a descriptor is set to (PEP 681)."""

        def __get__(self, record: object, owner: object) -> Kept: ...
        def __set__(self, record: object, value: Given) -> None: ...

else:

    class Takes:
        """To pydantic, `Takes[Given, Kept]` is just `Kept`."""

        def __class_getitem__(cls, types: tuple[Any, Any]) -> Any:
            return types[1]


GivenRows: TypeAlias = Sequence[Kept | Mapping[str, Any]] | Frame
Rows: TypeAlias = Takes[GivenRows[Kept], tuple[Kept, ...]]
Values: TypeAlias = Takes[Sequence[Kept] | Column, tuple[Kept, ...]]


def default(value: object) -> Any:
    """The default of such a field, where a checker would expect the descriptor itself."""
    return value
