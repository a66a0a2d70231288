"""The fields of a sensitivity study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from kofn.allocation.problem import Allocation
from kofn.core.limits import Length, Name, Probability, Range
from kofn.total_cost.problem import TotalCost

MOST_RUNS = 100_000


@dataclass(frozen=True, kw_only=True)
class SensitivitySpec:
    """The fields of `Sensitivity`."""

    problem: Allocation | TotalCost
    """With the data as given. Every run is solved by its `method`."""
    vary: Annotated[Mapping[Name, Probability], Length(1, 40)]
    """How far each input may be off, as a fraction: 0.2 is ±20%. A name is `failure_probability`,
    `failure_rate`, `mttr`, a resource, or a cost or loss such as `repair_cost`."""
    runs: Annotated[int, Range(1, MOST_RUNS)] = 1000
    """How many times the inputs are drawn and the problem solved."""
    seed: Annotated[int, Range(0, 2**53)] = 0
    """The same seed gives the same figures, on any number of workers."""
    confidence: Annotated[float, Range(0, 1, open_low=True)] | None = None
    """Adds `robust`: the best design that keeps the target and budgets in this share of runs."""
