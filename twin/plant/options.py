"""The ways in which each product can pass each stage.

The rows are plain mappings that may lack fields, so that a file with other mistakes in it can be checked too.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from twin.plant.equipment import split_names

Rows = Iterable[Mapping[str, Any]]


class Option(NamedTuple):
    """A step on one machine."""

    product: str
    stage: str
    machine: str
    mould: str | None
    unit_time: float
    setup: float
    group: str | None
    cavities: int = 1
    """The pieces of this product in one shot."""


class Visit(NamedTuple):
    """A product's passing of one stage."""

    stage: str
    options: list[Option]


def text_of(row: Mapping[str, Any], key: str) -> str | None:
    value = row.get(key, row.get(key + "_"))
    return None if value is None else str(value)


def names_in(value: Any) -> list[str]:
    return [str(name) for name in split_names(value)]  # type: ignore[attr-defined]


def stages_of(machines: Rows) -> dict[str, list[str]]:
    """Each stage's machines, in line order."""
    stages: dict[str, list[str]] = {}
    for row in machines:
        if name := text_of(row, "name"):
            stages.setdefault(text_of(row, "stage") or name, []).append(name)
    return stages


def routes_of(stages: Mapping[str, list[str]], moulds: Rows, steps: Rows) -> dict[str, list[Visit]]:
    """For each product, its stages in line order. A machine's own step replaces its stage's for the same mould."""
    stage_of = {machine: stage for stage, machines in stages.items() for machine in machines}
    moulds = list(moulds)
    cavities = {text_of(row, "name"): row.get("cavities", 1) for row in moulds if row.get("name") is not None}
    fits = {
        text_of(row, "name"): set(names_in(row["fits"]))
        for row in moulds
        if row.get("fits") and row.get("name") is not None
    }
    found: dict[str, dict[str, dict[tuple[str, str | None], Option]]] = {}
    for step in steps:
        product, place, mould = (text_of(step, key) for key in ("product", "machine", "mould"))
        if product is None or place is None or (stage := stage_of.get(place, place)) not in stages:
            continue
        options = found.setdefault(product, {}).setdefault(stage, {})
        times = step.get("unit_time") or 0.0, step.get("setup", 0.0)
        rest = mould, *times, text_of(step, "group"), step.get("cavities") or cavities.get(mould, 1)
        fitting = fits.get(mould)
        if place in stage_of:
            options[place, mould] = Option._make((product, stage, place, *rest))
            continue
        for machine in stages[stage] if fitting is None else filter(fitting.__contains__, stages[stage]):
            options.setdefault((machine, mould), Option._make((product, stage, machine, *rest)))
    rank = {stage: index for index, stage in enumerate(stages)}
    return {
        product: [Visit(stage, list(visits[stage].values())) for stage in sorted(visits, key=rank.__getitem__)]
        for product, visits in found.items()
    }
