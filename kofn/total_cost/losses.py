"""What is lost at each level of output, and how time scales it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from kofn.numerics.arrays import Floats, Ints
from kofn.total_cost.spec import TotalCostSpec

# An output this close to a threshold is on it: 7/25 is not below 0.28.
_ON_THRESHOLD = 1e-12


class LevelLosses(NamedTuple):
    """One row for each number x of good modules, from 0, and one column for each k."""

    fixed: Floats
    """The part that is the same whenever it comes."""
    timed: Floats
    """The part that the time weights scale."""


def critical_counts(problem: TotalCostSpec, required: Ints) -> Ints:
    """For each k, the fewest good modules that are not a failure."""
    if problem.critical_output is None:
        return required
    return np.asarray(np.ceil(required * (problem.critical_output - _ON_THRESHOLD)), np.int64)


def level_losses(problem: TotalCostSpec, required: Ints) -> LevelLosses:
    """The losses at x/k of full output, for every x short of the greatest k."""
    good = np.arange(required[-1])[:, None]
    failed = good < critical_counts(problem, required)
    failure = np.where(failed, float(problem.failure_loss or 0), 0.0)
    if problem.model <= 2:
        return LevelLosses(failure, np.zeros_like(failure))
    partial = _partial_losses(problem, good / required) * (~failed & (good < required))
    if problem.model == 3:
        return LevelLosses(failure + partial, np.zeros_like(failure))
    if problem.model == 4:
        return LevelLosses(failure, partial + failed * float(problem.critical_loss or 0))
    return LevelLosses(failure, partial)


def _partial_losses(problem: TotalCostSpec, output: Floats) -> Floats:
    """Meaningful only from the critical output up to, but not at, full output."""
    if problem.partial_loss is not None:
        ends = [step.below for step in problem.partial_loss]
        losses = np.array([*(step.loss for step in problem.partial_loss), 0.0])
        return losses[np.searchsorted(ends, output + _ON_THRESHOLD)]
    span = max(1 - (problem.critical_output or 0), _ON_THRESHOLD)
    return (problem.critical_loss or 0) / span * (1 - output)


def weights_go_negative(problem: TotalCostSpec) -> bool:
    """Whether the time weight is below zero at some moment of the mission."""
    return _dips_below_zero(tuple(problem.time_weights))


def loss_may_be_negative(problem: TotalCostSpec) -> bool:
    """Under `accrued`, a drop to a cheaper level is a refund, which a rising weight inflates."""
    if weights_go_negative(problem):
        return True
    falls = tuple(-power * weight for power, weight in enumerate(problem.time_weights))
    return problem.timing == "accrued" and _dips_below_zero(falls)


@lru_cache(maxsize=64)
def _dips_below_zero(coefficients: tuple[float, ...]) -> bool:
    """Whether this polynomial is negative, beyond rounding, anywhere from 0 to 1."""
    rounding = 1e-13 * sum(map(abs, coefficients))
    slope = polynomial.polytrim(polynomial.polyder(coefficients), rounding)
    turns = np.clip(polynomial.polyroots(slope).real, 0, 1)
    return bool(polynomial.polyval([0, 1, *turns], coefficients).min() < -rounding)
