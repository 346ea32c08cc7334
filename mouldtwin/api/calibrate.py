"""`calibrate`."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mouldtwin.api import inputs, plant_inputs
from mouldtwin.api.floor_inputs import Columns, Time, column_map
from mouldtwin.api.inputs import PathLike, ShopSource
from twin.basics.errors import InputError
from twin.files.output import prepare_outputs
from twin.files.record.reading import Log, read_log
from twin.files.staging import together
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.record.remarks import summarised
from twin.record.row import FloorRecord
from twin.store import database
from twin.store.history import whole_record
from twin.store.ledger import Ledger

if TYPE_CHECKING:
    from scenarios.calibration.results import Calibration


def calibrate(
    shop: ShopSource,
    logs: PathLike | Sequence[PathLike] = (),
    *,
    out: PathLike | None = None,
    columns: Columns = None,
    at: Time | None = None,
) -> "Calibration":
    """Fit a scenario to what happened, and write it to `out`, with a picture of its self-test beside it.

    `columns` maps our columns to the logs' own headers. A plant needs no logs, and is fitted to its record up to `at`.
    """
    from reports.calibration import picture_beside, write_scenario
    from scenarios.calibration.assembly import calibration_of
    from scenarios.calibration.observations import Observations

    if out is not None and Path(out).suffix.lower() not in (".toml", ".json"):
        raise InputError(f"--out {out}: a scenario is TOML or JSON. Give a name that ends in .toml or .json")
    paths: list[PathLike] = inputs.listed_sources(logs)
    if out is not None:
        prepare_outputs([Path(out), picture_beside(Path(out))], [shop, *paths])
    with _without_collection():
        first, record, logs_read = _record_of(shop, paths, columns, at)
        observed = Observations(first)
        observed.add(logs_read, record)
        calibration = calibration_of(observed, "calibrated" if out is None else Path(out).stem)
    if not calibration.findings:
        reasons = "".join(f"\n{text}" for text in summarised(observed.unused))
        raise InputError(
            f"{', '.join(map(str, paths)) or shop}: no row gives a duration to fit. "
            f"Check that the log is of this shop{reasons}"
        )
    if out is not None:
        with together():
            write_scenario(Path(out), calibration)
            if calibration.self_test:
                from reports.charts.calibration import write_self_test

                write_self_test(picture_beside(Path(out)), calibration.self_test)
    return calibration


def _record_of(
    shop: ShopSource, paths: Sequence[PathLike], columns: Columns, at: Time | None
) -> tuple[Hall, FloorRecord, Iterable[Log]]:
    if not isinstance(shop, Shop) and database.is_a_plant(shop):
        plant_inputs.refuse_a_log(Path(shop), next(iter(paths), None))
        with database.reading(Path(shop)) as connection:
            ledger = Ledger(connection, Path(shop))
            first, record, log = whole_record(ledger, plant_inputs.time_in(ledger, at))
        return first, record, [log]
    if not paths:
        raise InputError("LOG: none was given. Name a file with what happened. Only a plant file has its own record")
    loaded = inputs.load_shop(shop, at, columns)
    return (
        loaded.first,
        loaded.record,
        (read_log(path, loaded, column_map(columns)) for path in dict.fromkeys(map(Path, paths))),
    )


@contextmanager
def _without_collection() -> Iterator[None]:
    """A long log makes many small objects and no cycles. Looking for cycles would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
