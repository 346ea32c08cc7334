"""`calibrate` and `replan`: following the floor."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from mouldtwin.api import inputs, solving
from mouldtwin.api.inputs import PathLike, PlansSource, Progress, ScenarioSource, ShopSource
from mouldtwin.api.records import Columns, column_map, moment_of, old_plan, progress_of
from optimizer.settings import Algorithm, Engine
from twin.errors import InputError
from twin.files.logs import read_log
from twin.files.output import prepare_outputs
from twin.files.shop_writing import write_shop
from twin.front import Front, PricedPlan
from twin.line import Line
from twin.schedules.drift import expected_completions
from twin.schedules.record import summarised
from twin.schedules.remainder import remainder
from twin.shop import Shop
from twin.validation import priced_if_valid

if TYPE_CHECKING:
    from scenarios.calibration.findings import Calibration


@dataclass(frozen=True)
class Replan:
    """The result of `replan`. Once every sublot has begun, there is no `shop` left and no `front`."""

    at: float
    shop: Shop | None
    front: Front | None
    carrying_on: PricedPlan | None
    """What remains of the plan that was given as `start_from`."""
    settled: dict[str, float]
    """The completion of each order that has dropped out."""


def calibrate(
    shop: ShopSource, logs: PathLike | Sequence[PathLike], *, out: PathLike | None = None, columns: Columns = None
) -> "Calibration":
    """Fit a scenario to what happened, and write it to `out`. `columns` maps our columns to the logs' own headers."""
    from reports.calibration import write_scenario
    from scenarios.calibration.findings import calibration_of
    from scenarios.calibration.observations import Observations

    if out is not None and Path(out).suffix.lower() not in (".toml", ".json"):
        raise InputError(f"--out {out}: a scenario is TOML or JSON. Give a name that ends in .toml or .json")
    line = inputs.line_of(shop)
    paths: list[PathLike] = inputs.listed_sources(logs)
    if out is not None:
        prepare_outputs([Path(out)], [shop, *paths])
    observed = Observations(line)
    with _without_collection():
        for path in dict.fromkeys(map(Path, paths)):
            observed.add(read_log(path, line, column_map(columns)))
    calibration = calibration_of(observed, "calibrated" if out is None else Path(out).stem)
    if not calibration.findings:
        reasons = "".join(f"\n{text}" for text in summarised(observed.unused))
        raise InputError(
            f"{', '.join(map(str, paths))}: no row gives a duration to fit. Check that the log is of this shop{reasons}"
        )
    if out is not None:
        write_scenario(Path(out), calibration)
    return calibration


@contextmanager
def _without_collection() -> Iterator[None]:
    """A long log makes many small objects and no cycles. Looking for cycles would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def replan(
    shop: ShopSource,
    log: PathLike,
    *,
    at: float | date | str,
    out: PathLike | None = None,
    algorithm: Algorithm = "adpde",
    engine: Engine = "simpy",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start_from: PlansSource | None = None,
    plan: int | str = "recommended",
    scenario: ScenarioSource | None = None,
    cv: float | None = None,
    columns: Columns = None,
    progress: Progress | None = None,
) -> Replan:
    """Plan the work that the log leaves at the time `at`. `plan` says which of `start_from` the floor was following."""
    settings = solving.search_settings(algorithm, engine, time_limit, generations, seed, workers, progress)
    line = inputs.line_of(shop)
    state = progress_of(line, log, columns, moment_of(line, at))
    followed = None if start_from is None else old_plan(line, start_from, plan)
    scenarios = solving.one_scenario(line, scenario, cv)
    settled = expected_completions(line, None, state)
    folder = None if out is None else Path(out)
    outputs = [folder / name for name in ("shop.json", *solving.OUTPUTS)] if folder else []
    prepare_outputs(outputs, [shop, log, start_from, scenario])
    if state.left is None:
        for stale in outputs:  # or an earlier run's plans would pass for this one's
            stale.unlink(missing_ok=True)
        return Replan(state.at, None, None, None, settled)

    left = Line(state.left, line.habits)
    carrying_on = priced_if_valid(left, remainder(line, left, followed, state)) if followed else None
    if folder:
        write_shop(folder / "shop.json", left)
    front = solving.search_and_write(
        left, replace(settings, start_from=[carrying_on] if carrying_on else []), scenarios, folder
    )
    return Replan(state.at, state.left, front, carrying_on, settled)
