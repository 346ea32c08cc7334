"""Write workbooks that are pleasant to open. Text is always stored as text, never as a formula or a link."""

import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError
from twin.files.staging import replacing
from twin.files.tables.grids import LAST_ROW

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
        elif isinstance(value, datetime) and _is_repeated(value):  # a date cell has no room for the offset
            sheet.write_string(row, column, value.isoformat(" "), self.text)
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
    from xlsxwriter.exceptions import FileCreateError, FileSizeError

    with replacing(path) as scratch, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as parts:
        # Zipped in memory: after a failed write the library leaves its archive open, to fail again at exit.
        zipped = _Zipped()
        book = xlsxwriter.Workbook(zipped, {"constant_memory": streamed, "remove_timezone": True, "tmpdir": parts})
        try:
            yield Spreadsheet(book)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which says why
        except FileSizeError:
            raise InputError(f"{path}: this is too much for a workbook. Write it as .csv") from None
        finally:
            for file in filter(None, (sheet.row_data_fh for sheet in book.worksheets())):
                with suppress(OSError):
                    file.close()
        scratch.write_bytes(zipped.getbuffer())


class _Zipped(io.BytesIO):
    def close(self) -> None:
        """Stay open, since an abandoned archive writes its last record whenever it is collected."""


def _is_repeated(moment: datetime) -> bool:
    """Whether the clock shows this time twice, on the night that it goes back."""
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()


def _width(value: object) -> int:
    if isinstance(value, str):
        return round(1.1 * sum(1 + (letter > "\u2e7f") for letter in value))
    if isinstance(value, datetime) and _is_repeated(value):
        return 26
    return 21 if isinstance(value, date) else 0 if value is None else min(12, len(str(value)))
