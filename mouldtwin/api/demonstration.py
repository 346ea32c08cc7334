"""`demo`."""

from collections.abc import Callable
from pathlib import Path

from mouldtwin.api.inputs import PathLike
from mouldtwin.api.solving import solve
from scenarios.bundled import DEMO_SHOP
from twin.errors import InputError
from twin.files.output import prepare_outputs, write_text
from twin.front import Front

SEARCH_SECONDS = 8.0


def demo(out: PathLike = "mouldtwin-demo", *, progress: Callable[[float, str], None] | None = None) -> Front:
    """Plan a bundled shop, and write the shop and all that comes of it to the folder `out`."""
    shop, text = Path(out, "shop.toml"), DEMO_SHOP.read_text(encoding="utf-8")
    prepare_outputs([shop])
    if shop.exists() and shop.read_text(encoding="utf-8", errors="replace") != text:
        raise InputError(f"{shop}: this differs from the demo's shop, and would be overwritten. Choose another --out")
    write_text(shop, text)
    return solve(shop, out=out, time_limit=SEARCH_SECONDS, progress=progress)
