"""Keep a spreadsheet from taking users' text for a formula, and get the same text back."""

import re

_RISKY = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    """Text that already looks guarded gets another apostrophe, so that reading it back is exact."""
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
