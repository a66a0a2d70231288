"""Active redundancy: k-out-of-n groups, in which every unit runs.

The number of working units is binomial, and each tail of a binomial is a regularised incomplete
beta function.
"""

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups.chains import chain_chances
from kofn.systems.groups.chances import Chances, hazard_of
from kofn.systems.spec.subsystem import Subsystem, Switch

_NEARLY_CERTAIN = 0.99


def k_out_of_n(unit: Chances, required: Ints | int, units: Ints | int) -> Chances:
    """The chances that at least `required` of `units` independent units work. Broadcasts."""
    if np.all(required == 1):
        return _one_out_of_n(unit, units)
    from scipy import special  # SciPy loads slowly, and most problems do without it.

    fatal_failures = units - required + 1
    works = special.betainc(required, fatal_failures, unit.works)
    fails = special.betainc(fatal_failures, required, unit.fails)
    # Each is accurate while it is the smaller one.
    return Chances(np.where(fails < 0.5, 1 - fails, works), np.where(works < 0.5, 1 - works, fails))


def _one_out_of_n(unit: Chances, units: Ints | int) -> Chances:
    """It fails with chance qⁿ. A q near 1 has lost the digits of p, so there ln q comes from p."""
    fails = unit.fails**units
    if unit.fails.max(initial=0) < _NEARLY_CERTAIN:
        return Chances(1 - fails, fails)
    log_fails = -hazard_of(unit.fails, unit.works) * units
    weak = unit.fails >= _NEARLY_CERTAIN
    return Chances(
        np.where(weak, -np.expm1(log_fails), 1 - fails), np.where(weak, np.exp(log_fails), fails)
    )


def active_ladder(
    hazard: Floats, required: Ints | int, units: Ints, switch: Switch | None, common_cause: float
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


def load_sharing_ladder(hazard: Floats, group: Subsystem, units: Ints, control: Control) -> Chances:
    """With m units left, the next fails at the rate m·(k/m)^γ: a pure death process."""
    required, share = group.required, group.common_cause
    good = np.arange(required, units.max() + 1)
    rates = np.diag(good * (required / good) ** group.load_exponent, k=-1)
    own = chain_chances(rates, (1 - share) * hazard, control).take(units - required + 1)
    return own.and_also(Chances.from_hazard(share * hazard))


def _switched_per_demand(
    unit: Chances, required: Ints | int, units: Ints, switch: float
) -> Chances:
    """R = Σ ρʲ P(j failures): no unit fails past the switch, and given that, enough work."""
    fatal = (1 - switch) * unit.fails
    harmless = np.maximum(unit.works + switch * unit.fails, np.finfo(float).tiny)
    fatal_hazard = hazard_of(harmless, fatal)
    given_harmless = Chances(
        np.minimum(unit.works / harmless, 1), np.minimum(switch * unit.fails / harmless, 1)
    )
    enough = k_out_of_n(given_harmless, required, units)
    return Chances.from_hazard(np.multiply(units, fatal_hazard, dtype=float)).and_also(enough)
