"""Dynamic redundancy by plain recursion, with a mean life of 1, to check the solver against."""

import math
from functools import cache
from itertools import product


def schedules(units, count):
    """Every way to use all the units."""
    for first in product(range(units + 1), repeat=count - 1):
        if sum(first) <= units:
            yield (*first, units - sum(first))


@cache
def mean_life_within(running, length):
    """∫ 1 − (1 − exp(−t))ⁿ dt, by expanding the power."""
    return sum(
        (-1) ** count * math.comb(running, count) * math.expm1(-count * length) / count
        for count in range(1, running + 1)
    )


def index_of(units, lengths, carry_over, maximize, schedule=None):
    """The reliability or MTTF of a schedule or, without one, of the best adaptive rule."""

    @cache
    def entering(period, running, spares):
        if period == len(lengths):
            return float(maximize == "reliability")
        numbers = range(spares + 1) if schedule is None else [schedule[period]]
        return max(switched(period, running + added, spares - added) for added in numbers)

    def switched(period, running, spares):
        if maximize == "mttf" and period == len(lengths) - 1:
            return mean_life_within(running, math.inf)
        lasts = math.exp(-lengths[period])
        return (maximize == "mttf") * mean_life_within(running, lengths[period]) + sum(
            math.comb(running, left)
            * lasts**left
            * (1 - lasts) ** (running - left)
            * entering(period + 1, left * carry_over, spares)
            for left in range(1, running + 1)
        )

    return entering(0, 0, units)
