"""Sheets to hand out: a page wide, with the shop, the plan and the time of issue on every page."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from twin.files.spreadsheets import Spreadsheet

A4 = 9
WIDEST_TEXT, WIDEST_SENTENCE = 22, 62
LINE_HEIGHT, ROOM_TO_WRITE = 14, 24
_MOST_IN_A_MARGIN = 50
"""Excel allows 255 characters in a page's header, and each & counts twice."""


class Issue(NamedTuple):
    shop: str
    plan: str
    time: datetime


class Box(NamedTuple):
    """A column to fill in. In a row, `True` is an open box, and None one that is shaded out."""

    header: str
    width: int
    format: str = "General"


class Printer:
    def __init__(self, book: Spreadsheet, issue: Issue) -> None:
        self._book, self._issue = book, issue
        self._formats: dict[object, Any] = {}
        book.header = self._format(bold=True, bg_color="#dde3e9", text_wrap=True)  # light, to spare the toner
        book.book.set_properties({"title": f"{issue.shop}: {issue.plan}"[:250]})

    def add_list(
        self,
        name: str,
        columns: Sequence[str | Box],
        rows: Iterable[Sequence[object]],
        unprinted: int = 0,
        advice: str = "",
    ) -> None:
        """The last columns are `unprinted`. A list with boxes ends in its key, which is hidden."""
        rows, headers = list(rows), [each.header if isinstance(each, Box) else each for each in columns]
        has_boxes, last = any(isinstance(each, Box) for each in columns), len(columns) - 1
        sheet = self._book.add_table(name, headers, [])
        widths = [_width(column, [row[index] for row in rows]) for index, column in enumerate(columns)]
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width, None, {"hidden": has_boxes and index == last})
        shown = slice(last if has_boxes else None)
        sheet.set_row(0, LINE_HEIGHT * max(2, *map(_lines, headers[shown], widths)) + 4)
        for number, row in enumerate(rows, 1):
            height = LINE_HEIGHT * max(map(_lines, row[shown], widths)) + 4
            sheet.set_row(number, min(400, max(height, ROOM_TO_WRITE * has_boxes)))
            for index, (column, value) in enumerate(zip(columns, row, strict=True)):
                self._write(sheet, number, index, column, value)
        sheet.autofilter(0, 0, max(1, len(rows)), last)
        if unprinted:
            sheet.print_area(0, 0, len(rows) + 20 * (not rows), last - unprinted)
        self.stamp(sheet, advice)

    def stamp(self, sheet: Any, advice: str = "") -> None:
        shop, plan = (text.replace("&", "&&").replace("\n", " ") for text in map(_cut, self._issue[:2]))
        issued = self._issue.time
        sheet.set_paper(A4)
        sheet.set_margins(left=0.35, right=0.35, top=0.75, bottom=0.65)
        margins = {"scale_with_doc": False}
        sheet.set_header(f"&L&14&B&A&C&10 {shop}&R&10 {plan}", margins)
        when = f"Issued {issued:%a} {issued.day} {issued:%b %Y %H:%M %Z}"
        sheet.set_footer(f"&L&8 {when}&C&8 {advice}&R&8 Page &P of &N", margins)

    def _write(self, sheet: Any, row: int, index: int, column: str | Box, value: object) -> None:
        if isinstance(column, Box) and value is True:
            sheet.write_blank(
                row, index, None, self._format(num_format=column.format, shrink=True, border_color="black")
            )
        elif isinstance(column, Box):
            sheet.write(row, index, value, self._format(bg_color="#eceff2", font_color="#52606d"))
        elif isinstance(value, str):
            sheet.write_string(row, index, value, self._format(num_format="@", align="left", text_wrap=True))
        elif isinstance(value, datetime) and value.utcoffset() != value.replace(fold=1 - value.fold).utcoffset():
            sheet.write_string(row, index, value.isoformat(" "), self._format(shrink=True))  # the clock shows it twice
        elif isinstance(value, date):
            shown = "ddd d mmm hh:mm" if isinstance(value, datetime) else "ddd d mmm"
            sheet.write_datetime(row, index, value, self._format(num_format=shown))
        else:
            sheet.write(row, index, value, self._format())

    def _format(self, **style: object) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            plain = {"align": "center", "valign": "vcenter", "border": 1, "border_color": "#b8c2cc"}
            self._formats[key] = self._book.book.add_format(plain | style)
        return self._formats[key]


def _cut(text: str) -> str:
    return text if len(text) <= _MOST_IN_A_MARGIN else text[: _MOST_IN_A_MARGIN - 1] + "…"


def _length(value: object) -> float:
    if isinstance(value, str):
        return sum(2 if letter > "\u2e7f" else 1.2 if letter.isupper() else 1 for letter in value)
    return 16 if isinstance(value, date) else 0 if value is None else min(12, len(str(value)))


def _width(column: str | Box, values: Sequence[object]) -> float:
    if isinstance(column, Box):
        return column.width
    longest = max(map(_length, values), default=0)
    return max(min(longest, WIDEST_SENTENCE if longest > 80 else WIDEST_TEXT), *map(_length, column.split())) + 1.5


def _lines(value: object, width: float) -> int:
    """Spreadsheets do not fit a row to its text once it has a height."""
    if not isinstance(value, str):
        return 1
    lines = 0
    for paragraph in value.split("\n"):
        used = math.inf
        for length in map(_length, paragraph.split()):
            if (used := used + 1 + length) > width - 1:
                lines, used = lines + math.ceil(length / (width - 1)), length % (width - 1)
    return max(1, lines)
