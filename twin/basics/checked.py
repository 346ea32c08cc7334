"""The base of every immutable, checked record, and the translation of pydantic's errors."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator
from pydantic_core import ErrorDetails

from twin.basics.errors import KeyPath, Locator, Problem, closest, raise_problems, unknown_name
from twin.basics.fields import Unreadable, plain_spaces
from twin.basics.frames import cells_of, rows_of
from twin.basics.words import quoted

Fields = dict[str, Any]
WHOLE_DOCUMENT = "whole document"
"""The context of a validation after which nothing is left to be settled."""


class Conflicts(ValueError):
    """What a validator raises to report several problems at once."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("; ".join(problem.message for problem in problems))
        self.problems = problems


class Record(BaseModel):
    """Checked once, when it is made. Every mistake is reported in one `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    if not TYPE_CHECKING:  # type checkers derive the signature from the fields

        def __init__(self, /, **fields: Any) -> None:
            fields = _without_frames(type(self), fields, type(self).__name__)
            try:
                super().__init__(**fields)
            except ValidationError as error:
                problems = type(self)._explain(error, fields)
            else:
                return
            raise_problems(problems, document_locator(type(self).__name__, fields))

        # Nested records must not come through here, or the first bad row would hide the others.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def parse(cls, data: object, locate: Locator) -> Self:
        try:
            return cls.model_validate(data, context=WHOLE_DOCUMENT)
        except ValidationError as error:
            problems = cls._explain(error, data)
        raise_problems(problems, locate)
        raise AssertionError("a failed validation names at least one problem")

    @classmethod
    def trusted(cls, **fields: Any) -> Self:
        """From all of its fields, in order and unchecked. It takes a quarter of the time of `model_construct`."""
        record, put = object.__new__(cls), object.__setattr__
        put(record, "__dict__", fields)
        put(record, "__pydantic_fields_set__", set(fields))
        put(record, "__pydantic_extra__", None)
        put(record, "__pydantic_private__", None)
        return record

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        """Mistakes that lie between fields. Rows come as dicts, and a field that is itself wrong is absent."""
        return iter(())

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if problems := list(self.conflicts({key: _as_rows(value) for key, value in vars(self).items()})):
            raise Conflicts(problems)
        return self

    @classmethod
    def _explain(cls, error: ValidationError, data: object) -> list[Problem]:
        details = error.errors(include_url=False)
        for detail in details:
            if detail["loc"] == ("format",):  # a newer file may hold keys that only look like mistakes
                return list(_translate(cls, detail))
        misspelt = {
            (*detail["loc"][:-1], closest(str(detail["loc"][-1]), _keys_at(cls, detail["loc"][:-1])))
            for detail in details
            if detail["type"] == "extra_forbidden"
        }
        problems = [
            problem
            for detail in details
            if not (detail["type"] == "missing" and detail["loc"] in misspelt)
            for problem in _translate(cls, detail)
        ]
        if isinstance(data, Mapping) and all(detail["loc"] for detail in details):
            problems += cls.conflicts(_without(cls, data, {detail["loc"] for detail in details}))
        return problems


def _without_frames(model: type[Record], fields: Mapping[str, Any], place: str) -> Fields:
    """DataFrames become lists of rows, and Series and arrays lists of values."""
    plain = dict(fields)
    for key, value in fields.items():
        dimensions = getattr(value, "ndim", 0)
        if not (dimensions or isinstance(value, dict)) or key not in model.model_fields:
            continue
        inner, is_frame = record_type(model.model_fields[key].annotation), hasattr(value, "columns")
        if inner and isinstance(value, dict):
            plain[key] = _without_frames(inner, value, f"{place}, {key}")
        elif inner and is_frame:
            plain[key] = rows_of(value, inner, f"{place}, {key}")
        elif dimensions == 1 or (is_frame and len(value.columns) == 1):
            plain[key] = [cell for cell in cells_of(value.iloc[:, 0] if is_frame else value) if cell is not None]
        elif dimensions:
            plain[key] = Unreadable(f"a table of shape {value.shape} cannot be used here. Give a list")
    return plain


def _as_rows(value: object) -> object:
    if isinstance(value, tuple | list):
        return [vars(item) if isinstance(item, Record) else item for item in value]
    return value


def _without(whole: type[Record], data: Mapping[str, Any], wrong: set[KeyPath]) -> Fields:
    """What is left of a document once its wrong values are taken out."""

    def tidy(value: object, path: KeyPath, model: type[Record]) -> object:
        if isinstance(value, Record):
            return vars(value)
        if isinstance(value, Mapping):
            right = (key for key in value if (*path, key) not in wrong)
            return {key: tidy(value[key], (*path, key), _record_at(model, key)) for key in right}
        if isinstance(value, list | tuple):
            return [{} if (*path, i) in wrong else tidy(item, (*path, i), model) for i, item in enumerate(value)]
        if isinstance(value, str) and (adapter := _number_field(model, path[-1])):
            with suppress(ValidationError):
                return adapter.validate_python(value)
        return plain_spaces(value) if isinstance(value, str) else value

    return tidy(data, (), whole)  # type: ignore[return-value]


@cache
def _record_at(model: type[Record], key: object) -> type[Record]:
    field = model.model_fields.get(key) if isinstance(key, str) else None
    return (field and record_type(field.annotation)) or model


@cache
def _number_field(model: type[Record], key: object) -> TypeAdapter[Any] | None:
    """What reads a number that may be written as text, such as "4%": the checks between fields reckon with it."""
    field = model.model_fields.get(key) if isinstance(key, str) else None
    return TypeAdapter(field.rebuild_annotation()) if field and field.annotation in (int, float) else None


def record_type(annotation: object) -> type[Record] | None:
    """The record inside an annotation such as `tuple[Order, ...]`."""
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(record_type, get_args(annotation))), None)


def _keys_at(model: type[Record], path: KeyPath) -> list[str]:
    for key in path:
        model = _record_at(model, key)
    return [field.serialization_alias or name for name, field in model.model_fields.items()]


def _translate(model: type[Record], detail: ErrorDetails) -> Iterator[Problem]:
    path, value, cause = detail["loc"], detail["input"], detail.get("ctx", {}).get("error")
    if isinstance(cause, Conflicts):
        yield from (problem._replace(path=(*path, *problem.path)) for problem in cause.problems)
    elif isinstance(value, Unreadable):
        yield Problem(path, value.reason)
    elif cause:
        yield Problem(path, str(cause))
    elif detail["type"] == "missing":
        yield Problem(path, "this is required but missing. Add it")
    elif detail["type"] == "extra_forbidden":
        yield unknown_name(path, "such key as", str(path[-1]), _keys_at(model, path[:-1]))
    elif detail["type"] == "literal_error":
        yield unknown_name(path, "such choice as", str(value), re.findall("'(.*?)'", detail["ctx"]["expected"]))
    elif detail["type"] == "tuple_type":
        yield Problem(path, f"{quoted(value)} stands where a list belongs. Put its entries in [ ]")
    elif detail["type"] in ("model_type", "dict_type"):
        keys = ", ".join(_keys_at(model, path))
        yield Problem(path, f"{quoted(value)} stands where a table belongs. Write one in {{ }}, with the keys {keys}")
    else:
        yield Problem(path, f"{quoted(value)} cannot be used: {detail['msg'].lower()}")


def document_locator(label: str, document: object) -> Locator:
    """Names places in nested data: `shop.toml, orders entry 7 ("A"), key "product"`."""

    def locate(path: KeyPath) -> str:
        parts, node = [label], document
        for key in path:
            try:
                node = node[key]  # type: ignore[index]
            except (LookupError, TypeError):
                node = None
            if isinstance(key, str):
                parts.append(f'key "{key}"')
            else:
                name = node.get("name") if isinstance(node, Mapping) else getattr(node, "name", None)
                table = parts.pop().removeprefix("key ").strip('"')
                parts.append(f"{table} entry {key + 1}" + (f" ({quoted(name)})" if isinstance(name, str) else ""))
        return ", ".join(parts)

    return locate
