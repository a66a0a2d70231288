"""The dynamic-redundancy problem: the faults between its fields, and the way to its solver."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.between_fields import exactly_one
from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.limits import SMALLEST
from kofn.core.problem import Problem
from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.dynamic_redundancy.spec import DynamicRedundancySpec

# The solver keeps tables of units × units for each period.
MOST_STATES = 10_000_000


@dataclass(frozen=True, kw_only=True)
class DynamicRedundancy(Problem[DynamicRedundancyResult], DynamicRedundancySpec):
    """How many cold spares to switch on at each of a few moments, when one running unit suffices.

    >>> DynamicRedundancy(units=10, mtbf=1000, periods=[300, 500, 400]).solve().schedule
    [5, 3, 2]
    """

    kind: ClassVar[str] = "dynamic_redundancy"

    def _faults(self) -> Iterable[Fault]:
        yield from exactly_one(self, "failure_rate", "mtbf")
        yield from exactly_one(self, "periods", "period_count")
        yield from _time_faults(self)
        count = len(self.periods) if self.periods else self.period_count
        yield from _schedule_faults(self, count)
        if count and count * self.units**2 > MOST_STATES:
            most = math.isqrt(MOST_STATES // count)
            detail = f"units is {self.units}, but with {count} periods it can be at most {most}"
            yield Fault(("units",), detail)

    def _solve(self, control: Control) -> DynamicRedundancyResult:
        from kofn.dynamic_redundancy.solver import solve

        return solve(self, control)


def _time_faults(problem: DynamicRedundancySpec) -> Iterator[Fault]:
    given, chosen = problem.periods is not None, problem.period_count is not None
    if given and not chosen and problem.mission_time is not None:
        detail = "mission_time goes with period_count, but periods fix it already; remove it"
        yield Fault(("mission_time",), detail)
    if chosen and not given and problem.mission_time is None and problem.maximize == "reliability":
        yield Fault(("mission_time",), "mission_time is missing, but period_count needs it")
    rate = problem.failure_rate
    if problem.maximize == "mttf" and rate is not None and rate < SMALLEST:
        detail = f"failure_rate is {rate:g}, so the MTTF has no end"
        yield Fault(("failure_rate",), f"{detail}; make it at least {SMALLEST:g}")


def _schedule_faults(problem: DynamicRedundancySpec, count: int | None) -> Iterator[Fault]:
    if problem.schedule is None:
        return
    if problem.rule == "adaptive":
        detail = "schedule fixes the numbers, which the adaptive rule would choose; remove one"
        yield Fault(("schedule",), detail)
    if count and len(problem.schedule) != count:
        detail = f"schedule has {len(problem.schedule)} entries, but must have {count}"
        yield Fault(("schedule",), f"{detail}, one for each period")
    if (total := sum(problem.schedule)) > problem.units:
        detail = f"schedule switches on {total} units, but units is only {problem.units}"
        yield Fault(("schedule",), detail)
