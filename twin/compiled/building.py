"""Fill the tables from a hall, and from a plan."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.compiled import tables as rows
from twin.compiled.claims import claim_tables, fills
from twin.compiled.pauses import timetable_tables
from twin.compiled.scrap import ROUNDING
from twin.compiled.setups import ON_MACHINE, changeover_table
from twin.compiled.tables import IN_PROGRESS, NONE, UNRANKED, Records, Tables
from twin.plans.plan import Plan, ServiceOffTheMachine
from twin.plans.runs import operations_of
from twin.plans.servicing import machine_service_bits, service_bits
from twin.plant.hall import Hall, Operation
from twin.plant.options import Option
from twin.plant.wear import highest_age


def _indices(names: Iterable[str], first: int = 0) -> dict[Any, int]:
    return {None: NONE, **{name: index for index, name in enumerate(names, first)}}


class Numbering:
    """The index that the tables give to each name and option. A visit's options stand together, by machine."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self.machines, self.moulds, self.stages = _indices(hall.machines), _indices(hall.moulds), _indices(hall.stages)
        self.products = _indices(hall.routes)
        self.groups = _indices(dict.fromkeys(filter(None, hall.groups.values())), len(hall.routes))
        self.options: list[Option] = []
        self.first_options: dict[str, list[int]] = {}
        """For each product that is ordered: where the options of each visit begin, and then where they end."""
        for product in dict.fromkeys(order.product for order in hall.jobs.values()):
            self.first_options[product] = [len(self.options)]
            for visit in hall.routes[product]:
                self.options += sorted(visit.options, key=lambda option: self.machines[option.machine])
                self.first_options[product].append(len(self.options))
        self.option_numbers = {option: index for index, option in enumerate(self.options)}
        self._own_options = {run.number: index for index, run in enumerate(hall.runs_in_progress, len(self.options))}
        """A run in progress has an option of its own, as the floor may have taken one that the shop does not list."""
        self.options += [run.option for run in hall.runs_in_progress]

    def option_of(self, run: Operation) -> int:
        return self._own_options[run.number] if run.in_progress else self.option_numbers[run.option]


def tables_of(numbering: Numbering, horizon: float = 0.0) -> Tables:
    """Each operation is on its first option. Weekly downtime is laid out up to the `horizon`."""
    hall, count = numbering.hall, numbering.hall.operation_count
    changeovers, kinds = _changeovers(numbering)
    options = _options(numbering, kinds)
    sublots, orders = _sublots_and_orders(numbering)
    ops, slots = (
        np.zeros(count + len(hall.moulds) + 1, rows.OPERATION),
        np.zeros(count + len(hall.moulds) + 1, rows.SLOT),
    )
    _number_operations(numbering, sublots, ops, slots)
    machines = _machines(numbering)
    timetables, pauses, buckets = timetable_tables(hall, machines, options, numbering.options, horizon)
    moulds = _moulds(numbering)
    stages = _stages(hall, slots["stage"][:count])
    stages["has_campaigns"][_stages_with_campaigns(numbering)] = True
    lists = np.argsort(slots["stage"][:count], kind="stable").astype(np.int32)
    t = Tables(
        *(ops, slots, sublots, orders, moulds, machines, stages, options, changeovers, timetables, pauses, buckets),
        setters=np.zeros(stages["stop_setter"][-1]),
        setters_at_first=_setters_at_first(hall, stages),
        uses=np.zeros(moulds["stop_use"].max(initial=0), np.int32),
        lists=lists,
        taken=lists,
        to_advance=np.zeros(len(machines), np.int32),
        sequence=np.arange(len(sublots), dtype=np.int32),
        bits=np.zeros(len(ops) - 1, bool),
        machine_bits=np.zeros(count + len(machines), bool),
        machine_serviced=np.zeros(count + len(machines), bool),
        rules=np.array([(0, hall.has_terms, stages["has_campaigns"].any(), hall.needs_full_replays)], rows.RULES),
        scraps=np.array([scrap for each in numbering.options for scrap in _scraps(each)], float),
        benches=_benches(hall),
        visits=np.zeros(2 * len(ops) * bool(hall.shop.benches), rows.VISIT),
        **claim_tables(hall, sublots, orders, horizon)._asdict(),
    ).copy()
    take_options(t, slots["first_option"][:count])
    return t


def take_options(t: Tables, chosen: NDArray[np.int32]) -> None:
    """Put every operation on an option, at the sizes in the tables. `rules.take_option` does it for one."""
    ops, slots, options = t.ops[: len(chosen)], t.slots[: len(chosen)], t.options[chosen]
    slots["option"], ops["after"], size = chosen, len(t.ops) - 1, t.sublots["size"][ops["sublot"]]
    for field in set(options.dtype.names) & set(ops.dtype.names):
        ops[field] = options[field]
    for field in ("remounts", "serviced", "needed", "is_brought_forward", "service", "unplanned"):
        ops[field] = 0
    slots["starts_up"] = False
    for step in range((options["stop_scrap"] - options["first_scrap"]).max(initial=0)):
        has_more = options["first_scrap"] + step < options["stop_scrap"]
        size[has_more] = np.ceil(
            size[has_more] / (1 - t.scraps[options["first_scrap"][has_more] + step]) * (1 - ROUNDING)
        )
    size = np.where(options["in_whole_shots"], np.ceil(size / options["cavities"]) * options["cavities"], size)
    in_shots = np.append(~t.moulds["ages_in_time"], False)[ops["mould"]]
    work = np.where(ops["in_progress"], slots["time_left"], size * options["unit_time"])
    ops["run"] = ops["planned_run"] = work * slots["pace"]
    shots = np.ceil(size / options["cavities"])
    shots = np.where(ops["in_progress"], slots["wear_left"], shots)
    ops["wear"] = ops["planned_wear"] = np.where(in_shots, shots, ops["run"])


def load_runs(t: Tables, numbering: Numbering, runs: Sequence[Operation]) -> None:
    numbers = np.array([run.number for run in runs], np.int32)
    t.lists[:] = numbers[np.argsort(t.slots["stage"][numbers], kind="stable")]
    t.sublots["size"][t.ops["sublot"][numbers]] = [run.size for run in runs]
    take_options(t, np.array([numbering.option_of(run) for run in runs], np.int32)[np.argsort(numbers)])


def load_plan(t: Tables, numbering: Numbering, plan: Plan) -> None:
    hall = numbering.hall
    load_runs(t, numbering, operations_of(hall, plan))
    t.bits[:], t.machine_bits[:] = service_bits(hall, plan), machine_service_bits(hall, plan)
    t.ops["hold"] = 0.0
    for service in (each for each in plan.services if isinstance(each, ServiceOffTheMachine)):
        t.ops["in_machine"][hall.number_of(service.order, service.sublot, service.machine)] = False
    for hold in plan.holds:
        t.ops["hold"][hall.number_of(hold.order, hold.sublot, hold.machine)] = hold.until


def _changeovers(numbering: Numbering) -> tuple[Records, dict[tuple[str, str | None], int]]:
    """The hash table, and for each place and target that has a row, the kind of that row."""
    names, entries, kinds = numbering.products | numbering.groups, [], {}
    for (place, source, target), row in numbering.hall.changeovers.items():
        is_stage = place not in numbering.machines
        number = len(numbering.hall.machines) + numbering.stages[place] if is_stage else numbering.machines[place]
        entries.append((number, names[source], names[target], row.time, row.cost, row.setter))
        kinds[place, target] = ON_MACHINE << (is_stage + 2 * (target in numbering.groups))
    return changeover_table(entries), kinds  # type: ignore[return-value]


def _options(numbering: Numbering, kinds: Mapping[tuple[str, str | None], int]) -> Records:
    hall = numbering.hall

    def row(each: Option) -> tuple[object, ...]:
        mould = hall.moulds.get(each.mould or "")
        found = {kinds.get((place, name), 0) for place in (each.machine, each.stage) for name in (each.kin, each.group)}
        return (
            *(
                each.unit_time,
                hall.room(each),
                each.cavities,
                each.startup,
                each.setup,
                mould.mounting if mould else 0.0,
            ),
            *(0, len(_scraps(each)), numbering.machines[each.machine], numbering.moulds[each.mould]),
            *(numbering.products[each.kin], numbering.groups[each.group], sum(found), 0, 0),
            *(mould is not None and mould.service_place == "machine", each.family is not None),
        )

    options = np.array([row(each) for each in numbering.options], rows.OPTION)
    options["stop_scrap"] = np.cumsum(options["stop_scrap"])
    options["first_scrap"][1:] = options["stop_scrap"][:-1]
    return options


def _scraps(option: Option) -> tuple[float, ...]:
    return (*option.later_scrap, option.scrap) if option.scrap else option.later_scrap


def _stages_with_campaigns(numbering: Numbering) -> list[int]:
    """There it matters which runs follow a setup."""
    products = numbering.hall.products
    with_minimum = {name for name, product in products.items() if product.min_run}
    with_minimum.update(each for name in [*with_minimum] for each in numbering.hall.families.get(name, ()))
    stages = {each.stage for each in numbering.options if each.startup}
    return [numbering.stages[each] for each in stages | {numbering.hall.routes[name][0].stage for name in with_minimum}]


def _benches(hall: Hall) -> NDArray[np.float64]:
    free = np.zeros(min(hall.shop.benches or 0, len(hall.moulds)))
    for bench, work in zip(range(len(free)), hall.work_on_benches, strict=False):
        free[bench] = hall.end_of_work(work)
    return free


def _sublots_and_orders(numbering: Numbering) -> tuple[Records, Records]:
    hall, specs = numbering.hall, list(numbering.hall.jobs.values())
    counts = np.array([len(hall.sublots[name]) for name in hall.jobs])
    open_sublots = [each for own in hall.sublots.values() for each in own]
    sublots, orders = np.zeros(hall.sublot_count, rows.SUBLOT), np.zeros(len(specs), rows.ORDER)
    for field, name in (("due", "target"), ("early_cost", "early_cost"), ("late_cost", "late_cost")):
        orders[field] = [getattr(order, name) for order in specs]
    orders["stop_sublot"] = np.cumsum(counts)
    orders["first_sublot"] = orders["stop_sublot"] - counts
    orders["first_unbegun"] = orders["first_sublot"] + [len(hall.order_state(name).begun) for name in hall.jobs]
    for row, rest in zip(orders, map(hall.unbegun.get, hall.jobs), strict=True):
        if rest and rest.has_free_lots and 1 < rest.sublot_count == row["stop_sublot"] - row["first_unbegun"]:
            row["quantity"], row["lot_size"], row["lot_step"] = rest.quantity, rest.lot_size, rest.lot_step or 1
            row["min_lot"], row["max_lot"] = rest.min_lot or 1, rest.max_lot or rest.quantity
    lengths = np.repeat([len(hall.routes[order.product]) for order in specs], counts)
    lengths -= [each.visit for each in open_sublots]
    sublots["order"] = np.repeat(np.arange(len(specs)), counts)
    sublots["release"] = np.repeat([order.release for order in specs], counts)
    sublots["release"][[each.has_begun for each in open_sublots]] = 0.0
    sublots["product"] = np.repeat([numbering.products[order.product] for order in specs], counts)
    sublots["size"] = [each.size for each in open_sublots]
    sublots["fill"] = list(fills(hall)) if hall.products else np.inf
    sublots["stop_op"] = np.cumsum(lengths)
    sublots["first_op"] = sublots["stop_op"] - lengths
    sublots["is_last"][orders["stop_sublot"] - 1] = True
    orders["last_op"] = sublots["stop_op"][orders["stop_sublot"] - 1] - 1
    return sublots, orders


def _number_operations(numbering: Numbering, sublots: Records, ops: Records, slots: Records) -> None:
    hall, count, choices = numbering.hall, numbering.hall.operation_count, []
    for order in hall.jobs.values():
        route, firsts = [], numbering.first_options[order.product]
        for visit, first, stop in zip(hall.routes[order.product], firsts, firsts[1:], strict=False):
            if pin := hall.pins.get((order.name, visit.stage)):
                allowed = [index for index in range(first, stop) if numbering.options[index].machine == pin.machine]
                first, stop = allowed[0], allowed[-1] + 1
            route.append((first, stop, pin.rank if pin and pin.rank else UNRANKED, numbering.stages[visit.stage]))
        for visit_number, alike in groupby(hall.sublots[order.name], lambda each: each.visit):
            choices.append(np.tile(np.minimum(route[visit_number:], UNRANKED), (len(list(alike)), 1)))
    own = slots[:count]
    own["first_option"], own["stop_option"], own["rank"], own["stage"] = np.concatenate(choices).T
    for rank, run in enumerate(hall.runs_in_progress, IN_PROGRESS):
        slot, option, ops["in_progress"][run.number] = slots[run.number], numbering.option_of(run), True
        slot["first_option"], slot["stop_option"], slot["rank"] = option, option + 1, rank
        slot["time_left"], slot["wear_left"] = run.run_time, run.wear
    ops["sublot"][:count] = np.repeat(np.arange(len(sublots)), sublots["stop_op"] - sublots["first_op"])
    slots["previous"] = np.arange(len(slots)) - 1
    slots["previous"][sublots["first_op"]] = slots["turn"] = slots["next_use"] = NONE
    for rider, host in hall.netting.hosts.items():
        slots["previous"][hall.first_number(*rider)] = hall.first_number(*host)
    ops["number"] = np.arange(len(ops))
    slots["is_last"][sublots["stop_op"] - 1] = slots["is_timed"][count:] = True
    slots["pace"] = slots["machine_factor"] = ops["setup_factor"] = 1.0

    holders = {mould: numbering.machines[machine] for machine, mould in hall.mounted_moulds.items()}
    ops["sublot"][count:], ops["after"] = NONE, len(ops) - 1
    ops["end"][count:-1] = [mould.available for mould in hall.shop.moulds]
    ops["mould"][count:] = [*range(len(hall.moulds)), NONE]
    ops["machine"][count:] = [*(holders.get(name, NONE) for name in hall.moulds), NONE]


def _with_lives(records: Records, specs: Sequence[Any]) -> Records:
    for field in ("limit", "age", "service_base", "service_per_age", "service_cost"):
        records[field] = [getattr(each, field) or 0.0 for each in specs]
    records["highest"] = [highest_age(each.limit or 0.0) for each in specs]
    return records


def _machines(numbering: Numbering) -> Records:
    hall, specs = numbering.hall, list(numbering.hall.machines.values())
    machines = _with_lives(np.zeros(len(specs), rows.MACHINE), specs)
    machines["first_age"], machines["first_factor"] = machines["age"], 1.0
    for record, each in zip(machines, specs, strict=True):
        stage = hall.stage_of[each.name]
        record["available"], record["setup_cost"], record["stage"] = (
            each.available,
            each.setup_cost,
            numbering.stages[stage],
        )
        record["first_product"] = numbering.products[each.mounted and hall.kin(each.mounted, stage)]
        record["first_group"] = numbering.groups[hall.groups.get((each.mounted or "", stage))]
        record["first_mould"] = numbering.moulds[hall.mounted_moulds[each.name]]
    machines["first_starts_up"] = [
        name in hall.state.machines and hall.state.machines[name].has_yet_to_start_up for name in hall.machines
    ]
    machines["is_running"][[numbering.machines[run.option.machine] for run in hall.runs_in_progress]] = True
    for setup in (each for each in hall.state.work if each.kind == "setup"):
        machines["first_setup_time"][numbering.machines[setup.machine]] += setup.time_left
    return machines


def _moulds(numbering: Numbering) -> Records:
    hall, specs = numbering.hall, numbering.hall.shop.moulds
    moulds = _with_lives(np.zeros(len(specs), rows.MOULD), specs)
    for field in ("overhaul_limit", "overhaul_age", "overhaul_time"):
        moulds[field] = [getattr(mould, field) or 0.0 for mould in specs]
    moulds["overhaul_highest"] = [highest_age(mould.overhaul_limit or 0.0) for mould in specs]
    moulds["in_toolroom"] = [mould.service_place == "toolroom" for mould in specs]
    moulds["ages_in_time"] = [mould.age_in == "time" for mould in specs]
    stages = {mould: numbering.stages[hall.stage_of[names[0]]] for mould, names in hall.machines_of_mould.items()}
    stages |= {run.mould.name: numbering.stages[run.option.stage] for run in hall.runs_in_progress if run.mould}
    moulds["stage"] = [stages.get(mould.name, 0) for mould in specs]
    usable = {
        product: {option.mould for option in numbering.options[firsts[0] : firsts[-1]]}
        for product, firsts in numbering.first_options.items()
    }
    orders: Counter[str | None] = Counter()
    uses = Counter(run.option.mould for run in hall.runs_in_progress)
    for order in hall.jobs.values():
        orders.update(usable[order.product])
        uses.update(dict.fromkeys(usable[order.product], len(hall.sublots[order.name])))
    moulds["is_shared"] = [orders[mould.name] > 1 for mould in specs]
    room = np.array([1 + uses[mould.name] for mould in specs], int)
    moulds["stop_use"] = np.cumsum(room)
    moulds["first_use"] = moulds["stop_use"] - room
    return moulds


def _stages(hall: Hall, stage_of_op: NDArray[np.int32]) -> Records:
    stages = np.zeros(len(hall.stages), rows.STAGE)
    stages["index"] = np.arange(len(stages))
    for suffix, counts in (
        ("", np.bincount(stage_of_op, minlength=len(stages))),
        ("_machine", [len(machines) for machines in hall.stages.values()]),
        ("_setter", [min(hall.setters.get(name, 0), len(machines)) for name, machines in hall.stages.items()]),
    ):
        stages["stop" + suffix] = np.cumsum(counts)
        stages["first" + suffix] = stages["stop" + suffix] - counts
    return stages


def _setters_at_first(hall: Hall, stages: Records) -> NDArray[np.float64]:
    free = np.zeros(stages["stop_setter"][-1])
    for name, stage in zip(hall.stages, stages, strict=True):
        setters = range(stage["first_setter"], stage["stop_setter"])
        for setter, setup in zip(setters, hall.setups_in_progress(name), strict=False):
            free[setter] = hall.end_of_work(setup)
    return free
