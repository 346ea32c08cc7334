"""The board at one moment."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from twin.basics.errors import InputError
from twin.checks.plan_rules import judge_plan
from twin.checks.verdict import Verdict
from twin.files.export.plans import exported_plan
from twin.files.export.writing import exported_shop
from twin.files.shop.loaded import LoadedShop
from twin.plans.figures import Figures
from twin.plans.front import Front, PricedPlan
from twin.plans.frozen import with_runs_frozen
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
        return exported_shop(self.shop), exported_plan(self.shop, PricedPlan.of(self.plan, self.figures))

    @cached_property
    def frozen(self) -> Hall:
        """The hall, with the runs frozen that start before `frozen_until`."""
        until = (self.frozen_until or 0.0) * (1 - 1e-9)
        runs = [each.run_key for each in self.verdict.activities if each.kind == "run" and each.start < until]
        passages = {(order, sublot, self.hall.stage_of[machine]) for order, sublot, machine in runs}
        return with_runs_frozen(self.hall, self.plan, passages)

    def with_tables(self, note: str, **tables: object) -> Self:
        return replace(self, shop=self.shop.edited("The shop", **tables), note=note)

    def checked(self) -> Self:
        """Every edit passes here, so the board never shows a plan that the twin cannot run."""
        for violation in self.verdict.violations:
            raise InputError(f"That would break a rule: {violation.message}")
        return self
