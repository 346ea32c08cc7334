"""Read a scenario, and check it against the shop."""

from collections.abc import Iterator
from pathlib import Path

from scenarios.scenario import EVERY_MACHINE, Scenario
from twin.errors import InputError, Locator, Problem, raise_problems, unknown_name
from twin.fields import SECONDS_IN
from twin.files.documents import read_document
from twin.line import Line
from twin.records import document_locator
from twin.words import number, quoted
from twin.working_time import WorkingTime, with_working_times

MOST_STOPS_PER_RUN = 1000


def read_scenario(path: Path, line: Line) -> Scenario:
    if path.suffix.lower() not in (".toml", ".json") and path.exists():
        raise InputError(f"{path}: cannot tell what kind of scenario file this is. Give a .toml or .json file")
    document = read_document(path, may_be_empty=True)
    locate = document_locator(str(path), document)
    if isinstance(document, dict):
        document.setdefault("name", path.stem)
        unit = next((each for each in SECONDS_IN if each == document.get("time_unit")), line.shop.time_unit)
        working_time = WorkingTime(line.shop.calendar, unit) if line.shop.calendar else None
        document = with_working_times(document, {"outages": ("start", "end")}, working_time)
    return fitted(Scenario.parse(document, locate), line, locate)


def fitted(scenario: Scenario, line: Line, locate: Locator) -> Scenario:
    """The scenario in the shop's unit of time, once all that it names is found in the shop."""
    factor = SECONDS_IN[scenario.time_unit or line.shop.time_unit] / SECONDS_IN[line.shop.time_unit]
    times = {"breakdowns": ("mtbf", "mttr"), "mould_failures": ("repair",), "outages": ("start", "end")}
    tables = {
        table: tuple(
            row.model_copy(update={key: getattr(row, key) * factor for key in keys}) for row in getattr(scenario, table)
        )
        for table, keys in times.items()
    }
    scenario = scenario.model_copy(update={**tables, "time_unit": None})
    raise_problems(list(_unknown_names(scenario, line)) or _endless_stops(scenario, line), locate)
    return scenario


def _unknown_names(scenario: Scenario, line: Line) -> Iterator[Problem]:
    names = {"machine": line.machines, "product": line.routes, "mould": line.moulds}
    for table in ("variation", "breakdowns", "mould_failures", "outages"):
        for index, row in enumerate(getattr(scenario, table)):
            for key, known in names.items():
                name = getattr(row, key, None)
                if name is not None and name not in known and (key, name) != ("machine", EVERY_MACHINE):  # type: ignore[operator]
                    yield unknown_name((table, index, key), key, name, known, "Name one that the shop has")  # type: ignore[arg-type]
    for index, row in enumerate(scenario.variation):
        if (
            row.machine in line.machines
            and row.product in line.routes
            and (row.product, row.machine) not in line.stages
        ):
            message = f"product {quoted(row.product)} has no step on {quoted(row.machine)}. Change or remove one filter"
            yield Problem(("variation", index, "product"), message)


def _endless_stops(scenario: Scenario, line: Line) -> Iterator[Problem]:
    """A slip of the unit can make a replay take for ever."""
    longest = dict.fromkeys(line.machines, 0.0)
    for order in line.shop.orders:
        for step in line.routes[order.product]:
            longest[step.machine] = max(longest[step.machine], order.size_of(1) * step.unit_time)
    too_often = f"would stop one run more than {MOST_STOPS_PER_RUN:,} times"
    for index, breakdown in enumerate(scenario.breakdowns):
        if longest.get(breakdown.machine, max(longest.values())) > MOST_STOPS_PER_RUN * breakdown.mtbf:
            yield Problem(
                ("breakdowns", index, "mtbf"), f"{number(breakdown.mtbf)} {too_often}. Give it in {line.clock.unit}"
            )
    for index, failure in enumerate(scenario.mould_failures):
        if failure.life * MOST_STOPS_PER_RUN < 1:
            yield Problem(
                ("mould_failures", index, "life"),
                f"{number(failure.life)} {too_often}. Give it as a multiple of the limit",
            )
