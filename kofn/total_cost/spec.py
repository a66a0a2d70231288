"""The fields of a total-cost problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from kofn.core.limits import Length, Name, NonNegative, Positive, Probability, Range, Time
from kofn.core.resource_units import ResourceUnits

MOST_MODULES = 2_000

ModuleCount = Annotated[int, Range(1, MOST_MODULES)]
Exponent = Annotated[float, Range(0, 10)]
Factors = Annotated[Sequence[NonNegative], Length(1, MOST_MODULES)]


@dataclass(frozen=True, kw_only=True)
class LossStep:
    """The loss at outputs under `below` that no earlier step covers."""

    below: Annotated[float, Range(0, 1, open_low=True)]
    """A share of full output."""
    loss: NonNegative
    """What is lost at such an output."""


@dataclass(frozen=True, kw_only=True)
class Supplier:
    """A source of modules: how often they fail, and what they cost at each size."""

    name: Name
    """Its own among the suppliers."""
    reliability: Probability | None = None
    """p: the chance that a module survives the mission. Models 1 to 3."""
    failure_rate: NonNegative | None = None
    """λ: a module's failures per unit of time. Models 4 and 5."""
    mtbf: Time | None = None
    """Mean time between failures, in place of `failure_rate`."""
    module_cost: NonNegative | None = None
    """c₄: the cost of one module, where `required` fixes its size."""
    full_size_cost: NonNegative | None = None
    """c₃: the cost of a module that gives full output alone."""
    cost_exponent: Exponent = 0.7
    """A module that gives 1/k of full output costs c₃ / k to this power."""
    cost_factors: Factors | None = None
    """g(1), g(2), ... in place of the exponent: a module costs c₃·g(k)/k."""
    launch_cost: NonNegative | None = None
    """c₅: the cost of launching a module that gives full output alone."""
    launch_exponent: Exponent = 0.7
    """Scales `launch_cost` as `cost_exponent` scales `full_size_cost`."""
    launch_factors: Factors | None = None
    """w(1), w(2), ... in place of the exponent: launching a module costs c₅·w(k)/k."""


@dataclass(frozen=True, kw_only=True)
class TotalCostSpec:
    """The fields of `TotalCost`."""

    model: Annotated[int, Range(1, 5)]
    """1: k is fixed. 2: k is chosen too. 3: partial output has a partial loss. 4: a loss depends on
    when it comes. 5: as 4, but a failure costs the same whenever it comes."""
    suppliers: Annotated[Sequence[Supplier], Length(1, 200)]
    other_reliability: Probability = 1.0
    """r: the chance that the rest of the system works. Only then is a loss borne."""
    required: ModuleCount | None = None
    """Fixes k, the number of modules that give full output. Model 1 needs it."""
    units: ModuleCount | None = None
    """Fixes n, the number of modules."""
    max_units: ModuleCount = 200
    """The greatest n to try."""
    failure_loss: NonNegative | None = None
    """c₁: the loss when the subsystem fails. Models 1, 2, 3 and 5."""
    critical_output: Probability | None = None
    """v_c: the least share of full output that is not a failure. Models 3 to 5."""
    critical_loss: NonNegative | None = None
    """c₂: the loss at the critical output, and in model 4 below it too. Models 3 to 5."""
    partial_loss: Annotated[Sequence[LossStep], Length(1, 200)] | None = None
    """Ascending steps, in place of a straight line from c₂ at v_c to 0 at full output."""
    mission_time: Time | None = None
    """T₀: the length of the mission. Models 4 and 5."""
    time_weights: Annotated[Sequence[Annotated[float, Range(-1e6, 1e6)]], Length(1, 16)] = (1, -1)
    """A loss at time t is scaled by this polynomial in t/T₀, constant first. Models 4 and 5."""
    timing: Literal["published", "accrued"] = "published"
    """Charge only the level that the mission ends at, or every level on the way down."""
    risk_tolerance: Positive | None = None
    """τ: the smaller it is, the more a rare, large loss counts. Models 1 to 3."""
    explain: bool = False
    """Adds `table`: every design."""
    resource_units: ResourceUnits | None = None
    """Under `cost`, the unit of every cost and loss, such as `$`. It changes no number."""

    @property
    def timed(self) -> bool:
        """Whether a loss depends on when it comes."""
        return self.model >= 4

    @property
    def unit_counts(self) -> range:
        """Every n to try."""
        if self.units is not None:
            return range(self.units, self.units + 1)
        return range(self.required or 1, self.max_units + 1)

    def required_counts(self, supplier: Supplier, most_units: int) -> range:
        """Every k to try with up to `most_units` modules. It stops where a table of costs ends."""
        if self.required is not None:
            return range(self.required, self.required + 1)
        tables = filter(None, (supplier.cost_factors, supplier.launch_factors))
        return range(1, min([most_units, *map(len, tables)]) + 1)
