"""`check`."""

from pathlib import Path

from mouldtwin.api.floor_inputs import Columns, Time
from mouldtwin.api.inputs import PathLike, ShopSource, load_shop
from twin.basics.errors import InputError
from twin.files.export.writing import exported_shop
from twin.files.output import prepare_outputs
from twin.files.shop.writing import files_of, write_shop
from twin.files.staging import together
from twin.plant.shop import Shop


def check(shop: ShopSource, *, out: PathLike | None = None, at: Time | None = None, columns: Columns = None) -> Shop:
    """Read a shop, and write it to `out` in the form that its name implies. `InputError` lists every mistake.

    A plant gives the shop that is left `at` that time. `columns` maps ours to the headers of a table of orders.
    """
    loaded = load_shop(shop, at, columns)
    if out is not None:
        prepare_outputs(files_of(Path(out)), [shop])
        _refuse_other_tables(Path(out))
        with together():
            write_shop(Path(out), exported_shop(loaded), loaded.habits)
    return exported_shop(loaded)


def _refuse_other_tables(out: Path) -> None:
    """A shop's folder may be written anew. In any other folder, a file such as orders.csv is someone's own."""
    if out.is_dir() and not (out / "settings.csv").exists():
        for path in filter(Path.exists, files_of(out)):
            raise InputError(f"{path}: this exists already, and would be overwritten. Choose another --out")
