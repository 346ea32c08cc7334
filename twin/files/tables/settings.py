"""Read a table of keys and values as one row of a sheet."""

from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.files.tables.cells import as_meant
from twin.files.tables.grids import Grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.sheets import Sheet
from twin.files.tables.strays import warn, warn_of_marks

MOST_ROWS = 1000
_EXPLAINING = ("meaning", "description", "comment", "comments", "note", "notes")


def settings_of(grid: Grid, layout: Layout) -> tuple[Sheet, dict[str, str]]:
    """The settings, and where each stands."""
    sheet, places, numbers = Sheet(grid.label, layout, grid.delimiter, {}, [0], [{}]), {}, []
    header: dict[int, str] = {}
    used: dict[int, str] = {}
    for count, (number, cells) in enumerate(grid.rows):
        place = f"{grid.label}, row {number}"
        if count == MOST_ROWS:
            raise InputError(f"{place}: over {MOST_ROWS:,} rows cannot all be settings. Keep one row for each")
        filled = {index: cell for index, cell in enumerate(cells) if cell is not None}
        if "value" in [plain_name(cell) for cell in filled.values()][1:]:
            header = {index: plain_name(cell) for index, cell in filled.items()}
            continue
        filled = {index: cell for index, cell in filled.items() if header.get(index) not in _EXPLAINING}
        if not filled:
            continue
        key_at = next((index for index in filled if header.get(index) in ("key", "setting")), min(filled))
        name = filled.pop(key_at)
        key, unit = layout.key_and_unit(name)
        if not filled:  # a setting left at its default, a title, or a value that has strayed from its key
            is_title = count == 0 and not any(plain_name(name).startswith(word) for word in layout.words)
            if not key and not is_title:
                warn(f"{place}: {quoted(name)} stands alone, so it is not used. Give a key, and its value beside it")
            continue
        if key is None:
            if meant := layout.meant_by(str(name), layout.kinds, layout.kinds):
                raise InputError(
                    f"{place}: no such setting as {quoted(name)} (did you mean {quoted(meant)}?). Rename it"
                )
            warn(f"{place}: mouldtwin does not use the setting {quoted(name)}")
            continue
        candidates = [index for index in filled if header.get(index) == "value"] or [
            index for index in filled if index > key_at and index not in header
        ]
        if candidates:
            value_at = candidates[0]
            value = filled.pop(value_at)
            _refuse_a_muddle(place, name, value, layout, key in places)
            if value_at != key_at + 1 and value_at not in header:
                warn(f"{place}: {quoted(value)} in column {value_at + 1} is taken for {key}. Move it beside its key")
            sheet.rows[0][key] = as_meant(value, layout.kinds[key], key in layout.dimensions)
            sheet.headers[key], sheet.units[key], places[key], used[value_at] = key, unit, place, "value"
            numbers.append(number)
        for index, cell in list(filled.items())[:1]:
            warn(
                f"{place}: {quoted(cell)} in column {index + 1} is not used. Give each setting a row: its key, then "
                "its value"
            )
    warn_of_marks(grid, numbers, used)
    return sheet, places


def _refuse_a_muddle(place: str, name: object, value: object, layout: Layout, is_repeated: bool) -> None:
    key, unit = layout.key_and_unit(name)
    if is_repeated:
        raise InputError(f"{place}: the setting {quoted(name)} is repeated. Remove one of the two")
    if layout.words.get(plain_name(value), key) != key:
        raise InputError(
            f"{place}: {quoted(name)} and {quoted(value)} stand side by side. Give each setting a row: "
            "its key, then its value"
        )
    if problem := layout.unit_problem(place, str(key), unit):
        raise InputError(problem)
