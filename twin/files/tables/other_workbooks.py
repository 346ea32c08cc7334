"""The cells of .xls, .xlsb and .ods workbooks. Calamine gives their values, but few of their formats."""

import io
from collections.abc import Iterator
from datetime import datetime, time

from twin.files.tables.grids import MOST_COLUMNS, Marks, Merge, Row


class OtherWorkbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.is_hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def rows(self, name: str, marks: Marks) -> Iterator[Row]:
        sheet = self._book.get_sheet_by_name(name)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            marks.merges.append(Merge(top + 1, bottom + 1, left, right))
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
            cells = [_value(cell) for cell in row[:MOST_COLUMNS]]
            if any(cell is not None for cell in cells):
                yield number, cells


def _value(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date()
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
