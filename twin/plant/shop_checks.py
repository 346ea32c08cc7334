"""Mistakes that lie between the rows of a shop: its size, and its names.

The rows are plain dicts that may lack fields, so that these checks also run on a file with other mistakes in it.
"""

from collections.abc import Collection, Iterator

from twin.basics.checked import Fields
from twin.basics.errors import Problem, unknown_name
from twin.basics.words import quoted
from twin.plant.equipment import NO_MOULD, SETTERS, TOOLROOM
from twin.plant.options import names_in, stages_of, text_of
from twin.plant.route_checks import lot_size_of, route_conflicts
from twin.plant.status import ending_of

MOST_SUBLOTS = 20_000
MOST_MACHINES = 100
MOST_OPTIONS = 1_000_000
MOST_DOWNTIMES = 50_000
MOST_WEEKLY_DOWNTIMES = 1000

_KEYS = {
    "machines": ("name",),
    "stages": ("name",),
    "moulds": ("name",),
    "orders": ("name",),
    "products": ("name",),
    "steps": ("product", "machine", "mould"),
    "changeovers": ("machine", "from", "to"),
    "pins": ("order", "machine"),
}
_REFERENCES = {
    "machines": {"mounted": "product", "mounted_mould": "mould"},
    "stages": {"name": "stage"},
    "steps": {"machine": "machine or stage", "mould": "mould"},
    "changeovers": {"machine": "machine or stage", "from": "product or group", "to": "product or group"},
    "orders": {"product": "product"},
    "products": {"name": "product"},
    "downtime": {"of": "what stops"},
    "pins": {"order": "order", "machine": "machine"},
}
_ALSO_ALLOWED = {"mounted_mould": (NO_MOULD,), "of": (SETTERS, TOOLROOM)}


def shop_conflicts(shop: Fields) -> Iterator[Problem]:
    for table in ("machines", "steps", "orders"):
        if shop.get(table) == [] and not (table == "orders" and shop.get("progress")):  # all may have begun
            yield Problem((table,), "the list is empty. Add at least one row")
    stages = stages_of(shop.get("machines", ()))
    if any(ending_of(row.get("status")) for row in shop.get("orders", ()) if row.get("status")):
        # Only the name of a closed order matters, so it may be for a product that is long gone.
        named = ({"name": row.get("name")} if ending_of(row.get("status")) else row for row in shop["orders"])
        shop = {**shop, "orders": list(named)}
    too_large = list(_past_the_limits(shop, stages))
    yield from too_large
    if not too_large:
        yield from _repeats(shop)
        yield from _unknown_names(shop, stages)
        yield from _clashing_names(shop, stages)
        yield from _machines_at_the_start(shop)
        yield from route_conflicts(shop, stages, MOST_SUBLOTS)


def _past_the_limits(shop: Fields, stages: dict[str, list[str]]) -> Iterator[Problem]:
    orders, downtime = [row for row in shop.get("orders", ()) if "quantity" in row], shop.get("downtime", ())
    sublots = sum(-(-int(order["quantity"]) // lot_size_of(order)) for order in orders)
    options = sum(len(stages.get(text_of(step, "machine") or "", "1")) for step in shop.get("steps", ()))
    weekly = sum(bool(row.get("days")) for row in downtime)
    for table, count, what, most, cure in (
        ("machines", len(shop.get("machines", ())), "machines", MOST_MACHINES, "Split the shop"),
        ("orders", sublots, "sublots", MOST_SUBLOTS, "Raise lot_size, or plan fewer orders at a time"),
        ("steps", options, "pairs of a step and a machine", MOST_OPTIONS, "Leave out products with no order"),
        ("downtime", len(downtime), "rows", MOST_DOWNTIMES, "Let rows repeat each week, with days, from and to"),
        ("downtime", weekly, "weekly rows", MOST_WEEKLY_DOWNTIMES, "Give them for whole stages, and for several days"),
    ):
        if count > most:
            yield Problem((table,), f"{count:,} {what} are over the limit of {most:,}. {cure}")


def _repeats(shop: Fields) -> Iterator[Problem]:
    for table, keys in _KEYS.items():
        seen = set()
        for index, row in enumerate(shop.get(table, ())):
            given = {key: value for key in keys if (value := text_of(row, key))}
            if (identity := tuple(given.items())) in seen and set(keys) - {"mould"} <= set(given):
                what = ", ".join(f"{key} {quoted(value)}" for key, value in given.items())
                yield Problem((table, index, keys[0]), f"{what} is repeated. Rename or remove one of the two")
            seen.add(identity)


def _names(shop: Fields, table: str, key: str) -> dict[str, None]:
    return dict.fromkeys(filter(None, (text_of(row, key) for row in shop.get(table, ()))))


def _unknown_names(shop: Fields, stages: dict[str, list[str]]) -> Iterator[Problem]:
    machines, products = _names(shop, "machines", "name"), _names(shop, "steps", "product")
    places, groups = machines | dict.fromkeys(stages), _names(shop, "steps", "group")
    moulds = _names(shop, "moulds", "name")
    for_machines, for_products = (
        "Every machine needs a row in machines",
        "Every product needs at least one row in steps",
    )
    known: dict[str, tuple[str, Collection[str], str]] = {
        "machine": ("machine", machines, for_machines),
        "stage": ("stage", stages, "A stage is named in the column stage of machines"),
        "machine or stage": ("machine" if places == machines else "machine or stage", places, for_machines),
        "what stops": (
            "machine" if places == machines else "machine or stage",
            places and places | moulds,
            f"{for_machines}, and a mould one in moulds",
        ),
        "mould": ("mould", moulds, "Every mould needs a row in moulds"),
        "product": ("product", products, for_products),
        "product or group": (
            "product or group" if groups else "product",
            products | groups,
            "Products and groups are named in steps" if groups else for_products,
        ),
        "order": ("order", _names(shop, "orders", "name"), "Remove the row if the order is done"),
    }
    for table, references in _REFERENCES.items():
        for index, row in enumerate(shop.get(table, ())):
            for key, reference in references.items():
                (kind, names, cure), more = known[reference], _ALSO_ALLOWED.get(key, ())
                already_reported = not names and kind != "mould"
                if (value := text_of(row, key)) and value not in names and value not in more and not already_reported:
                    yield unknown_name((table, index, key), kind, value, [*names, *more] if more else names, cure)
    for index, mould in enumerate(shop.get("moulds", ())):
        for name in names_in(mould.get("fits") or ()):
            if machines and name not in machines and name != "{}":
                cure = "Name machines, or leave fits out if the mould fits all of its stage"
                yield unknown_name(("moulds", index, "fits"), "machine", name, machines, cure)


def _clashing_names(shop: Fields, stages: dict[str, list[str]]) -> Iterator[Problem]:
    machines, products, groups = (
        _names(shop, *where) for where in (("machines", "name"), ("steps", "product"), ("steps", "group"))
    )
    for index, row in enumerate(shop.get("machines", ())):
        stage, place = text_of(row, "stage"), ("machines", index, "stage")
        if stage in machines and stage != text_of(row, "name"):
            yield Problem(place, f"{quoted(stage)} is the name of another machine. Give the stage a name of its own")
        elif stage in (SETTERS, TOOLROOM) and stage not in machines:
            yield Problem(place, f"{quoted(stage)} is kept for downtime. Give the stage another name")
    for index, row in enumerate(shop.get("steps", ())):
        if (group := text_of(row, "group")) in products:
            yield Problem(("steps", index, "group"), f"{quoted(group)} is a product. Give the group another name")
    for index, row in enumerate(shop.get("changeovers", ())):
        pair = {text_of(row, "from"), text_of(row, "to")}
        if pair & (products.keys() - groups) and pair & (groups.keys() - products):
            between = f"{quoted(text_of(row, 'from'))} to {quoted(text_of(row, 'to'))}"
            yield Problem(("changeovers", index, "to"), f"{between} mixes a product and a group. Give two of a kind")
    for index, row in enumerate(shop.get("downtime", ())):
        if row.get("days") and shop.get("calendar") is None:
            message = f"{quoted(row['days'])} needs a calendar. Give the calendar's start, or give start and end here"
            yield Problem(("downtime", index, "days"), message)


def _machines_at_the_start(shop: Fields) -> Iterator[Problem]:
    moulds, holders = _names(shop, "moulds", "name"), {}  # type: ignore[var-annotated]
    for index, row in enumerate(shop.get("machines", ())):
        name, mould = text_of(row, "name"), text_of(row, "mounted_mould")
        if mould in moulds and holders.setdefault(mould, name) != name:
            message = f"mould {quoted(mould)} is on {quoted(holders[mould])} too. Name it on one machine only"
            yield Problem(("machines", index, "mounted_mould"), message)
