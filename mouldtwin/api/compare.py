"""`compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast, get_args

from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import (
    PathLike,
    ProgressCallback,
    ShopSource,
    listed_sources,
    load_shop,
    refuse_a_shop_with_no_runs,
)
from mouldtwin.api.options import check_choice, check_whole, workers_for
from mouldtwin.api.search_options import SearchOptions, search_settings
from optimizer.comparison import Comparison, Experiment, run_once
from optimizer.local.annealer import annealer_for
from optimizer.local.encoding import Encoding
from optimizer.local.settings import Algorithm, Engine
from reports.markdown import markdown_table
from scenarios.bundled import PAPER_SHOPS
from twin.basics.words import distinct
from twin.files.output import json_text, prepare_outputs, write_text
from twin.files.staging import together
from twin.runtime.budget import Budget

MOST_RUNS = 10_000
OUTPUTS = ("compare.json", "compare.md", "fronts.png", "fronts.svg")


def compare(
    shops: ShopSource | Sequence[ShopSource] = (),
    *,
    algorithms: str | Sequence[str] = ("paper", "nsga2"),
    runs: int = 20,
    out: PathLike | None = None,
    engine: Engine = "compiled",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: ProgressCallback | None = None,
    at: Time | None = None,
) -> Comparison:
    """Repeat the paper's experiment: on these shops, or else on six of its classes. Each run has one core."""
    names = list(
        dict.fromkeys(name.strip() for name in (algorithms.split(",") if isinstance(algorithms, str) else algorithms))
    )
    for name in names or [""]:
        check_choice("--algorithms", name, get_args(Algorithm))
        search_settings(
            SearchOptions(
                algorithm=cast(Algorithm, name),
                engine=engine,
                time_limit=time_limit,
                generations=generations,
                seed=seed,
                workers=workers,
            )
        )
    check_whole("--runs", runs, 1, MOST_RUNS)
    sources: list[ShopSource] = listed_sources(shops) or list(PAPER_SHOPS)
    read = [load_shop(shop, at).hall for shop in sources]
    for hall in read:
        refuse_a_shop_with_no_runs(hall)
    halls = dict(zip(distinct(hall.shop.name for hall in read), read, strict=True))
    if out is not None:
        prepare_outputs([Path(out, name) for name in OUTPUTS], sources)
    if engine == "compiled" or "adpde" in names:
        annealer_for(Encoding(read[0]), Budget())  # compile here, once

    tasks = [(shop, cast(Algorithm, name), seed + run) for shop in halls for name in names for run in range(runs)]
    done = []
    with workers_for(Experiment(halls, engine, time_limit, generations), workers, cluster) as pool:
        for run in pool.map(run_once, tasks):
            done.append(run)
            if progress:
                progress(len(done) / len(tasks), f"{len(done):,} of {len(tasks):,} runs")
    comparison = Comparison(tuple(done))
    if out is not None:
        with together(precious=[Path(out, "compare.json")]):
            _write(comparison, Path(out))
    return comparison


def _write(comparison: Comparison, out: Path) -> None:
    from reports.charts.canvas import save, styled
    from reports.charts.comparison import fronts_chart

    write_text(out / "compare.json", json_text(comparison.to_dict()) + "\n")
    write_text(out / "compare.md", "\n".join(map(markdown_table, comparison.tables())))
    with styled():
        save(fronts_chart(comparison.typical_fronts()), out / "fronts")
