"""The columns of a shop's tables: what each holds, and how a workbook explains it."""

from typing import NamedTuple

from twin.files.tables.layouts import Kind, Layout
from twin.files.tables.units import EITHER, Dimension

MOST_ROWS = 500_000


class Column(NamedTuple):
    kind: Kind
    help: str
    is_required: bool = False
    choices: tuple[str, ...] = ()
    dimension: Dimension | None = None
    """What it measures, if its header or cells may state a unit."""


TIME = Dimension("time")
PIECES = Dimension("pieces")
COST_PER_TIME = Dimension("money", "time")
AGE = Dimension(EITHER, chosen_by="age_in")

_WHEN_FREE = Column("moment", "When it is first free. Empty: from the start.", dimension=TIME)
_MACHINE = Column("name", "A machine from the machines sheet.", True)

SETTINGS = {
    "format": Column("whole", "The version of this file's format. Leave it as it is."),
    "name": Column("name", "The shop's name, for reports."),
    "time_unit": Column("choice", "The unit of every time, and of every cost per time.", choices=("s", "min", "h")),
    "waiting": Column("flag", "May a plan hold work back, so that an order is not early?", choices=("yes", "no")),
    "start": Column("date", "When the plan starts. Empty: no calendar, and all times are numbers counted from 0."),
    "timezone": Column("name", "The shop's time zone, such as Europe/London. Empty: UTC."),
    "date_order": Column(
        "choice",
        "Only if asked for: how to read a date typed as 03/04/2027.",
        choices=("day-first", "month-first", "year-first"),
    ),
    "decimal": Column(
        "choice", "Only if asked for: the decimal mark in a number typed as 1,250.", choices=("point", "comma")
    ),
    "encoding": Column("name", "Only if asked for: the encoding of CSV files that are not UTF-8, such as cp1250."),
}
TABLES = {
    "machines": {
        "name": Column("name", "One row for each machine, in line order.", True),
        "mounted": Column("name", "The product that it is set up for at the start. Empty: none."),
        "available": _WHEN_FREE,
    },
    "moulds": {
        "name": Column("name", "One row for each mould, die or other tool that wears.", True),
        "limit": Column("number", "It must be serviced before its age passes this.", True, dimension=AGE),
        "age": Column("number", "Its age now. Empty: 0.", dimension=AGE),
        "age_in": Column(
            "choice", "Whether age and limit count run time or shots. Empty: time.", choices=("time", "shots")
        ),
        "cavities": Column("whole", "Pieces per shot. Empty: 1.", dimension=Dimension("pieces", "shots")),
        "service_base": Column("number", "The time that every service takes. Empty: 0.", dimension=TIME),
        "service_per_age": Column(
            "number",
            "Further service time for each unit of age. Empty: 0.",
            dimension=Dimension("time", EITHER, chosen_by="age_in"),
        ),
        "service_place": Column(
            "choice",
            "In the toolroom, a service leaves the machine free. Empty: machine.",
            choices=("machine", "toolroom"),
        ),
        "available": _WHEN_FREE,
        "service_cost": Column(
            "number",
            "The cost of one service, by which life thrown away is priced. Empty: 0.",
            dimension=Dimension("money"),
        ),
    },
    "steps": {
        "product": Column("name", "One row for each machine that the product passes.", True),
        "machine": _MACHINE,
        "unit_time": Column("number", "The run time for one piece.", True, dimension=Dimension("time", "pieces")),
        "setup": Column("number", "The time to set the machine up for this product. Empty: 0.", dimension=TIME),
        "mould": Column("name", "The mould that it wears. A mould belongs to one machine. Empty: none."),
    },
    "changeovers": {
        "machine": _MACHINE,
        "from": Column("name", "The product before.", True),
        "to": Column("name", "The product after.", True),
        "time": Column("number", "The setup time between these two, in place of the step's.", True, dimension=TIME),
    },
    "orders": {
        "name": Column("name", "One row for each order.", True),
        "product": Column("name", "A product from the steps sheet.", True),
        "quantity": Column("whole", "How many pieces.", True, dimension=PIECES),
        "due": Column("moment", "When it is due. A date with no time means the end of that day.", True, dimension=TIME),
        "lot_size": Column(
            "whole", "Pieces that move down the line together. Empty: the whole order.", dimension=PIECES
        ),
        "release": Column("moment", "The earliest start. Empty: at once.", dimension=TIME),
        "early_cost": Column(
            "number", "The cost of each unit of time that it is early. Empty: 0.", dimension=COST_PER_TIME
        ),
        "late_cost": Column(
            "number", "The cost of each unit of time that it is late. Empty: 1.", dimension=COST_PER_TIME
        ),
    },
    "shifts": {
        "days": Column("name", "The days on which the shift starts, such as mon-fri. No rows: around the clock.", True),
        "from": Column("time of day", "When it starts, such as 06:00.", True),
        "to": Column("time of day", "When it ends, which may be on the next day.", True),
    },
    "holidays": {"date": Column("date", "A day on which no shift starts.", True)},
}
REQUIRED_TABLES = ("machines", "steps", "orders")
_ALIASES = {
    "machines": {"machine": "name"},
    "moulds": {"mould": "name"},
    "orders": {"order": "name", "qty": "quantity"},
    "holidays": {"holiday": "date", "holidays": "date"},
}


def layout_of(table: str) -> Layout:
    columns = SETTINGS if table == "settings" else TABLES[table]
    required = [key for key, column in columns.items() if column.is_required]
    return Layout(
        {key: column.kind for key, column in columns.items()},
        required,
        _ALIASES.get(table, {}),
        most_rows=MOST_ROWS,
        dimensions={key: column.dimension for key, column in columns.items() if column.dimension},
        name=table,
    )
