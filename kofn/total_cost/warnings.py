"""Warnings about a total-cost problem and its answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from kofn.core.faults import listing
from kofn.total_cost.losses import weights_go_negative
from kofn.total_cost.result import CostedDesign
from kofn.total_cost.spec import TotalCostSpec

# Causes that take out all modules at once are seldom rarer than this.
_TOO_GOOD_TO_TRUST = 1e-9


def design_warnings(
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
