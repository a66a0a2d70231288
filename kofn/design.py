"""A design as it is reported."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from kofn.arrays import Floats
from kofn.groups.build import Build
from kofn.system import GroupDesign, System


def resources_used(system: System, builds: Sequence[Build]) -> dict[str, float]:
    """The total of every resource that any unit names."""
    amounts: dict[str, list[float]] = defaultdict(list)
    for group, build in zip(system.subsystems, builds, strict=True):
        for unit, count in zip(group.alternatives, build.counts, strict=True):
            for name, amount in unit.resources.items():
                amounts[name].append(count * amount)
    return {name: as_written(math.fsum(parts)) for name, parts in amounts.items()}


def as_written(total: float) -> float:
    """A sum of decimals without its binary noise: 0.3, not 0.30000000000000004."""
    return float(f"{total:.15g}")


def group_designs(
    system: System, builds: Sequence[Build], figures: Mapping[str, Floats]
) -> list[GroupDesign]:
    """`figures` has a value for each subsystem under the name of its field."""
    names = list(figures)
    rows = zip(*(values.tolist() for values in figures.values()), strict=True)
    designs = []
    for group, (counts, arrangement) in zip(system.subsystems, builds, strict=True):
        used = None
        if group.choices is not None:
            used = {unit.name: n for unit, n in zip(group.choices, counts, strict=True) if n}
        own = zip(names, next(rows, ()), strict=True)
        designs.append(
            GroupDesign(
                name=group.name,
                units=sum(counts),
                choice_units=used,
                redundancy=arrangement.redundancy,
                active_units=arrangement.active_units,
                **{name: value for name, value in own if value < math.inf},
            )
        )
    return designs
