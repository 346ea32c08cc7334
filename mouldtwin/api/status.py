"""`status`."""

from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import PathLike
from mouldtwin.api.plant_inputs import plant_at
from mouldtwin.api.update import plant_path
from twin.runtime.collection import collecting_seldom
from twin.store import database
from twin.store.account import Status
from twin.store.ledger import Ledger
from twin.store.loaded import LoadedPlant
from twin.store.status import status_of


def status(plant: PathLike, *, at: Time | None = None) -> Status:
    """What is left of each order, and each mould's age and place. By default, at the time of the latest update."""
    return status_and_plant(plant, at)[0]


@collecting_seldom()
def status_and_plant(plant: PathLike, at: Time | None) -> tuple[Status, LoadedPlant]:
    with database.reading(path := plant_path(plant)) as connection:
        ledger = Ledger(connection, path)
        loaded = plant_at(ledger, at)
        return status_of(ledger, loaded), loaded
