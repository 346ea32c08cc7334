"""A calibration on the terminal."""

from typing import TYPE_CHECKING

from reports.terminal.screen import say
from twin.basics.words import counted, number
from twin.record.remarks import summarised

if TYPE_CHECKING:
    from scenarios.calibration.results import Calibration, Finding

MOST_EFFECTS = 6
MOST_CONTRADICTIONS = 10


def show_calibration(calibration: "Calibration") -> None:
    say(f"Fitted to {counted(calibration.rows, 'row')}. Ranges are 95% intervals.\n", "bold")
    effects = [each for each in calibration.findings if _is_an_effect(each)]
    say("\n".join(each.sentence for each in calibration.findings if not _is_an_effect(each)))
    for each in sorted(effects, key=lambda each: -abs(sum(each.intervals["scale"]) - 2))[:MOST_EFFECTS]:
        say(each.sentence)
    _say_the_rest(len(effects) - MOST_EFFECTS)

    if test := calibration.self_test:
        say(f"\nSelf-test. {test.sentence}.", "bold")
        say(f"Mean pinball loss over p50, p90 and p95: {number(round(test.loss, 2))} {test.unit}.")
        if test.coverage_ci[1] < 0.9:
            say("That is too few: the floor has changed more than the fit foresaw. Promise with a margin.")
    else:
        say("\nThe record has too few jobs for a self-test.")

    if contradictions := calibration.contradictions:
        say("\nMaster data that the record contradicts, worst first:", "bold")
        say("\n".join(each.sentence for each in contradictions[:MOST_CONTRADICTIONS]))
        _say_the_rest(len(contradictions) - MOST_CONTRADICTIONS)
    for title, remarks in (
        ("Rows that were used, though doubtful", calibration.doubts),
        ("Rows that could not be used", calibration.unused),
        ("Outliers, left out of the fit", calibration.outliers),
    ):
        if remarks:
            say(f"\n{title}: {len(remarks):,}", "bold")
            say("\n".join(summarised(list(remarks))))


def _is_an_effect(finding: "Finding") -> bool:
    """Of one mould or one machine. A plant has too many to show."""
    return getattr(finding.row, "per", None) in ("mould", "machine") and bool(finding.intervals)


def _say_the_rest(count: int) -> None:
    if count > 0:
        say(f"... and {count:,} more in the scenario file")
