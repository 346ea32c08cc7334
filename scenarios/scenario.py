"""A scenario as data: what may go wrong on the floor."""

from collections.abc import Iterator
from typing import Any, Literal

from twin.basics.checked import Fields, Record
from twin.basics.errors import Problem
from twin.basics.fields import FORMAT, Amount, Count, Format, Name, Positive, Whole
from twin.basics.words import listed, number
from twin.plant.hall import Hall
from twin.plant.shop import TimeUnit

Distribution = Literal["fixed", "lognormal", "gamma", "normal", "uniform", "triangular", "empirical"]
Timed = Literal["run", "setup", "service", "startup"]
Per = Literal["activity", "order", "mould", "machine", "replication"]

EVERY_MACHINE = "*"
LARGEST = {"cv": 100.0, "shape": 1000.0, "scale": 1e6, "high": 1e6, "time": 1e9}
PARAMETERS: dict[str, tuple[str, ...]] = {
    "fixed": (),
    "lognormal": ("cv",),
    "gamma": ("cv",),
    "normal": ("cv",),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "empirical": ("values",),
}


class _Row(Record):
    note: str | None = None

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        for key, largest in LARGEST.items():
            if (fields.get(key) or 0) > largest:
                yield Problem((key,), f"{number(fields[key])} is too large. Use {number(largest)} or less")


class Variation(_Row):
    """Each matching duration is multiplied by `scale`, and by a factor that is drawn once `per` something.

    A start-up has no planned duration, so its row gives the `time`.
    """

    on: Timed = "run"
    distribution: Distribution = "fixed"
    scale: Amount = 1.0
    machine: Name | None = None
    product: Name | None = None
    mould: Name | None = None
    per: Per = "activity"
    time: Amount | None = None
    cv: Amount | None = None
    low: Amount | None = None
    mode: Amount | None = None
    high: Amount | None = None
    values: tuple[Amount, ...] | None = None
    cavities: Count | None = None
    """The mould's open ones, if the scale allows for the others being blocked."""

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        yield from super().conflicts(fields)
        is_startup = fields.get("on") == "startup"
        if is_startup and fields.get("time") is None:
            yield Problem(("time",), 'on = "startup" needs the time that a job loses. Add time')
        elif not is_startup and fields.get("time") is not None:
            yield Problem(("time",), 'only a start-up takes a time. Remove it, or set on to "startup"')
        if is_startup and fields.get("per", "activity") != "activity":
            yield Problem(("per",), "a start-up is drawn once for each order at a stage. Remove per")
        distribution = fields.get("distribution", "fixed")
        wanted = PARAMETERS[distribution]
        for key in ("cv", "low", "mode", "high", "values"):
            if key in wanted and fields.get(key) in (None, []):
                yield Problem((key,), f'the distribution "{distribution}" needs {listed(wanted)}. Add {key}')
            elif key not in wanted and fields.get(key) is not None:
                takers = listed([f'"{name}"' for name, keys in PARAMETERS.items() if key in keys], "or")
                yield Problem(
                    (key,),
                    f'the distribution "{distribution}" takes no {key}. Remove it, or set distribution to {takers}',
                )
        bounds = {key: fields[key] for key in ("low", "mode", "high") if fields.get(key) is not None}
        if list(bounds.values()) != sorted(bounds.values()):
            given = listed([f"{key} {number(value)}" for key, value in bounds.items()])
            yield Problem(("low",), f"{given} are out of order. Make {' <= '.join(bounds)}")


class Breakdown(_Row):
    """A machine stops after `mtbf` of run time on average, for `mttr` on average."""

    machine: Name
    mtbf: Positive
    mttr: Amount
    cv: Amount | None = None


class MouldFailure(_Row):
    """A Weibull hazard on a mould's age. `life` is its scale, in multiples of the mould's limit."""

    mould: Name | None = None
    shape: Positive
    life: Positive
    repair: Amount


class Outage(_Row):
    """A machine is switched off from `start` to `end`."""

    machine: Name
    start: Amount
    end: Amount

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if "start" in fields and "end" in fields and fields["end"] < fields["start"]:
            yield Problem(
                ("end",), f"{number(fields['end'])} comes before the start, {number(fields['start'])}. Swap them"
            )


class Scenario(Record):
    """Everything is optional, and an empty scenario reproduces the plan."""

    format: Format = FORMAT
    name: Name = "scenario"
    time_unit: TimeUnit | None = None
    """The unit of this scenario's times, if it is not the shop's."""
    fitted: bool = False
    """`calibrate` wrote it, so a name that the shop lacks is no misspelling, and its row is passed over."""
    variation: tuple[Variation, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    mould_failures: tuple[MouldFailure, ...] = ()
    outages: tuple[Outage, ...] = ()
    crews: Count | None = None
    buffer: Whole | None = None
    on_limit: Literal["service", "run"] = "service"

    @property
    def has_variation_only(self) -> bool:
        """Such a scenario can take the compiled replay."""
        return not (self.breakdowns or self.mould_failures or self.outages or self.crews) and self.buffer is None

    def to_dict(self) -> dict[str, Any]:
        """The scenario in the JSON format, without its defaults."""
        return {"format": self.format, **self.model_dump(mode="json", exclude_defaults=True)}


def is_compiled(hall: Hall, scenario: Scenario) -> bool:
    """Whether the compiled replay can stand in for SimPy."""
    return scenario.has_variation_only and not hall.needs_full_replays
