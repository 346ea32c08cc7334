"""`log`."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from mouldtwin.api import inputs, options
from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import PathLike, PlansSource, ProgressCallback, ScenarioSource, ShopSource
from twin.basics.errors import InputError
from twin.basics.words import listed
from twin.files.output import prepare_outputs
from twin.files.record.sheet import is_filled_in
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.plan import Plan
from twin.plant.hall import Hall

FORMATS = (".csv", ".xes", ".xes.gz", ".jsonocel", ".xlsx")
MOST_LOGGED_OPERATIONS = 50_000_000


def log(
    shop: ShopSource,
    plans: PlansSource | None = None,
    *,
    out: PathLike,
    plan: int | str = "recommended",
    scenario: ScenarioSource | None = None,
    runs: int | None = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
    at: Time | None = None,
) -> Path:
    """Write the event log of a plan, or of so many `runs` (1) under a scenario.

    The name of `out` chooses the format.
    """
    path = Path(out)
    form = next((suffix for suffix in FORMATS if path.name.lower().endswith(suffix)), None)
    if form is None:
        raise InputError(f"--out {path}: cannot tell the format from this name. End it in {listed(FORMATS, 'or')}")
    if runs not in (None, 1) and scenario is None:
        raise InputError(
            f"--runs {runs}: without a scenario, every run is the same. Add --scenario, or leave out --runs"
        )
    options.check_whole("--seed", seed, 0)
    loaded = inputs.load_shop(shop, at)
    options.check_whole("--runs", runs, 1, MOST_LOGGED_OPERATIONS // max(1, loaded.hall.operation_count))
    hall = (choice := inputs.plans_of(loaded, plans)).hall
    numbers = choice.numbers(plan)
    (chosen,) = choice.runnable(numbers)
    planned = choice.verdict(numbers[0]).activities
    replications = _replications(hall, chosen, planned, scenario, runs or 1, seed, progress)
    prepare_outputs([path], [shop, plans, scenario])
    if form == ".xlsx" and path.exists() and is_filled_in(path):
        raise InputError(
            f"{path}: the floor's figures are filled in here, and would be overwritten. Choose another --out, "
            "or move the file away"
        )
    inputs.warn_of_invalid(choice, numbers)

    if form == ".csv":
        from reports.logs.table import write_csv_log

        write_csv_log(path, hall, replications, scenario is not None)
    elif form == ".xlsx":
        from reports.logs.workbook import write_workbook
        from twin.checks.precedence import Precedence

        source = f" of {Path(*Path(plans).parts[-2:]).as_posix()}" if isinstance(plans, str | os.PathLike) else ""
        name = "The released plan" if inputs.released_unless(loaded, plans) else f"Plan {numbers[0]}{source}"
        write_workbook(path, Precedence(hall, planned), name, replications, scenario is not None)
    elif form == ".jsonocel":
        from reports.logs.ocel import write_ocel

        write_ocel(path, hall, replications)
    else:
        from reports.logs.xes import write_xes

        write_xes(path, hall, replications)
    return path


def _replications(
    hall: Hall,
    plan: Plan,
    planned: Sequence[Activity],
    scenario: ScenarioSource | None,
    runs: int,
    seed: int,
    progress: ProgressCallback | None,
) -> Iterator[tuple[int | None, list[Activity]]]:
    def in_order(activities: Sequence[Activity]) -> list[Activity]:
        return sorted(activities, key=lambda activity: (activity.start, activity.end))

    if scenario is None:
        yield None, in_order(planned)
        return
    from scenarios.disturbances import Disturbances
    from twin.compiled.jit import announcing_compilation

    disturbances = Disturbances(hall, plan, inputs.scenarios_of(hall, scenario)[0], seed)
    with announcing_compilation("the random draws"):
        disturbances.replication(0)
    for run in range(runs):
        yield run + 1, in_order(replay(hall, plan, disturbances.replication(run)))
        if progress:
            progress((run + 1) / runs, f"{run + 1:,} of {runs:,} runs")
