"""The columns that a kind of table has, and how a header names them."""

import difflib
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from twin.basics.errors import InputError, InputWarning, hint
from twin.basics.words import listed, quoted
from twin.files.tables.grids import plain_name
from twin.files.tables.units import Dimension, examples, fits, splits, unit_of

Kind = Literal["name", "number", "whole", "moment", "date", "flag", "choice", "time of day", "share"]
OWN_MARK = re.compile(r"^extra:\s*(?=\S)", re.IGNORECASE)
"""Before a header, it says that the column is the user's own, however like one of ours it looks."""


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    kinds: Mapping[str, Kind]
    required: Collection[str]
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other headers that stand for ours. Where more columns are expected, they come first."""
    expects_more: bool = False
    """Whether further columns are normal, and so pass without a warning."""
    most_rows: int = 1_000_000
    dimensions: Mapping[str, Dimension] = field(default_factory=dict)
    """The columns that may have a unit."""
    name: str = ""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """For a required column, another that will do in its place."""
    later: Collection[str] = ()
    """Columns that came after the first release. Stored files may have columns of their own with similar names."""
    has_periods: bool = False
    """Whether a row has a start and an end, so that a time of day on one says that midnight on the other is meant."""
    keeps_own: bool = False
    """Whether further columns are kept as text."""
    usual: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For a column, what exports usually call it, the likeliest first. Such a header counts only where ours is missing
    and its cells are of the right kind, since it may also be a column of the user's own."""
    incidental: Collection[str] = ()
    """Columns that only exports have. They are known by their usual words alone, and are kept as the user's own too."""
    telltales: Mapping[str, str] = field(default_factory=dict)
    """For a column, a pattern of words. An unread header that has one of them draws a warning."""
    day_ends: Collection[str] = ()
    """The columns in which a bare date is that day's end, and so a week is its Sunday."""
    mapped: Collection[str] = ()
    """The aliases that the user has given. They come before our own headers."""
    needs_its_aliases: bool = False
    """Whether one that the table lacks is a mistake. Not so if they are for several files."""

    def lacking(self, keys: Collection[str]) -> list[str]:
        return [key for key in self.required if key not in keys and self.stand_ins.get(key) not in keys]

    def meant_by(self, name: str, known: Collection[str], absent: Collection[str]) -> str | None:
        """The column that a header narrowly misses. "State" and "Safety stock" are no slips for later columns."""
        known, absent = ([key for key in keys if key not in self.incidental] for keys in (known, absent))
        first = [[key for key in keys if key not in self.later] for keys in (known, absent)]
        return near_miss(name, first[0], first[1]) or near_miss(
            name, [key for key in known if key in self.later], likeness=0.85
        )

    def mentioned_in(self, name: str, keys: Collection[str]) -> str | None:
        """The column of figures whose name stands in a longer header, as in "Mould age today"."""
        words = "_".join(["", *re.findall(r"[^\W_]+", name.casefold()), ""])
        figures = (
            key
            for key in keys
            if key not in (*self.later, *self.incidental) and self.kinds[key] not in ("name", "choice")
        )
        return next((key for key in figures if f"_{key}_" in words), None)

    def hinted_at(self, name: str, keys: Collection[str]) -> str | None:
        """The column that one of a header's words points to."""
        words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
        return next((key for key in keys if re.search(rf"\b(?:{self.telltales.get(key, '(?!)')})\b", words)), None)

    @cached_property
    def own_words(self) -> dict[str, str]:
        ours = {plain_name(key): key for key in self.kinds if key not in self.incidental}
        return ours | {plain_name(alias): key for alias, key in self.aliases.items()}

    @cached_property
    def words(self) -> dict[str, str]:
        """Ours first, and then the usual ones in their order."""
        usual = {plain_name(word): key for key, words in self.usual.items() if key in self.kinds for word in words}
        return self.own_words | {word: key for word, key in usual.items() if word not in self.own_words}

    def key_and_unit(self, header: object) -> tuple[str | None, str]:
        """The column that a header names, and the unit written with it, whether or not that makes sense."""
        found = self._key_and_unit(header, self.own_words)
        if found[0] is None or (found[1] and not self.takes(found[0], found[1])):
            key, unit = self._key_and_unit(re.sub(r"[.#()]", " ", str(header)).strip(), self.words)
            key, unit = (key, unit) if key and not unit else self._key_and_unit(header, self.words)
            if key and (not unit or self.takes(key, unit)):
                return key, unit
        return found

    def is_usual(self, header: object) -> bool:
        """Whether a header names a column only by one of its usual words."""
        key = self.key_and_unit(header)[0]
        return key is not None and key != self._key_and_unit(header, self.own_words)[0]

    def _key_and_unit(self, header: object, words: Mapping[str, str]) -> tuple[str | None, str]:
        key = words.get(plain_name(header))
        readings = [
            (meant, unit)
            for name, unit in splits(str(header))
            if (meant := key or words.get(plain_name(name))) in self.dimensions and meant
        ]
        if key:  # an alias, such as "Begin (s)", keeps its unit. Our own name, such as "setup_cost", has none
            readings = [each for each in readings if plain_name(header) != plain_name(key) and self.takes(*each)]
        return max(readings, key=lambda each: self.takes(*each), default=(key, ""))

    def takes(self, key: str, unit: str) -> bool:
        return key in self.dimensions and fits(unit_of(unit), self.dimensions[key])

    def unit_problem(self, place: str, key: str, unit: str) -> str | None:
        if not unit or self.takes(key, unit):
            return None
        return (
            f"{place}: {quoted(unit)} is not a unit that mouldtwin can convert for {key}. "
            f"Use {examples(self.dimensions[key])}, or convert the numbers and remove it"
        )

    def keys_in(self, cells: list[object]) -> set[str]:
        return {key for cell in cells if isinstance(cell, str) and (key := self.key_and_unit(cell)[0])}


def columns_of(place: str, header: list[object], layout: Layout) -> tuple[dict[str, int], dict[int, str]]:
    """Where each of our columns stands, and the headers of the user's own that are kept."""
    problems: list[str] = []
    names = {index: str(cell) for index, cell in enumerate(header) if cell is not None}
    own = {index: names.pop(index) for index in list(names) if layout.keeps_own and OWN_MARK.match(names[index])}
    aliases = {plain_name(alias) for alias in layout.aliases}
    for alias in layout.aliases if layout.needs_its_aliases else ():
        if plain_name(alias) not in map(plain_name, names.values()):
            raise InputError(
                f"{place}: --columns names {quoted(alias)}, but there is no such column{hint(alias, names.values())}"
            )

    turns = {word: turn for turn, word in enumerate(layout.words)}

    def rank(index: int) -> int:
        """Of two headers for one column, the lower rank is meant. Equal ones cannot be told apart."""
        plain = plain_name(names[index])
        if layout.is_usual(names[index]):
            return 3 + turns.get(plain, len(turns))
        if plain not in layout.words:
            return 2
        if plain in aliases and (layout.expects_more or plain in map(plain_name, layout.mapped)):
            return -1
        return int(plain in aliases and layout.kinds[layout.words[plain]] != "name")

    columns: dict[str, int] = {}
    outranked, rivals = set(), set()
    for index in sorted(names, key=rank):
        key, unit = layout.key_and_unit(names[index])
        at = f"{place}, column {quoted(names[index])}"
        if key is None:
            continue
        if columns.setdefault(key, index) == index:
            problems += filter(None, [layout.unit_problem(at, key, unit)])
        elif layout.is_usual(names[index]):
            outranked.add(index)
            if layout.is_usual(names[columns[key]]) and layout.kinds[key] != "name":
                message = f"{at}: this is not used, as {quoted(names[columns[key]])} is read as {key}. If that is wrong"
                warnings.warn(f"{message}, call the right one {quoted(key)}", InputWarning, stacklevel=2)
        elif rank(columns[key]) == rank(index):
            problems.append(f"{at}: {key} has two columns. Remove or rename one")
        else:
            outranked.add(index)
            if not layout.unit_problem(at, key, unit):  # "Qty" beside "quantity", but not "Due (customer)"
                rivals.add(index)
    names = {index: name for index, name in names.items() if index not in columns.values()}
    absent = [key for key in layout.kinds if key not in columns]
    # A log has all sorts of further columns, so only a near miss of one that it cannot do without counts.
    suspects = (
        ([key for key in absent if key in (*layout.required, "activity")], ())
        if layout.expects_more
        else (layout.kinds, absent)
    )
    for index, name in list(names.items()):
        if index not in outranked and (meant := layout.meant_by(name, *suspects)):
            problems.append(
                f"{place}, column {quoted(name)}: no such column (did you mean {quoted(meant)}?). Rename it"
                + ", or map it with --columns" * layout.expects_more
            )
            absent = [key for key in absent if key != meant]
            del names[index]
    for key in absent:
        if key in layout.lacking([each for each in layout.kinds if each not in absent]):
            found = listed([quoted(cell) for cell in header if cell is not None], most=12)
            cure = "Add it, or name yours with --columns" if layout.expects_more else "Add it"
            cure += f", or {quoted(layout.stand_ins[key])}" if key in layout.stand_ins else ""
            problems.append(f"{place}: the column {quoted(key)} is missing from the header, which has {found}. {cure}")
    if problems:
        raise InputError(*problems)
    for index, name in names.items() if layout.keeps_own else ():
        if index not in outranked and (meant := layout.mentioned_in(name, absent)):
            message = (
                f"{place}, column {quoted(name)}: this is kept as a column of your own, and {meant} has its default. "
                f"If it is that, rename it. If not, call it {quoted('extra: ' + name)}"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
    own |= {index: names.pop(index) for index in list(names) if layout.keeps_own and index not in rivals}
    if names and not layout.expects_more:
        warnings.warn(
            f"{place}: mouldtwin does not use {listed([quoted(name) for name in names.values()])}",
            InputWarning,
            stacklevel=2,
        )
    return columns, own


def near_miss(name: str, known: Collection[str], absent: Collection[str] = (), likeness: float = 0.8) -> str | None:
    """The known name of which this is a slip of the hand, or a longer form of one that is `absent`."""
    plain, by_plain = plain_name(name)[:100], {plain_name(each): each for each in known}
    close = difflib.get_close_matches(plain, by_plain, 1, likeness) or [
        each for each in by_plain if sorted(each) == sorted(plain)
    ]
    longer = [each for each in absent if len(each) > 3 and plain.startswith(plain_name(each))]
    return by_plain[close[0]] if close else next(iter(longer), None)
