"""Write workbooks that are pleasant to open. Text is always stored as text, never as a formula or a link."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from twin.files.output import replacing
from twin.files.tables.workbooks import LAST_ROW

ROWS_MEASURED = 500
LONGEST_SHEET_NAME = 31


class Spreadsheet:
    def __init__(self, book: Any) -> None:
        self.book, centred = book, {"align": "center", "valign": "top"}
        self.header = book.add_format({"bold": True, "bg_color": "#1f2933", "font_color": "white", "align": "center"})
        self.text = book.add_format(
            {"num_format": "@", "indent": 1, "align": "left", "valign": "top", "text_wrap": True}
        )
        self._day = book.add_format({"num_format": "ddd yyyy-mm-dd", **centred})
        self._moment = book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm", **centred})
        self._number = book.add_format(centred)
        self._names = {"history"}  # Excel keeps this one for itself

    def add_table(
        self, name: str, headers: Sequence[str], rows: Iterable[Sequence[object]], texts: Sequence[int] = ()
    ) -> Any:
        """Rows that one sheet cannot hold go on in another. What is typed into the columns `texts` stays text."""
        rows = iter(rows)
        top = list(islice(rows, ROWS_MEASURED))
        sheet = self.book.add_worksheet(self._free_name(name))
        for column, header in enumerate(headers):
            widest = max((_width(row[column]) for row in top), default=0)
            sheet.set_column(
                column, column, min(70, max(len(header) + 4, widest + 3)), self.text if column in texts else None
            )
        for column, header in enumerate(headers):
            sheet.write_string(0, column, header, self.header)
        count = 0
        for count, row in enumerate(islice(chain(top, rows), LAST_ROW - 1), 1):
            for column, value in enumerate(row):
                self.write(sheet, count, column, value)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, max(1, count), len(headers) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&A&R&P / &N")
        for more in islice(rows, 1):
            self.add_table(name, headers, chain([more], rows))
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: object) -> None:
        if isinstance(value, str):
            sheet.write_string(row, column, value, self.text)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self._moment if isinstance(value, datetime) else self._day)
        elif value is not None:
            sheet.write(row, column, value, self._number)

    def _free_name(self, name: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\\s]+", " ", name)[:LONGEST_SHEET_NAME].strip("' ") or "sheet"
        free, count = stem, 1
        while free.lower() in self._names:
            count += 1
            free = f"{stem[: LONGEST_SHEET_NAME - 6]} ({count})"
        self._names.add(free.lower())
        return free


@contextmanager
def spreadsheet(path: Path, streamed: bool = False) -> Iterator[Spreadsheet]:
    import xlsxwriter

    with replacing(path) as scratch:
        scratch.touch()  # fail here, with an error that says why, rather than deep in the library
        book = xlsxwriter.Workbook(scratch, {"constant_memory": streamed, "remove_timezone": True})
        yield Spreadsheet(book)
        book.close()


def _width(value: object) -> int:
    if isinstance(value, str):
        return round(1.1 * sum(1 + (letter > "\u2e7f") for letter in value))
    return 21 if isinstance(value, date) else 0 if value is None else min(12, len(str(value)))
