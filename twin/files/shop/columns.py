"""The columns of a shop's tables: what each holds, and how a workbook explains it."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.basics.fields import FORMAT, SHOP_FORMAT
from twin.files.shop.export_words import INCIDENTAL, TELLTALES, USUAL
from twin.files.tables.layouts import Kind, Layout
from twin.files.tables.units import EITHER, Dimension
from twin.plant.shop import FORMAT_2_KEYS

MOST_ROWS = 500_000


class Column(NamedTuple):
    kind: Kind
    help: str
    is_required: bool = False
    choices: tuple[str, ...] = ()
    dimension: Dimension | None = None
    """What it measures, if its header or cells may state a unit."""
    listed_in: tuple[str, str] | None = None
    """The table and the column that its drop-down list shows."""


TIME = Dimension("time")
PIECES = Dimension("pieces")
MONEY = Dimension("money")
COST_PER_TIME = Dimension("money", "time")
AGE = Dimension(EITHER, chosen_by="age_in", is_compared=True)
RUN_TIME = Dimension("time", is_compared=True)
MACHINES, STAGES = ("machines", "name"), ("machines", "stage")
MOULDS, PRODUCTS = ("moulds", "name"), ("steps", "product")

_WHEN_FREE = Column("moment", "When it is first free. Empty: from the start.", dimension=TIME)
_PLACE = Column("name", "A stage, for all its machines, or one machine.", True, listed_in=STAGES)
_SERVICE_BASE = Column("number", "The time that every service takes. Empty: 0.", dimension=TIME)
_SERVICE_PER_AGE = Column("number", "Further service time for each unit of age. Empty: 0.")
_SERVICE_COST = Column(
    "number", "The cost of one service, by which life thrown away is priced. Empty: 0.", dimension=MONEY
)

SETTINGS = {
    "format": Column("whole", "The version of this file's format. Scrap, families, products and overhauls need 2."),
    "name": Column("name", "The shop's name, for reports."),
    "time_unit": Column("choice", "The unit of every time, and of every cost per time.", choices=("s", "min", "h")),
    "waiting": Column("flag", "May a plan hold work back, so that an order is not early?", choices=("yes", "no")),
    "safety": Column("number", "Aim to end each order this long before it is due. Empty: 0.", dimension=TIME),
    "close_within": Column("share", "An order that lacks no more than this share, such as 1%, is done. Empty: 0."),
    "change_cost": Column(
        "number",
        "What a change to a handed-out order must gain: another machine, or a start over a shift away. Empty: 0.",
        dimension=MONEY,
    ),
    "benches": Column("whole", "How many moulds the toolroom can work on at once. Empty: any number."),
    "lateness": Column(
        "choice", "In calendar time, nights and weekends cost too. Empty: working.", choices=("working", "calendar")
    ),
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
    "quantities": Column(
        "choice", "Only for replan: net, if the orders' quantities are what is still open.", choices=("gross", "net")
    ),
}
TABLES = {
    "machines": {
        "name": Column("name", "One row for each machine, with the stages in line order.", True),
        "stage": Column("name", "Machines that work side by side share a stage. Empty: it is a stage of its own."),
        "mounted": Column("name", "The product that it is set up for at the start. Empty: none.", listed_in=PRODUCTS),
        "mounted_mould": Column(
            "name",
            "The mould that is on it at the start, or none. Empty: that of the mounted product.",
            listed_in=MOULDS,
        ),
        "available": _WHEN_FREE,
        "setup_cost": Column("number", "The cost of each unit of setup time. Empty: 0.", dimension=COST_PER_TIME),
        "limit": Column(
            "number", "The run time after which it needs a service. Empty: it does not wear.", dimension=RUN_TIME
        ),
        "age": Column("number", "Its run time since the last service. Empty: 0.", dimension=RUN_TIME),
        "service_base": _SERVICE_BASE,
        "service_per_age": _SERVICE_PER_AGE._replace(dimension=Dimension("time", "time")),
        "service_cost": _SERVICE_COST,
    },
    "stages": {
        "name": Column(
            "name", "A stage from the machines sheet. Only one with setters needs a row.", True, listed_in=STAGES
        ),
        "setters": Column("whole", "How many setups can go on at once in the stage. Empty: any number."),
    },
    "moulds": {
        "name": Column("name", "One row for each mould, die or other tool that wears.", True),
        "limit": Column("number", "It must be serviced before its age passes this.", True, dimension=AGE),
        "age": Column("number", "Its age now. Empty: 0.", dimension=AGE),
        "age_in": Column(
            "choice", "Whether age and limit count run time or shots. Empty: time.", choices=("time", "shots")
        ),
        "cavities": Column("whole", "Pieces per shot. Empty: 1.", dimension=Dimension("pieces", "shots")),
        "service_base": _SERVICE_BASE,
        "service_per_age": _SERVICE_PER_AGE._replace(dimension=Dimension("time", EITHER, chosen_by="age_in")),
        "service_place": Column(
            "choice",
            "In the toolroom, a service leaves the machine free. Empty: machine.",
            choices=("machine", "toolroom"),
        ),
        "available": _WHEN_FREE,
        "service_cost": _SERVICE_COST,
        "fits": Column("name", "The machines that it can go on, between commas. Empty: all.", listed_in=MACHINES),
        "mounting": Column("number", "The time to put it on a machine, on top of the setup. Empty: 0.", dimension=TIME),
        "overhaul_limit": Column("number", "It must be overhauled before a second counter passes this.", dimension=AGE),
        "overhaul_age": Column("number", "That counter now, which only an overhaul resets. Empty: 0.", dimension=AGE),
        "overhaul_time": Column("number", "The time that an overhaul takes in the toolroom. Empty: 0.", dimension=TIME),
        "overhaul_cost": Column("number", "The cost of one overhaul. Empty: 0.", dimension=MONEY),
    },
    "steps": {
        "product": Column(
            "name", "A row for each stage that the product passes, and for each other way to pass it.", True
        ),
        "machine": _PLACE,
        "unit_time": Column("number", "The run time for one piece.", True, dimension=Dimension("time", "pieces")),
        "cycle_time": Column(
            "number",
            "The seconds for one shot, whatever time_unit is. The mould's cavities turn it into unit_time.",
            dimension=Dimension("time", "shots", time_unit="s"),
        ),
        "setup": Column("number", "The time to set the machine up for this product. Empty: 0.", dimension=TIME),
        "mould": Column(
            "name", "The mould that it wears. A mould belongs to one stage. Empty: none.", listed_in=MOULDS
        ),
        "group": Column("name", "Its colour or material at this stage, for changeovers. Empty: none."),
        "cavities": Column("whole", "Those that make this product. Empty: all of the mould's."),
        "scrap": Column("share", "The share of pieces that are bad, such as 2%. Empty: 0."),
        "startup_scrap": Column("whole", "Pieces lost after each setup, in a first step. Empty: 0.", dimension=PIECES),
        "family": Column("name", "Steps with the same mould and family are made in the same shots. Empty: none."),
    },
    "products": {
        "name": Column("name", "A product whose pieces belong to no order.", True, listed_in=PRODUCTS),
        "stock": Column("whole", "The pieces that are ready to ship. Empty: 0.", dimension=PIECES),
        "min_run": Column("whole", "The least good pieces for which a machine is set up. Empty: 0.", dimension=PIECES),
        "lead_time": Column("number", "Working time from the last stage to the customer. Empty: 0.", dimension=TIME),
    },
    "changeovers": {
        "machine": _PLACE,
        "from": Column("name", "The product or the group before.", True, listed_in=("steps", "group")),
        "to": Column("name", "The product or the group after.", True, listed_in=("steps", "group")),
        "time": Column("number", "The setup time between these two, in place of the step's.", True, dimension=TIME),
        "cost": Column(
            "number", "What the change costs beside its time, such as purged resin. Empty: 0.", dimension=MONEY
        ),
        "setter": Column(
            "flag", "No: the operators do it, unless a mould is mounted. Empty: yes.", choices=("yes", "no")
        ),
    },
    "orders": {
        "name": Column("name", "One row for each order.", True),
        "product": Column("name", "A product from the steps sheet.", True, listed_in=PRODUCTS),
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
        "safety": Column("number", "Aim to end it this long before it is due. Empty: as in settings.", dimension=TIME),
        "min_lot": Column("whole", "Lets a plan vary the sublots' sizes, down to this.", dimension=PIECES),
        "max_lot": Column("whole", "Lets a plan vary the sublots' sizes, up to this.", dimension=PIECES),
        "lot_step": Column(
            "whole", "Sizes that vary are multiples of this, such as a full box. Empty: 1.", dimension=PIECES
        ),
        "close_within": Column("share", "It is done if it lacks no more than this share. Empty: as in settings."),
        "late_fee": Column("number", "Paid once if it is late at all. Empty: 0.", dimension=MONEY),
    },
    "pins": {
        "order": Column("name", "An order that must run on a certain machine.", True, listed_in=("orders", "name")),
        "machine": Column("name", "All its sublots pass this machine's stage here.", True, listed_in=MACHINES),
        "rank": Column("whole", "1 puts it first on the machine, 2 second, and so on. Empty: anywhere."),
    },
    "downtime": {
        "of": Column("name", "What stops: a machine, a stage, a mould, setters or toolroom.", True, listed_in=MACHINES),
        "start": Column("moment", "When a single stop begins.", True, dimension=TIME),
        "end": Column("moment", "When it ends. A date with no time means the end of that day.", True, dimension=TIME),
        "days": Column("name", "The days of a stop that comes every week, such as mon-fri. It needs a calendar."),
        "from": Column("time of day", "When the weekly stop begins, such as 18:00."),
        "to": Column("time of day", "When the weekly stop ends, which may be on the next day."),
    },
    "shifts": {
        "days": Column("name", "The days on which the shift starts, such as mon-fri. No rows: around the clock.", True),
        "from": Column("time of day", "When it starts, such as 06:00.", True),
        "to": Column("time of day", "When it ends, which may be on the next day.", True),
        "date": Column("date", "The day of a one-off shift. It is worked even on a holiday."),
        "name": Column("name", "What the floor calls it, such as Early."),
    },
    "holidays": {"date": Column("date", "A day on which no shift starts.", True)},
}
REMEMBERED = "remembered"
"""The table that holds the key `progress`, in a shop that has one. It is not for editing."""
REMEMBERED_COLUMNS = {"part": Column("name", "A key of progress.", True), "json": Column("name", "One entry.", True)}
LIST_SHEETS = ("list", "lists", "plan", "myplan")
"""The names of a sheet that holds the planner's own list, and is no part of the shop."""
WITH_OWN_COLUMNS = ("machines", "moulds", "steps", "products", "orders")
REQUIRED_TABLES = ("machines", "steps", "orders")
STAND_INS = {
    "steps": {"unit_time": "cycle_time"},
    "shifts": {"days": "date"},
    "downtime": {"start": "days", "end": "to"},
}
LATER_TABLES = {"stages": {"setters"}, "pins": {"order", "machine"}, "downtime": {"of"}}
"""Those that came after the first release, each with the columns that tell it from a plant's own sheet of that name."""
_LATER_COLUMNS = {
    "settings": ("safety", "close_within", "change_cost", "quantities", "benches", "lateness"),
    "machines": tuple(key for key in TABLES["machines"] if key not in ("name", "mounted", "available")),
    "moulds": ("fits", "mounting"),
    "steps": ("cycle_time", "group"),
    "orders": ("safety", "min_lot", "max_lot", "lot_step", "close_within"),
    "shifts": ("date", "name"),
}
_ALIASES = {
    "stages": {"stage": "name"},
    "products": {"product": "name"},
    "machines": {"machine": "name"},
    "moulds": {"mould": "name"}
    | dict.fromkeys(("current age", "age now"), "age")
    | dict.fromkeys(("no. of cavities", "number of cavities"), "cavities"),
    "orders": {"order": "name", "qty": "quantity", "batch size": "lot_size"},
    "holidays": {"holiday": "date", "holidays": "date"},
}


def tables_in(version: int) -> dict[str, dict[str, Column]]:
    """Those of a format, with their columns."""
    if version >= SHOP_FORMAT:
        return TABLES
    tables = {table: columns for table, columns in TABLES.items() if table != "products"}
    return tables | {
        table: {key: TABLES[table][key] for key in TABLES[table] if key not in later}
        for table, later in FORMAT_2_KEYS.items()
    }


def layout_of(table: str, mapped: Mapping[str, str] | None = None, version: int = FORMAT) -> Layout:
    """`mapped` has our columns, each with the header that the user says it has."""
    columns = {"settings": SETTINGS, REMEMBERED: REMEMBERED_COLUMNS, **TABLES, **tables_in(version)}[table]
    required = [key for key, column in columns.items() if column.is_required]
    incidental = INCIDENTAL.get(table, {})
    kinds = {key: column.kind for key, column in columns.items()} | incidental
    mapped = {
        "name" if key == "order" else "product" if key == "item" else key: each for key, each in (mapped or {}).items()
    }
    theirs = {header: key for key, header in mapped.items() if key in kinds}
    dimensions = {key: column.dimension for key, column in columns.items() if column.dimension}
    return Layout(
        kinds,
        required,
        _ALIASES.get(table, {}) | theirs,
        most_rows=MOST_ROWS,
        dimensions=dimensions | {key: PIECES for key, kind in incidental.items() if kind == "whole"},
        name=table,
        stand_ins=STAND_INS.get(table, {}) | ({"quantity": "open"} if table == "orders" else {}),
        later=(*_LATER_COLUMNS.get(table, ()), *FORMAT_2_KEYS.get(table, ())),
        has_periods=table == "downtime",
        keeps_own=table in WITH_OWN_COLUMNS,
        usual=USUAL.get(table, {}),
        incidental=incidental,
        telltales=TELLTALES.get(table, {}),
        day_ends=("due", "end", "last_day"),
        mapped=theirs,
    )
