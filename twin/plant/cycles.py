"""A moulder knows the seconds for a shot, and the model needs the time for a piece."""

import math
from collections.abc import Mapping
from typing import Any

from twin.basics.checked import Record
from twin.basics.fields import SECONDS_IN, Unreadable, finite, plain_spaces
from twin.basics.words import number


def with_unit_times(shop: Any) -> Any:
    """A copy of a shop's document in which each step with a `cycle_time` has its `unit_time`."""
    if not isinstance(shop, Mapping) or not isinstance(shop.get("steps"), list | tuple):
        return shop
    moulds = shop.get("moulds") if isinstance(shop.get("moulds"), list | tuple) else ()
    cavities = {plain_spaces(str(row.get("name"))): row.get("cavities", 1) for row in map(_fields, moulds or ())}

    def converted(step: Any) -> Any:
        if (row := _fields(step)).get("cycle_time") is None:
            return step
        try:
            pieces = finite(row.get("cavities") or cavities.get(plain_spaces(str(row.get("mould"))), 1))
            each = finite(row["cycle_time"]) / pieces / SECONDS_IN[shop.get("time_unit", "min")]
            given = each if row.get("unit_time") is None else finite(row["unit_time"])
        except (ValueError, KeyError, TypeError, ZeroDivisionError):  # that mistake is reported on its own
            return step
        if math.isclose(given, each, rel_tol=1e-6):
            return {**row, "unit_time": abs(each)}
        reason = f"{number(given, 6)} is not the {number(each, 6)} that cycle_time and cavities give. Empty one of them"
        return {**row, "unit_time": Unreadable(reason)}

    return {**shop, "steps": [converted(step) for step in shop["steps"]]}


def _fields(row: object) -> Mapping[str, Any]:
    return vars(row) if isinstance(row, Record) else row if isinstance(row, Mapping) else {}
