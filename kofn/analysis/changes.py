"""What it takes to get from an allocation's baseline to its chosen design, and what that saves."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kofn.allocation.result import EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.systems.design import as_written, builds_of, resources_used
from kofn.systems.spec.subsystem import Subsystem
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
    """What the added units use. A unit that is removed gives nothing back."""
    saving: float | None
    """Over the life cycle, with the price paid. None where no unit is added or removed."""


def upgrade(problem: AllocationSpec, before: EvaluatedDesign, after: EvaluatedDesign) -> Upgrade:
    """Return the way from one design to another."""
    added: list[Units] = []
    removed: list[Units] = []
    rearranged, paid = [], defaultdict(list)
    olds, news = builds_of(problem, before.design), builds_of(problem, after.design)
    for group, old, new, row in zip(problem.subsystems, olds, news, after.design, strict=True):
        if old.counts == new.counts:
            if old.arrangement != new.arrangement and row.units > group.required:
                rearranged.append(row)
            continue
        kept = tuple(map(min, old.counts, new.counts))
        added += _beyond(group, new.counts, kept)
        removed += _beyond(group, old.counts, kept)
        owned = resources_used([replace(old, counts=kept)]) if any(kept) else {}
        for name, amount in resources_used([new]).items():
            paid[name].append(max(0.0, amount - owned.get(name, 0.0)))
    price = {name: as_written(math.fsum(paid[name])) for name in after.resources}
    saving, old_cost, new_cost = None, before.life_cycle_cost, after.life_cycle_cost
    if problem.life_cycle and old_cost and new_cost and (added or removed):
        saving = old_cost.total - new_cost.total
        if problem.has_installed:
            refund = (
                old_cost.purchase + price.get(problem.life_cycle.resource, 0) - new_cost.purchase
            )
            saving -= refund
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


def _beyond(group: Subsystem, counts: Sequence[int], kept: Sequence[int]) -> list[Units]:
    return [
        Units(count - same, group.name, unit.name if group.choices else None)
        for unit, count, same in zip(group.alternatives, counts, kept, strict=True)
        if count > same
    ]
