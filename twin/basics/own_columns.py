"""Columns of the user's own, such as Customer. Planning ignores them, and they go through to the outputs."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, SerializerFunctionWrapHandler, model_serializer

from twin.basics.checked import Record
from twin.basics.fields import UNPRINTABLE
from twin.basics.words import quoted


class Texts(Mapping[str, str]):
    """Unlike a dict it cannot change, so a record that holds one can be hashed."""

    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        self._texts = dict(texts or {})

    def __getitem__(self, header: str) -> str:
        return self._texts[header]

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __hash__(self) -> int:
        return hash(frozenset(self._texts.items()))

    def __repr__(self) -> str:
        return repr(self._texts)


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="seconds" if value.second else "minutes").replace("T", " ")
    return UNPRINTABLE.sub(" ", f"{value:.15g}" if isinstance(value, float) else str(value)).strip()


def _texts(value: object) -> Texts:
    if not isinstance(value, Mapping):
        raise ValueError(f'{quoted(value)} is not a table of columns. Write it like {{ Customer = "Acme" }}')
    texts = {}
    for header, cell in value.items():
        if not as_text(header):
            raise ValueError(f"the column that holds {quoted(cell)} has no name. Give it one")
        if not isinstance(cell, str | numbers.Number | date | time | None):
            raise ValueError(f"{quoted(header)} holds {quoted(cell)}, which is not text. Write it in quotes")
        if cell is not None and (text := as_text(cell)):
            texts[" ".join(as_text(header).split())] = text
    return Texts(texts)


Extra = Annotated[Mapping[str, str], PlainValidator(_texts), PlainSerializer(dict, return_type=dict[str, str])]
NO_EXTRA: Mapping[str, str] = Texts()


class RecordWithExtra(Record):
    """It has a field `extra`, which is written only where it holds something."""

    @model_serializer(mode="wrap")
    def _without_empty_extra(self, dump: SerializerFunctionWrapHandler) -> Any:
        row = dump(self)
        if not row.get("extra", True):
            del row["extra"]
        return row


def headers_in(extras: Iterable[Mapping[str, str]]) -> tuple[str, ...]:
    """In the user's order, although a row holds only the columns that it fills."""
    headers: list[str] = []
    for row in dict.fromkeys(tuple(extra) for extra in extras):
        for index, header in enumerate(row):
            if header not in headers:
                following = [headers.index(later) for later in row[index + 1 :] if later in headers]
                headers.insert(min(following, default=len(headers)), header)
    return tuple(headers)
