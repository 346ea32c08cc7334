"""From single activities to the rows of a scenario, each with the evidence behind it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import stats

from scenarios.calibration.fitting import differs, fit, repair_cv, tidy, wild_ones
from scenarios.calibration.observations import Observation, Observations
from scenarios.calibration.results import Finding, bias_in_words
from scenarios.scenario import Breakdown, Timed, Variation
from scenarios.statistics import mean_of
from twin.basics.words import counted, listed, number
from twin.plant.hall import Hall
from twin.record.remarks import Remark

LEAST_FOR_A_MACHINE = 8
LEAST_FOR_A_PRODUCT = 15
LEAST_BREAKDOWNS = 4


def without_outliers(kind: Timed, observations: list[Observation], outliers: list[Remark]) -> list[Observation]:
    """The wild ones are added to `outliers`."""
    kept = []
    for group in _grouped(observations, "machine").values():
        for each, is_wild in zip(group, wild_ones(_ratios(group)).tolist(), strict=True):
            if is_wild:
                took = f"the {kind} took {number(each.ratio, 3)} times its planned time"
                outliers.append(Remark("wild outlier", f"{each.label}, row {each.row}: {took}"))
            else:
                kept.append(each)
    return kept


def _grouped(observations: Sequence[Observation], key: str) -> dict[str | None, list[Observation]]:
    groups: dict[str | None, list[Observation]] = {}
    for each in observations:
        groups.setdefault(getattr(each, key), []).append(each)
    return groups


def _ratios(observations: Sequence[Observation]) -> Any:
    return np.array([each.ratio for each in observations])


def activity_findings(hall: Hall, kind: Timed, observations: list[Observation]) -> Iterator[Finding]:
    """From the general to the particular, because the last matching row counts."""
    by_machine = _grouped(observations, "machine")
    options = (option for route in hall.routes.values() for visit in route for option in visit.options)
    concerned = set(by_machine) | {
        each.machine
        for each in options
        if {
            "run": each.unit_time,
            "setup": each.setup or (each.mould and hall.moulds[each.mould].mounting),
            "service": each.mould or hall.machines[each.machine].limit,
        }[kind]
    }
    rich = [name for name in hall.machines if len(by_machine.get(name, ())) >= LEAST_FOR_A_MACHINE]
    thin = [name for name in hall.machines if name in concerned and name not in rich]
    if by_machine and (thin or kind == "run"):
        whole = "line" if len(hall.stages) == len(hall.machines) else "hall"
        pool = f"{listed(thin, most=4)}, with too few of their own" if thin else "any machine that is added"
        yield _finding(kind, observations, f"The whole {whole} (pooled for {pool})", {})
    for machine in rich:
        rest, apart = by_machine[machine], []
        while (product := _odd_product(rest)) is not None:
            own = [each for each in rest if each.product == product]
            apart.append(_finding(kind, own, f"{machine} with {product}", {"machine": machine, "product": product}))
            rest = [each for each in rest if each.product != product]
        yield _finding(kind, rest, f"{machine}{' otherwise' * bool(apart)}", {"machine": machine})
        yield from apart


def _odd_product(group: list[Observation]) -> str | None:
    """The product that differs most from the rest of a machine's work, if that is beyond chance."""
    ratios, products = _ratios(group), np.array([each.product or "" for each in group])
    names, index, counts = np.unique(products, return_inverse=True, return_counts=True)
    testable = [
        k for k, count in enumerate(counts) if names[k] and min(count, len(group) - count) >= LEAST_FOR_A_PRODUCT
    ]
    chances = {str(names[k]): differs(ratios[index == k], ratios[index != k]) for k in testable}
    return min((name for name, p in chances.items() if p < 0.001 / len(chances)), key=chances.__getitem__, default=None)


def _finding(kind: Timed, group: list[Observation], subject: str, filters: dict[str, Any]) -> Finding:
    ratios = _ratios(group)
    row = Variation(on=kind, **filters, **{key: tidy(value) for key, value in fit(ratios).items()})
    mean, (low, high), std = mean_of(ratios)
    verb = {"run": "runs", "setup": "sets up", "service": "has its moulds serviced"}[kind]
    spread = "no spread" if row.distribution == "fixed" else f"spread {std / mean:.0%}, {row.distribution}"
    margin = f"± {high - mean:.0%}; " if high - mean >= 0.005 else ""
    return Finding(
        row,
        len(group),
        {"scale": (low, high)},
        f"{subject} {verb} {bias_in_words(mean)}, {counted(len(group), kind)} ({margin}{spread})",
    )


def breakdown_findings(observed: Observations) -> Iterator[Finding]:
    """Machines with only a few breakdowns share one estimate."""
    broken = [name for name in observed.hall.machines if observed.breakdowns[name] and observed.run_time[name] > 0]
    thin, span = (
        [name for name in broken if len(observed.breakdowns[name]) < LEAST_BREAKDOWNS],
        observed.hall.shop.clock.span,
    )
    for machine in broken:
        pool = thin if machine in thin else [machine]
        lengths = np.array([length for name in pool for length in observed.breakdowns[name]])
        count, exposure = len(lengths), sum(observed.run_time[name] for name in pool)
        low, high = (2 * exposure / stats.chi2.ppf([0.975, 0.025], [2 * count + 2, 2 * count])).tolist()
        mttr, mttr_interval, _ = mean_of(lengths)
        row = Breakdown(machine=machine, mtbf=tidy(exposure / count), mttr=tidy(mttr), cv=tidy(repair_cv(lengths)))
        pooled = f", pooled over {listed(pool, most=4)}" if len(pool) > 1 else ""
        sentence = (
            f"{machine} breaks down every {span(row.mtbf)} of running ({number(low, 2)} to {number(high, 2)}) "
            f"for {span(mttr)}"
        )
        yield Finding(
            row,
            count,
            {"mtbf": (low, high), "mttr": mttr_interval},
            f"{sentence}, {counted(count, 'breakdown')}{pooled}",
        )
