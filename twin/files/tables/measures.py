"""Bring cells that have a unit, of their own or from their header, into the unit of their column."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import time, timedelta
from fractions import Fraction
from typing import NamedTuple

from twin.basics.errors import InputWarning
from twin.basics.fields import LARGEST_NUMBER, SECONDS_IN, Unreadable
from twin.basics.words import quoted
from twin.files.tables.cells import Measured, without_noise
from twin.files.tables.sheets import Sheet
from twin.files.tables.units import CLOCKS, EITHER, Dimension, Unit, fits, unit_of

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
_WITH_UNIT = re.compile(r"(\d[\d.,' ]{0,30}?) ?([^\d\s.,:'/-]\D{0,20})")
_PRICE = re.compile(r"[$€£¥] ?(\d.*)")
_SECONDS = Unit("time")


class Measure(NamedTuple):
    row: dict[str, object]
    key: str
    dimension: Dimension
    unit: Unit
    is_whole: bool


def take_units(sheets: Iterable[Sheet]) -> list[Measure]:
    """In place, before `convert`: leaves bare numbers, and returns their units for `apply_units`."""
    return [
        measure
        for sheet in sheets
        for key in sheet.headers
        if key in sheet.layout.dimensions
        for measure in _column(sheet, key)
    ]


def apply_units(measures: Iterable[Measure], time_unit: str) -> None:
    """In place, after `convert`."""
    for row, key, dimension, unit, is_whole in measures:
        value = row[key]
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= LARGEST_NUMBER:
            continue
        said = unit.of if dimension.of == EITHER else unit.per if dimension.per == EITHER else None
        if said and dimension.chosen_by and (chosen := row.setdefault(dimension.chosen_by, said)) != said:
            row[key] = Unreadable(
                f"{value:g} is given in {said}, but {dimension.chosen_by} for this row is {quoted(chosen)}. "
                "Make the two agree, or take the unit out of the header"
            )
        elif value and not unit.size:
            row[key] = Unreadable(f"{value:g} is not a duration, as its header says. Write it like 0:45:00")
        else:
            seconds = Fraction(SECONDS_IN[dimension.time_unit or time_unit])
            exact = Fraction(str(value)) * unit.size * seconds ** ((unit.per == "time") - (unit.of == "time"))
            row[key] = without_noise(float(exact)) if is_whole else float(exact)


def _column(sheet: Sheet, key: str) -> Iterator[Measure]:
    dimension, kind, written = sheet.layout.dimensions[key], sheet.layout.kinds[key], sheet.units.get(key, "")
    of_header = unit_of(written)
    takes_durations = fits(_SECONDS, dimension) and kind != "moment"  # there 14:00 could be a time of day
    last_of_two = CLOCKS.get(written.lower(), 1 if dimension.per == "shots" else 60)  # no shot takes hours
    doubtful = None
    if dimension.is_compared and not of_header:
        _warn_of_a_lone_unit(sheet, key)
    for index, row in enumerate(sheet.rows):
        cell, unit = row.get(key), of_header
        if isinstance(cell, str) and dimension.of == "money" and (match := _PRICE.fullmatch(cell)):
            cell = row[key] = match[1]
        if isinstance(cell, str) and kind != "moment" and (match := _WITH_UNIT.fullmatch(cell)):
            if fits(own := unit_of(match[2]), dimension):
                row[key], unit = match[1], own
        elif isinstance(cell, Measured):
            row[key], own = cell.value, unit_of(cell.unit)
            if own and "time" in (own.of, own.per) and fits(own, dimension):
                unit = own
        elif takes_durations and (seconds := _seconds(cell, last_of_two)) is not None:
            row[key], unit = seconds, _SECONDS
            if isinstance(cell, str) and cell.count(":") == 1 and seconds and written.lower() not in CLOCKS:
                doubtful = doubtful or f"{sheet.place(index, key)}: {quoted(cell)}"
        if unit and cell is not None:
            if unit.size != 1 and sheet.layout.kinds[key] == "whole":  # in thousands, 1.250 is no longer 1250
                sheet.layout = replace(sheet.layout, kinds={**sheet.layout.kinds, key: "number"})
            yield Measure(row, key, dimension, unit, kind == "whole")
    if doubtful:
        reading = "minutes and seconds" if last_of_two == 1 else "hours and minutes"
        message = f"{doubtful} is read as {reading}. To settle it, add (h:mm) or (mm:ss) to the header"
        warnings.warn(message, InputWarning, stacklevel=2)


def _warn_of_a_lone_unit(sheet: Sheet, key: str) -> None:
    """Of two columns that are compared with each other, a user may well label only one."""
    for other, written in sheet.units.items():
        unit = unit_of(written)
        is_alike = sheet.layout.dimensions.get(other) == sheet.layout.dimensions[key]
        if is_alike and unit and (unit.size != 1 or unit.of == "time") and any(row.get(key) for row in sheet.rows):
            message = (
                f"{sheet.place(column=key)}: it has no unit, so that of {quoted(sheet.headers[other])} is not applied "
                "to it. Give both headers a unit"
            )
            warnings.warn(message, InputWarning, stacklevel=2)


def _seconds(cell: object, last_of_two: int) -> float | None:
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, str) and (match := _CLOCK.fullmatch(cell)):
        first_two = int(match[1]) * 60 + int(match[2])
        return first_two * 60 + float(match[3].replace(",", ".")) if match[3] else first_two * last_of_two
    return None
