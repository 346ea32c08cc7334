"""Read a planner's own list of orders for each machine: a row for each order, or a column or row for each machine."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from twin.basics.errors import InputError, InputWarning, hint
from twin.basics.words import counted, listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shop.columns import LIST_SHEETS
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, Row, csv_grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.names import KnownNames
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.values import convert
from twin.plans.lists import Listed
from twin.plans.plan_checks import unknown_sublot
from twin.plant.hall import Hall

_KINDS: dict[str, Any] = {"order": "name", "machine": "name", "mould": "name", "position": "number", "sublot": "whole"}
_ALIASES = {"press": "machine", "job": "order", "tool": "mould"}
_ALIASES |= dict.fromkeys(("rank", "sequence", "seq", "pos", "priority"), "position")
_TIMES = Layout(dict.fromkeys(("start", "end", "activity"), "name"), ())
_COUNTS = Layout(dict.fromkeys(("good", "scrap", "shots"), "name"), ())
MOST_FAULTS = 20


class _Row(NamedTuple):
    place: str
    order: str
    machine: str
    mould: str | None = None
    sublot: int | None = None


def read_lists(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> list[Listed] | None:
    """None if the file holds no such list. A table with times is a schedule."""
    hall, theirs = shop.hall, {header: ours for ours, header in (columns or {}).items()}
    mapped = {header: ours for header, ours in theirs.items() if ours in _KINDS}
    wide = Layout(dict.fromkeys(hall.machines, "name"), ())
    sheets, records = [], set()
    for name, grid in _grids(path, shop, [*_KINDS, *_ALIASES, *map(plain_name, mapped), *wide.words]):
        top = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
        if {"start", "end"} & {*theirs.values()} or any(len(_TIMES.keys_in(cells)) > 1 for _, cells in top):
            return None
        grid, long = grid._replace(rows=chain(top, grid.rows)), _long_layout(top, mapped)
        if any({"order", "machine"} <= set(long.keys_in(cells)) for _, cells in top):
            sheets.append((name, grid, long))
            records |= {name for _, cells in top if _COUNTS.keys_in(cells) and long.keys_in(cells)}
        elif any(_lacks_only_the_machine(long, cells) for _, cells in top) and not _has_a_row_for_each_machine(
            wide, top
        ):
            sheets.append((name, grid, long))  # reading it asks for that column
        elif _has_a_row_for_each_machine(wide, top):
            sheets.append((name, _turned(grid, wide), _long_layout([], {})))
        elif any(_names_machines(wide, cells) for _, cells in top):
            sheets.append((name, grid, wide))
    sheets = [each for each in sheets if plain_name(each[0]) in LIST_SHEETS] or sheets
    if len(sheets) > 1:
        names = listed([quoted(name) for name, _, _ in sheets])
        raise InputError(f'{path}: cannot tell which of the sheets {names} is your list. Name it "plan"')
    if not sheets:
        return None
    if sheets[0][0] in records:
        raise InputError(
            f"{path}: this counts pieces, so it is a record of the floor, and no plan. Give it to replan, calibrate "
            "or report --actual. For a list of your own, remove the columns good, scrap and shots"
        )
    sheet = sheet_of(*sheets[0][1:])
    convert([sheet], shop.habits)
    for key in hall.machines if sheet.layout is wide else ("order", "machine", "mould"):
        KnownNames(hall.orders if sheet.layout is wide else getattr(hall, key + "s")).restore(sheet, key)
    rows = list(_down_the_columns(sheet) if sheet.layout is wide else _down_the_rows(sheet))
    if not rows:
        raise InputError(f"{sheet.label}: the list is empty. Give each machine's orders under the header")
    return _checked(hall, rows, sheet.label)


def _long_layout(top: list[Row], mapped: dict[str, str]) -> Layout:
    """Another word stands for one of ours only where ours is missing."""
    headers = ({plain_name(cell) for cell in cells} for _, cells in top)
    words = max(headers, key=lambda each: len(each & {*_KINDS, *_ALIASES}), default=set())
    taken = {*words, *mapped.values()}
    aliases = {key: name for name, key in _ALIASES.items() if name in words and key not in taken}
    return Layout(
        _KINDS,
        ("order", "machine"),
        {name: key for key, name in aliases.items()} | mapped,
        expects_more=True,
        needs_its_aliases=True,
    )


def _lacks_only_the_machine(long: Layout, cells: list[object]) -> bool:
    keys = long.keys_in(cells)
    return "order" in keys and "sublot" not in keys and not _COUNTS.keys_in(cells) and not _TIMES.keys_in(cells)


def _has_a_row_for_each_machine(wide: Layout, top: list[Row]) -> bool:
    heads = sum(
        len(cells) > 1 and bool(wide.keys_in(cells[:1])) and not wide.keys_in(cells[1:]) and any(cells[1:])
        for _, cells in top
    )
    return heads > 0 and not any(len(wide.keys_in(cells)) > 1 for _, cells in top) and 2 * heads >= len(top)


def _turned(grid: Grid, wide: Layout) -> Grid:
    """As a row for each order. A first row that names no machine is a title or a header."""
    rows: list[Row] = [(0, ["machine", "order"])]
    for index, (number, cells) in enumerate(grid.rows):
        if index or wide.keys_in(cells[:1]):
            rows += [(number, [cells[0], cell]) for cell in cells[1:] if cell is not None]
    return grid._replace(rows=iter(rows), marks=None)


def _names_machines(wide: Layout, cells: list[object]) -> bool:
    return 2 * len(wide.keys_in(cells)) >= sum(cell is not None for cell in cells) and not any(
        plain_name(cell) in ("order", "sublot") for cell in cells
    )


def _grids(path: Path, shop: LoadedShop, words: list[str]) -> Iterator[tuple[str, Grid]]:
    if path.suffix.lower() not in workbooks.SUFFIXES:
        yield "", csv_grid(str(path), decoded({path: read_bytes(path)}, shop.habits.encoding)[0], words)
        return
    book = workbooks.Workbook(path)
    # In a shop's own workbook, the pins look like a list, and the downtime like a schedule.
    named = [name for name in book.sheet_names if plain_name(name) in LIST_SHEETS]
    yield from ((name, book.grid(name)) for name in named or book.sheet_names)


def _down_the_rows(sheet: Sheet) -> Iterator[_Row]:
    """A row with no machine goes on with the one above."""
    found, machine = [], None
    for index, row in enumerate(sheet.rows):
        machine = row.get("machine", machine)
        for column, kind in (("position", float | int), ("sublot", int)):
            if not isinstance(row.get(column, 0), kind):
                raise InputError(f"{sheet.place(index, column)}: this is not a number. Give 1, 2, 3 and so on")
        if "order" in row:
            if machine is None:
                raise InputError(f"{sheet.place(index, 'machine')}: this is required but missing. Add it")
            cells: Any = (row.get("mould"), row.get("sublot"))
            found.append(
                (row.get("position", float("inf")), _Row(sheet.place(index), str(row["order"]), str(machine), *cells))
            )
    return (row for _, row in sorted(found, key=lambda each: each[0]))  # type: ignore[arg-type, return-value]


def _down_the_columns(sheet: Sheet) -> Iterator[_Row]:
    for index, row in enumerate(sheet.rows):
        yield from (_Row(sheet.place(index, machine), str(order), machine) for machine, order in row.items())


def _checked(hall: Hall, rows: list[_Row], label: str) -> list[Listed]:
    if faults := list(islice(filter(None, (_fault(hall, row) for row in rows)), MOST_FAULTS)):
        raise InputError(*faults)
    mentions: dict[tuple[str, str], list[int]] = {}
    for index, row in enumerate(rows):
        mentions.setdefault((row.order, hall.stage_of[row.machine]), []).append(index)
    sublots: dict[int, Sequence[int]] = {}
    for indices in mentions.values():
        sublots |= dict(zip(indices, _shares(hall, [rows[index] for index in indices]), strict=True))
    stages = {stage for _, stage in mentions}
    lacking = [
        quoted(name)
        for name in hall.orders
        if any(hall.sublots_to_plan(name, stage) and (name, stage) not in mentions for stage in stages)
    ]
    if lacking:
        message = f"{label}: the list leaves out {listed(lacking)}. Such orders are put last, by due date"
        warnings.warn(message, InputWarning, stacklevel=2)
    return [
        Listed(hall.orders[row.order], sublots[index], row.machine, _options(hall, row))
        for index, row in enumerate(rows)
        if sublots[index]
    ]


def _options(hall: Hall, row: _Row) -> list[Any]:
    order = hall.orders[row.order]
    options = hall.options_on(order.product, row.machine)
    return [each for each in options if row.mould in (None, each.mould) and hall.room(each) >= order.size_of(1)]


def _fault(hall: Hall, row: _Row) -> str | None:
    for kind, name, known in (("order", row.order, hall.orders), ("machine", row.machine, hall.machines)):
        if name not in known:
            return f"{row.place}: no {kind} {quoted(name)}{hint(name, known)}. Mend the name, or remove the row"
    order = hall.orders[row.order]
    if row.sublot is not None and (problem := unknown_sublot(hall, (), row.order, row.sublot, row.machine)):
        return f"{row.place}: {problem.message}"
    if _options(hall, row):
        return None
    ways = [
        quoted(each.machine) + (f" with {quoted(each.mould)}" if each.mould and row.mould else "")
        for visit in hall.routes[order.product]
        if hall.visit_of(row.order, row.machine) is None or visit.stage == hall.stage_of[row.machine]
        for each in visit.options
        if hall.room(each) >= order.size_of(1)
    ]
    where = quoted(row.machine) + (f" with {quoted(row.mould)}" if row.mould else "")
    cure = listed(list(dict.fromkeys(ways)), "or")
    return f"{row.place}: order {quoted(row.order)} cannot be made on {where}. Use {cure}"


def _shares(hall: Hall, rows: list[_Row]) -> Iterator[list[int]]:
    """An order's rows at one stage share its sublots evenly, but for those that a row names."""
    order, named = hall.orders[rows[0].order], [row.sublot for row in rows if row.sublot]
    numbers = [each.number for each in hall.sublots_to_plan(order.name, hall.stage_of[rows[0].machine])]
    free = [sublot for sublot in numbers if sublot not in named]
    sharers = len(rows) - len(named)
    if len(set(named)) < len(named) or sharers > max(1, len(free)):
        raise InputError(
            f"{rows[-1].place}: order {quoted(order.name)} has {counted(len(numbers), 'sublot')}, and they are "
            f"listed already ({rows[0].place}). Remove a row, or give the order a smaller lot_size"
        )
    for row in rows:
        if row.sublot:
            yield [row.sublot] * (row.sublot in numbers)
        else:
            count = -(-len(free) // sharers)
            yield free[:count]
            free, sharers = free[count:], sharers - 1
