"""The cells of an .xlsx workbook, with their formats."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import repeat
from typing import Any

from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.tables.cells import Shown, shows_no_date
from twin.files.tables.grids import LAST_ROW, MOST_COLUMNS, Marks, Merge, Row

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = rb"""<(?:\w+:)?%s (?=[^>]*\b(?:hidden=["'](?:1|true)|%s=["']0["']))[^>]*>"""
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell [^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._values = self._open(data_only=True)
        # A program that cannot calculate stores 0 for each formula, and asks Excel to do it on opening.
        self._is_calculated = not any(
            _NEVER_CALCULATED.search(archive.read(name)) for name in archive.namelist() if name.endswith("workbook.xml")
        )
        self.is_hidden = {sheet.title: sheet.sheet_state != "visible" for sheet in self._values.worksheets}

    def rows(self, name: str, marks: Marks) -> Iterator[Row]:
        def cells_of(book: Any) -> Any:
            book[name].reset_dimensions()  # some programs state too small a size
            return book[name].iter_rows()

        warnings.filterwarnings("ignore", module="openpyxl")
        xml = self._archive.read(self._values[name]._worksheet_path)
        _find_marks(xml, marks)
        formulas = cells_of(self._formulas) if _FORMULA.search(xml) else repeat(repeat(None))
        can_be_struck = any(font.strike for font in self._values._fonts)
        for number, row, typed in zip(range(1, LAST_ROW + 1), cells_of(self._values), formulas, strict=False):
            cells = [self._value(cell, formula) for cell, formula in zip(row[:MOST_COLUMNS], typed, strict=False)]
            if filled := [index for index, cell in enumerate(cells) if cell is not None]:
                if can_be_struck and (struck := {index for index in filled if row[index].font.strike}):
                    marks.struck[number] = struck
                yield number, cells

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return openpyxl.load_workbook(self._archive.fp, read_only=True, data_only=data_only, keep_links=False)

    def _value(self, cell: Any, typed: Any) -> object:
        value = cell.value
        if typed is not None and typed.data_type == "f":
            is_placeholder = not self._is_calculated and value in (0, time(), timedelta())
            if is_placeholder or (value is None and cell.data_type != "str"):
                return Unreadable(
                    f"the formula {quoted(getattr(typed.value, 'text', typed.value))} has no saved value, as it was "
                    "never calculated. Open the workbook in Excel and save it, or type the value"
                )
        if value is None:
            return None
        if cell.data_type == "e":
            return Unreadable(f"the cell shows the error {value}. Mend its formula, or type the value")
        if isinstance(value, str):
            return value.strip() or None
        if isinstance(value, datetime):
            if value.year < 1905 and shows_no_date(cell.number_format):  # a duration of a day or more
                from openpyxl.utils.datetime import to_excel

                return timedelta(seconds=round(to_excel(value, self._values.epoch) * 86_400, 3))
            return value.date() if value.time() == time() else value  # a date in a cell that also shows a time
        if type(value) in (int, float) and cell.number_format != "General":
            return Shown(value, cell.number_format)
        return value


def _find_marks(xml: bytes, marks: Marks) -> None:
    """From the XML itself, because openpyxl leaves them out when it streams."""
    from openpyxl.utils import range_boundaries

    def attribute(tag: bytes, name: bytes) -> int:
        return int(match[1]) if (match := re.search(rb"""\s%s=["'](\d+)""" % name, tag)) else 0

    marks.hidden_rows.update(attribute(tag, b"r") for tag in re.findall(_HIDDEN % (b"row", b"ht"), xml))
    for tag in re.findall(_HIDDEN % (b"col", b"width"), xml):
        marks.hidden_columns.update(range(attribute(tag, b"min") - 1, min(MOST_COLUMNS, attribute(tag, b"max"))))
    for area in _MERGE.findall(xml) if b"mergeCell" in xml else ():
        left, top, right, bottom = range_boundaries(area.decode())
        marks.merges.append(Merge(top, bottom, left - 1, right - 1))
