"""Names that have lost their leading zeros on the way through a spreadsheet, or gained some."""

import re
from collections.abc import Iterable

from twin.files.tables.sheets import Sheet


def without_zeros(name: str) -> str:
    return re.sub(r"^0+(?=\d)", "", name)


class KnownNames:
    def __init__(self, names: Iterable[object]) -> None:
        self._names = {name for name in names if isinstance(name, str)}
        self._by_digits: dict[str, str | None] = {}
        for name in self._names:
            self._by_digits[without_zeros(name)] = None if without_zeros(name) in self._by_digits else name

    def meant_by(self, name: object) -> str | None:
        """None unless just one name can be meant."""
        if not isinstance(name, str):
            return None
        return name if name in self._names else self._by_digits.get(without_zeros(name))

    def restore(self, sheet: Sheet, key: str) -> None:
        """In place."""
        found = {cell: self.meant_by(cell) for cell in {row.get(key) for row in sheet.rows}}
        for row in sheet.rows if any(name not in (None, cell) for cell, name in found.items()) else ():
            if name := found[row.get(key)]:
                row[key] = name
