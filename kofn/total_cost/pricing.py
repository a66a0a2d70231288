"""What designs cost: one, or a supplier's whole surface over n and k."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.binomial import log_chances, log_of
from kofn.total_cost.losses import critical_counts, level_losses
from kofn.total_cost.result import CostedDesign
from kofn.total_cost.spec import Supplier, TotalCostSpec
from kofn.total_cost.timing import time_weighted_chances

# Up to this loss over τ, exp(loss/τ) cannot overflow or give weight to a chance that underflowed.
_SAFE_EXPONENT = 300


@dataclass(frozen=True)
class Surface:
    """One supplier's designs. Each table has a row for each n and a column for each k."""

    supplier: str
    units: range
    required: range
    total_cost: Floats
    """Infinite where k exceeds n."""
    expected_loss: Floats
    risk_premium: Floats | None
    module_build_cost: Floats
    """For each k."""
    module_launch_cost: Floats
    critical_counts: Ints | None
    """For each k, the fewest good modules that are not a failure."""
    chances: Floats
    """For each n, the chance of ending with 0, 1, ... good modules."""

    def design(self, units: int, required: int) -> CostedDesign:
        row, column = self.units.index(units), self.required.index(required)
        reliability, unreliability = self._at_least(row, required)
        critical, premium = self.critical_counts, self.risk_premium
        return CostedDesign(
            supplier=self.supplier,
            units=units,
            required=required,
            build_cost=units * self.module_build_cost.item(column),
            launch_cost=units * self.module_launch_cost.item(column),
            expected_loss=self.expected_loss.item(row, column),
            risk_premium=None if premium is None else premium.item(row, column),
            total_cost=self.total_cost.item(row, column),
            reliability=reliability,
            unreliability=unreliability,
            critical_reliability=(
                None if critical is None else self._at_least(row, critical.item(column))[0]
            ),
        )

    def designs(self) -> list[CostedDesign]:
        """All of them, by n and then k."""
        return [
            self.design(units, required)
            for units in self.units
            for required in range(self.required.start, min(self.required.stop, units + 1))
        ]

    def _at_least(self, row: int, good: int) -> tuple[float, float]:
        """The chance of that many good modules and its complement, both from the smaller."""
        at_most, at_least = self._tails
        fewer = at_most.item(row, good - 1) if good else 0.0
        enough = at_least.item(row, good)
        return (1 - fewer, fewer) if fewer < enough else (enough, 1 - enough)

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        return self.chances.cumsum(axis=1), self.chances[:, ::-1].cumsum(axis=1)[:, ::-1]


def price(problem: TotalCostSpec, supplier: Supplier, units: int, required: int) -> CostedDesign:
    """What `units` modules from `supplier` cost, of which `required` give full output."""
    one = surface(problem, supplier, range(units, units + 1), range(required, required + 1))
    return one.design(units, required)


def surface(
    problem: TotalCostSpec,
    supplier: Supplier,
    units: range,
    required: range | None = None,
    control: Control | None = None,
) -> Surface:
    """The designs with n in `units` and k in `required`, by default every k that is allowed."""
    required = required or problem.required_counts(supplier, units[-1])
    counts = np.arange(units.start, units.stop)[:, None]
    sizes = np.arange(required.start, required.stop)
    log_survives, log_fails = _module_logs(problem, supplier)
    logs = log_chances(units, log_survives, log_fails)
    chances = np.exp(logs)

    losses, lossy = level_losses(problem, sizes), slice(required[-1])
    loss = chances[:, lossy] @ losses.fixed
    if problem.timed:
        loss += _time_weighted(problem, units, -log_survives, chances)[:, lossy] @ losses.timed
    loss *= problem.other_reliability

    build, launch = module_costs(supplier, sizes)
    total = counts * build + counts * launch + loss
    premium = None
    if (tolerance := problem.risk_tolerance) is not None:
        borne = logs[:, lossy] + log_of(problem.other_reliability)
        equivalent = tolerance * _log_mean_exp(
            borne, losses.fixed / tolerance, control or Control()
        )
        premium = np.maximum(equivalent - loss, 0)
        total += premium
    total[counts < sizes] = math.inf
    critical = None if problem.critical_output is None else critical_counts(problem, sizes)
    return Surface(
        supplier.name, units, required, total, loss, premium, build, launch, critical, chances
    )


def module_costs(supplier: Supplier, required: Ints) -> tuple[Floats, Floats]:
    """The costs of building and of launching one module, for each k."""

    def scaled(full_size: float | None, exponent: float, factors: Sequence[float] | None) -> Floats:
        if factors is None:
            return np.asarray((full_size or 0) * required ** -float(exponent))
        return np.asarray((full_size or 0) * np.array(factors, float)[required - 1] / required)

    launch = scaled(supplier.launch_cost, supplier.launch_exponent, supplier.launch_factors)
    if supplier.module_cost is not None:
        return np.full(len(required), float(supplier.module_cost)), launch
    return scaled(supplier.full_size_cost, supplier.cost_exponent, supplier.cost_factors), launch


def _module_logs(problem: TotalCostSpec, supplier: Supplier) -> tuple[float, float]:
    """The logarithms of the chances that a module survives the mission, and that it fails."""
    if supplier.reliability is not None:
        return log_of(supplier.reliability), log_of(1 - supplier.reliability)
    rate = 1 / supplier.mtbf if supplier.mtbf else supplier.failure_rate or 0
    mean_lives = float(rate * (problem.mission_time or 0))
    return -mean_lives, log_of(-math.expm1(-mean_lives))


def _time_weighted(
    problem: TotalCostSpec, units: range, mean_lives: float, chances: Floats
) -> Floats:
    """What the timed loss at each level is multiplied by, under the problem's timing."""
    accrued = time_weighted_chances(units, mean_lives, problem.time_weights, chances)
    if problem.timing == "accrued":
        return accrued
    # The sums telescope to E[w on falling to x; it happens] and P(it happens).
    weight, reached = accrued.cumsum(axis=1), chances.cumsum(axis=1)
    return np.asarray(weight * (chances / np.maximum(reached, math.ulp(0))))


def _log_mean_exp(logs: Floats, exponents: Floats, control: Control) -> Floats:
    """ln(1 + Σₓ exp(logs[n, x])·(exp(exponents[x, k]) − 1)) for each n and k."""
    if exponents.max() <= _SAFE_EXPONENT:
        return np.asarray(np.log1p(np.exp(logs) @ np.expm1(exponents)))
    with np.errstate(divide="ignore"):
        log_excess = exponents + np.log(-np.expm1(-exponents))
    columns = []
    for column in log_excess.T:
        control.check()
        columns.append(np.logaddexp.reduce(logs + column, axis=1, initial=0.0))
    return np.transpose(columns)
