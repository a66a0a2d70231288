"""The dynamic-redundancy problem."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from kofn.control import Control
from kofn.dynamic_redundancy.result import DynamicRedundancyResult
from kofn.faults import Fault
from kofn.field_rules import exactly_one
from kofn.limits import SMALLEST, Length, NonNegative, Positive, Range
from kofn.problem import Problem

MOST_UNITS = 1_000
MOST_PERIODS = 200
# The solver keeps tables of units × units for each period.
MOST_STATES = 10_000_000


@dataclass(frozen=True, kw_only=True)
class DynamicRedundancy(Problem[DynamicRedundancyResult]):
    """How many cold spares to switch on at each of a few moments, when one running unit suffices.

    >>> DynamicRedundancy(units=10, mtbf=1000, periods=[300, 500, 400]).solve().schedule
    [5, 3, 2]
    """

    kind: ClassVar[str] = "dynamic_redundancy"

    units: Annotated[int, Range(1, MOST_UNITS)]
    """How many there are in all. A unit cannot fail until it is switched on."""
    failure_rate: NonNegative | None = None
    """Failures of a running unit per unit of time."""
    mtbf: Positive | None = None
    """In place of `failure_rate`."""
    periods: Annotated[Sequence[Positive], Length(1, MOST_PERIODS)] | None = None
    """Their lengths. Spares can be switched on only at the start of a period."""
    period_count: Annotated[int, Range(1, MOST_PERIODS)] | None = None
    """In place of `periods`: the solver chooses the lengths of up to this many."""
    mission_time: Positive | None = None
    """With `period_count`: what the lengths add up to. Optional for `mttf`."""
    carry_over: bool = True
    """Whether a period's survivors keep running in the next. If not, they are discarded."""
    rule: Literal["program", "adaptive"] = "program"
    """Whether the numbers are fixed in advance, or chosen on seeing the survivors."""
    schedule: Annotated[Sequence[Annotated[int, Range(0, MOST_UNITS)]], Length(1)] | None = None
    """Fixes how many units are switched on at the start of each period."""
    maximize: Literal["reliability", "mttf"] = "reliability"
    """For `mttf` the last period runs on until the last unit fails."""

    def _faults(self) -> Iterable[Fault]:
        yield from exactly_one(self, "failure_rate", "mtbf")
        yield from exactly_one(self, "periods", "period_count")
        yield from self._time_faults()
        count = len(self.periods) if self.periods else self.period_count
        yield from self._schedule_faults(count)
        if count and count * self.units**2 > MOST_STATES:
            most = math.isqrt(MOST_STATES // count)
            detail = f"units is {self.units}, but with {count} periods it can be at most {most}"
            yield Fault(("units",), detail)

    def _time_faults(self) -> Iterator[Fault]:
        given, chosen = self.periods is not None, self.period_count is not None
        if given and not chosen and self.mission_time is not None:
            detail = "mission_time goes with period_count, but periods fix it already; remove it"
            yield Fault(("mission_time",), detail)
        if chosen and not given and self.mission_time is None and self.maximize == "reliability":
            yield Fault(("mission_time",), "mission_time is missing, but period_count needs it")
        if (
            self.maximize == "mttf"
            and self.failure_rate is not None
            and self.failure_rate < SMALLEST
        ):
            detail = f"failure_rate is {self.failure_rate:g}, so the MTTF has no end"
            yield Fault(("failure_rate",), f"{detail}; make it at least {SMALLEST:g}")

    def _schedule_faults(self, count: int | None) -> Iterator[Fault]:
        if self.schedule is None:
            return
        if self.rule == "adaptive":
            detail = "schedule fixes the numbers, which the adaptive rule would choose; remove one"
            yield Fault(("schedule",), detail)
        if count and len(self.schedule) != count:
            detail = f"schedule has {len(self.schedule)} entries, but must have {count}"
            yield Fault(("schedule",), f"{detail}, one for each period")
        if (total := sum(self.schedule)) > self.units:
            detail = f"schedule switches on {total} units, but units is only {self.units}"
            yield Fault(("schedule",), detail)

    def _solve(self, control: Control) -> DynamicRedundancyResult:
        from kofn.dynamic_redundancy.solver import solve

        return solve(self, control)
