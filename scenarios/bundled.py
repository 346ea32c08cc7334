"""The example files that come with mouldtwin."""

from pathlib import Path

SHOPS = Path(__file__).parent / "shops"
DEMO_SHOP = SHOPS / "demo.toml"
