"""The board itself: one history, which requests change one at a time."""

import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field

from mouldtwin.board.edits import Choose, Down, Freeze, Lock, Unlock, Up
from mouldtwin.board.folder import Folder
from mouldtwin.board.journal import History
from mouldtwin.board.moves import Move, rearranger_of
from mouldtwin.board.searches import Improve, Rush, first_plans
from mouldtwin.board.snapshot import Snapshot
from mouldtwin.board.view import view_of
from optimizer.local.settings import Settings
from scenarios.scenario import Scenario
from twin.basics.checked import Record
from twin.basics.errors import InputError, NoValidPlanError
from twin.files.shop.loaded import LoadedShop
from twin.runtime.budget import Budget
from twin.runtime.collection import collecting_seldom


class Simple(Record):
    kind: Literal["undo", "redo", "save", "stop"]


class Command(Record):
    version: int
    """Of the board, as the sender saw it."""
    edit: Annotated[
        Move | Lock | Unlock | Freeze | Down | Up | Choose | Improve | Rush | Simple, Field(discriminator="kind")
    ]


class Stale(InputError):
    """The sender has not seen the latest edit."""


@dataclass
class Search:
    title: str
    budget: Budget
    share: float = 0.0
    text: str = "getting ready, which takes a minute or two the first time"


class Board:
    def __init__(
        self, folder: Folder, history: History, now: Snapshot | None, scenarios: Mapping[str, Scenario], workers: int
    ) -> None:
        self.folder, self.scenarios, self.workers = folder, scenarios, workers
        self._history, self._now = history, now
        self._view = view_of(now, None) if now else None
        self._search: Search | None = None
        self._trouble = ""
        """Why the last search came to nothing, or the warnings that the board opened with."""
        self._is_ready = False
        self._lock = threading.RLock()

    def begin(self, shop: LoadedShop, given: Snapshot | None, seconds: float, warnings: Sequence[str]) -> None:
        """Unless earlier work has been resumed, start from the given plans, or find some."""
        self._trouble = "\n".join(warnings)
        if self._now is None and given is None:
            return self._start("Planning", partial(first_plans, shop), seconds)
        if self._now is None and given:
            self._add(given)
        return threading.Thread(target=self._get_ready, daemon=True).start()

    def status(self) -> dict[str, Any]:
        history, search = self._history, self._search
        return {
            "version": history.version,
            "canUndo": history.place > 0,
            "canRedo": history.place + 1 < len(history.steps),
            "isSaved": history.is_saved,
            "isReady": self._is_ready,
            "search": search and {"title": search.title, "share": search.share, "text": search.text},
            "trouble": self._trouble,
        }

    def state(self) -> dict[str, Any]:
        with self._lock:
            folder = str(self.folder.path)
            return {"status": self.status(), "view": self._view, "scenarios": list(self.scenarios), "folder": folder}

    def snapshot(self, version: int) -> Snapshot:
        with self._lock:
            if version != self._history.version:
                raise Stale("The board has changed in another tab, so that was not done. This is how it stands now.")
            if self._now is None:
                raise InputError("There is no plan yet.")
            return self._now

    def scenario(self, name: str) -> Scenario:
        if name not in self.scenarios:
            raise InputError(f"There is no scenario {name}.")
        return self.scenarios[name]

    @collecting_seldom()
    def obey(self, command: Command) -> dict[str, Any]:
        edit = command.edit
        with self._lock:
            if edit.kind == "stop":
                self.stop()
                return self.state()
            now, self._trouble = self.snapshot(command.version), ""
            if edit.kind == "save":
                self._save(now)
            elif self._search:
                raise InputError("A search is running. Wait for it, or press Stop.")
            elif isinstance(edit, Simple):
                self._step(-1 if edit.kind == "undo" else 1, edit.kind)
            elif isinstance(edit, Improve):
                self._start("Improving", partial(edit.searched_from, now))
            elif isinstance(edit, Rush):
                scenario = self.scenario(edit.scenario) if edit.scenario else None
                self._start("Finding a date", partial(edit.searched_from, now, scenario=scenario))
            else:
                self._add(edit.applied_to(now))
            return self.state()

    def stop(self) -> None:
        """The search ends with the best that it has."""
        if search := self._search:
            search.budget.interrupted = True

    def _add(self, new: Snapshot) -> None:
        self._show(new.checked(), self._history.followed_by(self.folder.journal.stored(new)), new.note)

    def _step(self, by: int, verb: str) -> None:
        history = self._history
        if not 0 <= (place := history.place + by) < len(history.steps):
            raise InputError(f"There is nothing to {verb}.")
        what = history.steps[max(place, history.place)].note.split(". ")[0].rstrip(".")
        note = f"{'Undone' if by < 0 else 'Redone'}: {what}."
        self._show(self.folder.journal.loaded(history.steps[place]).checked(), history.at(place), note)

    def _show(self, new: Snapshot, history: History, note: str) -> None:
        """If the disk refuses the step, the board stays as it was."""
        view = view_of(new, self._now) | {"note": note}
        self.folder.journal.write(history)
        self._history, self._now, self._view = history, new, view

    def _save(self, now: Snapshot) -> None:
        self.folder.save(now)
        step = self._history.steps[self._history.place]
        self._history = self._history.model_copy(update={"saved": (step.shop, step.plan)})
        self.folder.journal.write(self._history)

    def _start(self, title: str, find: Callable[[Settings], Snapshot], seconds: float | None = None) -> None:
        self._search = search = Search(title, Budget(seconds))

        def progress(share: float, text: str) -> None:
            search.share, search.text = share, text

        # Each search has its own seed, so that pressing Improve again tries something new.
        settings = Settings(search.budget, engine="compiled", seed=self._history.version, workers=self.workers)
        threading.Thread(target=self._run, args=(find, replace(settings, on_progress=progress)), daemon=True).start()

    def _run(self, find: Callable[[Settings], Snapshot], settings: Settings) -> None:
        try:
            found = find(settings)
            with self._lock:
                self._add(found)
        except (InputError, NoValidPlanError) as error:
            self._trouble = str(error)
        except Exception:  # the page must hear that the search is over, whatever happened
            traceback.print_exc()
            self._trouble = "The search failed, through a fault in mouldtwin. The terminal has the details."
        finally:
            self._search = None
        self._get_ready()

    def _get_ready(self) -> None:
        """Load or compile the kernel now, rather than in the first drop."""
        if now := self._now:
            rearranger_of(now)
        self._is_ready = True
