"""A shop in a state, indexed for look-up, with its open sublots and operations numbered."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from twin.basics.fields import SECONDS_IN
from twin.plant.downtime import Timetables
from twin.plant.equipment import NO_MOULD, Mould
from twin.plant.families import families_of
from twin.plant.handout import Handout
from twin.plant.netting import Netting, netted
from twin.plant.netting import SublotKey as SublotKey
from twin.plant.options import Option, Visit, routes_of, stages_of
from twin.plant.orders import Order, Product
from twin.plant.scrap import good_of
from twin.plant.shop import Shop
from twin.plant.state import MOULD_SERVICES, STOPS, OrderState, RunInProgress, State, Sublot, WorkInProgress
from twin.plant.sublots import open_sublots, rest_of
from twin.plant.wear import largest_size, wear_of
from twin.time.timetable import Timetable

RunKey = tuple[str, int, str]
"""An order, a sublot and a machine."""
Passage = tuple[str, int, str]
"""An order, a sublot and a stage: a run, whichever machine it is on."""


class Operation(NamedTuple):
    """One sublot at one stage, on one of its options."""

    order: Order
    sublot: int
    option: Option
    mould: Mould | None
    size: int
    visit: int
    """Where its stage comes in the product's route, from 0."""
    number: int
    is_first: bool = True
    """Whether it is the first that its sublot has left to do."""
    in_progress: RunInProgress | None = None
    starts_up: bool = False
    """Whether it follows a setup, and so loses the start-up scrap. Only a walk through a plan can tell."""

    @property
    def pieces(self) -> int:
        """All that it starts, the scrap included."""
        option = self.option
        if not (option.scrap or option.startup or option.later_scrap or option.family):
            return self.size
        return option.pieces_for(self.size) + option.startup * self.starts_up

    @property
    def scrap(self) -> int:
        """The bad pieces among them."""
        option = self.option
        if not (option.scrap or option.startup):
            return 0
        return self.pieces - good_of(option.pieces_for(self.size), option.scrap)

    @property
    def key(self) -> RunKey:
        return self.order.name, self.sublot, self.option.machine

    @property
    def passage(self) -> Passage:
        return self.order.name, self.sublot, self.option.stage

    @property
    def run_time(self) -> float:
        return self.in_progress.time_left if self.in_progress else self.pieces * self.option.unit_time

    @property
    def wear(self) -> float:
        return self.wear_in(self.run_time)

    def wear_in(self, run_time: float) -> float:
        """What it adds to its mould's age, if it takes so long."""
        if self.mould is None:
            return 0.0
        if self.mould.age_in == "time":
            return run_time
        return (
            self.in_progress.wear_left if self.in_progress else wear_of(self.pieces, 0.0, "shots", self.option.cavities)
        )


FRESH = State()
NOTHING_HANDED_OUT = Handout()
_UNTOUCHED = OrderState()


class Hall:
    """The open work of a shop. A line is the hall whose stages have one machine each.

    Operations are numbered from 0: by order, then by sublot, then down what is left of the route. No plan changes the
    numbers. `shop` is the shop as it stands: it has only the open orders, each with its whole quantity, and its
    machines and moulds are available once the setups and services in progress are over.
    """

    def __init__(
        self,
        shop: Shop,
        state: State = FRESH,
        frozen: Sequence[Operation] = (),
        needs_lists: bool = False,
        handout: Handout = NOTHING_HANDED_OUT,
        netting: Netting | None = None,
    ) -> None:
        self.shop, self.state, self.frozen = shop, state, frozen
        """A search begins each machine with its frozen runs, in this order. They are no rule of the floor."""
        self.needs_lists = needs_lists
        """Whether a search must write `runs` even where a sequence would do."""
        self.handout = handout
        self.stages = stages_of(map(vars, shop.machines))
        self.stage_of = {machine: stage for stage, machines in self.stages.items() for machine in machines}
        self.moulds = {mould.name: mould for mould in shop.moulds}
        if state.machines:
            self.shop = shop = self._shop_in_its_state()
            self.moulds = {mould.name: mould for mould in shop.moulds}
        by_name = {machine.name: machine for machine in shop.machines}
        self.machines = {name: by_name[name] for name in self.stage_of}
        """Stage by stage."""
        self.setters = {stage.name: stage.setters for stage in shop.stages if stage.setters}
        self.orders = {
            order.name: order.model_copy(update={"safety": shop.safety})
            if order.safety is None and shop.safety
            else order
            for order in shop.orders
        }
        self.routes: dict[str, list[Visit]] = routes_of(self.stages, map(vars, shop.moulds), map(vars, shop.steps))
        visits = [
            (product, index, visit) for product, route in self.routes.items() for index, visit in enumerate(route)
        ]
        self.visits = {(product, visit.stage): index for product, index, visit in visits}
        self.groups = {(product, visit.stage): visit.options[0].group for product, _, visit in visits}
        self.pins = {(pin.order, self.stage_of[pin.machine]): pin for pin in shop.pins}
        """By order and stage."""
        self.families = families_of(self.routes)
        self.products = {each.name: each for each in shop.products}
        """Those that are kept in stock."""
        self.products |= {name: Product(name=name) for name in self.families if name not in self.products}
        self.changeovers = {
            (row.machine, self.kin(row.from_, row.machine), self.kin(row.to, row.machine)): row
            for row in shop.changeovers
        }
        self._options: dict[tuple[str, str, str | None], Option | None] = {}
        self._rooms: dict[tuple[object, ...], float] = {}
        self.netting: Netting = netting or netted(self)
        self.sublots: dict[str, list[Sublot]] = {
            name: open_sublots(order, self.order_state(name), self.netting.sublots.get(name))
            for name, order in self.orders.items()
        }
        """An order that stock or other orders' jobs will serve has none."""
        self._places: dict[SublotKey, tuple[Sublot, int]] = {}
        """With each sublot, the number that the first operation of its whole route would have."""
        self.operation_count = 0
        for name, order in self.orders.items():
            for sublot in self.sublots[name]:
                self._places[name, sublot.number] = sublot, self.operation_count - sublot.visit
                self.operation_count += len(self.routes[order.product]) - sublot.visit
        self.sublot_count = len(self._places)

    def _shop_in_its_state(self) -> Shop:
        shop, state = self.shop, self.state
        free = {("machine", name): each.available for name, each in state.machines.items()}
        free |= {("mould", name): each.available for name, each in state.moulds.items()}
        for work in state.work:
            for key in (("machine", self.machine_held_by(work) or ""), ("mould", work.mould or "")):
                free[key] = max(free.get(key, 0.0), self.end_of_work(work))

        def update(kind: str, name: str) -> dict[str, object]:
            now = (state.machines if kind == "machine" else state.moulds)[name]
            mounted = {"mounted": now.product, "mounted_mould": now.mould or NO_MOULD} if kind == "machine" else {}
            counters = {"overhaul_age": now.overhaul_age} if kind == "mould" else {}
            return {"age": now.age, "available": free[kind, name], **mounted, **counters}

        return shop.model_copy(
            update={
                "machines": tuple(each.model_copy(update=update("machine", each.name)) for each in shop.machines),
                "moulds": tuple(each.model_copy(update=update("mould", each.name)) for each in shop.moulds),
                "orders": tuple(each for each in shop.orders if each.name not in state.done),
                "pins": tuple(each for each in shop.pins if each.order not in state.done),
            }
        )

    @property
    def now(self) -> float:
        """What lies before is over."""
        return self.state.at

    def with_shop(self, **changes: object) -> "Hall":
        """For changes that leave the operations' numbers as they are."""
        shop = self.shop.model_copy(update=changes)
        books = ([(each.name, each.quantity, each.lot_size) for each in one.orders] for one in (shop, self.shop))
        netting = self.netting if self.products and next(books) == next(books) else None
        return Hall(shop, self.state, self.frozen, self.needs_lists, self.handout, netting)

    def with_frozen(self, frozen: Sequence[Operation], needs_lists: bool = False) -> "Hall":
        return Hall(self.shop, self.state, frozen, needs_lists, self.handout, self.netting)

    def with_handout(self, handout: Handout) -> "Hall":
        return Hall(self.shop, self.state, self.frozen, self.needs_lists, handout, self.netting)

    def with_netting(self, netting: Netting) -> "Hall":
        return Hall(self.shop, self.state, netting=netting)

    @cached_property
    def jobs(self) -> dict[str, Order]:
        """The orders that have sublots."""
        return {name: order for name, order in self.orders.items() if self.sublots[name]}

    def kin(self, product: str, place: str) -> str:
        """What a machine or a stage is set up for when it makes this product. One setup serves a family."""
        is_shared = product in self.families and self.routes[product][0].stage == self.stage_of.get(place, place)
        return self.families[product][0] if is_shared else product

    def may_ride(self, order: str) -> bool:
        """Whether its pieces can come from another product's shots, and then have further to go."""
        return (product := self.orders[order].product) in self.families and len(self.routes[product]) > 1

    def lead_time(self, order: Order) -> float:
        return self.products[order.product].lead_time if order.product in self.products else 0.0

    def cost(self, order: Order, completion: float) -> float:
        if order.name in self.netting.from_stock:
            return 0.0
        if self.shop.lateness == "calendar":
            waited = self.shop.clock.calendar_lateness(order.target if order.safety else order.due, completion)
            return order.cost(
                completion, waited if waited is None else waited.total_seconds() / SECONDS_IN[self.shop.time_unit]
            )
        return order.cost(completion)

    @cached_property
    def has_terms(self) -> bool:
        """Whether an order's cost is more than its two rates times the working time to its own last run."""
        return bool(
            self.products or self.shop.lateness == "calendar" or any(each.late_fee for each in self.shop.orders)
        )

    @cached_property
    def needs_full_replays(self) -> bool:
        """Whether it has rules that the search's sketch and the compiled what-if know only roughly."""
        moulds, steps = self.shop.moulds, self.shop.steps
        has_own_wear = any(each.overhaul_limit for each in moulds) or any(each.startup_scrap for each in steps)
        return bool(self.has_terms or self.shop.benches or has_own_wear)

    @cached_property
    def timetables(self) -> Timetables:
        return self.shop.timetables()

    def is_off_the_machine(self, kind: str, order: str | None, mould: str | None) -> bool:
        """Whether work is a service that blocks only the mould: a start service, or any in the toolroom."""
        if kind not in MOULD_SERVICES or mould is None:
            return False
        return order is None or self.moulds[mould].place_of(kind) == "toolroom"

    def timetable_of(
        self, kind: str, order: str | None, machine: str | None, mould: str | None, needs_setter: bool = True
    ) -> Timetable:
        """The downtime in which a setup, a run or a service pauses."""
        if machine is None or self.is_off_the_machine(kind, order, mould):
            return self.timetables.toolroom
        has_setter = kind == "setup" and needs_setter
        if mould in self.timetables.stopping_moulds and kind in ("run", "setup"):
            return self.timetables.of_work(machine, mould, has_setter)
        return (self.timetables.setup if has_setter else self.timetables.machine)[machine]

    def machine_held_by(self, work: WorkInProgress) -> str | None:
        return None if self.is_off_the_machine(work.kind, work.order, work.mould) else work.machine

    def end_of_work(self, work: WorkInProgress, outages: Sequence[tuple[float, float]] = ()) -> float:
        """It goes on once any stop is over, and pauses in downtime and in these further outages of its machine."""
        if work.kind in STOPS:
            return self.now + work.time_left
        machine, state = self.machine_held_by(work), self.state
        resumes = max(
            state.machines[machine].available if machine else self.now,
            state.moulds[work.mould].available if work.mould else self.now,
        )
        timetable = self.timetable_of(work.kind, work.order, work.machine, work.mould, work.needs_setter).plus(
            outages if machine else ()
        )
        return timetable.end_of(max(resumes, work.start), work.time_left)

    def setups_in_progress(self, stage: str) -> list[WorkInProgress]:
        """Those that keep a setter busy. If the record has more than there are setters, the last to end count."""
        own = (each for each in self.state.work if each.kind == "setup" and each.machine in self.stages[stage])
        own = (each for each in own if each.needs_setter)
        return sorted(own, key=self.end_of_work, reverse=True)[: self.setters.get(stage, 0)]

    @property
    def work_on_benches(self) -> list[WorkInProgress]:
        """The same for the toolroom."""
        own = (each for each in self.state.work if self.is_off_the_machine(each.kind, each.order, each.mould))
        return sorted(own, key=self.end_of_work, reverse=True)[: self.shop.benches or 0]

    def order_state(self, name: str) -> OrderState:
        return self.state.orders.get(name, _UNTOUCHED)

    @cached_property
    def unbegun(self) -> dict[str, Order]:
        """What is left to begin of each order, as an order of its own."""
        rests = {name: rest_of(order, self.order_state(name)) for name, order in self.orders.items()}
        for name, sublots in self.netting.sublots.items():
            sizes = [each.size for each in sublots if not each.visit]
            job = {"quantity": sum(sizes), "lot_size": max(sizes, default=1), "min_lot": None, "max_lot": None}
            rests[name] = self.orders[name].model_copy(update=job) if sizes else None
        return {name: rest for name, rest in rests.items() if rest}

    def left_to_start(self, name: str) -> int:
        """The good pieces that an order lacks, beyond stock and what has begun."""
        return self.netting.left.get(name, self.unbegun[name].quantity if name in self.unbegun else 0)

    def sublots_to_begin(self, name: str) -> list[Sublot]:
        return self.sublots[name][len(self.order_state(name).begun) :]

    def sublots_to_plan(self, name: str, stage: str) -> list[Sublot]:
        """Those that pass the stage, and have not started there."""
        visit = self.visits.get((self.orders[name].product, stage), -1)
        return [each for each in self.sublots[name] if each.next_visit <= visit]

    @cached_property
    def has_begun_sublots(self) -> bool:
        return any(self.order_state(name).begun for name in self.orders)

    @cached_property
    def runs_in_progress(self) -> list[Operation]:
        """They come before all other work, in this order."""
        found = [
            self.operation(order, sublot.number, self.likest_option(order.product, run.machine, run.mould))
            for name, order in self.orders.items()
            for sublot in self.order_state(name).begun
            for run in sublot.in_progress
        ]
        stages = list(self.stages)
        return sorted(
            found, key=lambda run: (stages.index(run.option.stage), run.in_progress and run.in_progress.start)
        )

    def product_of(self, order: str | None) -> str | None:
        """Work in progress may name an order that is done."""
        if order in self.state.done:
            return self.state.done[order or ""].order.product
        return self.orders[order].product if order in self.orders else None

    @cached_property
    def has_choices(self) -> bool:
        """Whether some order has more than one option at a stage, so that a sequence is not enough for a plan."""
        products = {order.product for order in self.shop.orders}
        return any(len(visit.options) > 1 for product in products for visit in self.routes[product])

    @property
    def is_planned_by_sequence(self) -> bool:
        return not (self.has_choices or self.setters or self.pins or self.needs_lists or self.netting.hosts)

    @cached_property
    def machines_of_mould(self) -> dict[str, list[str]]:
        """Where each mould that some step uses can run."""
        found: dict[str, dict[str, None]] = {}
        for option in (option for route in self.routes.values() for visit in route for option in visit.options):
            if option.mould:
                found.setdefault(option.mould, {})[option.machine] = None
        return {mould: list(machines) for mould, machines in found.items()}

    def home_of(self, mould: str | None) -> str | None:
        """The machine of a mould that has only one."""
        machines = self.machines_of_mould.get(mould or "", [])
        return machines[0] if len(machines) == 1 else None

    @cached_property
    def mounted_moulds(self) -> dict[str, str | None]:
        """What is on each machine at the start."""
        named = {name: each.mounted_mould for name, each in self.machines.items() if each.mounted_mould}
        mounted = {name: mould if mould in self.moulds else None for name, mould in named.items()}
        for machine in self.shop.machines:
            if machine.name not in named:
                mould = next((each.mould for each in self.options_on(machine.mounted or "", machine.name)), None)
                mounted[machine.name] = None if mould in mounted.values() else mould
        return mounted

    def visit_of(self, order: str, machine: str) -> int | None:
        """Where a machine's stage comes in an order's route, if it does."""
        return self.visits.get((self.orders[order].product, self.stage_of[machine]))

    def sublot(self, order: str, number: int) -> Sublot | None:
        """None unless it is open."""
        place = self._places.get((order, number))
        return place[0] if place else None

    def is_open(self, order: str, sublot: int, machine: str) -> bool:
        """Whether the sublot has yet to leave that machine's stage."""
        place = self._places.get((order, sublot))
        visit = self.visit_of(order, machine) if place and machine in self.machines else None
        return place is not None and visit is not None and visit >= place[0].visit

    def number_of(self, order: str, sublot: int, machine: str) -> int:
        return self._places[order, sublot][1] + self.visits[self.orders[order].product, self.stage_of[machine]]

    def first_number(self, order: str, sublot: int) -> int:
        """Of the first operation that the sublot has left."""
        own, first = self._places[order, sublot]
        return first + own.visit

    def options_on(self, product: str, machine: str) -> list[Option]:
        visit = self.visits.get((product, self.stage_of[machine]))
        return (
            [] if visit is None else [each for each in self.routes[product][visit].options if each.machine == machine]
        )

    def option(self, product: str, machine: str, mould: str | None) -> Option | None:
        """No mould means the machine's only option, or else the one without a mould."""
        if (key := (product, machine, mould)) not in self._options:
            options = self.options_on(product, machine)
            is_meant = mould is None and len(options) == 1
            self._options[key] = next((each for each in options if is_meant or each.mould == mould), None)
        return self._options[key]

    def likest_option(self, product: str, machine: str, mould: str | None) -> Option:
        """For what the floor has done: this machine and mould, with the times of the option that is most like them."""
        if option := self.option(product, machine, mould):
            return option
        options = self.routes[product][self.visits[product, self.stage_of[machine]]].options
        likest = max(options, key=lambda each: (each.mould == mould, each.machine == machine))
        if mould in (None, likest.mould):
            return likest._replace(machine=machine)
        return likest._replace(machine=machine, mould=mould, cavities=self.moulds[mould or ""].cavities)

    def usable_options(self, order: Order, visit: Visit, size: int) -> list[Option]:
        """Those that keep the order's pin, and that a sublot of this size would not wear out."""
        pin = self.pins.get((order.name, visit.stage))
        return [each for each in visit.options if (not pin or pin.machine == each.machine) and self.room(each) >= size]

    def room(self, option: Option) -> float:
        """The largest sublot that an option can take."""
        limit = self.machines[option.machine].limit
        if (room := self._rooms.get(key := (option.mould, option.unit_time, limit, option[7:]))) is None:
            pieces = largest_size(limit, option.unit_time) if limit else float("inf")
            if mould := self.moulds.get(option.mould or ""):
                least = min(mould.limit, mould.overhaul_limit or mould.limit)
                pieces = min(pieces, largest_size(least, option.unit_time, mould.age_in, option.cavities))
            self._rooms[key] = room = option.largest_size(pieces)
        return room

    def operation(self, order: Order, sublot: int, option: Option, size: int | None = None) -> Operation:
        """A row of the record may name a sublot that the order does not have. Its operation's number means nothing."""
        own, first = self._places.get((order.name, sublot)) or (Sublot(sublot, order.size_of(1)), 0)
        visit, mould = self.visits[order.product, option.stage], self.moulds[option.mould] if option.mould else None
        step = visit - own.visit
        running = own.in_progress[step] if 0 <= step < len(own.in_progress) else None
        return Operation._make(
            (order, sublot, option, mould, size or own.size, visit, first + visit, not step, running, False)
        )

    def operations(self) -> Iterator[Operation]:
        """Every operation by number, with its usual size. Each is on its first option, unless it is in progress."""
        running = {each.number: each for each in self.runs_in_progress}
        for name, order in self.orders.items():
            for sublot in self.sublots[name]:
                for visit in self.routes[order.product][sublot.visit :]:
                    each = self.operation(order, sublot.number, visit.options[0])
                    yield running[each.number] if each.in_progress else each
