"""A design as it is reported."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from kofn.arrays import Floats
from kofn.groups.build import Build
from kofn.groups.subsystem import Unit
from kofn.hints import assemble_many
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
        name: (
            values
            if values.max() < math.inf
            else np.where(values < math.inf, values, np.array(None))
        ).tolist()
        for name, values in figures.items()
    }
    groups = system.subsystems
    arrangements = [build.arrangement for build in builds]
    return assemble_many(
        GroupDesign,
        name=[group.name for group in groups],
        units=[sum(build.counts) for build in builds],
        choice_units=[
            group.choices and _choice_units(group.choices, build.counts)
            for group, build in zip(groups, builds, strict=True)
        ],
        redundancy=[arrangement.redundancy for arrangement in arrangements],
        active_units=[arrangement.active_units for arrangement in arrangements],
        **columns,
    )


def _choice_units(choices: Sequence[Unit], counts: tuple[int, ...]) -> dict[str, int]:
    return {choices[place].name: count for place, count in enumerate(counts) if count}
