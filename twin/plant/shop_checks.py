"""Mistakes that lie between the rows of a shop.

The rows are plain dicts that may lack fields, so that these checks also run on a file with other mistakes in it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

from twin.basics.checked import Fields
from twin.basics.errors import Problem, unknown_name
from twin.basics.words import number, quoted
from twin.plant.wear import highest_age, wear_of

MOST_SUBLOTS = 20_000
MOST_MACHINES = 100

_KEYS = {
    "machines": ("name",),
    "moulds": ("name",),
    "orders": ("name",),
    "steps": ("product", "machine"),
    "changeovers": ("machine", "from", "to"),
}
_REFERENCES = {
    "machines": {"mounted": "product"},
    "steps": {"machine": "machine", "mould": "mould"},
    "changeovers": {"machine": "machine", "from": "product", "to": "product"},
    "orders": {"product": "product"},
}


def shop_conflicts(shop: Fields) -> Iterator[Problem]:
    for table in ("machines", "steps", "orders"):
        if shop.get(table) == []:
            yield Problem((table,), "the list is empty. Add at least one row")
    too_large = list(_past_the_limits(shop))
    yield from too_large
    if not too_large:
        yield from _repeats(shop)
        yield from _unknown_names(shop)
        yield from _moulds_on_two_machines(shop)
        yield from _sublots_too_large(shop)


def _text(row: Fields, key: str) -> str | None:
    value = row.get(key, row.get(key + "_"))
    return None if value is None else str(value)


def _lot_size(order: Fields) -> int:
    return int(min(order.get("lot_size") or order["quantity"], order["quantity"]))


def _past_the_limits(shop: Fields) -> Iterator[Problem]:
    if (machines := len(shop.get("machines", ()))) > MOST_MACHINES:
        yield Problem(("machines",), f"{machines:,} machines are over the limit of {MOST_MACHINES}. Split the shop")
    sublots = sum(
        -(-int(order["quantity"]) // _lot_size(order)) for order in shop.get("orders", ()) if "quantity" in order
    )
    if sublots > MOST_SUBLOTS:
        cure = "Raise lot_size, or plan fewer orders at a time"
        yield Problem(("orders",), f"{sublots:,} sublots are over the limit of {MOST_SUBLOTS:,}. {cure}")


def _repeats(shop: Fields) -> Iterator[Problem]:
    for table, keys in _KEYS.items():
        seen = set()
        for index, row in enumerate(shop.get(table, ())):
            identity = tuple(_text(row, key) for key in keys)
            if identity in seen and None not in identity:
                what = ", ".join(f"{key} {quoted(value)}" for key, value in zip(keys, identity, strict=True))
                yield Problem((table, index, keys[0]), f"{what} is repeated. Rename or remove one of the two")
            seen.add(identity)


def _names(shop: Fields, table: str, key: str) -> Collection[str]:
    return dict.fromkeys(filter(None, (_text(row, key) for row in shop.get(table, ()))))


def _unknown_names(shop: Fields) -> Iterator[Problem]:
    known = {
        "machine": (_names(shop, "machines", "name"), "Every machine needs a row in machines"),
        "mould": (_names(shop, "moulds", "name"), "Every mould needs a row in moulds"),
        "product": (_names(shop, "steps", "product"), "Every product needs at least one row in steps"),
    }
    for table, references in _REFERENCES.items():
        for index, row in enumerate(shop.get(table, ())):
            for key, kind in references.items():
                names, cure = known[kind]
                already_reported = not names and kind != "mould"
                if (value := _text(row, key)) and value not in names and not already_reported:
                    yield unknown_name((table, index, key), kind, value, names, cure)


def _moulds_on_two_machines(shop: Fields) -> Iterator[Problem]:
    machines = _names(shop, "machines", "name")
    homes: dict[str, str] = {}
    for index, step in enumerate(shop.get("steps", ())):
        mould, machine = _text(step, "mould"), _text(step, "machine")
        if mould and machine and machine in machines and homes.setdefault(mould, machine) != machine:
            yield Problem(
                ("steps", index, "mould"),
                f"mould {quoted(mould)} is used on {quoted(homes[mould])} and on {quoted(machine)}. "
                "A mould belongs to one machine: give each its own",
            )


def _sublots_too_large(shop: Fields) -> Iterator[Problem]:
    moulds = {_text(mould, "name"): mould for mould in shop.get("moulds", ()) if "limit" in mould and "name" in mould}
    worn_by = defaultdict(list)
    for step in shop.get("steps", ()):
        if "unit_time" in step and (mould := moulds.get(_text(step, "mould"))):
            rate = (step["unit_time"], mould.get("age_in", "time"), int(mould.get("cavities", 1)))
            worn_by[_text(step, "product")].append((mould, rate))
    for index, order in enumerate(shop.get("orders", ())):
        for mould, rate in worn_by[_text(order, "product")] if "quantity" in order else ():
            size, highest = _lot_size(order), highest_age(mould["limit"])
            if (wear := wear_of(size, *rate)) > highest:
                unit_time, age_in, cavities = rate
                fits = int(highest) * cavities if age_in == "shots" else int(highest / unit_time)
                cure = f"The largest lot_size that fits is {fits}" if fits else "No lot_size fits: raise the limit"
                yield Problem(
                    ("orders", index, "lot_size"),
                    f"a sublot of {size} wears mould {quoted(mould['name'])} by {number(wear, 6)}, "
                    f"past its limit of {number(mould['limit'], 6)} even when new. {cure}",
                )
