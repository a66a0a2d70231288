"""A design as it is reported."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from kofn.core.records import assemble_many, changed
from kofn.numerics.arrays import Floats
from kofn.systems.costs import group_resources
from kofn.systems.groups.build import Build
from kofn.systems.spec.subsystem import Subsystem, Unit
from kofn.systems.spec.system import GroupDesign, System


def resources_used(system: System, builds: Sequence[Build]) -> dict[str, float]:
    """The total of every resource that any unit names."""
    amounts: dict[str, list[float]] = defaultdict(list)
    for group, build in zip(system.subsystems, builds, strict=True):
        for name, amount in group_resources(group, build.counts).items():
            amounts[name].append(amount)
    return {name: as_written(math.fsum(parts)) for name, parts in amounts.items()}


def as_written(total: float) -> float:
    """A sum of decimals without its binary noise: 0.3, not 0.30000000000000004."""
    return float(f"{total:.15g}")


def group_designs(
    system: System, builds: Sequence[Build], figures: Mapping[str, Floats]
) -> list[GroupDesign]:
    """`figures` has a value for each subsystem under the name of its field."""
    columns = {name: _finite_or_none(values) for name, values in figures.items()}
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


def _finite_or_none(values: Floats) -> list[float | None]:
    if not values.max() < math.inf:
        values = np.where(values < math.inf, values, np.array(None))
    return list(values.tolist())


def _choice_units(choices: Sequence[Unit], counts: tuple[int, ...]) -> dict[str, int]:
    return {choices[place].name: count for place, count in enumerate(counts) if count}


def labelled(system: System, design: Sequence[GroupDesign]) -> Sequence[GroupDesign]:
    """The design with its labels. A step of its own, as a frontier would repeat them endlessly."""
    rows = list(design)
    for place, group in enumerate(system.subsystems):
        if (group.labels or group.choices) and (labels := _labels(group, rows[place])):
            rows[place] = changed(rows[place], labels=labels)
    return rows


def _labels(group: Subsystem, built: GroupDesign) -> dict[str, str] | None:
    used = built.choice_units or ()
    given = [unit.labels for unit in group.choices or () if unit.labels and unit.name in used]
    return joined_labels([group.labels or {}, *given]) if given or group.labels else None


def joined_labels(each: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Under each heading, its different texts.

    >>> joined_labels([{"Part": "A-1", "Maker": "Acme"}, {"Part": "B-2", "Maker": "Acme"}])
    {'Part': 'A-1, B-2', 'Maker': 'Acme'}
    """
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for labels in each:
        for heading, text in labels.items():
            texts[heading][text] = None
    return {heading: ", ".join(different) for heading, different in texts.items()}
