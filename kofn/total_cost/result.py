"""The answer to a total-cost problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.core.control import EndedBy
from kofn.core.problem import Result


@dataclass(frozen=True, kw_only=True)
class CostedDesign:
    """One supplier's k-out-of-n group, and what it is expected to cost."""

    supplier: str
    units: int
    """n: how many modules there are."""
    required: int
    """k: how many modules give full output."""
    build_cost: float
    launch_cost: float
    expected_loss: float
    risk_premium: float | None = None
    """What `risk_tolerance` adds to the expected loss."""
    total_cost: float
    reliability: float
    """The chance of full output at the end of the mission."""
    unreliability: float
    critical_reliability: float | None = None
    """The chance of at least the critical output. From model 3 on."""


@dataclass(frozen=True, kw_only=True)
class TotalCostResult(Result):
    """The cheapest design, and its rivals."""

    status: Literal["optimal", "feasible"]
    """`optimal` is proved up to `max_units`; `feasible` means that the search ended first."""
    ended_by: EndedBy | None = None
    """What ended a search that has no proof."""
    best: CostedDesign
    suppliers: Sequence[CostedDesign]
    """Each supplier's best design, in input order."""
    alternatives: Sequence[CostedDesign]
    """The designs that come next after `best`, cheapest first."""
    table: Sequence[CostedDesign] | None = None
    """Every design, by supplier, then n, then k."""
