"""The sheets of an Excel workbook as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import cached_property
from itertools import repeat
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError
from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.documents import LARGEST_FILE, read_bytes
from twin.files.tables.grids import Grid, Padded, Row

SUFFIXES = (".xlsx", ".xlsm")
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
MOST_COLUMNS = 256
LAST_ROW = 1_048_576
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path, self._content = path, read_bytes(path)
        if path.suffix.lower() in OTHER_SPREADSHEETS or self._content.startswith(_OLD_OR_LOCKED):
            raise InputError(
                f"{path}: this is an .xls, a locked workbook or another format that cannot be read. Save it "
                "as .xlsx, with no password"
            )
        with self._refusing_damage(), zipfile.ZipFile(io.BytesIO(self._content)) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_FILE:
                limit = f"the limit of {LARGEST_FILE // 10**6} MB"
                raise InputError(
                    f"{path}: it unpacks to {size // 10**6:,} MB, over {limit}. Remove what is not needed, "
                    "or save it as CSV"
                )
            self._has_formulas = any(
                _FORMULA.search(archive.read(name)) for name in archive.namelist() if "sheet" in name
            )
            self._values = self._open(data_only=True)
        self.sheet_names: list[str] = [sheet.title for sheet in self._values.worksheets]

    def grid(self, name: str) -> Grid:
        return Grid(f"{self._path}, sheet {quoted(name)}", self._rows(name))

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return openpyxl.load_workbook(
                io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False
            )

    def _rows(self, name: str) -> Iterator[Row]:
        def cells_of(book: Any) -> Any:
            book[name].reset_dimensions()  # some programs state too small a size
            return book[name].iter_rows()

        warnings.filterwarnings("ignore", module="openpyxl")
        with self._refusing_damage():
            formulas = cells_of(self._formulas) if self._has_formulas else repeat(repeat(None))
            for number, row, typed in zip(range(1, LAST_ROW + 1), cells_of(self._values), formulas, strict=False):
                cells = [_value(cell, formula) for cell, formula in zip(row[:MOST_COLUMNS], typed, strict=False)]
                if any(cell is not None for cell in cells):
                    yield number, cells

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in the zip, XML and Excel libraries
            detail = quoted(str(error) or type(error).__name__)
            raise InputError(
                f"{self._path}: the workbook is damaged, or is no workbook ({detail}). Open it in Excel and "
                "save it as .xlsx"
            ) from None


def _value(cell: Any, typed: Any) -> object:
    value = cell.value
    if value is None:
        if typed is not None and typed.data_type == "f" and cell.data_type != "str":
            return Unreadable(
                f"the formula {quoted(typed.value)} has no saved value. Open the workbook in Excel and save it"
            )
        return None
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {value}. Mend its formula, or type the value")
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, datetime) and value.time() == time():  # a date typed into a cell that also shows a time
        return value.date()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        value = Padded(value)
        value.text = str(int(value)).zfill(len(cell.number_format))
    return value
