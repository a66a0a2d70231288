"""Which models a subsystem has, and the ways in which they let it be built."""

from collections.abc import Iterator, Sequence

import numpy as np

from kofn.core.faults import Fault
from kofn.numerics.chances import Chances
from kofn.systems.models import life
from kofn.systems.models.active import Active, ActiveMixture, MultiState, SharedLoad
from kofn.systems.models.like_units import LikeUnits
from kofn.systems.models.measures import Measure
from kofn.systems.models.model import (
    ACTIVE,
    COUNTLESS,
    STANDBY,
    Arrangement,
    Model,
    Options,
    options_of,
    that_matter,
)
from kofn.systems.models.ordered_standby import OrderedStandby
from kofn.systems.models.standby import Renewal, Standby
from kofn.systems.spec.subsystem import MOST_UNITS, Subsystem, Unit

_OF_ACTIVE = Active.uses() | SharedLoad.uses() | MultiState.uses() | ActiveMixture.uses()
_OF_STANDBY = Standby.uses() | Renewal.uses() | OrderedStandby.uses()
OPTIONS_BY_REDUNDANCY = {
    "active": _OF_ACTIVE,
    "standby": _OF_STANDBY,
    "mixed": _OF_STANDBY,
    "best": _OF_ACTIVE | _OF_STANDBY,
}
# With `best`, an option goes only to an arrangement that uses it, and a switch only to standby.
_LEFT_ASIDE_BY_BEST = {
    ACTIVE: (_OF_STANDBY - _OF_ACTIVE) | {"switch"},
    STANDBY: _OF_ACTIVE - _OF_STANDBY,
}
# With only these, a spare comes in without fail, so running more than k only wears them out.
_SPARES_ALWAYS_START = frozenset({"dormant_ratio", "repair_crews"})
# With only these, k units are as good called active as called standby: without repair, and with.
_ALIKE_WITH_NO_SPARE = {
    False: frozenset({"dormant_ratio", "start_failure", "switch", "load_exponent", "common_cause"}),
    True: frozenset({"dormant_ratio", "start_failure", "repair_crews", "load_exponent"}),
}


def model_for(group: Subsystem, arrangement: Arrangement, units: Sequence[Unit]) -> Model:
    """Return the model of a group that holds just these of its alternatives."""
    if len(units) == 1:
        return like_model(group, arrangement, units[0])
    kind = ActiveMixture if arrangement == ACTIVE else OrderedStandby
    return kind(group, arrangement, units, _options_for(group, arrangement, units))


def like_model(group: Subsystem, arrangement: Arrangement, unit: Unit) -> LikeUnits:
    """Return the model of a group that holds only this one of its alternatives."""
    kind: type[LikeUnits]
    if arrangement != ACTIVE:
        kind = Standby if life.is_exponential(unit) else Renewal
    elif unit.states is not None:
        kind = MultiState
    else:
        kind = SharedLoad if group.load_exponent else Active
    return kind(group, arrangement, (unit,), _options_for(group, arrangement, (unit,)))


def _options_for(group: Subsystem, arrangement: Arrangement, units: Sequence[Unit]) -> Options:
    options = options_of(group, units)
    return options - _LEFT_ASIDE_BY_BEST[arrangement] if group.redundancy == "best" else options


def is_plain(group: Subsystem) -> bool:
    """Return whether it is active and sets no option. Most groups are, and need no model made."""
    return group.redundancy == "active" and not options_of(group, group.choices)


def models_of(group: Subsystem) -> list[Model]:
    """Return the models that must all be sound for the subsystem to be accepted."""
    if group.redundancy == "best":
        ways = [ACTIVE, STANDBY]
    elif group.redundancy == "mixed":
        ways = [Arrangement("mixed", group.active_units or group.required)]
    else:
        ways = [Arrangement(group.redundancy)]
    units = usable_units(group)
    models: list[Model] = [like_model(group, way, unit) for way in ways for unit in units]
    return [*models, model_for(group, ways[0], units)] if mixes(group) else models


def mixture_models(group: Subsystem, repaired: bool) -> list[Model]:
    """Return a model for each arrangement in which the subsystem's choices can be mixed."""
    if not mixes(group):
        return []
    ways = [STANDBY if group.redundancy == "standby" else ACTIVE]
    if group.redundancy == "best" and not why_no_standby_mixture(group, repaired):
        ways.append(STANDBY)
    return [model_for(group, way, usable_units(group)) for way in ways]


def why_no_standby_mixture(group: Subsystem, repaired: bool) -> Fault | None:
    """Return what keeps a group that is `best` from mixing its choices in standby too."""
    if not (group.redundancy == "best" and mixes(group)):
        return None
    model = model_for(group, STANDBY, usable_units(group))
    return next(model.faults(), None) or next(model.index_faults(repaired), None)


def every_model(group: Subsystem, repaired: bool) -> Iterator[Model]:
    """Yield a model for each kind of build that the subsystem allows."""
    yield from models_of(group)
    yield from mixture_models(group, repaired)[1:]


def is_independent(group: Subsystem, repaired: bool) -> bool:
    """Return whether every build is just k out of n units that each behave as if alone."""
    if group.redundancy != "active":
        return False
    return not options_of(group, group.choices) or all(
        model.is_independent(repaired) for model in models_of(group)
    )


def bound_of(group: Subsystem, measure: Measure, most_units: int) -> Chances:
    """Return one row that no build of up to so many units beats at any point."""
    bounds = [model.bound(measure, np.array([most_units])) for model in models_of(group)]
    works, fails = np.array(bounds).swapaxes(0, 1)
    return Chances(works.max(axis=0), fails.min(axis=0))


def arrangements(
    group: Subsystem, most_units: int, repaired: bool
) -> list[tuple[Arrangement, int]]:
    """Return each arrangement to weigh for up to `most_units`, and the fewest units it takes."""
    required = group.required
    if group.redundancy == "active":
        return [(ACTIVE, required)]
    if group.redundancy == "standby":
        return [(STANDBY, required)]
    options = that_matter(options_of(group, group.choices), repaired)
    if group.redundancy == "best":
        needs_a_spare = options <= _ALIKE_WITH_NO_SPARE[repaired]
        return [(ACTIVE, required), (STANDBY, required + 1 if needs_a_spare else required)]
    if group.active_units is not None:
        running = range(group.active_units, group.active_units + 1)
    else:
        running = range(required, (required if options <= _SPARES_ALWAYS_START else most_units) + 1)
    return [(Arrangement("mixed", count), count) for count in running]


def usable_choices(group: Subsystem) -> Sequence[int]:
    """Return the places of the alternatives that a design may contain."""
    fixed, units = group.choice_units, group.alternatives
    if fixed is None:
        return range(len(units))
    return [choice for choice, unit in enumerate(units) if fixed.get(unit.name)]


def usable_units(group: Subsystem) -> Sequence[Unit]:
    """Return the alternatives that a design may contain."""
    if group.choice_units is None:
        return group.alternatives
    return [group.alternatives[choice] for choice in usable_choices(group)]


def mixes(group: Subsystem) -> bool:
    """Return whether a design may put unlike units in the group."""
    return group.mixing and len(usable_choices(group)) > 1


def fixed_counts(group: Subsystem) -> tuple[int, ...] | None:
    """Return the count of each alternative, where the subsystem leaves no choice about them."""
    if group.choice_units is not None:
        return tuple(group.choice_units.get(unit.name, 0) for unit in group.alternatives)
    if group.units is not None and len(group.alternatives) == 1:
        return (group.units,)
    return None


def unit_range(group: Subsystem) -> tuple[int, int, int]:
    """Return the fewest units, the most that are computed, and the most that it allows."""
    if group.choice_units is not None:
        total = sum(group.choice_units.values())
        return total, total, total
    if group.units is not None:
        return group.units, group.units, group.units
    least = group.min_units or group.required
    if group.active_units is not None:
        least = max(least, group.active_units)
    if group.max_units:
        return least, group.max_units, group.max_units
    return least, model_ceiling(group), COUNTLESS


def model_ceiling(group: Subsystem) -> int:
    """Return the most units for which all the subsystem's models are computed."""
    if not group.mixing and is_plain(group):
        return MOST_UNITS
    return ceiling_of(models_of(group))


def ceiling_of(models: Sequence[Model]) -> int:
    """Return the most units for which all of these are computed."""
    return min([model.most_units for model in models], default=MOST_UNITS)


def limits_its_units(group: Subsystem) -> bool:
    """Return whether the subsystem caps or fixes its units, or has prices for only so many."""
    if group.max_units or group.units or group.choice_units is not None:
        return True
    return all(most_priced(unit) < COUNTLESS for unit in group.alternatives)


def most_priced(unit: Unit) -> int:
    """Return the most units that have a price. A table with no `resources` to go on by ends it."""
    if not unit.resources_by_units:
        return COUNTLESS
    tables = unit.resources_by_units.items()
    return min(
        (len(totals) for name, totals in tables if name not in unit.resources), default=COUNTLESS
    )
