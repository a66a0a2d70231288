"""The answer to a safety function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kofn.allocation.result import Status
from kofn.core.control import EndedBy
from kofn.core.problem import Result
from kofn.safety_function.spec import COST

BAND_TOPS = {"pfd": (1e-1, 1e-2, 1e-3, 1e-4), "pfh": (1e-5, 1e-6, 1e-7, 1e-8)}
"""What each measure must be below, for SIL 1 to 4."""


@dataclass(frozen=True, kw_only=True)
class VotingDesign:
    """How one subsystem is built and tested, with the working of its figures."""

    name: str
    choice: str | None = None
    vote: str
    test_interval: float
    units: int
    """N, the number of channels."""
    hardware_fault_tolerance: int
    """N − M: how many dangerous failures it survives."""
    pfd: float
    pfh: float
    spurious_trip_rate: float
    common_cause_pfd: float
    """The part of `pfd` that more channels would not lessen."""
    common_cause_pfh: float
    effective_interval: float
    """W: the test and overhaul intervals, weighted by the test's coverage."""
    down_times: Sequence[float]
    """The equivalent mean down times t₁ to t_r, of the first to the last channel that must fail."""
    resources: Mapping[str, float]
    labels: Mapping[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class SafetyLifeCycleCost:
    """At present value."""

    purchase: float
    upkeep: float
    """Tests, repairs and running."""
    trips: float
    total: float


@dataclass(frozen=True, kw_only=True)
class SafetyDesign:
    """A whole design. Its figures are absent where there is none."""

    design: Sequence[VotingDesign] | None
    resources: Mapping[str, float] | None = None
    pfd: float | None = None
    pfh: float | None = None
    spurious_trip_rate: float | None = None
    """An hour. A device that gives no `safe` adds nothing, since its trips are not assessed."""
    sil_low_demand: int | None = None
    """The band of `pfd`, from 0 to 4. It is not a statement of compliance."""
    sil_high_demand: int | None = None
    """The band of `pfh`."""
    life_cycle_cost: SafetyLifeCycleCost | None = None

    @property
    def cost(self) -> float:
        """Return what is minimised: the life-cycle cost if there is one, or else the price."""
        if self.life_cycle_cost:
            return self.life_cycle_cost.total
        return (self.resources or {}).get(COST, 0.0)


@dataclass(frozen=True, kw_only=True)
class SafetyFunctionResult(Result, SafetyDesign):
    """The best design found, and what is proved about it."""

    status: Status
    objective: float | None
    """With a target, the cost; otherwise the PFD."""
    bound: float | None
    """No allowed design has a lower objective."""
    gap: float | None
    """The objective less the bound, as a share of the objective."""
    ended_by: EndedBy | None = None
    """What ended a search that has no proof."""
    reason: str | None = None
    """Why no design is possible, and what limits it."""
    nearest: SafetyDesign | None = None
    """Where the target cannot be met: the safest design within the other limits."""
