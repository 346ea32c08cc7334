"""`mouldtwin whatif`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mouldtwin
from mouldtwin.cli import options as o


def whatif(
    shop: o.ShopPath,
    plans: o.PlansOrReleased = None,
    scenarios: Annotated[list[Path] | None, Argument(metavar="[SCENARIO]...", help=o.SCENARIO_HELP)] = None,
    plan: o.AnyPlans = "recommended",
    cv: o.Cv = None,
    runs: Annotated[
        int | None, Option(metavar="N", help="[default: until the mean penalty is known within 1%, up to 20,000]")
    ] = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    drivers: Annotated[
        bool | None, Option(help="Find what drives the loss.  [default: yes, but not for --json alone]")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the results, every run and plots there.")] = None,
    at: o.At = None,
    as_json: o.AsJson = False,
) -> None:
    """See how plans hold up when things go wrong."""
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.screen import progress_bar, say, say_next
    from reports.terminal.whatif import show_whatif
    from scenarios.bundled import NAMED_SCENARIOS
    from twin.store.database import is_a_plant

    file = ShopFile(shop, at)
    if is_a_plant(shop) and plans and (plans.suffix.lower() == ".toml" or str(plans) in NAMED_SCENARIOS):
        scenarios = [plans, *(scenarios or ())]
        plans = None
    with progress_bar() as progress:
        study = mouldtwin.whatif(
            file,
            plans,
            scenarios or (),
            plan=plan,
            cv=cv,
            runs=runs,
            seed=seed,
            workers=workers,
            cluster=cluster,
            drivers=(not as_json or out is not None) if drivers is None else drivers,
            out=out,
            progress=progress,
        )
    if as_json:
        o.print_json(study.to_dict())
        return
    show_whatif(file.hall, study)
    if out:
        say(f"\nResults, runs and plots: {out}")
    say_next("solve", shop, *(["--scenario", scenarios[0]] if scenarios else ["--cv", cv]), "--out", "robust")
