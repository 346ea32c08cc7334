"""The example files that come with mouldtwin."""

from pathlib import Path

SHOPS = Path(__file__).parent / "shops"
DEMO_SHOP = SHOPS / "demo.toml"
PAPER_SHOPS = tuple(SHOPS / f"paper-{products}x5-lot{lot}.json" for products in (3, 4, 5) for lot in (10, 5))
"""The paper's six classes of problem. Its own data was not available, so the numbers are ours."""
NAMED_SCENARIOS = {path.stem: path for path in sorted((Path(__file__).parent / "named").glob("*.toml"))}
