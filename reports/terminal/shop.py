"""A shop on the terminal."""

from reports.terminal.screen import say, show_table
from twin.basics.words import counted, listed, number
from twin.files.shop.columns import WITH_OWN_COLUMNS
from twin.files.shop.writing import own_columns
from twin.plant.capacity import Capacity, unused, worn
from twin.plant.hall import Hall

MOST_ITEMS = 10


def show_shop(hall: Hall) -> None:
    capacity = Capacity(hall)
    _show_summary(hall)
    _show_loads(hall, capacity)
    _show_tight_spots(hall, capacity)
    for kind, equipment in (("Moulds", hall.shop.moulds), ("Machines", hall.shop.machines)):
        _show_some(
            f"{kind} near their limit",
            [
                f"{name}: age {number(age)} of {number(limit)} ({age / limit:.0%})"
                for name, age, limit in worn(equipment)
            ],
        )
    _show_some(
        "Defined but not used by any order",
        [f"{kind}: {listed(names)}" for kind, names in unused(hall).items() if names],
    )
    own = {table: own_columns(hall.shop, table) for table in WITH_OWN_COLUMNS}
    _show_some(
        "Your own columns, which are kept but play no part in planning",
        [f"{table}: {listed(names, most=30)}" for table, names in own.items() if names],
    )


def _show_summary(hall: Hall) -> None:
    shop = hall.shop
    say(f"{shop.name}: no mistakes found", "bold green")
    if _is_a_line(hall):
        say(f"{counted(len(shop.machines), 'machine')}: {listed(list(hall.machines), most=12)}")
    else:
        stages = [
            stage if names == [stage] else f"{stage} ({listed(names, most=12)})" for stage, names in hall.stages.items()
        ]
        say(f"{counted(len(shop.machines), 'machine')} in {counted(len(stages), 'stage')}: {listed(stages, most=12)}")
    say(
        f"{counted(len(shop.orders), 'order')} for "
        f"{counted(len({order.product for order in shop.orders}), 'product')}, "
        f"in {counted(hall.sublot_count, 'sublot')}, with {counted(len(shop.moulds), 'mould')}"
    )
    say(
        f"Times are in {shop.time_unit}. "
        f"{'Plans may hold work back.' if shop.waiting else 'All work starts as early as it can.'}"
    )
    if shop.calendar:
        say(f"The plan starts on {shop.clock.moment(0)} ({shop.calendar.timezone}). Durations count working time.")
        shifts = [f"{each.days or each.date} {each.from_}-{each.to}" for each in shop.calendar.shifts or ()]
        say(f"It works {listed(shifts) or 'around the clock'}, with {counted(len(shop.calendar.holidays), 'holiday')}.")
    allowed_for = [
        *[f"{counted(len(shop.downtime), 'row')} of downtime"] * bool(shop.downtime),
        *[counted(len(shop.pins), "pin")] * bool(shop.pins),
        *[f"a safety time of {shop.clock.span(shop.safety)}"] * bool(shop.safety),
    ]
    if allowed_for:
        say(f"Plans allow for {listed(allowed_for)}.")


def _is_a_line(hall: Hall) -> bool:
    return all(names == [stage] for stage, names in hall.stages.items())


def _show_loads(hall: Hall, capacity: Capacity) -> None:
    clock, setters, loads = hall.shop.clock, capacity.setters(), []
    net = ", net of downtime" * bool(hall.shop.downtime)
    say(f"\nLoad up to the last due date, {clock.moment(capacity.horizon, True)}, before services{net}:\n")
    for stage, load in capacity.stages().items():
        loads.append((stage, load))
        if stage in setters:
            loads.append((f"{stage}: {counted(hall.setters[stage], 'setter')}", setters[stage]))
    rows = [
        [
            name,
            *map(clock.span, load),
            f"{load.work / load.time:.0%}" if load.time else "-",
            "overloaded" * load.is_over,
        ]
        for name, load in loads
    ]
    show_table(
        ["Machine" if _is_a_line(hall) else "Stage", "Runs and setups", "Time available", "Load", ""], rows, "lrrrl"
    )
    if hall.has_choices or setters:
        say("\nThis is the least: each order on its fastest machine, and each product set up once in the shortest way.")


def _show_tight_spots(hall: Hall, capacity: Capacity) -> None:
    clock = hall.shop.clock
    _show_some(
        "Late even if made alone",
        [
            f"{name}: due {clock.moment(hall.orders[name].due, True)}, done {clock.moment(time, True)} at best"
            for name, time in capacity.hopeless_orders().items()
        ],
    )
    for title, loads, within in (
        ("Machines overloaded by work that no other can take", capacity.overloaded_machines(), "available"),
        ("Overloaded moulds", capacity.overloaded_moulds(), "until its last order is due"),
    ):
        _show_some(
            title,
            [
                f"{name}: {clock.span(work)} of work, and {clock.span(time)} {within}"
                for name, (work, time) in loads.items()
            ],
        )
    _show_some(
        "Moulds that fit few presses",
        [
            f"{name}: only {listed(machines)}, with {clock.span(work)} of work"
            for name, (machines, work) in capacity.moulds_with_few_machines().items()
        ],
    )


def _show_some(title: str, items: list[str]) -> None:
    if items:
        say(f"\n{title}:", "bold")
        more = [f"... and {len(items) - MOST_ITEMS:,} more"] * (len(items) > MOST_ITEMS)
        say("\n".join(f"  {item}" for item in items[:MOST_ITEMS] + more))
