"""Book rows of the record."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from twin.basics.errors import raise_problems
from twin.basics.words import listed, quoted
from twin.files.record.reading import log_of
from twin.files.tables.strays import warn
from twin.plant.hall import Hall, SublotKey
from twin.record.remarks import Remark, warn_of
from twin.store import record
from twin.store.checkpoints import drop_checkpoints
from twin.store.intake.joining import Change, Mode, joined
from twin.store.intake.postings import Given
from twin.store.intake.screening import Screen
from twin.store.ledger import Ledger
from twin.store.rows import Posting, StatedValue, Statement


@dataclass
class RecordTally:
    pieces: int = 0
    """Good ones, less those that were taken back."""
    new: int = 0
    corrected: int = 0
    removed: int = 0
    known: int = 0
    set_aside: int = 0


class RecordIntake:
    def __init__(
        self,
        ledger: Ledger,
        hall: Hall,
        products: Mapping[str, str],
        as_of: float,
        size_of: Callable[[SublotKey], int | None],
    ) -> None:
        """`hall` has the open orders, `products` all orders, and `size_of` tells how a sublot was handed out."""
        self._ledger, self._hall, self._products, self._as_of, self._size_of = ledger, hall, products, as_of, size_of
        self.tally = RecordTally()

    def book(self, files: Sequence[Given], mode: Mode, trust: bool) -> None:
        for given in [_merged(files)] if mode == "whole" else files:
            screen = Screen(self._ledger, self._products, self._as_of, trust)
            change = screen.screened(joined(self._ledger, given, mode, self._as_of))
            fresh = self._fresh(change)
            self._check(fresh, len(given.postings))
            warn_of("Counters:", [Remark("read with a doubt", f"{each.source}: {note}") for each, note in screen.notes])
            change.removed += self._corrected_dates(fresh)
            self._count(change, fresh)
            self._ledger.supersede(Posting, change.removed)
            self._ledger.add(Posting, map(self._sized, change.added))
            drop_checkpoints_for(self._ledger, [*change.added, *change.removed])
            self._doubt_reversals(fresh)
            self._doubt_readings_within_a_shift(change.removed, fresh)
            if change.missing:
                warn(
                    f"{given.postings[0].file} repeats most booked rows of its time, but not "
                    f"{listed([each.source for each in change.missing], most=3)}. Those still count. If they "
                    "were wrong, give the file again with --whole"
                )

    def _fresh(self, change: Change) -> list[Posting]:
        """The added rows that are not just booked again with their group."""
        before, found = Counter((each.given, each.aside is None, each.pieces) for each in change.removed), []
        for each in change.added:
            before[key := (each.given, each.aside is None, each.pieces)] -= 1
            found += [each] * (before[key] < 0)
        return found

    def _check(self, fresh: Sequence[Posting], given: int) -> None:
        """An unknown machine is only pointed out, unless most rows have one. Its rows count once the shop has it."""
        master, rows = self._ledger.master(), record.in_turn(each for each in fresh if not each.aside)
        for file in dict.fromkeys(each.file for each in rows):
            own = [each for each in rows if each.file == file]
            sheet = record.sheet_of(master, own, file, names_files=False)
            closed = {name: product for name, product in self._products.items() if name not in self._hall.orders}
            log = log_of(self._hall, sheet, {(each.order_name or "", each.sublot or 0) for each in own}, closed)
            strangers = [each for each in log.faults if each.path[-1] == "machine"]
            wrong = [
                each for each in log.faults if not each.value and each.path[-1] not in ("machine", "mould", "product")
            ]
            raise_problems(wrong or strangers[: 10 * (2 * len(strangers) > given)], log.locate)
            warn_of(f"{file}: some rows are doubtful, and are used all the same.", log.doubts, 1)
            warn_of(f"{file}: some rows could not be used as they stand.", log.unreadable_rows())
            if early := [each for each in own if each.ends <= master.start]:
                more = f", as do {len(early) - 1:,} more" * (len(early) > 1)
                warn(
                    f"{early[0].source}: this lies before the plant's start{more}. "
                    "The first shop is taken to allow for such rows, so they count only against a gross quantity"
                )

    def _doubt_reversals(self, fresh: Iterable[Posting]) -> None:
        """What finds nothing to take back would come off later rows, unseen."""
        reversals = {(each.order_name, each.machine): each for each in fresh if each.pieces < 0 and not each.aside}
        totals = Counter[object]()
        for each in self._ledger.postings_of(name for name, _ in reversals if name):
            totals[each.order_name, each.machine] += 0 if each.aside else _good(each) + (each.scrap or 0)
        for key, each in reversals.items():
            if totals[key] < 0:
                warn(
                    f"{each.source}: this takes back {-totals[key]:,} pieces more than are booked for "
                    f"{quoted(each.order_name)} there, which will come off its next rows. For a slip, give --undo"
                )

    def _doubt_readings_within_a_shift(self, removed: Iterable[Posting], fresh: Iterable[Posting]) -> None:
        """A reading includes a shift that is booked as far as it has got, and not the whole shift that replaces it."""
        ends = {(each.group, each.order_name): each for each in fresh if not each.aside}
        for old in (each for each in removed if each.pieces > 0 and not each.aside and each.ends < (each.finish or 0)):
            if new := ends.get((old.group, old.order_name)):
                ages = self._ledger.rows(StatedValue, "key = 'age' AND at >= ? AND at < ?", old.ends, new.ends)
                stated = self._ledger.rows_among(Statement, "name", [old.order_name])[-1:]
                read = [each.name for each in ages]
                read += [each.name for each in stated if each.is_net and old.ends <= each.at < new.ends]
                if read:
                    warn(
                        f"{new.source}: {old.pieces:,} of these pieces were booked before the reading of "
                        f"{listed(list(dict.fromkeys(read)))} within this shift. All now count "
                        "after it, so those may count twice. Give a new reading"
                    )

    def _corrected_dates(self, fresh: Iterable[Posting]) -> list[Posting]:
        """A row that was set aside for its date, and now comes with another one."""
        aside = [each for each in self._ledger.rows(Posting, "aside IS NOT NULL") if each.begins > self._as_of]
        figures = {(each[:6], each.good, each.scrap) for each in fresh if not each.aside} if aside else set()
        return [each for each in aside if (each[:6], each.good, each.scrap) in figures]

    def _count(self, change: Change, fresh: Sequence[Posting]) -> None:
        tally = self.tally
        gone = Counter(each.key or each.group for each in change.removed)
        gone.subtract(each.key or each.group for each in change.added)
        gone.update(each.key or each.group for each in fresh)
        tally.known += change.known + len(change.added) - len(fresh)
        for each in fresh:
            is_a_correction = gone[each.key or each.group] > 0
            gone[each.key or each.group] -= is_a_correction
            tally.set_aside += bool(each.aside)
            tally.corrected += is_a_correction and not each.aside
            tally.new += not (is_a_correction or each.aside)
        tally.removed += sum(count for count in gone.values() if count > 0)
        for sign, rows in ((1, change.added), (-1, change.removed)):
            tally.pieces += sign * sum(_good(self._sized(each)) for each in rows if not each.aside)

    def _sized(self, each: Posting) -> Posting:
        """A later `lot_size` must not rewrite what was made."""
        if not each.is_sublot_run or each.quantity or each.size:
            return each
        return each._replace(size=self._size_of((each.order_name or "", each.sublot or 0)))


def _good(each: Posting) -> int:
    return (each.quantity or each.size or 0) * (each.finish is not None) if each.is_sublot_run else each.good or 0


def _merged(files: Sequence[Given]) -> Given:
    """Together they are the whole record. Where two have one group, the later file's stands."""
    whole = Given()
    for given in files:
        spoken_for = {each.key or each.group for each in (*given.postings, *given.cancelled)}
        whole.postings = [
            each for each in whole.postings if (each.key or each.group) not in spoken_for
        ] + given.postings
        whole.cancelled += given.cancelled
    return whole


def drop_checkpoints_for(ledger: Ledger, changed: Sequence[Posting]) -> None:
    """A reversal reaches back to its order's first row."""
    if not (changed := [each for each in changed if not each.aside]):
        return
    reversed_orders = {each.order_name for each in changed if each.order_name and each.takes_back}
    drop_checkpoints(ledger, min(each.begins for each in (*changed, *ledger.postings_of(reversed_orders))))
