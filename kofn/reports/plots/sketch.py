"""A block diagram as plain geometry, and the ways to join its parts. The y axis runs down."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kofn.reports.plots.graph_layout import Point

GAP = 14
_LEAD = 11
_ROW_GAP = 9
_VOTER = 46


class Box(NamedTuple):
    """A subsystem, by its centre."""

    x: float
    y: float
    width: float
    height: float
    subsystem: str


class Ornament(NamedTuple):
    """Anything else that is drawn at a point."""

    x: float
    y: float
    shape: Literal["node", "terminal", "voter", "arrow", "text", "link"]
    text: str = ""
    angle: float = 0
    subsystem: str | None = None
    """Of a link or a node in a network too dense for blocks."""


@dataclass
class Sketch:
    """A wire comes in on the left at height `entry`, and leaves on the right at height `exit`."""

    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    blocks: list[Box] = field(default_factory=list)
    marks: list[Ornament] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)

    def place(self, part: "Sketch", left: float, top: float) -> None:
        self.blocks += (one._replace(x=one.x + left, y=one.y + top) for one in part.blocks)
        self.marks += (one._replace(x=one.x + left, y=one.y + top) for one in part.marks)
        self.wires += ([(x + left, y + top) for x, y in wire] for wire in part.wires)
        self.width = max(self.width, left + part.width)
        self.height = max(self.height, top + part.height)


def block(subsystem: str, width: float, height: float) -> Sketch:
    middle = height / 2
    return Sketch(width, height, middle, middle, [Box(width / 2, middle, width, height, subsystem)])


def caption(text: str) -> Sketch:
    return Sketch(6.5 * len(text) + 4, 16, 8, 8, marks=[Ornament(4, 8, "text", text)])


def in_series(parts: Sequence[Sketch], room: float) -> Sketch:
    """Left to right, going on in a new row where `room` runs out."""
    if sum(part.width + GAP for part in parts) - GAP <= room:
        return _row(parts)
    rows: list[list[Sketch]] = [[]]
    for part in parts:
        if rows[-1] and sum(one.width + GAP for one in rows[-1]) + part.width > room - 2 * _LEAD:
            rows.append([])
        rows[-1].append(part)
    return _wrapped([_row(row) for row in rows])


def _row(parts: Sequence[Sketch]) -> Sketch:
    tops, level = [], 0.0
    for part in parts:
        tops.append(level - part.entry)
        level = tops[-1] + part.exit
    highest = min(tops)
    whole = Sketch(entry=-highest, exit=level - highest)
    for at, (part, top) in enumerate(zip(parts, tops, strict=True)):
        left, joint = whole.width + GAP * bool(at), top - highest + part.entry
        if at:
            whole.wires.append([(whole.width, joint), (left, joint)])
        whole.place(part, left, top - highest)
    return whole


def _wrapped(rows: Sequence[Sketch]) -> Sketch:
    whole = Sketch(entry=rows[0].entry)
    right = max(row.width for row in rows) + 2 * _LEAD
    wire, top = [(0.0, whole.entry)], 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.place(row, _LEAD, top)
        whole.wires.append([*wire, (_LEAD, top + row.entry)])
        whole.exit = top + row.exit
        wire = [(_LEAD + row.width, whole.exit), (right, whole.exit)]
        top += row.height + 2 * _ROW_GAP
        if following:
            turn = right - _LEAD / 3
            wire[-1] = (turn, whole.exit)
            wire += [(turn, top - _ROW_GAP), (_LEAD / 3, top - _ROW_GAP)]
            wire.append((_LEAD / 3, top + following.entry))
    whole.wires.append(wire)
    whole.width = right
    return whole


def fanning_out(parts: Sequence[Sketch]) -> Sketch:
    """One above another, fed from the left, each with an end of its own."""
    whole, _ = _stacked(parts, centred=False)
    whole.entry = whole.exit = parts[0].entry
    whole.wires.append([(0, whole.entry), (_LEAD, whole.entry)])
    return whole


def in_parallel(parts: Sequence[Sketch], needed: int) -> Sketch:
    """One above another, between two buses. A voter shows that more than one is needed."""
    whole, tops = _stacked(parts, centred=True)
    bus = whole.width + _LEAD
    exits = [top + part.exit for top, part in zip(tops, parts, strict=True)]
    for part, level in zip(parts, exits, strict=True):
        whole.wires.append([((bus + _LEAD + part.width) / 2, level), (bus, level)])
    whole.wires.append([(bus, exits[0]), (bus, exits[-1])])
    whole.entry = (parts[0].entry + tops[-1] + parts[-1].entry) / 2
    whole.exit = (exits[0] + exits[-1]) / 2
    whole.width = bus + (_VOTER + _LEAD if needed > 1 else 0)
    whole.wires += [[(0, whole.entry), (_LEAD, whole.entry)]]
    if needed > 1:
        whole.wires.append([(bus, whole.exit), (whole.width, whole.exit)])
        voter = Ornament(whole.width - _VOTER / 2, whole.exit, "voter", f"{needed} of {len(parts)}")
        whole.marks.append(voter)
    return whole


def margins(needed: int = 1) -> float:
    """How much wider a stack is than its widest part."""
    return 3 * _LEAD + (_VOTER + _LEAD if needed > 1 else 0)


def _stacked(parts: Sequence[Sketch], *, centred: bool) -> tuple[Sketch, list[float]]:
    whole, tops = Sketch(), []
    widest = max(part.width for part in parts)
    for at, part in enumerate(parts):
        top = whole.height + _ROW_GAP * bool(at)
        left = 2 * _LEAD + ((widest - part.width) / 2 if centred else 0)
        whole.place(part, left, top)
        whole.wires.append([(_LEAD, top + part.entry), (left, top + part.entry)])
        tops.append(top)
    whole.wires.append([(_LEAD, parts[0].entry), (_LEAD, tops[-1] + parts[-1].entry)])
    return whole, tops
