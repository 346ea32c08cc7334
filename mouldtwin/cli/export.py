"""`mouldtwin export`."""

import mouldtwin
from mouldtwin.cli import options as o


def export(plant: o.PlantPath, out: o.OutFolder) -> None:
    """Write all that a plant holds, as a workbook, CSV files and plans."""
    from reports.terminal.screen import command_line, say
    from twin.store.export import LATER_SHOP, ORDERS, READINGS, RECORD, SHOP, quantities_of

    files, as_of = mouldtwin.export(plant, out=out), mouldtwin.status(plant).date
    say(f"Wrote {len(files):,} files to {out}. To make a new plant of them:", "bold")
    tables = "--shop", out / SHOP, "--orders", out / ORDERS, f"--{quantities_of(plant)}"
    record = "--record", out / RECORD, "--add", "--trust", "--readings", out / READINGS
    update = "update", "new.plant", "--as-of", as_of.isoformat()
    say(command_line(*update, *tables, *record))
    if out / LATER_SHOP in files:
        say(command_line(*update, "--shop", out / LATER_SHOP))
    if out / "plans.json" in files:
        say(command_line("release", "new.plant", out / "plans.json"))
