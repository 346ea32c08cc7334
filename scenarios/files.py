"""Read a scenario, and check it against the shop."""

from collections.abc import Iterator
from pathlib import Path

from scenarios.scenario import EVERY_MACHINE, Scenario, Variation
from twin.basics.checked import document_locator
from twin.basics.errors import InputError, Locator, Problem, raise_problems, unknown_name
from twin.basics.fields import SECONDS_IN
from twin.basics.words import number, quoted
from twin.files.documents import read_document
from twin.plant.hall import Hall
from twin.time.working_time import WorkingTime, with_working_times

MOST_STOPS_PER_RUN = 1000
TIMES = {
    "variation": ("time",),
    "breakdowns": ("mtbf", "mttr"),
    "mould_failures": ("repair",),
    "outages": ("start", "end"),
}


def read_scenario(path: Path, hall: Hall) -> Scenario:
    if path.suffix.lower() not in (".toml", ".json") and path.exists():
        raise InputError(f"{path}: cannot tell what kind of scenario file this is. Give a .toml or .json file")
    document = read_document(path, may_be_empty=True)
    locate = document_locator(str(path), document)
    if isinstance(document, dict):
        document.setdefault("name", path.stem)
        unit = next((each for each in SECONDS_IN if each == document.get("time_unit")), hall.shop.time_unit)
        working_time = WorkingTime(hall.shop.calendar, unit) if hall.shop.calendar else None
        document = with_working_times(document, {"outages": ("start", "end")}, working_time)
    return fitted(Scenario.parse(document, locate), hall, locate)


def fitted(scenario: Scenario, hall: Hall, locate: Locator) -> Scenario:
    """The scenario in the shop's unit of time, once all that it names is found in the shop."""
    if scenario.fitted:
        scenario = _without_strangers(scenario, hall)
    factor = SECONDS_IN[scenario.time_unit or hall.shop.time_unit] / SECONDS_IN[hall.shop.time_unit]
    tables = {
        table: tuple(
            row.model_copy(update={key: time * factor for key in keys if (time := getattr(row, key)) is not None})
            for row in getattr(scenario, table)
        )
        for table, keys in TIMES.items()
    }
    tables["variation"] = tuple(_allowing_for_cavities_once(row, hall) for row in tables["variation"])
    scenario = scenario.model_copy(update={**tables, "time_unit": None})
    raise_problems(list(_unknown_names(scenario, hall)) or _endless_stops(scenario, hall), locate)
    return scenario


def _allowing_for_cavities_once(row: Variation, hall: Hall) -> Variation:
    """A plant's planned times follow the blocked cavities already."""
    steps = [step for step in hall.shop.steps if row.cavities and step.mould == row.mould and step.cavities]
    if not (steps and row.cavities):
        return row
    return row.model_copy(
        update={"scale": row.scale * row.cavities / hall.moulds[row.mould or ""].cavities, "cavities": None}
    )


def machines_in(hall: Hall, place: str) -> list[str]:
    """A scenario may name a machine, a stage, or all machines."""
    return [place] if place in hall.machines else hall.stages.get(place, list(hall.machines))


def _without_strangers(scenario: Scenario, hall: Hall) -> Scenario:
    strangers = {problem.path[:2] for problem in _unknown_names(scenario, hall)}
    return scenario.model_copy(
        update={
            table: tuple(row for index, row in enumerate(getattr(scenario, table)) if (table, index) not in strangers)
            for table in TIMES
        }
    )


def _unknown_names(scenario: Scenario, hall: Hall) -> Iterator[Problem]:
    names = {"machine": {**hall.machines, **hall.stages}, "product": hall.routes, "mould": hall.moulds}
    for table in TIMES:
        for index, row in enumerate(getattr(scenario, table)):
            for key, known in names.items():
                name = getattr(row, key, None)
                if name is not None and name not in known and (key, name) != ("machine", EVERY_MACHINE):  # type: ignore[operator]
                    yield unknown_name((table, index, key), key, name, known, "Name one that the shop has")  # type: ignore[arg-type]
    for index, row in enumerate(scenario.variation):
        if (
            row.machine in names["machine"]  # type: ignore[operator]
            and row.product in hall.routes
            and not any(hall.options_on(row.product, name) for name in machines_in(hall, row.machine or ""))
        ):
            message = f"product {quoted(row.product)} has no step on {quoted(row.machine)}. Change or remove one filter"
            yield Problem(("variation", index, "product"), message)
        elif (
            row.mould in hall.moulds
            and row.product in hall.routes
            and all(each.mould != row.mould for visit in hall.routes[row.product] for each in visit.options)
        ):
            message = f"product {quoted(row.product)} has no step with {quoted(row.mould)}. Change or remove one filter"
            yield Problem(("variation", index, "mould"), message)


def _endless_stops(scenario: Scenario, hall: Hall) -> Iterator[Problem]:
    """A slip of the unit can make a replay take for ever."""
    longest = dict.fromkeys(hall.machines, 0.0)
    for order in hall.shop.orders:
        for step in (option for visit in hall.routes[order.product] for option in visit.options):
            longest[step.machine] = max(longest[step.machine], order.size_of(1) * step.unit_time)
    too_often = f"would stop one run more than {MOST_STOPS_PER_RUN:,} times"
    for index, breakdown in enumerate(scenario.breakdowns):
        if max(longest[name] for name in machines_in(hall, breakdown.machine)) > MOST_STOPS_PER_RUN * breakdown.mtbf:
            yield Problem(
                ("breakdowns", index, "mtbf"),
                f"{number(breakdown.mtbf)} {too_often}. Give it in {hall.shop.clock.unit}",
            )
    for index, failure in enumerate(scenario.mould_failures):
        if failure.life * MOST_STOPS_PER_RUN < 1:
            yield Problem(
                ("mould_failures", index, "life"),
                f"{number(failure.life)} {too_often}. Give it as a multiple of the limit",
            )
