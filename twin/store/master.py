"""A plant's master data: a shop with no orders, and the machines and moulds that it once had."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property, lru_cache
from typing import Any

from twin.basics.checked import Fields, document_locator
from twin.basics.errors import Problem
from twin.basics.fields import SECONDS_IN
from twin.files.shop.writing import shop_as_json
from twin.files.tables.habits import Habits
from twin.plant.equipment import Machine, Mould
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.time.working_time import WorkingTime

JUST_AFTER = 1e-3
"""In seconds. An update is at least this long after the start, so that its rows come after the first shop's ages."""


class ShopWithoutOrders(Shop):
    """A plant keeps its orders apart, and may have none."""

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        return (each for each in super().conflicts(fields) if each.path != ("orders",) or fields.get("orders"))


@dataclass(frozen=True)
class Master:
    shop: Shop
    """All its times are dates. Its pins may name orders that are over."""
    habits: Habits
    retired_machines: tuple[Machine, ...] = ()
    retired_moulds: tuple[Mould, ...] = ()
    """Old rows still name them."""

    @classmethod
    def stored(cls, shop: str, retired: str, label: str) -> "Master":
        document, others = json.loads(shop), json.loads(retired)
        locate = document_locator(label, document)
        habits = Habits.parse({key: document.pop(key) for key in Habits.model_fields if key in document}, locate)
        machines, moulds = map(Machine.model_validate, others["machines"]), map(Mould.model_validate, others["moulds"])
        return cls(
            Shop.model_construct(**vars(ShopWithoutOrders.parse(document, locate))), habits, (*machines,), (*moulds,)
        )

    @cached_property
    def texts(self) -> tuple[str, str]:
        def rows(things: tuple[Machine, ...] | tuple[Mould, ...]) -> list[dict[str, Any]]:
            return [each.model_dump(mode="json", exclude={"available", "mounted", "mounted_mould"}) for each in things]

        retired = {"machines": rows(self.retired_machines), "moulds": rows(self.retired_moulds)}
        return shop_as_json(self.shop, self.habits), json.dumps(retired)

    @cached_property
    def whole(self) -> Shop:
        """With what is retired, as the record needs it."""
        machines, moulds = (*self.shop.machines, *self.retired_machines), (*self.shop.moulds, *self.retired_moulds)
        return self.shop.model_copy(update={"machines": machines, "moulds": moulds, "pins": ()})

    @cached_property
    def hall(self) -> Hall:
        """Of `whole`, for its routes and names."""
        return Hall(self.whole)

    @cached_property
    def hours(self) -> WorkingTime:
        assert self.shop.clock.working_time
        return self.shop.clock.working_time

    @cached_property
    def start(self) -> float:
        assert self.shop.calendar
        return self.seconds(self.shop.calendar.start)

    def seconds(self, moment: date | float, ending: bool = False) -> float:
        """Since 1970, of a date, a date-time or a working time."""
        if not isinstance(moment, date):
            return self.hours.date_of(moment, ending).timestamp()
        moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.hours.zone)).timestamp()

    def moment(self, seconds: float) -> datetime:
        return _in_utc(round(seconds) if abs(seconds - self.start) <= 2 * JUST_AFTER else seconds).astimezone(
            self.hours.zone
        )

    def working_time(self, seconds: float) -> float:
        return self.hours.time_of(self.moment(seconds))

    def lead(self, seconds: float) -> float:
        """How long before the next shift a moment lies. All of a break is one working time, and this orders it."""
        ahead = self.hours.date_of(self.working_time(seconds)).timestamp() - seconds
        return ahead / SECONDS_IN[self.shop.time_unit] if ahead > 0.01 else 0.0

    def in_words(self, seconds: float) -> str:
        moment = self.moment(seconds)
        return f"{moment:%a} {moment.day} {moment:%b %Y %H:%M}"

    def in_iso(self, seconds: float) -> str:
        """With its offset only where the wall clock leaves a doubt."""
        moment = self.moment(seconds)
        return (moment if moment.fold else moment.replace(tzinfo=None)).isoformat()


@lru_cache(4096)
def _in_utc(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
