"""A workbook for the floor: the orders, dispatch lists for toolroom, setters and machines, and the log."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from reports.logs import Replications, lists
from reports.logs.own_columns import own_cells, own_headers
from reports.logs.printing import Box, Issue, Printer
from reports.logs.table import log_headers, log_rows
from twin.analysis.outlook import stock_outlook
from twin.checks.precedence import Precedence
from twin.files.record.signoff import ENDED, GOOD, IN_THE_RECORD, SCRAP, SIGNED, STARTED, line_key, sheet_key
from twin.files.shop.columns import LIST_SHEETS
from twin.files.spreadsheets import spreadsheet
from twin.files.tables.grids import plain_name
from twin.plans.activity import Activity

OWN_ON_A_LIST, OWN_ON_THE_ORDERS = 2, 4
"""How many of the user's own columns are printed. More would make the type too small, so they stand beside the page."""
_COUNT = "Good and Scrap: the pieces of this line only. Times need a date."
_SIGN = "Sign what is done. Times need a date."


def write_workbook(path: Path, plan: Precedence, name: str, replications: Replications, is_replicated: bool) -> None:
    """`name` says which plan it is."""
    hall, hours = plan.hall, plan.hall.shop.clock.working_time
    now = datetime.now(hours.zone) if hours else datetime.now().astimezone()
    with spreadsheet(path, streamed=True) as book:
        printer = Printer(book, Issue(hall.shop.name, name, now))
        sheets = _Sheets(printer, plan)
        sheets.add_orders()
        sheets.add_stock()
        sheets.add_services_and_setups()
        sheets.add_machines()
        printer.stamp(book.add_table("Log", log_headers(hall, is_replicated), log_rows(hall, replications)))


class _Sheets:
    def __init__(self, printer: Printer, plan: Precedence) -> None:
        self._printer, self._plan, self._hall = printer, plan, plan.hall
        shop = plan.hall.shop
        self._unit = f" ({shop.clock.unit})"
        self._at = "" if shop.calendar else self._unit
        self._times = [f"Start{self._at}", f"End{self._at}"]
        shown = "d mmm hh:mm" if shop.calendar else "General"
        self._signoff = [Box(STARTED + self._at, 13, shown), Box(ENDED + self._at, 13, shown), Box(SIGNED, 10)]
        self._turns, self._own = (
            {_identity(each): turn for turn, each in enumerate(plan.activities)},
            own_cells(plan.hall),
        )

    def add_orders(self) -> None:
        ours = ["Order", "Product", "Quantity", f"Due{self._at}", f"Done{self._at}", f"Late by{self._unit}"]
        ours += ["Late on the calendar"] * bool(self._hall.shop.calendar) + ["Cost", "Why"]
        ours += ["Made", "Under way", "Left to start"] * bool(self._hall.state.orders)
        own = list(own_headers(self._hall, ours).values())
        rows = ([*row, *self._own[str(row[0])]] for row in lists.orders(self._plan))
        self._printer.add_list("Orders", ours + own, rows, len(own[OWN_ON_THE_ORDERS:]))

    def add_stock(self) -> None:
        if self._hall.products:
            products = stock_outlook(self._hall, self._plan.activities)
            rows = ([*each[:4], max(0, -each.lowest), each.surplus] for each in products)
            self._printer.add_list(
                "Stock", ["Product", "At start", "To come", "Called off", "Most owed", "Surplus"], rows
            )

    def add_services_and_setups(self) -> None:
        hall, plan = self._hall, self._plan
        life = ["After order", "Sublot", "Age", "Limit", "Life used (%)"]
        headers = [
            *["Activity"] * lists.has_overhauls(hall),
            "Mould",
            "Machine",
            "Where",
            *life,
            "Next on",
            f"Needed{self._at}",
        ]
        self._add_to_sign("Toolroom", "service", headers, lists.services(plan))
        if hall.setters or hall.has_choices:
            headers = ["Setter", "Stage", "Machine", "Mould off", "Mould on", "Mould from", "Last product", "Product"]
            rows = lists.setups(plan)
            self._add_to_sign("Setters", "setup", [*headers, "Order", "Waits for", f"Slack{self._unit}"], rows)
        if any(machine.limit for machine in hall.machines.values()):
            self._add_to_sign("Machine services", "machine service", ["Machine", *life], lists.machine_services(plan))

    def add_machines(self) -> None:
        hall = self._hall
        indices: dict[str, list[int]] = {name: [] for name in hall.machines}
        for index, each in enumerate(self._plan.activities):
            if each.machine and not each.is_start_service:
                indices[each.machine].append(index)
        ours = [*self._times, "Activity", "Order", "Sublot", "Pieces", "Product", "Mould"]
        ours += [*["Shots", "Expected bad"] * lists.has_yields(hall), "Waits for", f"Slack{self._unit}"]
        boxes = [Box(GOOD, 10), Box(SCRAP, 8), *self._signoff]
        own = list(own_headers(hall, [*ours, SIGNED, STARTED, ENDED, "mouldtwin"]).values())
        for machine in hall.machines:
            rows = []
            for each, row in lists.dispatch_list(self._plan, indices[machine]):
                texts, (*to_sign, key) = self._own.get(each.order, self._own[None]), self._to_sign(each)
                counts = [to_sign[0] if each.kind == "run" else None] * 2
                to_sign = [None] * 3 if each.is_off_the_machine(hall) else to_sign  # the toolroom signs for that
                rows.append([*row, *texts[:OWN_ON_A_LIST], *counts, *to_sign, *texts[OWN_ON_A_LIST:], key])
            self._printer.add_list(
                f"{machine} (machine)" if plain_name(machine) in ("log", "schedule", *LIST_SHEETS) else machine,
                [*ours, *own[:OWN_ON_A_LIST], *boxes, *own[OWN_ON_A_LIST:], self._key("run", machine)],
                rows,
                len(own[OWN_ON_A_LIST:]) + 1,
                _COUNT,
            )

    def _add_to_sign(
        self, name: str, activity: str, headers: Sequence[str], rows: Iterable[tuple[Activity, list[object]]]
    ) -> None:
        columns: list[str | Box] = [*self._times, *headers, *self._signoff, self._key(activity)]
        self._printer.add_list(name, columns, ([*row, *self._to_sign(each)] for each, row in rows), 1, _SIGN)

    def _key(self, activity: str, machine: str | None = None) -> str:
        return sheet_key(self._hall.now if self._hall.state.machines else None, activity, machine)

    def _to_sign(self, each: Activity) -> list[object]:
        """The boxes for the times and the signature, and the key."""
        turn, sublot = self._turns.get(_identity(each), 0), each.sublot
        if each.in_progress and (each.kind == "run" or each.start < self._hall.now):
            return [None, None, IN_THE_RECORD, line_key(turn, sublot, is_recorded=True)]
        return [True, True, True, line_key(turn, sublot)]


def _identity(each: Activity) -> object:
    """The lines for a family's products share their run's."""
    return (each.machine, each.start, each.end) if each.kind == "run" and each.duration > 0 else id(each)
