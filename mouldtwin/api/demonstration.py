"""`demo`."""

from pathlib import Path

from mouldtwin.api.inputs import PathLike, Progress, ShopFile
from mouldtwin.api.solving import solve
from mouldtwin.api.stressing import whatif
from scenarios.bundled import DEMO_SHOP
from scenarios.results import WhatIf
from twin.errors import InputError
from twin.files.output import prepare_outputs, write_text
from twin.front import Front

GENERATIONS = 16


def demo(out: PathLike = "mouldtwin-demo", *, progress: Progress | None = None) -> Front:
    """Plan a bundled shop, stress the plans, and write the shop and all that comes of it to the folder `out`."""
    return run_demo(Path(out), progress)[1]


def run_demo(out: Path, progress: Progress | None) -> tuple[ShopFile, Front, WhatIf]:
    shop, text = ShopFile(out / "shop.toml"), DEMO_SHOP.read_text(encoding="utf-8")
    prepare_outputs([shop.path])
    if shop.path.exists() and shop.path.read_text(encoding="utf-8", errors="replace") != text:
        raise InputError(
            f"{shop.path}: this differs from the demo's shop, and would be overwritten. Choose another --out"
        )
    write_text(shop.path, text)
    front = solve(shop, out=out, generations=GENERATIONS, progress=progress)
    return shop, front, whatif(shop, front, "normal-week", progress=progress)
