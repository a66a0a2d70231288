"""From a total-cost problem to its result."""

from collections.abc import Iterator, Sequence

from kofn.core.control import ENDINGS, Control, OutOfTime
from kofn.core.faults import listing
from kofn.total_cost.losses import weights_go_negative
from kofn.total_cost.pricing import surface
from kofn.total_cost.result import CostedDesign, TotalCostResult
from kofn.total_cost.search import Ranked, cheapest_from
from kofn.total_cost.spec import TotalCostSpec

ALTERNATIVES = 10

_TABLE_BLOCK = 32
# Causes that take out all modules at once are seldom rarer than this.
_TOO_GOOD_TO_TRUST = 1e-9


def solve(problem: TotalCostSpec, control: Control) -> TotalCostResult:
    count = len(problem.suppliers)
    leaders: list[Ranked] = []
    bests, proved = [], True
    for index in range(count):
        step = control.phase(index / count, (index + 1) / count)
        ranked, finished = cheapest_from(problem, index, 1 + ALTERNATIVES, step)
        proved &= finished
        bests.append(ranked[0].design())
        leaders = sorted(leaders + ranked)[: 1 + ALTERNATIVES]
    best, *alternatives = (leader.design() for leader in leaders)
    warnings = list(_warnings(problem, best, bests))
    table = _table(problem, control) if problem.explain else None
    ending = ENDINGS[control.interruption()].capitalize()
    if not proved:
        warnings.append(f"{ending}, and a design with more modules may be cheaper.")
    if problem.explain and table is None:
        warnings.append(f"{ending} before the table was made.")
    return TotalCostResult(
        status="optimal" if proved else "feasible",
        ended_by=None if proved else control.interruption(),
        best=best,
        suppliers=bests,
        alternatives=alternatives,
        table=table,
        warnings=warnings,
    )


def _table(problem: TotalCostSpec, control: Control) -> list[CostedDesign] | None:
    """Every design, or None if time runs out."""
    counts, table = problem.unit_counts, []
    try:
        for supplier in problem.suppliers:
            for start in range(0, len(counts), _TABLE_BLOCK):
                control.check()
                block = counts[start : start + _TABLE_BLOCK]
                table += surface(problem, supplier, block, control=control).designs()
    except OutOfTime:
        return None
    return table


def _warnings(
    problem: TotalCostSpec, best: CostedDesign, supplier_bests: Sequence[CostedDesign]
) -> Iterator[str]:
    capped = [design.supplier for design in supplier_bests if design.units == problem.max_units]
    if capped and problem.units is None:
        yield (
            f"The best design from {listing(capped)} is on the cap of {problem.max_units} "
            "modules; raise max_units, as more may be cheaper."
        )
    if best.units > best.required and 0 < best.unreliability < _TOO_GOOD_TO_TRUST:
        yield (
            f"The best design falls short with a chance of {best.unreliability:.2g} only if "
            "modules fail independently; a common cause would outweigh that."
        )
    if problem.model != 4 and problem.partial_loss and problem.critical_loss is not None:
        yield "critical_loss is not used, because partial_loss gives every partial loss."
    if problem.model != 4 and problem.critical_output == 0:
        yield "failure_loss is never borne, because no output is below a critical_output of 0."
    if problem.model != 4 and problem.critical_output == 1:
        yield "critical_loss is never borne, because a critical_output of 1 leaves no margin."
    if weights_go_negative(problem):
        yield "time_weights is negative for part of the mission, where a failure counts as a gain."
