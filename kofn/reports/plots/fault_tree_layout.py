"""Lays a structure out as a fault tree on sheets, with the likeliest branches opened first.

A gate's basic events hang below it in one column. A gate that is not opened on a sheet hangs there
too, as a *transfer*, and may get a sheet of its own.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from kofn.systems.spec.structure import AtLeast, Network, Not, Series, Structure, parts_of
from kofn.systems.spec.system import System
from kofn.systems.structures.named_blocks import block_depths

MOST_COLUMNS = 5
MOST_LEVELS = 4
MOST_HANGING = 7
MOST_SHEETS = 6


@dataclass(eq=False)
class Event:
    name: str
    """Empty for a gate that has none."""
    symbol: str = ""
    """Of a gate: `or`, `and`, `not`, `network`, or a vote on failures such as `2/3`."""
    inputs: list["Event"] = field(default_factory=list)
    """The likeliest first."""
    weight: float = 0.0
    """A rough chance, for ranking only."""


@dataclass(eq=False)
class Branch:
    """A gate as it is opened on a sheet."""

    gate: Event
    level: int
    opened: list["Branch"] = field(default_factory=list)

    @property
    def hanging(self) -> list[Event]:
        opened = [branch.gate for branch in self.opened]
        return [event for event in self.gate.inputs if event not in opened]

    @property
    def columns(self) -> int:
        return bool(self.hanging) + sum(branch.columns for branch in self.opened)

    def transfers(self) -> Iterator[Event]:
        yield from (event for event in self.hanging[:MOST_HANGING] if event.symbol)
        for branch in self.opened:
            yield from branch.transfers()


def sheets_of(
    system: System, chances: Mapping[str, float]
) -> tuple[list[Branch], dict[Event, int]]:
    """The top branch of each sheet, and the sheet on which each gate is opened."""
    sheets: list[Branch] = []
    sheet_of: dict[Event, int] = {}
    waiting = deque([_top_event(system, chances)])
    while waiting and len(sheets) < MOST_SHEETS:
        if (gate := waiting.popleft()) not in sheet_of:
            sheets.append(top := Branch(gate, 0))
            sheet_of |= dict.fromkeys(_open(top, set(sheet_of)), len(sheets))
            waiting += top.transfers()
    return sheets, sheet_of


def _open(top: Branch, drawn: set[Event]) -> Iterator[Event]:
    """Level by level, for as long as the sheet has room."""
    branches = deque([top])
    while branches:
        branch = branches.popleft()
        yield branch.gate
        for event in branch.gate.inputs[:MOST_HANGING] if branch.level + 1 < MOST_LEVELS else ():
            if event.symbol and event not in drawn:
                branch.opened.append(Branch(event, branch.level + 1))
                if top.columns > MOST_COLUMNS:
                    branch.opened.pop()
                else:
                    drawn.add(event)
                    branches.append(branch.opened[-1])


def _top_event(system: System, chances: Mapping[str, float]) -> Event:
    events = {
        one.name: Event(one.name, weight=chances.get(one.name, 0)) for one in system.subsystems
    }

    def event_of(structure: Structure, name: str = "") -> Event:
        if isinstance(structure, str):
            named = events[structure]
            return Event(name, "or", [named], named.weight) if name else named
        parts = parts_of(structure)
        if isinstance(structure, Network):
            parts = list(dict.fromkeys(parts))
        inputs = sorted(map(event_of, parts), key=lambda event: -event.weight)
        weights = [event.weight for event in inputs]
        if isinstance(structure, Not):
            return Event(name, "not", inputs, 1 - weights[0])
        if isinstance(structure, Series | Network):
            symbol = "or" if isinstance(structure, Series) else "network"
            return Event(name, symbol, inputs, min(sum(weights), 1))
        fatal = len(inputs) - (structure.at_least if isinstance(structure, AtLeast) else 1) + 1
        symbol = "and" if fatal == len(inputs) else "or" if fatal == 1 else f"{fatal}/{len(inputs)}"
        return Event(name, symbol, inputs, math.prod(weights[:fatal]))

    blocks = system.blocks or {}
    for name in block_depths(blocks):
        events[name] = event_of(blocks[name], name)
    assert system.structure is not None
    top = event_of(system.structure)
    return top if top.symbol else Event("", "or", [top])
