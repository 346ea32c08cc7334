"""The words with which an ERP system says that an order is over, or that a booking does not count."""

import re
from typing import Literal

Ended = Literal["closed", "cancelled"]

_CLOSED = "closed complete completed done finished teco clsd abgeschlossen erledigt"
_CANCELLED = "cancelled canceled cancel void voided deleted reversed storno storniert"
_ENDINGS: dict[str, Ended] = dict.fromkeys(_CLOSED.split(), "closed")
_ENDINGS |= dict.fromkeys(_CANCELLED.split(), "cancelled")


def ending_of(status: object) -> Ended | None:
    """Only the whole word counts, so "Partly completed" is open. A code may stand before it, as in "90 - Closed"."""
    return _ENDINGS.get(re.sub(r"^[\d\W]+|\W+$", "", str(status).casefold()))
