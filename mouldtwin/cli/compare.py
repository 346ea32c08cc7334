"""`mouldtwin compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mouldtwin
from mouldtwin.cli import options as o


def compare(
    out: o.OutFolder,
    shops: Annotated[
        list[Path] | None, Argument(metavar="[SHOP]...", help="By default, six shops of the paper's classes.")
    ] = None,
    algorithms: Annotated[str, Option(metavar="A,B", help="Any of adpde, paper and nsga2.")] = "paper,nsga2",
    runs: Annotated[int, Option(metavar="N", help="Runs of each algorithm on each shop.")] = 20,
    engine: o.Engine = "compiled",
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each run.")] = None,
    generations: Annotated[
        int | None, Option(metavar="N", help="For each run.  [default: 1000, or 20 for adpde]")
    ] = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    at: o.At = None,
) -> None:
    """Repeat the paper's experiment: its tables and its figure."""
    from reports.terminal.screen import progress_bar, say, show_table

    with progress_bar() as progress:
        comparison = mouldtwin.compare(
            shops or (),
            algorithms=algorithms,
            runs=runs,
            out=out,
            engine=engine,  # type: ignore[arg-type]
            time_limit=time_limit,
            generations=generations,
            seed=seed,
            workers=workers,
            cluster=cluster,
            progress=progress,
            at=at,
        )
    for table in comparison.tables():
        say(f"{table.title}\n", "bold")
        show_table(table.headers, table.rows, "l" + "r" * (len(table.headers) - 1))
        say()
    say(f"Tables: {out / 'compare.md'}\nFigure: {out / 'fronts.png'}\nEvery run: {out / 'compare.json'}")
