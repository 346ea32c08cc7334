"""The ages, mountings and open cavities at the turn of a week, so that a day's work need not read years of rows.

A checkpoint stands for a full set of readings. It is derived a week after its moment, when late rows are in, and under
the master data of that time. It is only a cache: an update drops those that its rows could change.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

from twin.checks.schedule_history import AgeReading, Mounting, Reading
from twin.store.ledger import Ledger
from twin.store.master import Master

WEEK = 7 * 86_400.0
LONG_AGO = -1e12


@dataclass(frozen=True)
class Checkpoint:
    at: float = LONG_AGO
    mould_ages: dict[str, float] = field(default_factory=dict)
    machine_ages: dict[str, float] = field(default_factory=dict)
    mountings: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)
    """Each machine's mould and product."""
    cavities: dict[str, dict[str, int]] = field(default_factory=dict)
    """By mould and product, where the record has said how many are open."""
    overhaul_ages: dict[str, float] = field(default_factory=dict)

    def readings(self, master: Master) -> Iterator[Reading]:
        if self.at == LONG_AGO:
            return
        at, lead = master.working_time(self.at), master.lead(self.at)
        yield from (AgeReading(at, None, name, age, lead) for name, age in self.mould_ages.items())
        yield from (AgeReading(at, name, None, age, lead) for name, age in self.machine_ages.items())
        yield from (
            AgeReading(at, None, name, age, lead, is_for_overhauls=True) for name, age in self.overhaul_ages.items()
        )
        for name, (mould, product) in self.mountings.items():
            yield from mounting(master, at, lead, name, mould, product)


def mounting(
    master: Master, at: float, lead: float, machine: str, mould: str | None, product: str | None
) -> Iterator[Mounting]:
    """Without what these master data do not have."""
    if machine in (hall := master.hall).machines:
        yield Mounting(
            at, machine, mould if mould in hall.moulds else None, product if product in hall.routes else None, lead
        )


def latest_checkpoint(ledger: Ledger, at: float) -> Checkpoint:
    """That a state at this time may start from."""
    query = "SELECT floor FROM checkpoints WHERE at <= ? ORDER BY at DESC LIMIT 1"
    found = ledger.connection.execute(query, (at - WEEK,)).fetchone()
    return Checkpoint(**json.loads(found[0])) if found else Checkpoint()


def keep(ledger: Ledger, checkpoint: Checkpoint) -> None:
    query = "INSERT OR REPLACE INTO checkpoints VALUES (?, ?)"
    ledger.connection.execute(query, (checkpoint.at, json.dumps(asdict(checkpoint))))


def drop_checkpoints(ledger: Ledger, changed_at: float) -> None:
    ledger.connection.execute("DELETE FROM checkpoints WHERE at > ?", (changed_at - WEEK,))
