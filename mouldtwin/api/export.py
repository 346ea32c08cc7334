"""`export`."""

from pathlib import Path

from mouldtwin.api.inputs import PathLike
from mouldtwin.api.update import plant_path
from twin.basics.errors import InputError
from twin.files.output import prepare_outputs
from twin.files.staging import together
from twin.runtime.collection import collecting_seldom
from twin.store import database
from twin.store.export import TABLE_FILES, UPDATES, export_plant, further_files
from twin.store.ledger import Ledger


@collecting_seldom()
def export(plant: PathLike, *, out: PathLike) -> list[Path]:
    """Write all that a plant holds into a folder, as files that `update` and `release` take back."""
    with database.reading(path := plant_path(plant)) as connection:
        ledger, folder = Ledger(connection, path), Path(out)
        files = [folder / name for name in (*TABLE_FILES, *further_files(ledger))]
        for file in () if (folder / UPDATES).exists() else filter(Path.exists, files):  # it is someone's own
            raise InputError(f"{file}: this exists already, and would be overwritten. Choose another --out")
        prepare_outputs(files, [path])
        with together():
            export_plant(ledger, folder)
    return files
