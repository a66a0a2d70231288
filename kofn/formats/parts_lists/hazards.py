"""Every measure of failure as a *hazard*: a number that adds up over parts in series.

For a life that is its failure rate, and for a probability of working p it is −ln p.
"""

import math

LIVES = ("failure_rate", "mtbf")
MISSION_CHANCES = ("reliability", "failure_probability")
# Two figures agree if their hazards are within this share, and differ widely past this factor.
AGREEMENT, WIDELY = 0.02, 2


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


def times_worse(measure: str, value: float, other: float) -> float:
    """Return the ratio of two figures' hazards, or of two repair times."""
    if measure != "mttr":
        value, other = hazard(measure, value), hazard(measure, other)
    return (value + 1e-300) / (other + 1e-300)


def mean_per_scale(distribution: str, shape: float) -> float:
    """Return the mean of a life whose scale is 1; NaN for a shape out of range."""
    if distribution == "lognormal":
        return math.exp(shape**2 / 2) if abs(shape) <= 5 else math.nan
    is_gamma = distribution == "gamma"
    return math.nan if shape < 0.1 else shape if is_gamma else math.gamma(1 + 1 / shape)
