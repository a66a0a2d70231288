"""Every measure of failure as a *hazard*: a number that adds up over parts in series.

For a life that is its failure rate, and for a probability of working p it is −ln p.
"""

import math

from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.values import values_of

LIVES = ("failure_rate", "mtbf")
MISSION_CHANCES = ("reliability", "failure_probability")
WIDELY = 2
"""Two figures for one thing differ widely if one hazard is this many times the other."""


def hazard(measure: str, value: float) -> float:
    """Return NaN for a value out of range, and for a life that is not exponential."""
    if measure == "failure_rate" and value >= 0:
        return value
    if measure == "mtbf" and value > 0:
        return 1 / value
    if measure == "failure_probability" and 0 <= value < 1:
        return -math.log1p(-value)
    if measure in ("reliability", "availability") and 0 < value <= 1:
        return -math.log(value)
    return math.nan


def measure_at(measure: str, total: float) -> float:
    """Return the inverse of `hazard`, without the noise of the way there and back."""
    if measure in LIVES:
        value = total if measure == "failure_rate" else 1 / total if total else math.inf
    else:
        value = -math.expm1(-total) if measure == "failure_probability" else math.exp(-total)
    return float(f"{value:.15g}")


def mean_per_scale(distribution: str, shape: float) -> float:
    """Return the mean of a life whose scale is 1; NaN for a shape out of range."""
    if not 0.1 <= shape <= (5 if distribution == "lognormal" else 100):
        return math.nan
    if distribution == "lognormal":
        return math.exp(shape**2 / 2)
    return shape if distribution == "gamma" else math.gamma(1 + 1 / shape)


def hazards(column: Column) -> dict[int, float]:
    """Return them by row, where there is one."""
    found = ((row, hazard(column.name, value)) for row, value in values_of(column).items())
    return {row: value for row, value in found if math.isfinite(value)}


def numbers_in(reading: Reading, *fields: str) -> dict[int, float]:
    """Return by row the first of these fields that the row gives as a plain number."""
    return {
        row: value
        for field in reversed(fields)
        for column in reading.filling(field)
        for row, value in values_of(column).items()
        if isinstance(value, int | float)
    }


def counts_in(reading: Reading) -> dict[int, float]:
    """Return the units on each line that counts them."""
    return numbers_in(reading, "quantity", "units", "required")


def multipliers(reading: Reading) -> dict[str, dict[int, float]]:
    """Return what a spreadsheet may multiply a unit's rate by, under the name of the product."""
    counts, duties = counts_in(reading), numbers_in(reading, "duty_cycle")
    shares = numbers_in(reading, "mode_share")
    if max(shares.values(), default=0) > 1:
        shares = {row: share / 100 for row, share in shares.items()}

    def in_line(factors: dict[int, float]) -> dict[int, float]:
        return {row: factor * counts.get(row, 1) for row, factor in factors.items()}

    products = {
        "the line's total": counts,
        "the rate at the duty cycle": duties,
        "the line's total at the duty cycle": in_line(duties),
        "the failure mode's part of the rate": shares,
        "the failure mode's part of the line's total": in_line(shares),
    }
    return {what: by_row for what, by_row in products.items() if set(by_row.values()) - {1}}
