"""The board's history on disk. Each step is written before the page hears of it."""

import hashlib
import json
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import StringConstraints

from mouldtwin.board.snapshot import Snapshot
from twin.basics.checked import Record, document_locator
from twin.basics.errors import InputError, InputWarning
from twin.basics.fields import FORMAT, Format
from twin.checks.plan_rules import priced_if_valid
from twin.files.documents import read_document
from twin.files.export.plans import exported_front, exported_plan, imported_plan
from twin.files.export.writing import exported_shop
from twin.files.output import write_text
from twin.files.shop.loaded import LoadedShop
from twin.files.shop.reading import read_shop
from twin.files.shop.writing import shop_as_json
from twin.plans.front import Front, PricedPlan
from twin.plans.frozen import RunStarts
from twin.plans.plan import Plan

MOST_STEPS = 100
INDEX = "history.json"
Part = TypeVar("Part")
Digest = Annotated[str, StringConstraints(pattern="^[0-9a-f]{24}$")]


class JournalEntry(Record):
    """A snapshot's large parts are files, named after their contents, which steps share."""

    shop: Digest
    plan: Digest
    front: Digest | None
    note: str
    chosen: int | None
    frozen_until: float | None
    frozen: Digest | None = None
    """The frozen runs. An earlier journal lacks them, and they are then those that start before `frozen_until`."""


class History(Record):
    format: Format = FORMAT
    inputs: str
    """A digest of the shop and the plans that the board was opened with."""
    steps: tuple[JournalEntry, ...] = ()
    place: int = -1
    version: int = 0
    """It grows with every change, so that a tab can tell that it is behind."""
    saved: tuple[str, str] | None = None
    """The shop and the plan that were last saved."""

    @property
    def is_saved(self) -> bool:
        return bool(self.steps) and self.saved == (self.steps[self.place].shop, self.steps[self.place].plan)

    def at(self, place: int) -> "History":
        return self.model_copy(update={"place": place, "version": self.version + 1})

    def followed_by(self, step: JournalEntry) -> "History":
        steps = (*self.steps[: self.place + 1], step)[-MOST_STEPS:]
        return self.model_copy(update={"steps": steps}).at(len(steps) - 1)


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def digest_of_inputs(shop: LoadedShop, plan: Plan | None) -> str:
    """Journals are stored with this, so its form must not change. The plan is as it is stored."""
    return digest_of(
        shop_as_json(exported_shop(shop), shop.habits, keeps_dates=False) + (_plan_text(plan) if plan else "")
    )


def _shop_text(shop: LoadedShop) -> str:
    return shop_as_json(exported_shop(shop), shop.habits)


def _plan_text(plan: Plan) -> str:
    """Only its decisions."""
    return json.dumps({key: value for key, value in plan.to_dict().items() if key in Plan.model_fields})


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._recent: deque[tuple[str, Any]] = deque(maxlen=12)
        """Parts in memory, by digest, which spares writing and reading them again."""

    def read(self) -> History | None:
        if not (path := self.folder / INDEX).exists():
            return None
        history = History.parse(document := read_document(path), document_locator(str(path), document))
        if not 0 <= history.place < len(history.steps):
            raise InputError(f"{path}: it has no step {history.place}")
        return history

    def write(self, history: History) -> None:
        write_text(self.folder / INDEX, history.model_dump_json())
        used = {name for step in history.steps for name in (step.shop, step.plan, step.front, step.frozen)}
        for path in self.folder.glob("part-*.json"):
            if path.stem.removeprefix("part-") not in used:
                path.unlink(missing_ok=True)

    def stored(self, now: Snapshot) -> JournalEntry:
        return JournalEntry(
            shop=self._stored(now.shop, _shop_text),
            plan=self._stored(now.plan, lambda plan: _plan_text(exported_plan(now.shop, plan))),
            front=self._stored(now.front, partial(_front_text, now.shop)) if now.front else None,
            note=now.note,
            chosen=now.chosen,
            frozen_until=now.frozen_until,
            frozen=None if now.frozen_until is None else self._stored(now.frozen_starts, _frozen_text),
        )

    def loaded(self, step: JournalEntry) -> Snapshot:
        shop = self._loaded(step.shop, _read_shop)
        plan = self._loaded(step.plan, partial(_read_plan, shop))
        front = self._loaded(step.front, partial(_read_front, shop)) if step.front else None
        found = Snapshot(shop, plan, step.note, front, step.chosen, step.frozen_until)
        if step.frozen:
            return replace(found, frozen_starts=self._loaded(step.frozen, _read_frozen))
        return found if step.frozen_until is None else found.frozen_before(step.frozen_until)

    def _stored(self, part: Part, text_of: Callable[[Part], str]) -> str:
        name = next((name for name, each in self._recent if each is part), None)
        if name is None or not self._path(name).exists():
            name = digest_of(text := text_of(part))
            write_text(self._path(name), text)
        self._recent.append((name, part))
        return name

    def _loaded(self, name: str, read: Callable[[Path], Part]) -> Part:
        part = next((each for known, each in self._recent if known == name), None)
        if part is None:
            path = self._path(name)
            if not path.is_file() or digest_of(path.read_text(encoding="utf-8", errors="replace")) != name:
                raise InputError(f"{path}: this part of the board's history is missing or damaged")
            part = read(path)
        self._recent.append((name, part))
        return part

    def _path(self, name: str) -> Path:
        return self.folder / f"part-{name}.json"


def _front_text(shop: LoadedShop, front: Front) -> str:
    return json.dumps(exported_front(shop, front).to_dict())


def _frozen_text(starts: RunStarts) -> str:
    return json.dumps([[*passage, start] for passage, start in starts.items()])


def _read_frozen(path: Path) -> RunStarts:
    return {(order, sublot, stage): start for order, sublot, stage, start in json.loads(path.read_bytes())}


def _read_shop(path: Path) -> LoadedShop:
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were given when it was first read
        return read_shop(path)


def _read_plan(shop: LoadedShop, path: Path) -> Plan:
    return imported_plan(shop, Plan.model_validate_json(path.read_bytes()))


def _read_front(shop: LoadedShop, path: Path) -> Front:
    document = json.loads(path.read_bytes())
    plans = (_priced(shop, PricedPlan.model_validate(each)) for each in document["plans"])
    return Front(document["shop"], tuple(plans), document["recommended"])


def _priced(shop: LoadedShop, stored: PricedPlan) -> PricedPlan:
    """The figures of a plan with no `remaining` leave out the work under way."""
    if shop.counted is None:
        return stored
    plan = imported_plan(shop, stored)
    if stored.remaining is None and (priced := priced_if_valid(shop.hall, plan)):
        return priced
    return stored.model_copy(update=dict(plan))
