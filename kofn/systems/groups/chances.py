"""A probability together with its complement."""

from typing import Any, NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats

# The hazard of a certain failure. It is finite so that sums and differences stay numbers.
HOPELESS = 1e4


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
