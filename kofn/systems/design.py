"""Between a design's builds and the rows in which it is reported."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from kofn.core.records import assemble_many, changed
from kofn.numerics.arrays import Floats
from kofn.systems.costs import group_resources
from kofn.systems.models import life
from kofn.systems.models.build import Build, walk
from kofn.systems.models.model import Arrangement
from kofn.systems.spec.subsystem import Subsystem, Unit
from kofn.systems.spec.system import GroupDesign, System


def resources_used(builds: Sequence[Build]) -> dict[str, float]:
    """Return the total of every resource that any unit names."""
    amounts: dict[str, list[float]] = defaultdict(list)
    for build, copies in walk(builds):
        for name, amount in group_resources(build).items():
            amounts[name].append(copies * amount)
    return {name: as_written(math.fsum(parts)) for name, parts in amounts.items()}


def as_written(total: float) -> float:
    """Return a sum of decimals without its binary noise: 0.3, not 0.30000000000000004."""
    return float(f"{total:.15g}")


def builds_of(system: System, design: Sequence[GroupDesign]) -> list[Build]:
    """Return the builds that the rows of a reported design stand for."""
    builds = []
    for group, row in zip(system.subsystems, design, strict=True):
        used = row.choice_units or {group.name: row.units}
        counts = tuple(used.get(unit.name, 0) for unit in group.alternatives)
        builds.append(Build(group, counts, Arrangement(row.redundancy, row.active_units)))
    return builds


def capacity_of(build: Build) -> tuple[float, list[float]]:
    """Return a group's capacity with all at their best, and what each failure takes, most first."""
    ranges = [(life.capacities(unit), unit.states, count) for unit, count in build.lots]
    losses = [
        max(levels) - (min(levels) if states else 0.0)
        for levels, states, count in ranges
        for _ in range(count)
    ]
    return math.fsum(max(levels) * count for levels, _, count in ranges), sorted(losses)[::-1]


def group_designs(builds: Sequence[Build], figures: Mapping[str, Floats]) -> list[GroupDesign]:
    """Return a row for each build. `figures` has a value for each under the name of its field."""
    columns = {name: _finite_or_none(values) for name, values in figures.items()}
    return assemble_many(
        GroupDesign,
        name=[build.group.name for build in builds],
        units=[sum(build.counts) for build in builds],
        choice_units=[
            build.group.choices and _choice_units(build.group.choices, build.counts)
            for build in builds
        ],
        redundancy=[build.arrangement.redundancy for build in builds],
        active_units=[build.arrangement.active_units for build in builds],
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
