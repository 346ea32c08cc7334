"""A fitted scenario as a file that people can read."""

import json
from pathlib import Path

from scenarios.calibration.results import Calibration
from scenarios.scenario import Variation
from twin.files.output import json_text, write_text
from twin.record.remarks import summarised


def write_scenario(path: Path, calibration: Calibration) -> None:
    """The evidence for each row is a comment in TOML, and a `note` in JSON."""
    tables: dict[str, list[tuple[dict[str, object], str]]] = {"variation": [], "breakdowns": []}
    for finding in calibration.findings:
        row = finding.row.model_dump(mode="json", exclude_none=True)
        if row.get("per") == "activity":
            del row["per"]
        tables["variation" if isinstance(finding.row, Variation) else "breakdowns"].append((row, finding.sentence))
    head = calibration.scenario.model_dump(include={"format", "name", "time_unit", "fitted"})
    if path.suffix.lower() == ".json":
        noted = {table: [{**row, "note": note} for row, note in rows] for table, rows in tables.items()}
        write_text(path, json_text({**head, **noted}) + "\n")
        return
    lines = [f"# Fitted to {calibration.rows:,} rows of the floor's record."]
    lines += [_comment(f"{calibration.self_test.sentence}.")] if calibration.self_test else []
    lines += _assignments(head)
    for table, rows in tables.items():
        for row, note in rows:
            lines += ["", _comment(note), f"[[{table}]]", *_assignments(row)]
    if calibration.contradictions:
        lines += ["", "# Master data that the record contradicts, worst first:"]
        lines += [_comment(each.sentence) for each in calibration.contradictions]
    if remarks := [*calibration.unused, *calibration.outliers]:
        lines += ["", "# Rows that were left out:", *map(_comment, summarised(remarks, most_named=len(remarks)))]
    write_text(path, "\n".join(lines) + "\n")


def picture_beside(scenario: Path) -> Path:
    return scenario.with_name(f"{scenario.stem}-test.png")


def _assignments(row: dict[str, object]) -> list[str]:
    """JSON's numbers, strings and lists are TOML's too."""
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in row.items()]


def _comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)
