"""When the pieces of the products in stock are ready, and which orders they then serve."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from twin.plans.activity import Activity
from twin.plant.families import yields_of
from twin.plant.hall import Hall
from twin.plant.netting import outputs_of


class Delivery(NamedTuple):
    ready: float
    pieces: int
    run: Activity | None
    """None for pieces that were made before the plan."""


class Campaign(NamedTuple):
    """Runs that follow each other on a machine after one setup, and make less than their product's `min_run`."""

    first: Activity
    product: str
    pieces: int


def deliveries_of(hall: Hall, activities: Iterable[Activity]) -> dict[str, list[Delivery]]:
    """By product, in order of time."""
    found = {name: [Delivery(*each, None) for each in own.supplies] for name, own in hall.netting.demands.items()}
    for run in (each for each in activities if each.kind == "run" and each.order in hall.netting.sublots):
        name, _, machine = run.run_key
        if (visit := hall.visit_of(name, machine)) is not None:
            for product, pieces in outputs_of(hall, hall.orders[name].product, visit, run.size or 0):
                found[product].append(Delivery(run.end + hall.products[product].lead_time, pieces, run))
    return {name: sorted(own, key=lambda each: each.ready) for name, own in found.items()}


def riders_of(hall: Hall, run: Activity) -> Iterator[tuple[Activity, str]]:
    """A family's run once more for each of its other products, with the good pieces of that."""
    own = hall.product_of(run.order) or "" if run.kind == "run" and hall.families else ""
    if own not in hall.families or hall.visit_of(*run.run_key[::2]) != 0:
        return
    for product in (name for name in hall.families[own] if name != own):
        left = yields_of(hall.routes, own, product, run.size or 0)
        for (name, number), host in hall.netting.hosts.items():
            if (
                host == run.run_key[:2]
                and hall.orders[name].product == product
                and (rider := hall.sublot(name, number))
            ):
                left -= rider.size
                yield run._replace(order=name, sublot=number, size=rider.size), product
        if left > 0:
            yield run._replace(size=left), product


def served(hall: Hall, deliveries: dict[str, list[Delivery]]) -> dict[str, Delivery]:
    """For each order of these products, the delivery that completes it. One that stock covers is never late."""
    found = {}
    for product, (_, needs) in hall.netting.demands.items():
        coming, there, last = iter(deliveries[product]), 0, Delivery(hall.now, 0, None)
        for name, need in needs.items():
            while there < need and (each := next(coming, None)):
                there, last = there + each.pieces, each
            is_covered = name in hall.netting.from_stock
            found[name] = last._replace(ready=float(min(hall.now, hall.orders[name].due))) if is_covered else last
    return found


def short_campaigns(hall: Hall, activities: Iterable[Activity]) -> Iterator[Campaign]:
    """At a product's first stage. What goes on as the machine stands is none, and one product will do for a family."""
    if not any(each.min_run for each in hall.products.values()):
        return
    setups = {
        name: (hall.kin(each.mounted or "", name), hall.mounted_moulds[name]) for name, each in hall.machines.items()
    }
    campaigns: list[list[Activity]] = []
    current: dict[str, list[Activity]] = {}
    for run in (each for each in activities if each.kind == "run"):
        name, _, machine = run.run_key
        kin, (last_kin, last_mould) = hall.kin(hall.orders[name].product, machine), setups[machine]
        if kin != last_kin or run.mould not in (None, last_mould):
            current[machine] = []
            campaigns += [current[machine]] * (hall.visit_of(name, machine) == 0 and not run.in_progress)
        current.get(machine, []).append(run)
        setups[machine] = kin, run.mould
    for runs in campaigns:
        products = [hall.orders[run.run_key[0]].product for run in runs]
        if products[0] in hall.products:
            made = {
                other: sum(_pieces(hall, own, other, run.size or 0) for own, run in zip(products, runs, strict=True))
                for other in products
            }
            share = 1 - max(hall.netting.credits.get(run.order or "", 0.0) for run in runs) - 1e-9
            if all(pieces < share * hall.products[name].min_run for name, pieces in made.items()):
                yield Campaign(runs[0], products[0], made[products[0]])


def _pieces(hall: Hall, product: str, other: str, size: int) -> int:
    return yields_of(hall.routes, product, other, size) if product in hall.families else size
