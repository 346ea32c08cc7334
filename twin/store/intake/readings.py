"""Take in readings: what someone has seen of a mould, a machine or a product."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, Problem, raise_problems, unknown_name
from twin.basics.fields import Unreadable, finite
from twin.basics.words import listed, number, quoted
from twin.files.shop.export_words import CAVITY_WORDS, PRODUCT_WORDS, words
from twin.files.shop.order_table import one_table, read_table
from twin.files.tables.layouts import Kind, Layout
from twin.files.tables.names import KnownNames
from twin.files.tables.sheets import Sheet
from twin.files.tables.strays import warn
from twin.plant.equipment import NO_MOULD
from twin.store.checkpoints import drop_checkpoints
from twin.store.ledger import Ledger
from twin.store.master import JUST_AFTER, Master
from twin.store.rows import StatedValue, Subject

FAR_PAST_THE_LIMIT = 3
SUBJECTS: tuple[Subject, ...] = ("mould", "machine", "product")
KEYS: dict[str, tuple[Subject, ...]] = {
    "age": ("mould", "machine"),
    "overhaul_age": ("mould",),
    "cavities": ("mould", "product"),
    "mounted_mould": ("machine",),
    "mounted": ("machine",),
    "stock": ("product",),
}
"""Each with what it can be read of."""
READING_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("of", *SUBJECTS, "mounted_mould", "mounted"), "name"),
    **dict.fromkeys(("age", "overhaul_age"), "number"),
    **dict.fromkeys(("cavities", "stock"), "whole"),
    "at": "date",
}
_USUAL = {
    "of": ["name"],
    "mould": words("tool, die, tool no, mould no"),
    "machine": words("press, work centre, work center"),
    "product": PRODUCT_WORDS,
    "age": words("current age, shots since service"),
    "cavities": [*CAVITY_WORDS, "open cavities"],
    "stock": words("on hand, qty on hand, stock qty, in stock"),
}


def read_readings(
    path: Path, master: Master, columns: Mapping[str, str], as_of: float
) -> tuple[list[StatedValue], list[str]]:
    """With the headers that were read."""
    theirs = {header: key for key, header in columns.items() if key in READING_KINDS}
    layout = Layout(READING_KINDS, (), theirs, name="readings", usual=_USUAL, mapped=theirs)
    sheet = read_table(one_table(path, layout, master.habits), layout, master.shop, master.habits)
    if not (sheet.headers.keys() & {"of", *SUBJECTS} and sheet.headers.keys() & KEYS.keys()):
        raise InputError(
            f'{path}: readings need the column "of", and one of {listed([quoted(key) for key in KEYS], "or")}. Add them'
        )
    problems: list[Problem] = []
    found = list(_Reader(master, sheet, as_of, problems).values())
    raise_problems(problems, lambda keys: sheet.place(*keys))  # type: ignore[arg-type]
    return found, list(sheet.headers.values())


class _Reader:
    def __init__(self, master: Master, sheet: Sheet, as_of: float, problems: list[Problem]) -> None:
        self._master, self._sheet, self._as_of, self._problems = master, sheet, as_of, problems
        hall = master.hall
        self._known: dict[str, Collection[str]] = {
            "mould": hall.moulds,
            "machine": hall.machines,
            "product": hall.routes,
        }
        self._names = {kind: KnownNames(names) for kind, names in self._known.items()}

    def values(self) -> Iterator[StatedValue]:
        seen: dict[object, tuple[int, object]] = {}
        for index, row in enumerate(self._sheet.rows):
            for key in (key for key in KEYS if key in row):
                try:
                    at, subject = self._time(row), self._subject(index, row, key)
                    value = self._value(index, key, row[key], subject) if subject else None
                except ValueError as error:
                    self._problems.append(Problem((index, key), str(error)))
                    continue
                if subject is None or value is None:
                    continue
                claims = [
                    ((at, *subject, key), value),
                    *[((at, key, value), subject)] * (key == "mounted_mould" and value != NO_MOULD),
                ]
                for claim, said in claims:
                    if (first := seen.setdefault(claim, (index, said)))[1] != said:
                        message = (
                            f"{quoted(row[key])} contradicts row {self._sheet.numbers[first[0]]}. Remove one of the two"
                        )
                        self._problems.append(Problem((index, key), message))
                yield StatedValue(at, *subject, key, value)

    def _time(self, row: Mapping[str, Any]) -> float:
        Unreadable.refuse(at := row.get("at"))
        if at is not None and not (isinstance(at, date) and self._master.seconds(at) <= self._as_of):
            raise ValueError(f"the row's time {quoted(at)} is not a date up to --as-of. Mend it, or empty that cell")
        return self._as_of if at is None else max(self._master.seconds(at), self._master.start + JUST_AFTER)

    def _subject(self, index: int, row: Mapping[str, Any], key: str) -> tuple[Subject, str] | None:
        found = {kind: name for kind in KEYS[key] if (name := self._names[kind].meant_by(row.get(kind, row.get("of"))))}
        found = {kind: name for kind, name in found.items() if kind in row} or found
        if len(found) > 1 and key != "cavities":
            raise ValueError(
                f"it could be of the {listed(list(found), 'or the')}. Name just one, in a column of that name"
            )
        if found:
            return next(iter(found.items()))
        column = next((each for each in ("of", *KEYS[key]) if each in row), "of")
        if column not in row:
            raise ValueError(f'the row does not say of which {listed(KEYS[key], "or")}. Name it in the column "of"')
        names = [name for kind in KEYS[key] for name in self._known[kind]]
        self._problems.append(
            unknown_name(
                (index, column), listed(KEYS[key], "or"), str(row[column]), names, f"Only such a thing has {key}"
            )
        )
        return None

    def _value(self, index: int, key: str, cell: object, subject: tuple[Subject, str]) -> float | str | None:
        Unreadable.refuse(cell)
        hall = self._master.hall
        if key in ("mounted_mould", "mounted"):
            kind = "mould" if key == "mounted_mould" else "product"
            name = self._names[kind].meant_by(cell) or (
                NO_MOULD if kind == "mould" and str(cell).lower() == NO_MOULD else None
            )
            self._problems += [] if name else [unknown_name((index, key), kind, str(cell), self._known[kind])]
            stage = next((hall.stage_of[each] for each in hall.machines_of_mould.get(name or "", ())), None)
            if kind == "mould" and stage not in (None, hall.stage_of[subject[1]]):
                raise ValueError(
                    f"mould {quoted(name)} belongs to {quoted(stage)}. Name one of this machine's stage, or none"
                )
            return name
        amount, least = finite(cell), int(key == "cavities")
        if amount < least or (key in ("cavities", "stock") and not amount.is_integer()):
            raise ValueError(
                f"{quoted(cell)} cannot be used. Give a {'whole ' * (key in ('cavities', 'stock'))}number from {least}"
            )
        if key == "cavities" and subject[0] == "mould" and amount > (most := hall.moulds[subject[1]].cavities):
            raise ValueError(f"{quoted(cell)} is more than the mould's {most}. If it has that many, say so in the shop")
        limit = hall.moulds[subject[1]].limit if key == "age" and subject[0] == "mould" else None
        if limit and amount > FAR_PAST_THE_LIMIT * limit:
            warn(
                f"{self._sheet.place(index, key)}: {number(amount)} is far past the limit of {number(limit)}, and "
                "is taken as it stands. An age counts from the last service, and is not the mould's whole life"
            )
        return amount


def book_readings(ledger: Ledger, readings: list[StatedValue]) -> int:
    """Return how many are news. One for the same moment corrects the earlier one."""
    booked = {each[:4]: each for each in ledger.rows_among(StatedValue, "at", {each.at for each in readings})}
    new = [
        each
        for key, each in {each[:4]: each for each in readings}.items()
        if key not in booked or booked[key].value != each.value
    ]
    ledger.supersede(StatedValue, [booked[each[:4]] for each in new if each[:4] in booked])
    ledger.add(StatedValue, new)
    if new:
        drop_checkpoints(ledger, min(each.at for each in new))
    return len(new)
