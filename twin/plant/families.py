"""Products that one mould makes in the same shots, such as a left and a right hand."""

import math
from collections.abc import Iterator, Mapping

from twin.basics.checked import Fields
from twin.basics.errors import Problem
from twin.basics.fields import SECONDS_IN
from twin.basics.words import number, quoted
from twin.plant.options import Option, Visit, text_of

Routes = Mapping[str, list[Visit]]


def families_of(routes: Routes) -> dict[str, list[str]]:
    """For each product that is in one, all of its family."""
    members: dict[str, list[str]] = {}
    for product, route in routes.items():
        if family := next((each.family for each in route[0].options if each.family), None):
            members.setdefault(family, []).append(product)
    return {product: own for own in members.values() for product in own}


def yields_of(routes: Routes, product: str, other: str, size: int) -> int:
    """The good pieces of an `other` product that come with a sublot. The option that gives fewest counts."""
    theirs = {(each.machine, each.mould): each for each in routes[other][0].options}
    pairs = ((each, theirs[each.machine, each.mould]) for each in routes[product][0].options)
    return min(their.yield_of(own.pieces_for(size) // own.cavities * their.cavities) for own, their in pairs)


def size_for(routes: Routes, product: str, other: str, pieces: int) -> int:
    """The smallest sublot with which so many of an `other` product come."""
    low, high = 0, max(1, pieces)
    while yields_of(routes, product, other, high) < pieces:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if yields_of(routes, product, other, middle) < pieces else (low, middle)
    return high


def family_conflicts(shop: Fields, stage_of: Mapping[str, str], routes: Routes) -> Iterator[Problem]:
    seconds, reported = SECONDS_IN.get(shop.get("time_unit", "min"), 60), set()
    for index, step in enumerate(shop.get("steps", ())):
        product, name = text_of(step, "product") or "", text_of(step, "family")
        if not name or product in reported or (stage := stage_of.get(text_of(step, "machine") or "")) is None:
            continue
        if problem := _conflict(step, routes, stage, seconds):
            reported.add(product)
            yield Problem(("steps", index, problem[0]), problem[1])


def _conflict(step: Fields, routes: Routes, stage: str, seconds: float) -> tuple[str, str] | None:
    product, name = text_of(step, "product") or "", quoted(step["family"])
    if not step.get("mould"):
        return "family", f"{name} has no mould, and a family is made by one. Name it, or empty this"
    if product not in routes:
        return None
    if routes[product][0].stage != stage:
        return "family", f"{name} is not at the first stage of {quoted(product)}. Only first steps can share shots"
    own = _by_place(routes[product][0].options)
    if (first := next((each.family for each in own.values() if each.family), None)) is None:
        return None
    theirs = _by_place(routes[first][0].options)
    if own.keys() != theirs.keys() or any(each.family != first for each in own.values()):
        return "family", (
            f"{quoted(product)} can be made in other ways than the rest of family {name}. Give all its products the "
            "same machines and moulds, and each such step the family"
        )
    for place, each in own.items():
        cycle, other = (one.unit_time * one.cavities * seconds for one in (each, theirs[place]))
        if cycle and other and not math.isclose(cycle, other, rel_tol=1e-6):
            return "cycle_time" if step.get("cycle_time") else "unit_time", (
                f"a shot takes {number(cycle, 6)} s here, and {number(other, 6)} s for {quoted(first)} in the same "
                f"family {name}. Give them one cycle"
            )
    return None


def _by_place(options: list[Option]) -> dict[tuple[str, str | None], Option]:
    return {(each.machine, each.mould): each for each in options}
