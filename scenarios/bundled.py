"""The example files that come with mouldtwin."""

from datetime import date, timedelta
from pathlib import Path
from string import Template

SHOPS = Path(__file__).parent / "shops"
DEMO_SHOP = SHOPS / "demo.toml"
EXAMPLES = {"custom-moulder": SHOPS / "custom-moulder"}
PAPER_SHOPS = tuple(SHOPS / f"paper-{products}x5-lot{lot}.json" for products in (3, 4, 5) for lot in (10, 5))
"""The paper's six classes of problem. Its own data was not available, so the numbers are ours."""
NAMED_SCENARIOS = {path.stem: path for path in sorted((Path(__file__).parent / "named").glob("*.toml"))}


def starter_text(today: date) -> str:
    """The starter shop in TOML, dated for the coming week."""
    monday = today + timedelta(days=7 - today.weekday())
    days = {name: monday + timedelta(days=count) for count, name in enumerate(("mon", "tue", "wed", "thu", "fri"))}
    return Template((SHOPS / "starter.toml.in").read_text(encoding="utf-8")).substitute(days)
