"""The log in OCEL 2.0 JSON. Each activity is one event, at its start. Each replication has objects of its own.

The schema wants every attribute's value as a string. Its declared type tells a reader how to convert it.
"""

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, get_args

from reports.logs import Replications
from reports.logs.own_columns import own_attributes
from twin.files.staging import replacing
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES, Kind

Item = dict[str, Any]

_EVENT_ATTRIBUTES = {"end": "time", "duration": "float", "replication": "integer"}
_OBJECT_ATTRIBUTES = {
    "order": {"name": "string", "product": "string", "quantity": "integer"},
    "sublot": {"number": "integer", "size": "integer"},
    "machine": {"name": "string", "stage": "string", "limit": "float", "age": "float"},
    "mould": {"name": "string", "limit": "float", "age": "float"},
}


def write_ocel(path: Path, hall: Hall, replications: Replications) -> None:
    own = own_attributes(hall, [key for keys in _OBJECT_ATTRIBUTES.values() for key in keys])
    of_orders = _OBJECT_ATTRIBUTES["order"] | {key: "string" for values in own.values() for key in values}
    types = {
        "eventTypes": _types(dict.fromkeys(get_args(Kind), _EVENT_ATTRIBUTES)),
        "objectTypes": _types(_OBJECT_ATTRIBUTES | {"order": of_orders}),
    }
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8") as file,
        tempfile.TemporaryFile("w+", encoding="utf-8", dir=path.parent) as objects,
    ):
        file.write(json.dumps(types)[:-1] + ',\n"events": [\n')
        for index, (number, activities) in enumerate(replications):
            prefix = "" if number is None else f"{number}:"
            _append(file, _events(hall, prefix, number, activities), is_first=index == 0)
            _append(objects, _objects(hall, prefix, activities, own), is_first=index == 0)
        file.write('],\n"objects": [\n')
        objects.seek(0)
        shutil.copyfileobj(objects, file)
        file.write("]}\n")


def _types(attributes: dict[str, dict[str, str]]) -> list[Item]:
    return [
        {"name": name, "attributes": [{"name": key, "type": kind} for key, kind in each.items()]}
        for name, each in attributes.items()
    ]


def _append(file: IO[str], items: Iterable[Item], is_first: bool) -> None:
    for index, item in enumerate(items):
        file.write(("" if is_first and index == 0 else ",\n") + json.dumps(item))


def _link(prefix: str, kind: str, name: str) -> Item:
    return {"objectId": f"{prefix}{kind}:{name}", "qualifier": kind}


def _events(hall: Hall, prefix: str, number: int | None, activities: list[Activity]) -> Iterator[Item]:
    for row, each in enumerate(activities, 1):
        start, end = (
            moment.isoformat(timespec="milliseconds") for moment in hall.shop.clock.dates(each.start, each.end)
        )
        is_open = hall.sublot(*each.run_key[:2]) is not None  # what is in progress may follow a sublot that is through
        names = {
            "order": each.order if each.order in hall.orders else None,
            "sublot": f"{each.order}/{each.sublot}" if is_open else None,
            "machine": each.machine,
            "mould": each.mould,
        }
        values = {"end": end, "duration": each.duration, "replication": number}
        yield {
            "id": f"{prefix}e{row}",
            "type": each.kind,
            "time": start,
            "attributes": [{"name": key, "value": str(value)} for key, value in values.items() if value is not None],
            "relationships": [_link(prefix, kind, name) for kind, name in names.items() if name],
        }


def _objects(hall: Hall, prefix: str, activities: list[Activity], own: dict[str, dict[str, str]]) -> Iterator[Item]:
    def at(time: float, /, **values: object) -> list[Item]:
        stamp = hall.shop.clock.date(time, ending=True).isoformat(timespec="milliseconds")
        return [{"name": key, "time": stamp, "value": str(value)} for key, value in values.items()]

    def made(kind: str, name: str, attributes: list[Item], *links: Item) -> Item:
        return {"id": f"{prefix}{kind}:{name}", "type": kind, "attributes": attributes, "relationships": links}

    sizes = {each.run_key[:2]: each.size for each in activities if each.size}
    for name, order in hall.orders.items():
        yield made("order", name, at(0, name=name, product=order.product, quantity=order.quantity, **own[name]))
        for sublot, size, *_ in hall.sublots[name]:
            yield made(
                "sublot",
                f"{name}/{sublot}",
                at(0, number=sublot, size=sizes.get((name, sublot), size)),
                _link(prefix, "order", name),
            )
    ages: dict[str, list[Item]] = {}
    machine_ages: dict[str, list[Item]] = {each.machine: [] for each in activities if each.machine}
    for each in sorted(activities, key=lambda each: each.end):
        if each.mould and each.kind == "setup":
            ages.setdefault(each.mould, [])
        elif each.mould and each.kind in ("run", *MOULD_SERVICES, "repair"):
            ages.setdefault(each.mould, []).extend(at(each.end, age=each.age if each.kind == "run" else 0.0))
        if each.machine and each.machine_age is not None:
            machine_ages[each.machine] += at(each.end, age=each.machine_age if each.kind == "run" else 0.0)
    for name, changes in machine_ages.items():
        machine = hall.machines[name]
        wear = at(0, limit=machine.limit, age=machine.age) if machine.limit else []
        yield made("machine", name, at(0, name=name, stage=hall.stage_of[name]) + wear + changes)
    for name, changes in ages.items():
        yield made("mould", name, at(0, name=name, limit=hall.moulds[name].limit, age=hall.moulds[name].age) + changes)
