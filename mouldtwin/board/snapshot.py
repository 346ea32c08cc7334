"""The board at one moment."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from optimizer.changes.freeze import run_starts, starting_before, with_frozen_times
from twin.basics.errors import InputError
from twin.checks.plan_rules import judge_plan, priced_if_valid
from twin.checks.verdict import Verdict
from twin.files.export.plans import exported_plan
from twin.files.export.writing import exported_shop
from twin.files.shop.loaded import LoadedShop
from twin.plans.figures import Figures, with_starts
from twin.plans.front import Front, PricedPlan
from twin.plans.frozen import RunStarts, keeps_frozen_runs, keeps_frozen_times, with_runs_frozen
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.plant.shop import Shop


@dataclass(frozen=True, eq=False)
class Snapshot:
    shop: LoadedShop
    plan: Plan
    note: str
    """What led here."""
    front: Front | None = None
    """The plans to choose from. A change that would falsify their figures drops them."""
    chosen: int | None = None
    """Which of those the plan is, until it is edited."""
    frozen_until: float | None = None
    frozen_starts: RunStarts = field(default_factory=dict)
    """The runs that started before then when the freeze was made, with those starts. No later edit changes them."""

    @property
    def hall(self) -> Hall:
        return self.shop.hall

    @cached_property
    def verdict(self) -> Verdict:
        return judge_plan(self.hall, self.plan)

    @property
    def figures(self) -> Figures:
        assert self.verdict.figures
        return self.verdict.figures

    @cached_property
    def exported(self) -> tuple[Shop, PricedPlan]:
        """The shop and the plan, as they are stored and as the public functions take them."""
        figures = with_starts(self.hall, self.figures, self.verdict.activities)
        return exported_shop(self.shop), exported_plan(self.shop, PricedPlan.of(self.plan, figures))

    @cached_property
    def frozen(self) -> Hall:
        """The hall, with the frozen runs and their times."""
        hall = with_runs_frozen(self.hall, self.plan, self.frozen_starts)
        return with_frozen_times(hall, self.verdict.activities, self.frozen_starts)

    def frozen_before(self, time: float) -> Self:
        """What was frozen already keeps its start, even if trouble has since delayed it past this time."""
        starts = {**run_starts(self.hall, self.verdict.activities), **self.frozen_starts}
        return replace(self, frozen_until=time, frozen_starts=starting_before(starts, time))

    def keeps_what_is_frozen(self, plan: Plan) -> bool:
        if not self.frozen_starts:
            return True
        priced = priced_if_valid(self.frozen, plan)
        return bool(priced and keeps_frozen_runs(self.frozen, plan) and keeps_frozen_times(self.frozen, priced.starts))

    def in_shop(self, shop: LoadedShop, plan: Plan, note: str) -> Self:
        """After a change that makes the figures of the other plans untrue."""
        return replace(self, shop=shop, plan=plan, note=note, front=None, chosen=None)

    def with_tables(self, note: str, **tables: object) -> Self:
        return replace(self, shop=self.shop.edited("The shop", **tables), note=note)

    def checked(self) -> Self:
        """Every edit passes here, so the board never shows a plan that the twin cannot run."""
        for violation in self.verdict.violations:
            raise InputError(f"That would break a rule: {violation.message}")
        return self
