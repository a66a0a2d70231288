"""Every measure of failure as a *hazard*: a number that adds up over parts in series.

For a life that is its failure rate, and for a probability of working p it is −ln p.
"""

import math

from kofn.formats.parts_lists.columns.column import SheetColumn, filling

LIVES = ("failure_rate", "mtbf")
MISSION_CHANCES = ("reliability", "failure_probability")


def hazard(measure: str, value: float) -> float:
    """NaN for a value out of range, and for a life that is not exponential."""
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
    """The inverse of `hazard`, without the noise of the way there and back."""
    if measure in LIVES:
        value = total if measure == "failure_rate" else 1 / total
    else:
        value = -math.expm1(-total) if measure == "failure_probability" else math.exp(-total)
    return float(f"{value:.15g}")


def hazards(column: SheetColumn) -> dict[int, float]:
    """By row, where there is one."""
    found = ((row, hazard(column.name, value)) for row, value in column.values.items())
    return {row: value for row, value in found if math.isfinite(value)}


def numbers_in(columns: list[SheetColumn], *fields: str) -> dict[int, float]:
    """By row, from the first of these fields that the row gives as a plain number."""
    return {
        row: value
        for field in reversed(fields)
        for column in filling(columns, field)
        for row, value in column.values.items()
        if isinstance(value, int | float)
    }
