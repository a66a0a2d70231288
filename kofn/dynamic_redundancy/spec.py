"""The fields of a dynamic-redundancy problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from kofn.core.limits import Length, NonNegative, Range, Time

MOST_UNITS = 1_000
MOST_PERIODS = 200


@dataclass(frozen=True, kw_only=True)
class DynamicRedundancySpec:
    """The fields of `DynamicRedundancy`."""

    units: Annotated[int, Range(1, MOST_UNITS)]
    """How many there are in all. A unit cannot fail until it is switched on."""
    failure_rate: NonNegative | None = None
    """Failures of a running unit per unit of time."""
    mtbf: Time | None = None
    """Mean time between failures, in place of `failure_rate`."""
    periods: Annotated[Sequence[Time], Length(1, MOST_PERIODS)] | None = None
    """Their lengths. Spares can be switched on only at the start of a period."""
    period_count: Annotated[int, Range(1, MOST_PERIODS)] | None = None
    """In place of `periods`: the solver chooses the lengths of up to this many."""
    mission_time: Time | None = None
    """With `period_count`: what the lengths add up to. Optional for `mttf`."""
    carry_over: bool = True
    """Whether a period's survivors keep running in the next. If not, they are discarded."""
    rule: Literal["program", "adaptive"] = "program"
    """Whether the numbers are fixed in advance, or chosen on seeing the survivors."""
    schedule: Annotated[Sequence[Annotated[int, Range(0, MOST_UNITS)]], Length(1)] | None = None
    """Fixes how many units are switched on at the start of each period."""
    maximize: Literal["reliability", "mttf"] = "reliability"
    """For `mttf` the last period runs on until the last unit fails."""
