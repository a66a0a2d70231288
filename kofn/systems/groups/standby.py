"""Standby redundancy: spares that wait, cold or warm.

With exponential lives, a group's life is Erlang for cold spares, a beta function for warm ones, and
otherwise the end of a Markov chain. Other lives make a renewal process.
"""

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.groups.active import k_out_of_n
from kofn.systems.groups.build import switches_per_demand
from kofn.systems.groups.chains import chain_chances
from kofn.systems.groups.chances import Chances
from kofn.systems.groups.life import gamma_chances
from kofn.systems.spec.subsystem import Lifetime, Subsystem

# A spare that ages less than this is cold to within rounding.
_COLD = 1e-20


def exponential_ladder(
    group: Subsystem,
    hazard: Floats,
    running: int,
    units: Ints,
    start_failure: float,
    control: Control,
) -> Chances:
    """The chances for each of `units` (rows) at each unit hazard (columns), `running` at a time."""
    required, dormant = group.required, group.dormant_ratio
    if running > required or start_failure or (dormant > _COLD and switches_per_demand(group)):
        ladder = _by_chain(group, hazard, running, units, start_failure, control)
    elif switches_per_demand(group):
        every_spare = np.arange(units.max() - required + 1)[:, None]
        perfect = gamma_chances(every_spare + 1.0, required * hazard)
        ladder = _switched_per_demand(group, perfect).take(units - required)
    elif dormant > _COLD:
        ladder = _warm(hazard * dormant, required / dormant, units[:, None] - required)
    else:
        ladder = gamma_chances(units[:, None] - required + 1.0, required * hazard)
    if group.switch is None or switches_per_demand(group):
        return ladder
    running_alone = k_out_of_n(Chances.from_hazard(hazard), required, running)
    return ladder.or_else(group.switch.reliability, running_alone)


def renewal_ladder(
    group: Subsystem, life: Lifetime, times: Floats, units: Ints, control: Control
) -> Chances:
    """Cold standby with any life: each of the k places is a renewal process of its own."""
    most_lives = int(units.max()) - group.required + 1
    if life.distribution == "gamma":
        with np.errstate(over="ignore"):
            scaled = times / life.scale
        one_place = gamma_chances(life.shape * np.arange(1, most_lives + 1)[:, None], scaled)
    else:
        # SciPy's splines load slowly.
        from kofn.systems.groups.weibull_sums import weibull_sum_chances

        one_place = weibull_sum_chances(life, most_lives, times, control)
    perfect = _pooled(one_place, group.required)
    if switches_per_demand(group):
        return _switched_per_demand(group, perfect).take(units - group.required)
    ladder = perfect.take(units - group.required)
    return ladder.or_else(group.switch.reliability, perfect.take(0)) if group.switch else ladder


def _warm(dormant_hazard: Floats, weight: float, spares: Ints) -> Chances:
    """With w spares left the rate is (k/d + w)·dλ, as in an active group with a real-valued k."""
    from scipy import special  # SciPy loads slowly, and most problems do without it.

    lost = -np.expm1(-dormant_hazard)
    kept = np.exp(-dormant_hazard)
    early = lost < 0.5
    return Chances(
        np.where(
            early,
            special.betaincc(spares + 1, weight, lost),
            special.betainc(weight, spares + 1, kept),
        ),
        np.where(
            early,
            special.betainc(spares + 1, weight, lost),
            special.betaincc(weight, spares + 1, kept),
        ),
    )


def _by_chain(
    group: Subsystem,
    hazard: Floats,
    running: int,
    units: Ints,
    start_failure: float,
    control: Control,
) -> Chances:
    """State s has k − 1 + s good units. A failed switch leaves the running ones on their own."""
    switch = group.switch.reliability if group.switch and switches_per_demand(group) else 1.0
    good = np.arange(group.required, units.max() + 1)
    state = good - group.required + 1
    waiting = np.maximum(good - running, 0)
    has_spares = waiting > 0
    rates = np.zeros((len(good) + 1, len(good) + 1))
    rates[state, state - 1] = np.where(
        has_spares, running * switch * (1 - start_failure) + group.dormant_ratio * waiting, good
    )
    rates[state[has_spares], running - group.required] += running * (1 - switch)
    for lost in range(1, waiting.max() + 1 if start_failure else 0):
        # So many spares fail to start, and then the next starts or there is none.
        rows = waiting >= lost
        ends = np.where(waiting[rows] > lost, 1 - start_failure, 1)
        rates[state[rows], state[rows] - 1 - lost] += running * start_failure**lost * ends
    return chain_chances(rates, hazard, control).take(units - group.required + 1)


def _switched_per_demand(group: Subsystem, perfect: Chances) -> Chances:
    """A switch that works exactly j times leaves a group with j spares: row j of `perfect`."""
    assert group.switch is not None
    switch = group.switch.reliability
    still_works = switch ** np.arange(len(perfect.works))[:, None]

    def weighted(chance: Floats) -> Floats:
        stopped = np.cumsum((1 - switch) * still_works * chance, axis=0)
        return np.minimum(stopped + switch * still_works * chance, 1)

    return Chances(weighted(perfect.works), weighted(perfect.fails))


def _pooled(one_place: Chances, places: int) -> Chances:
    """Row j holds the chances of at most j failures: from those in one place, those in all."""
    if places == 1:
        return one_place
    half = _pooled(one_place, places // 2)
    doubled = _add_failures(half, half)
    return _add_failures(doubled, one_place) if places % 2 else doubled


def _add_failures(first: Chances, second: Chances) -> Chances:
    exactly = np.where(
        first.works < 0.5,
        np.diff(first.works, axis=0, prepend=0),
        -np.diff(first.fails, axis=0, prepend=1),
    ).clip(min=0)
    rows = len(exactly)
    works, fails = np.zeros_like(exactly), first.fails.copy()
    for failures in range(rows):
        works[failures:] += exactly[failures] * second.works[: rows - failures]
        fails[failures:] += exactly[failures] * second.fails[: rows - failures]
    return Chances(np.minimum(works, 1), np.minimum(fails, 1))
