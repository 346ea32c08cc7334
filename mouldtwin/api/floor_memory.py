"""Read the floor's record against a shop that may have counted a part of it."""

import warnings
from typing import NamedTuple

from twin.basics.checked import document_locator
from twin.basics.errors import InputError, InputWarning
from twin.checks.schedule import Entry, Schedule
from twin.files.record.reading import Log
from twin.files.shop.reading import LoadedShop
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.progress import counted_rows as rows
from twin.progress.counts import Count, entries_by
from twin.progress.memory import remembering, wound_back
from twin.progress.renumbering import renumber
from twin.progress.state import Progress, progress_at
from twin.record.remarks import summarised, tidied


class WholeRecord(NamedTuple):
    """The rows as they were logged: those that the `given` shop has counted, and the new ones."""

    given: Shop
    first: Hall
    entries: list[Entry]
    counts: list[Count]

    def remembered_in(self, progress: Progress) -> Progress:
        entries = [rows.stored(each) for each in self.entries if each.activity.start <= progress.at]
        counts = [rows.stored(each) for each in self.counts if (each.shift_start or each.start or 0.0) <= progress.at]
        return remembering(self.given, self.first, progress, entries, counts)


def at_the_start_of_its_record(shop: LoadedShop) -> LoadedShop:
    if not shop.hall.shop.progress:
        return shop
    first = wound_back(shop.hall.shop)
    try:
        Shop.parse(document := first.to_dict(), document_locator("the shop with its orders that are done", document))
    except InputError as error:
        raise InputError(*error.problems, rows.CURE) from None
    return shop._replace(hall=Hall(first))


def restated(shop: LoadedShop) -> LoadedShop:
    """A replanned shop, with its work under way timed afresh, as its downtime has changed."""
    given = shop.hall.shop
    if not (memory := given.progress):
        return shop
    first = at_the_start_of_its_record(shop).hall
    whole = WholeRecord(
        given, first, rows.restored(Entry, first, memory.entries), rows.restored(Count, first, memory.counts)
    )
    schedule = Schedule("the shop", list(whole.entries), False)
    renumber(first, schedule)
    entries = tidied(first, schedule)[0] + entries_by(first, whole.counts, memory.at)
    return shop._replace(hall=Hall(whole.remembered_in(progress_at(first, entries, memory.at)).left or given))


def complete_record(given: Shop, first: Hall, log: Log) -> WholeRecord:
    """In place, the log gains the rows that were counted before, and its sublots get the whole orders' numbers."""
    schedule: Schedule = log.one_schedule()
    log.schedules.setdefault(next(iter(log.schedules), None), schedule)
    if memory := given.progress:
        schedule.entries[:] = rows.joined_entries(rows.restored(Entry, first, memory.entries), schedule.entries)
        counted = rows.restored(Count, first, memory.counts)
        log.counts[:], remarks = rows.joined_counts(counted, log.counts, schedule.label)
    else:
        remarks = rows.drop_rows_before_the_shop(first, schedule, log.counts)
    whole = WholeRecord(given, first, list(schedule.entries), list(log.counts))
    remarks += renumber(first, schedule)
    if remarks:
        message = "\n".join([f"{schedule.label}: some rows may have been counted before.", *summarised(remarks)])
        warnings.warn(message, InputWarning, stacklevel=4)
    return whole
