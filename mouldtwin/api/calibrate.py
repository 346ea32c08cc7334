"""`calibrate`."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mouldtwin.api import inputs
from mouldtwin.api.floor_inputs import Columns, column_map
from mouldtwin.api.inputs import PathLike, ShopSource
from twin.basics.errors import InputError
from twin.files.output import prepare_outputs
from twin.files.record.reading import read_log
from twin.files.staging import together
from twin.record.remarks import summarised

if TYPE_CHECKING:
    from scenarios.calibration.results import Calibration


def calibrate(
    shop: ShopSource, logs: PathLike | Sequence[PathLike], *, out: PathLike | None = None, columns: Columns = None
) -> "Calibration":
    """Fit a scenario to what happened, and write it to `out`, with a picture of its self-test beside it.

    `columns` maps our columns to the logs' own headers.
    """
    from reports.calibration import picture_beside, write_scenario
    from scenarios.calibration.assembly import calibration_of
    from scenarios.calibration.observations import Observations

    if out is not None and Path(out).suffix.lower() not in (".toml", ".json"):
        raise InputError(f"--out {out}: a scenario is TOML or JSON. Give a name that ends in .toml or .json")
    loaded = inputs.load_shop(shop)
    paths: list[PathLike] = inputs.listed_sources(logs)
    if out is not None:
        prepare_outputs([Path(out), picture_beside(Path(out))], [shop, *paths])
    observed = Observations(loaded.first)
    with _without_collection():
        logs_read = (read_log(path, loaded, column_map(columns)) for path in dict.fromkeys(map(Path, paths)))
        observed.add(logs_read, loaded.record)
        calibration = calibration_of(observed, "calibrated" if out is None else Path(out).stem)
    if not calibration.findings:
        reasons = "".join(f"\n{text}" for text in summarised(observed.unused))
        raise InputError(
            f"{', '.join(map(str, paths))}: no row gives a duration to fit. Check that the log is of this shop{reasons}"
        )
    if out is not None:
        with together():
            write_scenario(Path(out), calibration)
            if calibration.self_test:
                from reports.charts.calibration import write_self_test

                write_self_test(picture_beside(Path(out)), calibration.self_test)
    return calibration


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
