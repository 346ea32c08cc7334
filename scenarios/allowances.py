"""What a date that is promised under a scenario allows for."""

from scenarios.scenario import Scenario
from twin.basics.words import listed

_PLANNED = ("run", "setup", "service")


def allowances(scenario: Scenario) -> str:
    """One sentence, which also names what is left out."""
    varying = {row.on for row in scenario.variation if row.distribution != "fixed" and row.cv != 0}
    shifted = {row.on for row in scenario.variation if row.scale != 1 and row.on in _PLANNED} - varying
    spreads, steady = ([kind for kind in _PLANNED if (kind in varying) == side] for side in (True, False))
    lasting = any(row.per != "activity" for row in scenario.variation)
    # None is for what is worth naming only if it is there.
    troubles = {
        f"{listed(spreads)} times that vary": bool(spreads) or None,
        f"{listed(sorted(shifted))} times that differ from the planned ones": bool(shifted) or None,
        f"variation in {listed(steady)} times": False if steady else None,
        "a pace that stays off for a whole job": lasting,
        "time lost at the start of a job": any(row.on == "startup" for row in scenario.variation) or None,
        "breakdowns": bool(scenario.breakdowns),
        "mould failures": bool(scenario.mould_failures),
        "outages": bool(scenario.outages) or None,
        "waits for a service crew": bool(scenario.crews) or None,
        "full buffers": scenario.buffer is not None or None,
    }
    included = listed([name for name, has in troubles.items() if has], most=len(troubles)) or "nothing going wrong"
    excluded = listed([*(name for name, has in troubles.items() if has is False), "late material", "rush orders"], "or")
    return f"Dates promised under {scenario.name} allow for {included}, but not for {excluded}."
