"""Where the page's templates, styles and scripts are."""

from pathlib import Path

FILES = Path(__file__).parent
GANTT_SCRIPTS = [
    f"gantt/{name}.js" for name in ("clock", "geometry", "paint", "head", "gestures", "chart", "scene", "words")
]
"""The Gantt chart needs these and `gantt/gantt.css`, and nothing else of the report. The board draws with them too."""
