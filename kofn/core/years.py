"""Years in hours, and what a steady flow of money is worth today."""

import math

HOURS_PER_YEAR = 8760.0


def discounted_hours(horizon: float, yearly_rate: float) -> float:
    """The present value of 1 an hour until the horizon: (1 − e^(−ρT)) / ρ, ρ = ln(1 + i) / 8,760.

    >>> discounted_hours(87600, 0), round(discounted_hours(87600, 0.07))
    (87600, 63656)
    """
    decay = math.log1p(yearly_rate) / HOURS_PER_YEAR
    return -math.expm1(-decay * horizon) / decay if decay * horizon > 1e-100 else horizon
