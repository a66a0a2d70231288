"""A probability together with its complement, and the chances that k of n events come about."""

from typing import Any, NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats, Ints

# The hazard of a certain failure. It is finite so that sums and differences stay numbers.
HOPELESS = 1e4
_NEARLY_CERTAIN = 0.99


def hazard_of(works: Floats, fails: Floats) -> Floats:
    """−ln(works), from whichever of the two complements is the more precise."""
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))
    return np.minimum(hazard, HOPELESS)


class Chances(NamedTuple):
    """The chances of working and of failing. Neither is ever taken from the other by subtraction
    where it is small, so both keep their relative precision."""

    works: Floats
    fails: Floats

    @classmethod
    def from_hazard(cls, hazard: Floats) -> "Chances":
        return cls(np.exp(-hazard), -np.expm1(-hazard))

    def or_else(self, chance: float, other: "Chances") -> "Chances":
        """These with the given chance, and `other` the rest of the time."""
        return Chances(
            chance * self.works + (1 - chance) * other.works,
            chance * self.fails + (1 - chance) * other.fails,
        )

    def and_also(self, other: "Chances") -> "Chances":
        """Of this and an independent `other` both working."""
        return Chances(self.works * other.works, self.fails + self.works * other.fails)

    def weighted(self, weights: Floats) -> "Chances":
        """The mean over the last axis, with a chance near 1 made to agree with its complement."""
        works, fails = np.minimum(self.works @ weights, 1), np.minimum(self.fails @ weights, 1)
        return Chances(np.where(fails < 1e-4, 1 - fails, works), fails)

    def take(self, index: Any) -> "Chances":
        return Chances(self.works[index], self.fails[index])


def k_out_of_n(unit: Chances, required: Ints | int, units: Ints | int) -> Chances:
    """Return the chances that at least `required` of `units` independent units work.

    Each tail of a binomial is a regularised incomplete beta function. The arguments broadcast.
    """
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
