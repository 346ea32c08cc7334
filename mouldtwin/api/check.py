"""`check`."""

from pathlib import Path

from mouldtwin.api.inputs import PathLike, ShopSource, load_shop
from twin.files.output import prepare_outputs
from twin.files.shop_writing import files_of, write_shop
from twin.plant.shop import Shop


def check(shop: ShopSource, *, out: PathLike | None = None) -> Shop:
    """Read a shop, and write it to `out` in the form that its name implies. `InputError` lists every mistake."""
    hall, habits = load_shop(shop)
    if out is not None:
        prepare_outputs(files_of(Path(out)), [shop])
        write_shop(Path(out), hall.shop, habits)
    return hall.shop
