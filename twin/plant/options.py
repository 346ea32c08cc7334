"""The ways in which each product can pass each stage.

The rows are plain mappings that may lack fields, so that a file with other mistakes in it can be checked too.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from twin.plant.equipment import split_names
from twin.plant.scrap import good_of, started_for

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
    scrap: float = 0.0
    startup: int = 0
    """The pieces that are lost after a setup. In a family, all lose the shots of the one that loses most."""
    later_scrap: tuple[float, ...] = ()
    """Of each later stage that has any, on its worst option. The last stage comes first."""
    family: str | None = None
    """The first product of those that are made in the same shots."""

    @property
    def kin(self) -> str:
        """What a machine is set up for."""
        return self.family or self.product

    def pieces_for(self, size: int) -> int:
        """How many it starts, so that so many good ones leave the last stage."""
        for scrap in (*self.later_scrap, self.scrap) if self.scrap or self.later_scrap else ():
            size = started_for(size, scrap)
        return -(-size // self.cavities) * self.cavities if self.family else size

    def yield_of(self, pieces: int, are_good: bool = False) -> int:
        """The good pieces that the last stage can expect of so many that start here, or that leave here as good."""
        for scrap in (self.scrap * (not are_good), *self.later_scrap[::-1]):
            pieces = good_of(pieces, scrap)
        return pieces

    def largest_size(self, pieces: float) -> float:
        """Of a sublot that may start so many, after a setup."""
        if math.isinf(pieces):
            return pieces
        room = max(0, int(pieces) - self.startup)
        return self.yield_of(room - room % self.cavities * bool(self.family))

    def as_counted(self) -> "Option":
        """For pieces that include their scrap."""
        return Option(*self[:8])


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
        rest += step.get("scrap", 0.0), step.get("startup_scrap", 0), (), mould and text_of(step, "family")  # type: ignore[assignment]
        fitting = fits.get(mould)
        if place in stage_of:
            options[place, mould] = Option._make((product, stage, place, *rest))
            continue
        for machine in stages[stage] if fitting is None else filter(fitting.__contains__, stages[stage]):
            options.setdefault((machine, mould), Option._make((product, stage, machine, *rest)))
    rank = {stage: index for index, stage in enumerate(stages)}
    routes = {
        product: [Visit(stage, list(visits[stage].values())) for stage in sorted(visits, key=rank.__getitem__)]
        for product, visits in found.items()
    }
    _add_later_scrap(routes)
    _name_families(routes)
    return routes


def _add_later_scrap(routes: Mapping[str, list[Visit]]) -> None:
    for route in routes.values():
        later: tuple[float, ...] = ()
        for _, options in reversed(route):
            options[:] = [each._replace(later_scrap=later) for each in options] if later else options
            later += (worst,) if (worst := max((each.scrap for each in options), default=0.0)) else ()


def _name_families(routes: Mapping[str, list[Visit]]) -> None:
    """In place, a family's name becomes that of its first product. One with a single product is none."""
    members: dict[tuple[str | None, str], list[Option]] = {}
    visits = [visit.options for route in routes.values() for visit in route]
    for each in (each for options in visits for each in options):
        if each.family:
            members.setdefault((each.mould, each.family), []).append(each)

    def named(each: Option) -> Option:
        own = members[each.mould, each.family] if each.family else []
        if len({other.product for other in own}) < 2:
            return each._replace(family=None)
        shots = max(-(-other.startup // other.cavities) for other in own)
        return each._replace(family=own[0].product, group=own[0].group, startup=shots * each.cavities)

    for options in visits if members else ():
        options[:] = map(named, options)
