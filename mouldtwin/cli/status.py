"""`mouldtwin status`."""

from mouldtwin.cli import options as o


def status(plant: o.PlantPath, at: o.At = None, as_json: o.AsJson = False) -> None:
    """Say what is left of each order, and each mould's age and place."""
    from mouldtwin.api.status import status_and_plant

    found, loaded = status_and_plant(plant, at)
    if as_json:
        return o.print_json(found.to_dict())
    from reports.terminal.plant import show_status

    return show_status(found, loaded.hall)
