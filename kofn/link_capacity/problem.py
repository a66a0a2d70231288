"""The link-capacity problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.link_capacity.checks import link_capacity_faults
from kofn.link_capacity.result import LinkCapacityResult
from kofn.link_capacity.spec import LinkCapacitySpec


@dataclass(frozen=True, kw_only=True)
class LinkCapacity(Problem[LinkCapacityResult], LinkCapacitySpec):
    """The cheapest link capacities that carry all traffic after any one link fails.

    >>> from kofn import CapacityLink, TrafficDemand
    >>> ring = [CapacityLink(from_=start, to=end) for start, end in ("AB", "BC", "CA")]
    >>> LinkCapacity(links=ring, demands=[TrafficDemand(from_="A", to="B", traffic=2)]).solve().cost
    6.0
    """

    kind: ClassVar[str] = "link_capacity"

    def _faults(self) -> Iterable[Fault]:
        return link_capacity_faults(self)

    def _solve(self, control: Control) -> LinkCapacityResult:
        from kofn.link_capacity.solver import solve

        return solve(self, control)
