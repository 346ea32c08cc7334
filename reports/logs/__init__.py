"""Event logs. Each writer takes replications one at a time, so memory does not grow with their number."""

from collections.abc import Iterable

from twin.plans.activity import Activity

Replications = Iterable[tuple[int | None, list[Activity]]]
"""Each with its number, or with None for the plan as it stands. Activities come in time order."""
