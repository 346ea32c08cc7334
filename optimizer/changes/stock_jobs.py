"""Fit the jobs for stock into an older plan. They are netted anew each day, so their names and sizes shift."""

from collections.abc import Iterator, Mapping

from twin.plans.activity import Activity
from twin.plans.deliveries import short_campaigns
from twin.plans.plan import Plan, Run, run_key_of
from twin.plant.hall import Hall, Operation, Passage, RunKey, SublotKey
from twin.plant.options import Option
from twin.plant.orders import Order
from twin.plant.state import Sublot


def heirs_of(hall: Hall, plan: Plan) -> dict[RunKey, Run]:
    """A job for stock may now stand under another order's name. It takes the place of the one that is gone."""
    planned, vacant, found = (
        {(run.order, run.sublot) for run in plan.runs},
        dict[str, dict[SublotKey, list[Run]]](),
        dict[RunKey, Run](),
    )
    for run in (
        run for run in plan.runs if hall.product_of(run.order) in hall.products and run.machine in hall.machines
    ):
        if not hall.sublot(run.order, run.sublot) and run.sublot not in hall.order_state(run.order).used_numbers:
            product = hall.product_of(run.order) or ""
            vacant.setdefault(hall.families.get(product, [product])[0], {}).setdefault(
                (run.order, run.sublot), []
            ).append(run)
    for name in sorted(hall.netting.sublots, key=lambda name: hall.orders[name].due):
        product = hall.orders[name].product
        places = vacant.get(hall.families.get(product, [product])[0], {})
        for sublot in hall.sublots_to_begin(name):
            if places and (name, sublot.number) not in planned and not sublot.visit:
                runs = places.pop(next(iter(places)))
                found |= {
                    run_key_of(run): run.model_copy(update={"order": name, "sublot": sublot.number}) for run in runs
                }
    return found


def beside_their_kin(hall: Hall, known: Mapping[Passage, Run | None]) -> Iterator[tuple[Passage, float, Run | None]]:
    """A place among the known runs for each new job: after the last of its product that is due no later.

    If there is none, it goes on where the product is mounted, or else comes before the product's next job.
    """
    named, jobs = {passage[0] for passage in known}, dict[tuple[str, str], list[tuple[int, Passage]]]()
    for place, passage in enumerate(known):
        jobs.setdefault((hall.kin(hall.orders[passage[0]].product, passage[2]), passage[2]), []).append(
            (place, passage)
        )
    for name in (name for name in hall.netting.sublots if name not in named):
        order = hall.orders[name]
        for sublot in hall.sublots_to_begin(name):
            for stage, options in hall.routes[order.product][sublot.visit :]:
                kin = hall.kin(order.product, stage)
                others = jobs.get((kin, stage), [])
                earlier = [each for each in others if hall.orders[each[1][0]].due <= order.due]
                mounted = [each for each in options if _is_mounted(hall, each)]
                if mounted and not earlier and hall.state.machines:
                    run = Run(order=name, sublot=sublot.number, machine=mounted[0].machine, mould=mounted[0].mould)
                    yield (name, sublot.number, stage), -0.5, run
                elif others:
                    place, other = earlier[-1] if earlier else others[0]
                    yield (name, sublot.number, stage), place + (0.6 if earlier else -0.3), known[other]


def is_spare(hall: Hall, order: Order, sublot: Sublot) -> bool:
    """Whether the orders of its product can do without these pieces, as with what a family leaves over."""
    demand = hall.netting.demands[order.product]
    coming = sum(each.size for name in demand.needs for each in hall.sublots[name])
    return demand.supplied + coming - sublot.size >= max(demand.needs.values())


def _is_mounted(hall: Hall, option: Option) -> bool:
    product = hall.kin(hall.machines[option.machine].mounted or "", option.stage)
    return product == option.kin and hall.mounted_moulds[option.machine] == option.mould


def with_whole_campaigns(hall: Hall, operations: list[Operation]) -> list[Operation]:
    """New sizes may leave a campaign under its minimum. Every job is large enough if its sublots stay together."""
    runs = (
        Activity("run", *each.key, each.option.mould, 0, 0, size=each.size, in_progress=bool(each.in_progress))
        for each in (*hall.runs_in_progress, *operations)
    )
    if not any(short_campaigns(hall, runs)):
        return operations
    places: dict[str, tuple[int, Option]] = {}
    found = []
    for index, each in enumerate(operations):
        if each.order.product in hall.products and (not each.visit or hall.is_planned_by_sequence):
            index, option = places.setdefault(each.order.name, (index, each.option))
            if not each.visit and option.stage == each.option.stage and hall.room(option) >= each.size:
                each = hall.operation(each.order, each.sublot, option)
        found.append((index, each))
    return [each for _, each in sorted(found, key=lambda pair: pair[0])]
