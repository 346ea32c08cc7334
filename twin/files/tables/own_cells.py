"""Columns of the user's own: their headers, and their cells as the user sees them."""

import re
from collections.abc import Mapping

from twin.basics.fields import Unreadable
from twin.basics.own_columns import as_text
from twin.files.tables.cells import Shown, as_shown
from twin.files.tables.layouts import OWN_MARK, Layout


def own_names(headers: Mapping[int, str]) -> dict[int, str]:
    """Without the mark, and with a number where a header comes twice."""
    names: dict[int, str] = {}
    for index, header in sorted(headers.items()):
        name = stem = " ".join(as_text(OWN_MARK.sub("", header)).split()) or f"column {index + 1}"
        count = 1
        while name in names.values():
            name = f"{stem} ({(count := count + 1)})"
        names[index] = name
    return names


def own_header(name: str, layout: Layout) -> str:
    """For writing. It is marked if it would be read as one of ours, or as a slip for one."""
    is_unsafe = layout.key_and_unit(name)[0] or layout.meant_by(name, layout.kinds, layout.kinds)
    is_unsafe = is_unsafe or layout.mentioned_in(name, layout.kinds) or layout.hinted_at(name, layout.kinds)
    return f"extra: {name}" if is_unsafe or OWN_MARK.match(name) else name


def own_text(cell: object) -> str:
    if isinstance(cell, Unreadable):  # planning does not need it, so an error such as #N/A stops nothing
        return match[0] if (match := re.search(r"#[A-Z/0]+[!?]?", cell.reason)) else ""
    return as_text(as_shown(cell) if isinstance(cell, Shown) else cell)
