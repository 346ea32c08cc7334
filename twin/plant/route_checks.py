"""Mistakes in how a shop's products pass its stages: moulds, groups, lot sizes and pins. Rows are plain dicts."""

from collections.abc import Iterator, Mapping
from functools import cache

from twin.basics.checked import Fields
from twin.basics.errors import Problem
from twin.basics.words import counted, listed, quoted
from twin.plant.families import families_of, family_conflicts
from twin.plant.options import Option, Visit, names_in, routes_of, text_of
from twin.plant.wear import largest_size


def lot_size_of(order: Fields) -> int:
    return int(min(order.get("lot_size") or order["quantity"], order["quantity"]))


def route_conflicts(shop: Fields, stages: dict[str, list[str]], most_sublots: int) -> Iterator[Problem]:
    stage_of = {name: name for name in stages} | {name: stage for stage, names in stages.items() for name in names}
    routes = routes_of(stages, shop.get("moulds", ()), shop.get("steps", ()))
    sizes = _Sizes(shop)
    stocked = {text_of(row, "name") for row in shop.get("products", ())} | families_of(routes).keys()
    yield from _steps(shop, stage_of, routes)
    yield from family_conflicts(shop, stage_of, routes)
    for index, order in enumerate(shop.get("orders", ())):
        if "quantity" in order:
            cut = {**order, "lot_size": 1} if text_of(order, "product") in stocked else order  # netting cuts it to fit
            yield from sizes.too_large(index, cut, routes.get(text_of(order, "product") or "", []))
            yield from _lot_bounds(index, order)
    yield from _pins(shop, stage_of, routes, sizes)
    yield from _too_many_for_stock(
        shop, {name: routes[name] for name in routes if name in stocked}, sizes, most_sublots
    )


def _steps(shop: Fields, stage_of: dict[str, str], routes: Mapping[str, list[Visit]]) -> Iterator[Problem]:
    homes: dict[str | None, str] = {}
    groups: dict[tuple[str | None, str], str | None] = {}
    barred = {(product, visit.stage) for product, route in routes.items() for visit in route if not visit.options}
    misspelt = {  # reported on their own
        text_of(row, "name") for row in shop.get("moulds", ()) if set(names_in(row.get("fits") or ())) - stage_of.keys()
    }
    for index, step in enumerate(shop.get("steps", ())):
        product, mould, group = (text_of(step, key) for key in ("product", "mould", "group"))
        if (stage := stage_of.get(text_of(step, "machine") or "")) is None:
            continue
        if mould and homes.setdefault(mould, stage) != stage:
            yield Problem(
                ("steps", index, "mould"),
                f"mould {quoted(mould)} is used on {quoted(homes[mould])} and on {quoted(stage)}. A mould belongs to "
                "one stage: give each its own, or give machines that work side by side the same stage",
            )
        if groups.setdefault((product, stage), group) != group:
            both = " and ".join(quoted(each) if each else "none" for each in (groups[product, stage], group))
            message = f"product {quoted(product)} has the groups {both} at {quoted(stage)}. Give its steps there one"
            yield Problem(("steps", index, "group"), message)
        if step.get("startup_scrap") and product and routes[product][0].stage != stage:
            message = (
                f"{step['startup_scrap']:,} is for a product's first step only. Move it there, or count it as scrap"
            )
            yield Problem(("steps", index, "startup_scrap"), message)
        if (product, stage) in barred and mould not in misspelt:
            message = f"mould {quoted(mould)} fits no machine of {quoted(stage)}. Add one to its fits"
            yield Problem(("steps", index, "mould"), message)
    for index, machine in enumerate(shop.get("machines", ())):
        mould, stage = text_of(machine, "mounted_mould"), stage_of.get(text_of(machine, "name") or "")
        if mould and stage and homes.get(mould, stage) != stage:
            message = f"mould {quoted(mould)} belongs to {quoted(homes[mould])}. Name one of {quoted(stage)}, or none"
            yield Problem(("machines", index, "mounted_mould"), message)


class _Sizes:
    """The largest sublot that each option can take, with a new mould and a new machine."""

    def __init__(self, shop: Fields) -> None:
        self._moulds, self._machines = (
            {text_of(row, "name"): row for row in shop.get(table, ()) if row.get("limit") and "name" in row}
            for table in ("moulds", "machines")
        )
        self.room = cache(self._room)

    def _room(self, option: Option) -> tuple[float, str]:
        """The size, and what sets it."""
        found = [(float("inf"), "")]
        for kind, row in (("mould", self._moulds.get(option.mould)), ("machine", self._machines.get(option.machine))):
            if row:
                limit = min(row["limit"], row.get("overhaul_limit") or row["limit"])
                pieces = largest_size(limit, option.unit_time, row.get("age_in", "time"), option.cavities)
                found.append(
                    (option.largest_size(pieces), f"{kind} {quoted(row['name'])} past its limit of {limit:,.10g}")
                )
        return min(found)

    def too_large(self, index: int, order: Fields, route: list[Visit]) -> Iterator[Problem]:
        size = lot_size_of(order)
        for visit in route:
            if visit.options and all(self.room(option)[0] < size for option in visit.options):
                fits, what = max(map(self.room, visit.options))
                cure = f"The largest lot_size that fits is {int(fits)}" if fits else "No lot_size fits: raise the limit"
                yield Problem(("orders", index, "lot_size"), f"a sublot of {size} wears {what} even when new. {cure}")


def _too_many_for_stock(shop: Fields, routes: Mapping[str, list[Visit]], sizes: _Sizes, most: int) -> Iterator[Problem]:
    """Netting cuts these products' runs to fit their moulds, so no lot_size shows a quantity with digits to spare."""
    lots: dict[str | None, float] = {
        name: min((max(sizes.room(each)[0] for each in visit.options) for visit in route if visit.options), default=0)
        for name, route in routes.items()
    }
    rows = [("orders", "quantity", "product", *each) for each in enumerate(shop.get("orders", ()))]
    rows += [("products", "min_run", "name", *each) for each in enumerate(shop.get("products", ()))]
    causes, smallest = [], dict(lots)
    for table, key, name_key, index, row in rows:
        if row.get(key) and lots.get(product := text_of(row, name_key)):
            lot = lots[product] if table == "orders" else smallest[product]
            causes.append((row[key] / lot, (table, index, key), row[key]))
            if table == "orders" and lot_size_of(row) < row[key]:
                smallest[product] = min(smallest[product], lot_size_of(row))
    if (count := sum(each[0] for each in causes)) > most:
        _, place, pieces = max(causes)
        yield Problem(
            place,
            f"with {pieces:,.0f} pieces here, the products in stock need about {count:,.0f} sublots, over the limit of "
            f"{most:,}. Check this figure, and the product's scrap and mould limit, or plan fewer orders at a time",
        )


def _lot_bounds(index: int, order: Fields) -> Iterator[Problem]:
    least, most = order.get("min_lot"), order.get("max_lot")
    if least and most and least > most:
        yield Problem(("orders", index, "min_lot"), f"{least:,} is above max_lot, {most:,}. Swap them")


def _pins(
    shop: Fields, stage_of: dict[str, str], routes: Mapping[str, list[Visit]], sizes: _Sizes
) -> Iterator[Problem]:
    orders = {text_of(row, "name"): row for row in shop.get("orders", ()) if "quantity" in row}
    machines = {text_of(row, "name") for row in shop.get("machines", ())}
    pinned: dict[tuple[str | None, str], str] = {}
    ranked: dict[tuple[str, int], str | None] = {}
    for index, pin in enumerate(shop.get("pins", ())):
        name, machine, rank = text_of(pin, "order"), text_of(pin, "machine") or "", pin.get("rank")
        if name not in orders or machine not in machines:
            continue
        route, size = routes.get(text_of(orders[name], "product") or "", []), lot_size_of(orders[name])
        options = [
            each for visit in [v for v in route if v.stage == stage_of[machine]] or route for each in visit.options
        ]
        if not any(each.machine == machine and sizes.room(each)[0] >= size for each in options):
            usable = dict.fromkeys(each.machine for each in options if sizes.room(each)[0] >= size)
            reason = "its product has no step there whose mould fits"
            if here := [sizes.room(each) for each in options if each.machine == machine]:
                reason = f"a sublot of {counted(size, 'piece')} wears {max(here)[1]}"
            if usable:  # or else the order is reported, for its lot size
                message = f"order {quoted(name)} cannot run on {quoted(machine)}: {reason}"
                yield Problem(("pins", index, "machine"), f"{message}. Use {listed(list(map(quoted, usable)), 'or')}")
        if (other := pinned.setdefault((name, stage_of[machine]), machine)) != machine:
            message = f"order {quoted(name)} is pinned to {quoted(other)} too, in the same stage. Remove one of the two"
            yield Problem(("pins", index, "machine"), message)
        if rank and (rival := ranked.setdefault((machine, rank), name)) != name:
            message = f"order {quoted(rival)} has rank {rank} on {quoted(machine)} too. Give each its own"
            yield Problem(("pins", index, "rank"), message)
