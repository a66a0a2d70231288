"""What any two answers can be set against each other by: their figures, and how they are built."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from kofn.analysis.account import AllocationAnalysis, Analysis, EvaluationAnalysis, SafetyAnalysis
from kofn.core.years import HOURS_PER_YEAR

_MERITS = (
    "unavailability",
    "failure_frequency",
    "unreliability",
    "mttf",
    "mean_performance",
    "pfd",
    "pfh",
    "spurious_trip_rate",
)
_YEARLY = ("unavailability", "failure_frequency", "spurious_trip_rate")
_MERIT_OF = {"availability": "unavailability", "reliability": "unreliability"}


class Measure(NamedTuple):
    """One figure of an answer."""

    name: str
    """A field of the result, or a resource."""
    value: float
    """A frequency or an unavailability is for a year."""
    nature: Literal["merit", "price", "estimate"]
    """How good it is; an exact sum that is paid; or a cost that the model expects."""
    unit: str | None = None


def measures(analysis: Analysis[Any, Any]) -> list[Measure]:
    """Return how good an answer is, its leading figure first, and then what it costs."""
    record = getattr(analysis.result, "best", analysis.result)
    leading, resources = "", {}
    if isinstance(analysis, EvaluationAnalysis | AllocationAnalysis) and analysis.design:
        leading = _MERIT_OF.get(analysis.design.index, analysis.design.index)
        resources = analysis.design.resources if record.design else {}
    elif isinstance(analysis, SafetyAnalysis) and record.design:
        leading = analysis.problem.measure
        resources = {name: record.resources[name] for name in analysis.resources}
    unassessed = isinstance(analysis, SafetyAnalysis) and not all(analysis.trips_assessed)
    merits = [
        Measure(name, value * (HOURS_PER_YEAR if name in _YEARLY else 1), "merit")
        for name in sorted(_MERITS, key=lambda name: name != leading)
        if (value := getattr(record, name, None)) is not None
        and not (name == "spurious_trip_rate" and unassessed)
    ]
    prices = [
        Measure(name, resources[name], "price", analysis.units.get(name)) for name in resources
    ]
    return [*merits, *prices, *_totals(analysis, record)]


def _totals(analysis: Analysis[Any, Any], record: object) -> Iterator[Measure]:
    if cost := getattr(record, "life_cycle_cost", None):
        purchase = getattr(analysis.problem.life_cycle, "resource", "cost")
        yield Measure("life_cycle_cost", cost.total, "estimate", analysis.units.get(purchase))
    for name in "cost", "total_cost", "expected_loss":
        if (amount := vars(record).get(name)) is not None:
            yield Measure(
                name, amount, "price" if name == "cost" else "estimate", analysis.cost_unit
            )


def link_names(ends: Iterable[tuple[str, str]]) -> list[str]:
    """Return names for links that do not depend on their order, or on which end comes first.

    >>> link_names([("B", "A"), ("A", "C"), ("A", "B")])
    ['A–B', 'A–C', 'A–B (2)']
    """
    seen: Counter[str] = Counter()
    names = []
    for pair in ends:
        seen[name := "–".join(sorted(pair))] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names
