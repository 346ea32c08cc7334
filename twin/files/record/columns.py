"""The columns of a log, and what the floor's systems usually call them."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from twin.files.shop import export_words as orders
from twin.files.shop.export_words import counts_called, words
from twin.files.tables.grids import plain_name
from twin.files.tables.layouts import Kind, Layout
from twin.files.tables.units import Dimension

COLUMNS = ("order", "sublot", "product", "machine", "mould", "activity", "start", "end")
COUNTS = ("good", "scrap", "shots")
COUNTERS = ("good_counter", "scrap_counter", "counter")
"""The same three as running totals."""
OUR_HEADERS = (*COLUMNS, "quantity", "item", *COUNTS, "cavities", "date", "shift")
NO_COLUMN = "none"
"""In --columns, it says that a file lacks a column which one of its headers seems to be."""
REQUIRED = ("order", "sublot", "machine", "start", "end")

_TIMED: dict[str, Kind] = {
    **dict.fromkeys((*COLUMNS, "replication", "item"), "name"),
    **dict.fromkeys(("sublot", "quantity"), "whole"),
    **dict.fromkeys(("start", "end", "start_time", "end_time"), "moment"),
    **dict.fromkeys(("id", "line", "status"), "name"),
    "activity": "choice",
    "cancelled": "flag",
}
_COUNTED: dict[str, Kind] = {
    **dict.fromkeys((*COUNTS, *COUNTERS, "cavities"), "whole"),
    **dict.fromkeys(("time", "done_by"), "moment"),
    "date": "date",
    "shift": "name",
}
KINDS = _TIMED | _COUNTED


def _running(*nouns: str) -> list[str]:
    forms = ("{} counter", "{} cumulative", "cumulative {}", "cum {}", "{} cum", "{} running total", "{} to date")
    return [form.format(noun) for noun in nouns for form in (*forms, "running total {}", "accumulated {}")]


_USUAL = {
    "order": orders.ORDER_WORDS,
    "product": orders.PRODUCT_WORDS,
    "machine": words("press, machine no, machine id, press no, work centre, work center, resource, maschine"),
    "mould": words("tool, die, mould no, mould id, tool no, tool id, werkzeug"),
    "good": [*counts_called("good", "ok", "produced", "made", "accepted"), "yield", "yield qty", "gutmenge"],
    "quantity": words("qty, pieces, pcs"),
    "scrap": counts_called("scrap", "rejects", "reject", "rejected", "scrapped", "nok", "defects", "bad", "ausschuss"),
    "shots": words("shot count, shot, cycles, strokes, no of shots, number of shots"),
    "cavities": [*words("open cavities, active cavities, cavities open, running cavities"), *orders.CAVITY_WORDS],
    "counter": [*words("counter, counter reading, machine counter"), *_running("shot", "shots", "cycle", "stroke")],
    "good_counter": _running("good", "good pieces", "good qty", "piece", "pieces", "part", "parts"),
    "scrap_counter": _running("scrap", "reject", "rejects"),
    "date": words("shift date, production date, posting date, booking date, day, timestamp, date time, datum"),
    "time": words("time, posting time, booking time, uhrzeit"),
    "shift": words("shift no, shift name, shift code, schicht"),
    "start": words("start date, start date time, started, started at, begin, actual start, from"),
    "end": words("end date, end date time, ended, ended at, finish, finish date, finished, actual end, to"),
    "start_time": words("start time, begin time, time from, time start"),
    "end_time": words("end time, finish time, time to, time end, stop time"),
    "done_by": ["done by time"],
    "id": words("id, row id, booking id, posting id, record id, entry id, transaction id"),
    "line": orders.LINE_WORDS,
    "status": words(
        "status, state, booking status, posting status, doc status, confirmation status, entry status, row status"
    ),
    "cancelled": orders.CANCELLED_WORDS,
}
_TELLTALES = {
    "scrap": r"scrap\w*|reject\w*|defect\w*|nok|ng|nio|waste|bad|error q\w+|ausschuss\w*",
    "shots": "shots?|strokes?|cycles",
    "cavities": r"cavit\w+",
    "good_counter": r"cumul\w+|running total",
    "cancelled": r"cancel\w*|revers\w+|void\w*|storn\w+|deleted",
    "start": r"start\w*|begin\w*",
    "end": r"end|ended|finish\w*",
    "date": "date",
}


def counting_layout(columns: Mapping[str, str], needs_its_aliases: bool = True) -> Layout:
    """`columns` maps ours to the file's own headers."""
    absent = {ours for ours, theirs in columns.items() if plain_name(theirs) == NO_COLUMN}
    return Layout(
        {key: kind for key, kind in KINDS.items() if key not in absent or key in OUR_HEADERS},
        ("order", "good"),
        {theirs: ours for ours, theirs in columns.items() if ours in KINDS and ours not in absent},
        expects_more=True,
        dimensions=dict.fromkeys(("start", "end"), Dimension("time")),
        stand_ins={"good": "quantity"},
        usual={key: each for key, each in _USUAL.items() if key not in absent},
        incidental=[key for key in KINDS if key not in (*OUR_HEADERS, "replication")],
        telltales=_TELLTALES,
        needs_its_aliases=needs_its_aliases,
    )


def layout_for(counting: Layout, keys: Collection[str], may_count: bool, has_clock_times: bool) -> Layout:
    """By the columns that a header has."""
    if may_count and _counts(keys):
        good = "good_counter" if "good_counter" in keys else "quantity"
        return replace(counting, stand_ins={"good": good})
    if may_count and "activity" in keys and "order" not in keys:  # services and stops alone
        return replace(counting, required=("activity",))
    # Here a column such as "Date" or "Shift" is the user's own, unless the times need it.
    kinds = {key: kind for key, kind in counting.kinds.items() if key in _TIMED or (key == "date" and has_clock_times)}
    aliases = {theirs: ours for theirs, ours in counting.aliases.items() if ours in kinds}
    stand_ins = {"start": "start_time", "end": "end_time"}
    return replace(counting, kinds=kinds, required=REQUIRED, aliases=aliases, stand_ins=stand_ins, telltales={})


def _counts(keys: Collection[str]) -> bool:
    """Beside sublots and their times, `quantity` alone is a sublot's size."""
    is_timed = "sublot" in keys and any(key in keys for key in ("start", "end", "start_time", "end_time"))
    if "good" in keys or "good_counter" in keys:
        return True
    return "quantity" in keys and (not is_timed or "scrap" in keys or "shots" in keys)
