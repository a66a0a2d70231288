"""A design as it is reported."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kofn.arrays import Floats
from kofn.groups.build import Build
from kofn.hints import assemble
from kofn.system import GroupDesign, System


def resources_used(system: System, builds: Sequence[Build]) -> dict[str, float]:
    """The total of every resource that any unit names."""
    amounts: dict[str, list[float]] = defaultdict(list)
    for group, build in zip(system.subsystems, builds, strict=True):
        for unit, count in zip(group.alternatives, build.counts, strict=False):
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
    columns = {
        name: np.where(values < math.inf, values, np.array(None)).tolist()
        for name, values in figures.items()
    }
    designs = []
    for place, (group, build) in enumerate(zip(system.subsystems, builds, strict=True)):
        counts, (redundancy, active_units) = build
        fields: dict[str, Any] = {
            "name": group.name,
            "units": sum(counts),
            "redundancy": redundancy,
            "active_units": active_units,
        }
        if group.choices is not None:
            pairs = zip(group.choices, counts, strict=False)
            fields["choice_units"] = {unit.name: count for unit, count in pairs if count}
        for name, column in columns.items():
            fields[name] = column[place]
        designs.append(assemble(GroupDesign, fields))
    return designs
