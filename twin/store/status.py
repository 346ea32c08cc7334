"""Where a plant stands, in figures."""

from twin.store.account import MachineStatus, MouldStatus, OrderStatus, Status
from twin.store.ledger import Ledger
from twin.store.loaded import LoadedPlant, doubts_of
from twin.store.rows import StatedValue


def status_of(ledger: Ledger, plant: LoadedPlant) -> Status:
    hall, found = plant.hall, plant.derived
    state, over = hall.state, OrderStatus(0, True)
    orders = {name: OrderStatus(hall.left_to_start(name), False) for name in hall.orders}
    stepless = found.book.booked.keys() - found.book.totals.keys()
    closed = (*state.done, *sorted(stepless), *ledger.closed_orders(ledger.in_force(found.at)))
    orders |= {name: over for name in closed if name not in orders}
    places = {each.mould: name for name, each in state.machines.items()}
    counts = ledger.rows(StatedValue, "key = 'stock' AND at <= ?", found.at)
    return Status(
        float(state.at),
        found.master.moment(found.at),
        orders,
        {name: MouldStatus(round(each.age, 6), places.get(name)) for name, each in state.moulds.items()},
        {name: MachineStatus(round(each.age, 6), each.mould) for name, each in state.machines.items()},
        {each.name: int(each.value or 0) for each in sorted(counts, key=lambda each: each.at)}
        | {name: each.stock for name, each in hall.products.items()},
        tuple(doubts_of(ledger, found)),
    )
