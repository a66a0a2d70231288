"""Groups in which every unit runs."""

import numpy as np
from scipy import special

from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups.chances import Chances
from kofn.systems.spec.subsystem import Switch


def k_out_of_n(unit: Chances, required: Ints | int, units: Ints | int) -> Chances:
    """The chances that at least `required` of `units` independent units work. Broadcasts."""
    if np.all(required == 1):
        fails = unit.fails**units
        if fails.max(initial=0) < 0.99:
            return Chances(1 - fails, fails)
    fatal_failures = units - required + 1
    works = special.betainc(required, fatal_failures, unit.works)
    fails = special.betainc(fatal_failures, required, unit.fails)
    # Each is accurate while it is the smaller one.
    return Chances(np.where(fails < 0.5, 1 - fails, works), np.where(works < 0.5, 1 - works, fails))


def active_ladder(
    hazard: Floats, required: int, units: Ints, switch: Switch | None, common_cause: float
) -> Chances:
    """The chances for each of `units` (rows) at each unit hazard (columns).

    A common cause takes the share β of the hazard: R = p^β · R_group(p^(1−β)).
    """
    own_hazard = (1 - common_cause) * hazard
    unit = Chances.from_hazard(own_hazard)
    counts = units[:, None]
    if switch is None:
        group = k_out_of_n(unit, required, counts)
    elif switch.mode == "continuous":
        unswitched = Chances.from_hazard(required * own_hazard)
        group = k_out_of_n(unit, required, counts).or_else(switch.reliability, unswitched)
    else:
        group = _switched_per_demand(unit, required, counts, switch.reliability)
    if common_cause:
        return group.and_also(Chances.from_hazard(common_cause * hazard))
    return group


def _switched_per_demand(unit: Chances, required: int, units: Ints, switch: float) -> Chances:
    """R = Σ ρʲ P(j failures): no unit fails past the switch, and given that, enough work."""
    fatal = (1 - switch) * unit.fails
    harmless = np.maximum(unit.works + switch * unit.fails, np.finfo(float).tiny)
    with np.errstate(divide="ignore"):
        fatal_hazard = np.where(fatal < 0.5, -np.log1p(-fatal), -np.log(harmless))
    given_harmless = Chances(
        np.minimum(unit.works / harmless, 1), np.minimum(switch * unit.fails / harmless, 1)
    )
    enough = k_out_of_n(given_harmless, required, units)
    return Chances.from_hazard(np.multiply(units, fatal_hazard, dtype=float)).and_also(enough)
