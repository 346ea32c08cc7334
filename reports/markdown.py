"""Tables as Markdown."""

import re
from collections.abc import Sequence

from twin.basics.words import Table


def markdown_table(table: Table) -> str:
    rows = [_row(table.headers), "|---" * len(table.headers) + "|", *map(_row, table.rows)]
    return "\n".join([f"**{table.title}**", "", *rows, ""])


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(re.sub(r"([\\|<>*_`$\[\]])", r"\\\1", " ".join(cell.split())) for cell in cells) + " |"
