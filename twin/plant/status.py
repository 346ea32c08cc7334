"""The words with which an ERP system says that an order is over, or that a booking does not count."""

import re
from typing import Literal

Ended = Literal["closed", "cancelled"]

_CLOSED = "closed complete completed done finished teco clsd abgeschlossen erledigt"
_CANCELLED = "cancelled canceled cancel canc void voided deleted reversed storno storniert"
_ENDINGS: dict[str, Ended] = dict.fromkeys(_CLOSED.split(), "closed")
_ENDINGS |= dict.fromkeys(_CANCELLED.split(), "cancelled")


def ending_of(status: object) -> Ended | None:
    """Only the whole word counts, so "Partly completed" is open.

    A code may stand before it, as in "90 - Closed", and a reason after it. SAP lists several, as in "REL CNF TECO".
    """
    text = re.sub(r"^[\d\W]+|\W+$| by .*", "", str(status).casefold())
    return (
        "closed"
        if re.fullmatch(r"(\w{3,4} +)*(teco|clsd)( +\w{3,4})*", text) and "not" not in text
        else _ENDINGS.get(text)
    )
