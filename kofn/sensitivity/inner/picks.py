"""Between a group's `Build` and the `Pick` that a study keeps of it."""

from kofn.sensitivity.inner.interface import Pick
from kofn.systems.groups.build import ACTIVE, STANDBY, Arrangement, Build
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import GroupDesign

# Stored parts of a study hold these codes, so they stay. A mixed group's is its running units.
_FIXED = {0: ACTIVE, -1: STANDBY}
_VARIANTS = {arrangement: variant for variant, arrangement in _FIXED.items()}


def pick_of(build: Build) -> Pick:
    return Pick(build.counts, build.arrangement.active_units or _VARIANTS[build.arrangement])


def build_of(pick: Pick) -> Build:
    return Build(pick.counts, _FIXED.get(pick.variant) or Arrangement("mixed", pick.variant))


def reported_pick(group: Subsystem, design: GroupDesign) -> Pick:
    used = design.choice_units or {group.name: design.units}
    counts = tuple(used.get(unit.name, 0) for unit in group.alternatives)
    return pick_of(Build(counts, Arrangement(design.redundancy, design.active_units)))
