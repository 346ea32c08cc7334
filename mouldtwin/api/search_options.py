"""The options of every function that searches for plans."""

from datetime import date
from typing import TypedDict, get_args

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PlansSource, ProgressCallback, ScenarioSource
from mouldtwin.api.options import check_choice, check_seconds, check_whole, worker_count
from mouldtwin.signatures import SEARCH_DEFAULTS, with_options
from optimizer.evolution.paper import T
from optimizer.local.settings import Algorithm, Engine, Settings
from scenarios.scenario import Scenario
from twin.basics.errors import InputError
from twin.basics.extras import require
from twin.plant.hall import Hall
from twin.runtime.budget import Budget

DEFAULT_TIME_LIMIT = 30.0


class SearchOptions(TypedDict, total=False):
    algorithm: Algorithm
    engine: Engine
    time_limit: float | None
    generations: int | None
    seed: int
    workers: int | None
    start_from: PlansSource | None
    plan: int | str
    freeze: float | date | str | None
    scenario: ScenarioSource | None
    cv: float | None
    progress: ProgressCallback | None


with_search_options = with_options(SearchOptions.__annotations__, SEARCH_DEFAULTS)


def search_settings(options: SearchOptions, began: float | None = None) -> Settings:
    """Check the options, and start the clock. A command gives the time at which it `began` to load the libraries."""
    given = {**SEARCH_DEFAULTS, **options}
    algorithm, engine, seed = given["algorithm"], given["engine"], given["seed"]
    time_limit, generations = given["time_limit"], given["generations"]
    check_choice("--algorithm", algorithm, get_args(Algorithm))
    check_choice("--engine", engine, get_args(Engine))
    check_seconds("--time-limit", time_limit)
    check_whole("--generations", generations, 0)
    check_whole("--seed", seed, 0)
    if algorithm == "nsga2":
        require("pymoo", "nsga2", "nsga2")
    if time_limit is None and generations is None:
        time_limit, generations = DEFAULT_TIME_LIMIT, None if algorithm == "adpde" else T
    budget = Budget(time_limit, generations)
    if began is not None:
        budget.charge_loading(began)
    return Settings(budget, algorithm, engine, seed, worker_count(given["workers"]), on_progress=given["progress"])


def one_scenario(hall: Hall, options: SearchOptions) -> list[Scenario]:
    if len(scenarios := inputs.scenarios_of(hall, options.get("scenario"), options.get("cv"))) > 1:
        raise InputError("--scenario and --cv: a search takes one scenario. Leave out one of them")
    return scenarios
