"""A shop's `progress` as a table: a row of JSON for each entry."""

import json
from typing import Any

from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.files.tables.sheets import Sheet
from twin.plant.shop import Shop


def progress_rows(shop: Shop) -> list[list[object]]:
    progress = shop.to_dict().get("progress", {})
    return [
        [part, json.dumps(entry, separators=(",", ":"))]
        for part, value in progress.items()
        for entry in (value if isinstance(value, list) else [{part: value}])
    ]


def progress_from(sheet: Sheet) -> dict[str, Any] | None:
    progress: dict[str, Any] = {}
    for index, row in enumerate(sheet.rows):
        try:
            part, entry = str(row["part"]), json.loads(str(row["json"]))
            if part in ("version", "at", "at_date", "calendar"):
                progress[part] = entry[part]
            else:
                progress.setdefault(part, []).append(entry)
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{sheet.place(index, 'json')}: {quoted(row.get('json'))} is not as replan wrote it. Restore the "
                "row, or replan from the first shop with the whole record"
            ) from None
    return progress or None
