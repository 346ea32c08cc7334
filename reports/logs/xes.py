"""The log in XES (IEEE 1849). A trace is one sublot in one replication."""

import gzip
from collections.abc import Iterator
from contextlib import nullcontext
from functools import lru_cache
from pathlib import Path
from xml.sax.saxutils import quoteattr

from reports.logs import Replications
from reports.logs.own_columns import own_attributes
from twin.files.staging import replacing
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey
from twin.plant.state import MOULD_SERVICES

_EXTENSIONS = {"Concept": "concept", "Time": "time", "Lifecycle": "lifecycle", "Organizational": "org"}
_EVENT_KEYS = ("concept:name", "concept:instance", "lifecycle:transition", "org:resource")


def write_xes(path: Path, hall: Hall, replications: Replications) -> None:
    own = own_attributes(hall, ["replication"])
    is_zipped = path.suffix.lower() == ".gz"
    with (
        replacing(path) as scratch,
        scratch.open("wb") as raw,
        gzip.GzipFile(path.stem, "wb", 4, raw, mtime=0) if is_zipped else nullcontext(raw) as file,
    ):
        file.write(_head(hall).encode())
        for number, activities in replications:
            for sublot, rows in _traces(activities).items():
                file.write("".join(_trace(hall, number, sublot, rows, own[sublot[0]])).encode())
        file.write(b"</log>\n")


def _head(hall: Hall) -> str:
    origin = f'<date key="time:timestamp" value="{hall.shop.clock.date(0).isoformat()}"/>'
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<log xes.version="1849.2016" xes.features="" xmlns="http://www.xes-standard.org/">',
            *(
                f'<extension name="{name}" prefix="{prefix}" uri="http://www.xes-standard.org/{prefix}.xesext"/>'
                for name, prefix in _EXTENSIONS.items()
            ),
            f'<global scope="trace">{_text("concept:name", "")}</global>',
            f'<global scope="event">{"".join(_text(key, "") for key in _EVENT_KEYS)}{origin}</global>',
            '<classifier name="Activity" keys="concept:name"/>',
            _text("concept:name", hall.shop.name)
            + _text("lifecycle:model", "standard")
            + origin.replace("time:timestamp", "origin"),
            "",
        ]
    )


def _traces(activities: list[Activity]) -> dict[SublotKey, list[tuple[int, Activity]]]:
    """Start services and outages belong to no sublot, so each joins the first sublot that it could hold up."""
    runs = [each for each in activities if each.kind == "run"]
    first_use = {run.mould: run for run in reversed(runs)}
    traces: dict[SublotKey, list[tuple[int, Activity]]] = {run.run_key[:2]: [] for run in runs}
    for row, each in enumerate(activities, 1):
        owner = each
        is_apart = each.run_key[:2] not in traces
        if each.kind == "outage" or (is_apart and each.kind not in (*MOULD_SERVICES, "repair")):
            owner = next((run for run in runs if run.machine == each.machine and run.end > each.start), runs[-1])
        elif is_apart:
            owner = first_use.get(each.mould, runs[0])
        traces[owner.run_key[:2]].append((row, each))
    return traces


def _trace(
    hall: Hall, number: int | None, sublot: SublotKey, rows: list[tuple[int, Activity]], own: dict[str, str]
) -> Iterator[str]:
    order, prefix = hall.orders[sublot[0]], "" if number is None else f"{number}:"
    yield f"<trace>{_text('concept:name', f'{prefix}{order.name}/{sublot[1]}')}{_text('order', order.name)}"
    yield f'<int key="sublot" value="{sublot[1]}"/>{_text("product", order.product)}'
    yield from (_text(key, value) for key, value in own.items())
    yield "\n" if number is None else f'<int key="replication" value="{number}"/>\n'
    events = []
    for row, each in rows:
        resource = "toolroom" if each.is_off_the_machine(hall) else each.machine or "toolroom"
        shared = (
            _text("concept:name", f"{each.kind} {resource}")
            + _text("org:resource", resource)
            + _text("activity", each.kind)
        )
        shared += f'<string key="concept:instance" value="{prefix}{row}"/>'
        shared += _text("mould", each.mould) if each.mould else ""
        shared += "" if each.age is None else f'<float key="age" value="{each.age}"/>'
        shared += "" if each.machine_age is None else f'<float key="machine_age" value="{each.machine_age}"/>'
        shared += "" if each.size is None else f'<int key="quantity" value="{each.size}"/>'
        shared += _text("stage", hall.stage_of[each.machine]) if each.machine else ""
        for time, moment, step in zip(
            (each.start, each.end), hall.shop.clock.dates(each.start, each.end), ("start", "complete"), strict=True
        ):
            stamp = f'<date key="time:timestamp" value="{moment.isoformat(timespec="milliseconds")}"/>'
            events.append((time, f"<event>{shared}{_text('lifecycle:transition', step)}{stamp}</event>\n"))
    yield from (text for _, text in sorted(events, key=lambda event: event[0]))
    yield "</trace>\n"


@lru_cache(4096)
def _text(key: str, value: str) -> str:
    return f"<string key={quoteattr(key)} value={quoteattr(value)}/>"
