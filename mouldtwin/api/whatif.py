"""`whatif`."""

from collections.abc import Sequence
from pathlib import Path

from mouldtwin.api import inputs, options
from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import PathLike, PlansSource, ProgressCallback, ScenarioSource, ShopSource
from scenarios.bundled import NAMED_SCENARIOS
from scenarios.evaluator import ScenarioEvaluator
from scenarios.results import WhatIf
from scenarios.samples import Study
from scenarios.scenario import Scenario, is_compiled
from scenarios.whatif import MOST_RUNS, Stress
from twin.basics.errors import InputError
from twin.basics.words import listed
from twin.checks.judged_plans import JudgedPlans
from twin.compiled.jit import announcing_compilation
from twin.files.output import prepare_outputs, warn_of_leftovers
from twin.files.staging import together


def whatif(
    shop: ShopSource,
    plans: PlansSource | None = None,
    scenarios: ScenarioSource | Sequence[ScenarioSource] = (),
    *,
    plan: int | str = "recommended",
    cv: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    drivers: bool = True,
    out: PathLike | None = None,
    progress: ProgressCallback | None = None,
    at: Time | None = None,
) -> WhatIf:
    """Replay plans many times under scenarios: files, bundled names or objects. `cv` adds lognormal run times.

    Without `runs`, it goes on until each mean penalty is known within 1%, or a cap is reached.
    """
    options.check_whole("--runs", runs, 1, MOST_RUNS)
    options.check_whole("--seed", seed, 0)
    loaded = inputs.load_shop(shop, at)
    hall = loaded.hall
    choice = inputs.plans_of(loaded, plans)
    numbers = choice.numbers(plan, allow_all=True)
    if not (found := inputs.scenarios_of(hall, scenarios, cv)):
        raise InputError(
            f"SCENARIO: none was given. Name a scenario file, {listed(list(NAMED_SCENARIOS), 'or')}, or give --cv 0.2"
        )
    if out is not None:
        from reports.whatif_files import refuse_other_tables, whatif_outputs, write_whatif

        prepare_outputs(whatif_outputs(Path(out)), [shop, plans, *inputs.listed_sources(scenarios)])
        refuse_other_tables(Path(out))
    inputs.warn_of_invalid(choice, numbers)
    study = stress(
        choice,
        numbers,
        found,
        runs=runs,
        seed=seed,
        workers=workers,
        cluster=cluster,
        drivers=drivers,
        progress=progress,
    )
    if out is not None:
        with together() as written:
            write_whatif(Path(out), hall, study)
        warn_of_leftovers(
            (path for path in whatif_outputs(Path(out)) if path not in written), "This study has no such picture"
        )
    return study


def stress(
    choice: JudgedPlans,
    numbers: Sequence[int],
    scenarios: Sequence[Scenario],
    *,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    drivers: bool = True,
    focus: int | None = None,
    effort: float = 1.0,
    progress: ProgressCallback | None = None,
) -> WhatIf:
    study = Study(choice.hall, choice.runnable(numbers), seed)
    planned = [choice.verdict(number).penalty or 0.0 for number in numbers]
    with options.workers_for(study, workers, cluster, all(is_compiled(study.hall, each) for each in scenarios)) as pool:
        with announcing_compilation("the replay under a scenario"):
            for scenario in scenarios:
                ScenarioEvaluator(choice.hall, scenario, seed, 1).load()
        return Stress(pool, numbers, planned, scenarios, effort, progress).run(runs, choice.recommended, focus, drivers)
