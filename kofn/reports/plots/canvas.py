"""A figure to draw on, and its SVG. Sizes are in points."""

from __future__ import annotations

import hashlib
import io
import math
import re
import threading
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from kofn.reports.pieces.wording import exact, headed, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

CHART_WIDTH = 390
"""That of a phone, so that no label shrinks there. A larger screen enlarges it a little."""
WIDTH = 680
"""That of a printed page, for a diagram. On a phone it scrolls sideways, and does not shrink."""
PAGE_HEIGHT = 800

INK = "#1c2733"
MUTED = "#5b6775"
FAINT = "#dfe4ea"
BLUE = "#1f5f9e"
PALE_BLUE = "#eaf1f9"
ORANGE = "#c2570c"
RED = "#b42318"
# Told apart with any common colour blindness, and in grey.
PALETTE = (BLUE, "#e0902f", "#2f8f74", "#9b5fa8", "#6fb1dc", "#8a8f98")

PICKABLE = "pickable"
"""The `gid` of markers that a reader of the workbench can pick."""

_STYLE: dict[Any, Any] = {
    # Text stays text, so that the browser's fonts show any script, and is never read as a formula.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "kofn",
    "font.family": "DejaVu Sans",
    "font.size": 12,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}
_SVG = "{http://www.w3.org/2000/svg}"
_LINK = "{http://www.w3.org/1999/xlink}href"
_FONTS = "'Segoe UI', -apple-system, BlinkMacSystemFont, Roboto, Arial, sans-serif"

# Matplotlib's settings are global, and the API serves on many threads.
_DRAWING = threading.RLock()


@contextmanager
def new_figure(height: float, width: float = CHART_WIDTH, *, tidy: bool = True) -> Iterator[Figure]:
    """Draw, and call `as_svg`, inside the block. `tidy` makes room for the axes' labels."""
    import matplotlib
    from matplotlib.figure import Figure

    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Matplotlib's own font only measures the text.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure((width / 72, height / 72), dpi=72, layout="constrained" if tidy else None)


@contextmanager
def new_board(
    left: float, top: float, height: float, width: float = WIDTH
) -> Iterator[tuple[Figure, Axes]]:
    """The whole of a new figure as a drawing board, with y running down."""
    with new_figure(height, width, tidy=False) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(top + height, top))
        axes.set_axis_off()
        yield figure, axes


def draw_lines(axes: Axes, lines: Iterable[Sequence[tuple[float, float]]], **style: Any) -> None:
    """Many lines as one path, which is far quicker to draw and smaller to keep."""
    points = [point for line in lines for point in (*line, (math.nan, math.nan))]
    if points:
        axes.plot(*zip(*points, strict=True), **style)


def draw_ring(axes: Axes, x: float, y: float, **style: Any) -> None:
    """Marks the design that the result is about."""
    axes.plot(x, y, "o", mfc="none", mew=2.2, **{"color": ORANGE, "ms": 13, **style})


def draw_target(axes: Axes, height: float) -> None:
    axes.axhline(height, color=MUTED, linestyle=":", linewidth=1.4, label="Target")


def axis_title(measure: str, unit: str | None) -> str:
    return headed(measure, unit and shorten(unit, 16))


def plain_ticks(axis: Axis, *, whole: bool = False, most: int = 5) -> None:
    """Write numbers out as in the tables, with no offset or common factor."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(lambda value, _: exact(float(f"{value:.10g}")))


def name_rows(axes: Axes, names: Sequence[str], bold: Collection[int] = ()) -> None:
    """Write each name above its row, where a narrow chart has room for it. Row 0 is at the top."""
    for row, name in enumerate(names):
        axes.text(
            0.008,
            row - 0.26,
            shorten(name, 48),
            transform=axes.get_yaxis_transform(),
            weight="bold" if row in bold else "normal",
            in_layout=False,
        )
    axes.set_yticks([])
    axes.set_ylim(len(names) - 0.6, -0.75)
    axes.grid(False)


def top_legend(figure: Figure, columns: int = 3) -> None:
    spacing = {"columnspacing": 1, "handlelength": 1.3, "handletextpad": 0.5, "borderpad": 0}
    figure.legend(loc="outside upper right", ncols=columns, **spacing)


def shorten(name: str, room: int) -> str:
    """A name in at most `room` narrow letters. It keeps its end, which often tells names apart.

    >>> shorten("Feedwater pump 17", 12)
    'Feedwater…17'
    """
    name = printable(name)
    if _width(name) <= room:
        return name
    tail = _leading(name[::-1], room // 3)[::-1]
    tail = tail.partition(" ")[2] or tail
    return f"{_leading(name, room - 1 - _width(tail))}…{tail}"


def _width(text: str) -> int:
    wide = sum(letter in "MW@" or unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide


def _leading(text: str, room: int) -> str:
    text = text[:room]
    while _width(text) > room:
        text = text[:-1]
    return text


def as_svg(figure: Figure) -> str:
    """SVG that can sit inside a page with a strict Content-Security-Policy, beside others."""
    written = io.StringIO()
    figure.savefig(written, format="svg", metadata={"Date": None})
    root = ElementTree.fromstring(written.getvalue())
    prefix = hashlib.sha256(written.getvalue().encode()).hexdigest()[:8]
    targets = set(re.findall(r'(?:href="|url\()#(\w+)', written.getvalue()))
    for element in list(root.iter()):
        element[:] = [one for one in element if one.tag not in (f"{_SVG}metadata", f"{_SVG}style")]
        _make_inline(element, prefix, targets)
    width = root.attrib.pop("width").removesuffix("pt")
    del root.attrib["height"]
    root.attrib |= {"xmlns": _SVG[1:-1], "width": width, "font-family": _FONTS}
    root.set("stroke-linejoin", "round")
    root.set("class", "chart" if float(width) <= CHART_WIDTH else "diagram")
    return ElementTree.tostring(root, encoding="unicode")


def _make_inline(element: ElementTree.Element, prefix: str, targets: set[str]) -> None:
    """Turn styles into attributes, and make ids unique to this picture."""
    element.tag = element.tag.removeprefix(_SVG)
    element.tail = None
    if element.tag != "text":
        element.text = None
    attributes = element.attrib
    for declaration in filter(None, attributes.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        if name.strip() not in ("font-family", "white-space"):
            attributes[name.strip()] = value.strip()
    own_id = attributes.pop("id", None)
    if own_id in targets:
        attributes["id"] = f"{own_id}-{prefix}"
    elif own_id == PICKABLE:
        attributes["class"] = PICKABLE
    if link := attributes.pop(_LINK, None):
        attributes["href"] = f"{link}-{prefix}" if link.startswith("#") else link
    if clip := attributes.get("clip-path"):
        attributes["clip-path"] = clip.replace(")", f"-{prefix})")
    if path := attributes.get("d"):
        attributes["d"] = re.sub(r"(\.\d\d)\d+", r"\1", " ".join(path.split()))
