"""What it takes to get from an allocation's baseline to its chosen design, and what that saves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kofn.allocation.result import EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.systems.design import as_written, builds_of, resources_used
from kofn.systems.models.build import Build
from kofn.systems.spec.system import GroupDesign


class Units(NamedTuple):
    """So many units of one subsystem."""

    number: int
    subsystem: str
    choice: str | None


@dataclass(frozen=True, kw_only=True)
class Upgrade:
    is_installed: bool
    """Whether `before` is the design as it stands, and not merely the smallest."""
    before: EvaluatedDesign
    after: EvaluatedDesign
    added: Sequence[Units]
    removed: Sequence[Units]
    rearranged: Sequence[GroupDesign]
    """The groups that keep their units, but run another number of them."""
    price: Mapping[str, float]
    """What more it takes of each resource. An installed unit that goes gives nothing back."""
    saving: float | None
    """Over the life cycle, with the price paid. None where no unit is added or removed."""


def upgrade(problem: AllocationSpec, before: EvaluatedDesign, after: EvaluatedDesign) -> Upgrade:
    """Return the way from one design to another."""
    added: list[Units] = []
    removed: list[Units] = []
    rearranged, dropped = [], []
    olds, news = builds_of(problem, before.design), builds_of(problem, after.design)
    for old, new, row in zip(olds, news, after.design, strict=True):
        if old.counts != new.counts:
            kept = replace(old, counts=tuple(map(min, old.counts, new.counts)))
            added += _beyond(new, kept)
            removed += _beyond(old, kept)
            if kept.counts != old.counts:
                dropped.append((old, kept))
        elif old.arrangement != new.arrangement and row.units > old.group.required:
            rearranged.append(row)
    # What stands is paid for, so a unit that is removed gives nothing back.
    sunk = _worth_of(dropped) if problem.has_installed else {}
    price = {
        name: as_written(math.fsum([used, -before.resources[name], sunk.get(name, 0.0)]))
        for name, used in after.resources.items()
    }
    saving, old_cost, new_cost = None, before.life_cycle_cost, after.life_cycle_cost
    if problem.life_cycle and old_cost and new_cost and (added or removed):
        saving = old_cost.total - new_cost.total - sunk.get(problem.life_cycle.resource, 0.0)
    return Upgrade(
        is_installed=problem.has_installed,
        before=before,
        after=after,
        added=added,
        removed=removed,
        rearranged=rearranged,
        price=price,
        saving=saving,
    )


def _beyond(build: Build, kept: Build) -> list[Units]:
    group = build.group
    return [
        Units(count - same, group.name, unit.name if group.choices else None)
        for unit, count, same in zip(group.alternatives, build.counts, kept.counts, strict=True)
        if count > same
    ]


def _worth_of(dropped: Sequence[tuple[Build, Build]]) -> dict[str, float]:
    """Return what the units that are removed once used, from each build before and after."""
    whole = resources_used([old for old, _ in dropped])
    rest = resources_used([kept for _, kept in dropped if kept.units])
    return {name: whole[name] - rest.get(name, 0.0) for name in whole}
