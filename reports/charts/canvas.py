"""The style of every chart, and how one is saved."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.palette import GRID, INK, MUTED
from twin.files.staging import replacing

_CJK_FONTS = (
    "Noto Sans CJK",
    "Source Han Sans",
    "Microsoft YaHei",
    "PingFang",
    "WenQuanYi",
    "Droid Sans Fallback",
    "Arial Unicode",
)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name such as $x$ is text
    "svg.fonttype": "none",
    "svg.hashsalt": "mouldtwin",
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "legend.frameon": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
}


@cache
def _fonts() -> list[str]:
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    return ["DejaVu Sans", *[name for start in _CJK_FONTS for name in installed if name.startswith(start)][:1]]


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this block. It leaves a script's own matplotlib settings alone."""
    with matplotlib.rc_context({**_STYLE, "font.family": _fonts()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a PNG shows a box; an SVG keeps the text
        yield


def new_chart(
    width: float, height: float, left: float = 0.75, bottom: float = 0.55, top: float = 0.4
) -> tuple[Figure, Axes]:
    """Sizes are in inches. Fixed margins halve the drawing time of an automatic layout."""
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((left / width, bottom / height, 1 - (left + 0.25) / width, 1 - (bottom + top) / height))
    return figure, axes


def shortened(name: str, most: int = 24) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else name[: most - 1] + "…"


def svg_of(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()


def save(figure: Figure, stem: Path) -> None:
    """Write `stem`.png and `stem`.svg."""
    with replacing(stem.with_suffix(".png")) as scratch:
        figure.savefig(scratch, format="png", dpi=110, pil_kwargs={"compress_level": 2})
    with replacing(stem.with_suffix(".svg")) as scratch:
        scratch.write_text(svg_of(figure), encoding="utf-8")
