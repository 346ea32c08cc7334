"""The sheets of a workbook as grids."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import quoted
from twin.files.documents import read_bytes
from twin.files.tables.archives import trimmed
from twin.files.tables.grids import Grid, Marks, Merge, Row
from twin.files.tables.other_workbooks import OtherWorkbook
from twin.files.tables.xlsx import Xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
"""The last is known only to be refused with a cure."""
_XLS_OR_LOCKED = b"\xd0\xcf\x11\xe0"


class Workbook:
    """Its contents tell its form, since exports are often named .xls whatever they hold."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._refusing_damage():
            self._book = self._open(read_bytes(path))
        self.sheet_names = list(self._book.is_hidden)

    def grid(self, name: str) -> Grid:
        marks = Marks(is_hidden=self._book.is_hidden[name])
        return Grid(f"{self._path}, sheet {quoted(name)}", self._rows(name, marks), None, marks)

    def is_empty(self, name: str) -> bool:
        return next(self.grid(name).rows, None) is None

    def _open(self, content: bytes) -> Xlsx | OtherWorkbook:
        unseen = "hidden rows, struck-through text, percent signs, leading zeros"
        if not content.startswith(_XLS_OR_LOCKED):
            archive = trimmed(self._path, content)
            if not {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                return Xlsx(archive)
            unseen += ", merged cells"
        book = OtherWorkbook(content)
        message = (
            f"{self._path}: in this format mouldtwin sees only values, and not {unseen} or errors such as #REF!, "
            "which count as empty. If it has any of these, save it as .xlsx"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        return book

    def _rows(self, name: str, marks: Marks) -> Iterator[Row]:
        """A cell that is merged down over several rows counts for each of them that holds anything else."""
        starting: dict[int, list[Merge]] | None = None
        spreading: list[tuple[Merge, object]] = []
        with self._refusing_damage():
            for number, cells in self._book.rows(name, marks):
                if starting is None:  # the marks are known once reading has begun
                    starting = {}
                    for merge in marks.merges:
                        starting.setdefault(merge.top, []).append(merge)
                spreading = [(merge, value) for merge, value in spreading if merge.bottom >= number]
                for merge, value in spreading:
                    cells += [None] * (merge.left + 1 - len(cells))
                    cells[merge.left] = value
                    if merge.left in marks.struck.get(merge.top, ()):
                        marks.struck.setdefault(number, set()).add(merge.left)
                spreading += [(each, cells[each.left]) for each in starting.get(number, ()) if each.left < len(cells)]
                for merge, _ in spreading:  # LibreOffice keeps what a merge covers, though nobody can see it
                    cells[merge.left + 1 : merge.right + 1] = [None] * len(cells[merge.left + 1 : merge.right + 1])
                if any(cell is not None for cell in cells):
                    yield number, cells

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, Warning):
            raise
        except BaseException as error:  # a damaged file can fail anywhere in the zip, XML and Excel libraries
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # calamine's, from Rust
                raise
            detail = quoted(str(error) or type(error).__name__)
            raise InputError(
                f"{self._path}: the workbook is damaged, locked, or in a format that cannot be read ({detail}). "
                "Save it as .xlsx, with no password"
            ) from None
