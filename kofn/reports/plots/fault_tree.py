"""A structure drawn as a fault tree, with the usual symbols."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kofn.analysis.design import DesignAnalysis
from kofn.reports.pieces.summary import Drawing
from kofn.reports.pieces.system_words import failure_term
from kofn.reports.pieces.wording import rounded
from kofn.reports.plots.canvas import (
    BLUE,
    CHART_WIDTH,
    INK,
    MUTED,
    ORANGE,
    PALE_BLUE,
    WIDTH,
    as_svg,
    draw_lines,
    new_board,
    shorten,
)
from kofn.reports.plots.fault_tree_layout import (
    MOST_COLUMNS,
    MOST_HANGING,
    Branch,
    Event,
    sheets_of,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVEL = 80
_ROW = 31
_WIDEST_COLUMN = CHART_WIDTH / 2
_LETTER = 6.1

# Each outline is 26 wide, with its output at (0, 0) and its inputs at (0, 24).
_ARC = np.linspace(0, 1, 14)
_DOME = np.column_stack([-13 * np.cos(np.pi * _ARC), 13 - 13 * np.sin(np.pi * _ARC)])
_FLANK = np.column_stack([13 * np.sqrt(1 - (1 - _ARC) ** 2) * _ARC**0.25, 28 * _ARC])
_HOLLOW = np.column_stack([13 - 26 * _ARC, 28 - 20 * _ARC * (1 - _ARC)])
_OUTLINES = {
    "and": np.vstack([[-13, 24], _DOME, [13, 24]]),
    "or": np.vstack([_FLANK, _HOLLOW, _FLANK[::-1] * [-1, 1]]),
    "not": np.array([[0, 6], [12, 24], [-12, 24]]),
    "network": np.array([[0, 0], [13, 7], [13, 17], [0, 24], [-13, 17], [-13, 7]]),
}


def draw_fault_tree(design: DesignAnalysis) -> Drawing:
    units = {group.name: group.units for group in design.groups}
    chances, figure = {}, ""
    for index in design.chance_indices[:1]:
        chances, figure = design.fails(index), f", with its {failure_term(index)}"
    tops, sheet_of = sheets_of(design.system, chances)
    sheets = [
        _Sheet(top, units, chances, sheet_of).svg(place if len(tops) > 1 else None)
        for place, top in enumerate(tops, start=1)
    ]
    caption = (
        "A pointed gate (OR) fails when any input does, a round one (AND) when all do, and one "
        f"marked k/n when k do. A circle is a subsystem{figure}; it is orange where there are "
        "several units."
    )
    if any(gate.symbol == "not" for gate in sheet_of):
        caption += " A triangle under a small circle (NOT) fails when its input does not."
    if any(gate.symbol == "network" for gate in sheet_of):
        caption += " A hexagon is a network of its inputs."
    if any(next(top.transfers(), None) for top in tops):
        caption += " A grey triangle is a gate that is drawn elsewhere, or folded."
    return Drawing(sheets, caption)


class _Sheet:
    def __init__(
        self,
        top: Branch,
        units: Mapping[str, int],
        chances: Mapping[str, float],
        sheet_of: Mapping[Event, int],
    ) -> None:
        self._top, self._units, self._chances, self._sheet_of = top, units, chances, sheet_of
        self._column = min(_WIDEST_COLUMN, WIDTH / min(top.columns, MOST_COLUMNS))
        self._wires: list[list[tuple[float, float]]] = []

    def svg(self, place: int | None) -> str:
        used = self._column * self._top.columns
        width = max(CHART_WIDTH, min(used, WIDTH))
        with new_board(0, -10, _height(self._top) + 14, width) as (figure, axes):
            self._branch(axes, self._top, (width - used) / 2)
            draw_lines(axes, self._wires, color=MUTED, linewidth=1, zorder=1)
            if place:
                _write(axes, 2, 8, f"Sheet {place}", color=MUTED)
            return as_svg(figure)

    def _branch(self, axes: Axes, branch: Branch, left: float) -> float:
        """Gives the x of its gate."""
        top, stems = branch.level * _LEVEL, []
        bus = top + _LEVEL - 12
        if branch.hanging:
            stems.append(left + 5)
            self._hang(axes, branch.hanging, left + 5, bus)
        for inner in branch.opened:
            start = left + self._column * (
                bool(branch.hanging)
                + sum(one.columns for one in branch.opened[: branch.opened.index(inner)])
            )
            stems.append(self._branch(axes, inner, start))
            self._wires.append([(stems[-1], bus), (stems[-1], top + _LEVEL + 10)])
        x = left + self._column * branch.columns / 2
        self._wires += [[(x, top + 10), (x, bus)], [(min(x, *stems), bus), (max(x, *stems), bus)]]
        self._gate(axes, branch.gate, x, top, self._column * min(branch.columns, 2))
        return x

    def _gate(self, axes: Axes, gate: Event, x: float, top: float, room: float) -> None:
        if gate.name:
            box = {"boxstyle": "square,pad=0.45", "facecolor": PALE_BLUE, "edgecolor": BLUE}
            name = shorten(gate.name, int((room - 18) / _LETTER))
            _write(axes, x, top + 10, name, ha="center", bbox=box)
        outline = _OUTLINES.get(gate.symbol, _OUTLINES["or"]) + np.array([x, top + 30])
        axes.fill(*outline.T, facecolor="white", edgecolor=INK, linewidth=1.2, zorder=2)
        if gate.symbol == "not":
            axes.plot(x, top + 33, "o", color=INK, mfc="white", ms=6, zorder=3)
        elif gate.symbol not in _OUTLINES:
            _write(axes, x + 16, top + 44, gate.symbol, weight="bold")

    def _hang(self, axes: Axes, events: list[Event], x: float, bus: float) -> None:
        letters = int((self._column - 34) / _LETTER)
        for row, event in enumerate(events[: MOST_HANGING + 1]):
            y = bus + 20 + row * _ROW
            self._wires.append([(x, y - _ROW if row else bus), (x, y), (x + 9, y)])
            if row == MOST_HANGING:
                _write(axes, x + 13, y, f"and {len(events) - row:,} more", color=MUTED)
                break
            if event.symbol:
                sheet = self._sheet_of.get(event)
                remark = f"on sheet {sheet}" if sheet else f"{len(event.inputs):,} inputs, folded"
                axes.plot(x + 14, y, "^", color=MUTED, ms=12, zorder=2)
            else:
                units, chance = self._units[event.name], self._chances.get(event.name)
                figures = [
                    f"× {units}" if units > 1 else "",
                    "" if chance is None else rounded(chance),
                ]
                remark, face = ", ".join(filter(None, figures)), ORANGE if units > 1 else PALE_BLUE
                axes.plot(x + 14, y, "o", color=BLUE, mfc=face, ms=13, zorder=2)
            _write(axes, x + 25, y - 6, shorten(event.name or "A gate", letters))
            _write(axes, x + 25, y + 7, remark, color=MUTED, size=10.5)


def _height(branch: Branch) -> float:
    rows = min(len(branch.hanging), MOST_HANGING + 1)
    return max([(branch.level + 1) * _LEVEL + rows * _ROW, *map(_height, branch.opened)])


def _write(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    axes.text(x, y, text, **{"size": 11, "va": "center_baseline", "zorder": 3, **style})
