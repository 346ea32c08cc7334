"""Bad input in a plan: what names nothing in the shop, is said twice, or can be read in two ways."""

from collections.abc import Iterator, Sequence

from twin.basics.errors import KeyPath, Problem, unknown_name
from twin.basics.words import counted, listed, quoted
from twin.plans.plan import Hold, MachineService, Plan, Run, Service
from twin.plant.hall import Hall

_NO_OVERHAULS = "mould {} has no overhaul_limit, so it is never overhauled. Make this a service, or give it one"


def plan_problems(hall: Hall, plan: Plan) -> Iterator[Problem]:
    for index, order in enumerate(plan.sequence):
        if order not in hall.orders:
            yield unknown_name(("sequence", index), "order", order, hall.orders)
    if plan.sequence and hall.has_choices:
        message = "this shop has a choice of machines or moulds, which a sequence does not make. Give runs instead"
        yield Problem(("sequence",), message)
        return
    runs: dict[int, list[Run]] = {}
    for index, run in enumerate(plan.runs):
        if problem := _run_problem(hall, ("runs", index), run):
            yield problem
        elif hall.visit_of(run.order, run.machine) is not None:
            runs.setdefault(hall.number_of(run.order, run.sublot, run.machine), []).append(run)
    for table, kind, names, known in (
        ("start_services", "mould", plan.start_services, hall.moulds),
        ("start_overhauls", "mould", plan.start_overhauls, hall.moulds),
        ("lots", "order", [row.order for row in plan.lots], hall.orders),
    ):
        seen = set()
        for index, name in enumerate(names):
            if name not in known:
                yield unknown_name((table, index), kind, name, known)
            elif name in seen:
                yield Problem((table, index), f"the entry for {quoted(name)} is repeated. Remove one")
            elif table == "start_overhauls" and not hall.moulds[name].overhaul_limit:
                yield Problem((table, index), _NO_OVERHAULS.format(quoted(name)))
            seen.add(name)
    for index, wait in enumerate(plan.bench_waits):
        if wait.mould not in hall.moulds:
            yield unknown_name(("bench_waits", index, "mould"), "mould", wait.mould, hall.moulds)
    for table in ("services", "overhauls", "holds", "machine_services"):
        yield from _row_problems(hall, table, getattr(plan, table), runs)


def _run_problem(hall: Hall, path: KeyPath, run: Run) -> Problem | None:
    if problem := unknown_sublot(hall, path, run.order, run.sublot, run.machine):
        return problem
    if run.mould is not None and run.mould not in hall.moulds:
        return unknown_name((*path, "mould"), "mould", run.mould, hall.moulds)
    return ambiguous_mould(hall, path, run.order, run.machine) if run.mould is None else None


def ambiguous_mould(hall: Hall, path: KeyPath, order: str, machine: str) -> Problem | None:
    """For a run that names no mould."""
    options = hall.options_on(hall.orders[order].product, machine)
    if len(options) < 2 or not all(each.mould for each in options):
        return None
    moulds = listed([quoted(each.mould) for each in options], "or")
    return Problem((*path, "mould"), f"order {quoted(order)} can use {moulds} on {quoted(machine)}. Say which")


def _row_problems(
    hall: Hall, table: str, rows: Sequence[Service | Hold | MachineService], runs: dict[int, list[Run]]
) -> Iterator[Problem]:
    seen = set()
    for index, row in enumerate(rows):
        key, path = (row.order, row.sublot, row.machine), (table, index)
        if row.machine not in hall.machines:
            yield unknown_name((*path, "machine"), "machine", row.machine, hall.machines)
        elif table == "machine_services" and not hall.machines[row.machine].limit:
            yield Problem(path, f"machine {quoted(row.machine)} has no limit, so it does not wear. Remove the entry")
        elif key in seen:
            what = describe_run(*key) if row.order else f"the first service of {quoted(row.machine)}"
            yield Problem(path, f"{what} is repeated. Remove one of the two")
        elif (
            row.order and row.sublot and (problem := _about_a_run(hall, path, row.order, row.sublot, row.machine, runs))
        ):
            yield problem
        seen.add(key)


def _about_a_run(
    hall: Hall, path: KeyPath, order: str, sublot: int, machine: str, runs: dict[int, list[Run]]
) -> Problem | None:
    if problem := unknown_sublot(hall, path, order, sublot, machine):
        return problem
    visits = hall.visit_of(order, machine) is not None
    listed_runs = runs.get(hall.number_of(order, sublot, machine), []) if visits else []
    if not listed_runs and (problem := unknown_operation(hall, path, order, sublot, machine)):
        return problem
    run = next((each for each in listed_runs if each.machine == machine), None)
    if listed_runs and run is None:
        message = f"order {quoted(order)} sublot {sublot} runs on {quoted(listed_runs[0].machine)}, not on"
        return Problem((*path, "machine"), f"{message} {quoted(machine)}. Name its run's machine")
    option = hall.option(hall.orders[order].product, machine, run.mould if run else None)
    if path[0] == "overhauls" and option and option.mould and not hall.moulds[option.mould].overhaul_limit:
        return Problem(path, _NO_OVERHAULS.format(quoted(option.mould)))
    if path[0] in ("services", "overhauls") and option and option.mould is None:
        what = describe_run(order, sublot, machine)
        return Problem(path, f"{what} uses no mould, so none can be serviced. Remove the entry")
    return None


def unknown_sublot(hall: Hall, path: KeyPath, order: str, sublot: int, machine: str) -> Problem | None:
    if order not in hall.orders:
        return unknown_name((*path, "order"), "order", order, hall.orders)
    if machine not in hall.machines:
        return unknown_name((*path, "machine"), "machine", machine, hall.machines)
    if not hall.sublots[order]:
        return Problem((*path, "order"), f"order {quoted(order)} has no run, as other pieces serve it. Give it lots")
    if hall.sublot(order, sublot) is None:
        numbers = sorted(each.number for each in hall.sublots[order])
        has = f"order {quoted(order)} has {counted(len(numbers), 'sublot')}{' left' * (order in hall.state.orders)}"
        use = (
            f"a number from 1 to {len(numbers)}" if numbers[-1] == len(numbers) else listed([*map(str, numbers)], "or")
        )
        return Problem((*path, "sublot"), f"no sublot {sublot}: {has}. Use {use}")
    if hall.visit_of(order, machine) is not None and not hall.is_open(order, sublot, machine):
        return Problem(path, f"{describe_run(order, sublot, machine)} was over when the shop was replanned. Remove it")
    return None


def unknown_operation(hall: Hall, path: KeyPath, order: str, sublot: int, machine: str) -> Problem | None:
    """The same, and a machine on which the order cannot run."""
    if problem := unknown_sublot(hall, path, order, sublot, machine):
        return problem
    if hall.options_on(hall.orders[order].product, machine):
        return None
    cure = f"Use {machines_for(hall, order, machine)}"
    return Problem((*path, "machine"), f"order {quoted(order)} has no step on {quoted(machine)}. {cure}")


def machines_for(hall: Hall, order: str, instead_of: str) -> str:
    """In words: where the order can run in that machine's stage, or else anywhere."""
    route, visit = hall.routes[hall.orders[order].product], hall.visit_of(order, instead_of)
    options = (option for each in (route if visit is None else [route[visit]]) for option in each.options)
    return listed([quoted(name) for name in dict.fromkeys(option.machine for option in options)], "or")


def describe_run(order: str | None, sublot: int | None, machine: str | None) -> str:
    return f"order {quoted(order)} sublot {sublot} on {quoted(machine)}"
