"""Arguments and options that several commands share."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mouldtwin.signatures import SEARCH_DEFAULTS, with_options

ShopPath = Annotated[
    Path,
    Argument(
        metavar="SHOP", help="A .plant, .xlsx, .toml or .json file, or a folder of CSV files.", show_default=False
    ),
]
PlantPath = Annotated[Path, Argument(metavar="PLANT", help="A file whose name ends in .plant.", show_default=False)]
_PLANS_HELP = "A plans file or a bare plan. Or a table: a timed schedule, or your own list for each machine."
PlansPath = Annotated[Path, Argument(metavar="PLANS", help=_PLANS_HELP, show_default=False)]
PlansOrReleased = Annotated[
    Path | None,
    Argument(metavar="[PLANS]", help=f"{_PLANS_HELP} For a plant, by default the released plan.", show_default=False),
]
At = Annotated[
    str | None, Option(metavar="TIME", help="For a plant: the moment to read it at.  [default: its latest update]")
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write to.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
OnePlan = Annotated[str, Option("--plan", metavar="P", help="A plan's number, recommended, cheapest or balanced.")]
AnyPlans = Annotated[
    str, Option("--plan", metavar="P", help="A plan's number, recommended, cheapest, balanced or all.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random numbers.")]
Workers = Annotated[int | None, Option(metavar="N", help="How many cores to use.  [default: all]")]
Algorithm = Annotated[
    str, Option(metavar="adpde|paper|nsga2", help="Our ADPDE, the one in the paper, or pymoo's NSGA-II.")
]
Engine = Annotated[str, Option(metavar="simpy|compiled", help="What prices the candidates. Both give the same plans.")]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Seconds to search for.  [default: 30, unless --generations is given]")
]
Generations = Annotated[
    int | None, Option(metavar="N", help="Stop after so many generations. With --seed, this repeats a run exactly.")
]
StartFrom = Annotated[
    Path | None,
    Option(
        metavar="PLANS",
        help="Plans to continue from, even for older orders. A plant starts from its released plan, unless given none.",
    ),
]
FollowedPlan = Annotated[
    str,
    Option(
        "--plan", metavar="P", help="Which of those the floor follows: a number, recommended, cheapest or balanced."
    ),
]
Freeze = Annotated[
    str | None,
    Option(metavar="TIME", help="Keep the runs that the old plan starts before this number, or date and time."),
]
SCENARIO_HELP = "A scenario file, or normal-week, bad-week or one-fitter."
OneScenario = Annotated[Path | None, Option("--scenario", metavar="FILE", help=SCENARIO_HELP)]
Cv = Annotated[
    float | None, Option("--cv", metavar="X", help="A scenario of lognormal run times with this spread, such as 0.2.")
]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there.")]
Columns = Annotated[
    list[str] | None,
    Option(metavar="OURS=THEIRS,...", help='Your files\' own headers, as in "order=Job No,start=Begin".'),
]


with_search_options = with_options(
    {
        "algorithm": Algorithm,
        "engine": Engine,
        "time_limit": TimeLimit,
        "generations": Generations,
        "seed": Seed,
        "workers": Workers,
        "start_from": StartFrom,
        "plan": FollowedPlan,
        "freeze": Freeze,
        "scenario": OneScenario,
        "cv": Cv,
    },
    SEARCH_DEFAULTS,
)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))
