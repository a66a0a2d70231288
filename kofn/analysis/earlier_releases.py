"""Corrects what a result that was stored before release 1.3.0 says falsely, or leaves unsaid.

Its figures stand. A field that it lacks is worked out by the analysis when it is needed.
"""

import re
from collections.abc import Iterable
from typing import Any

from kofn.allocation.problem import Allocation
from kofn.allocation.result import AllocationResult
from kofn.core.control import counted_control
from kofn.core.faults import listing
from kofn.core.problem import Problem, Result
from kofn.core.records import changed
from kofn.evaluation.checks import allowed_indices
from kofn.evaluation.problem import Evaluation
from kofn.evaluation.result import EvaluationResult
from kofn.safety_function.problem import SafetyFunction
from kofn.safety_function.result import SafetyFunctionResult
from kofn.sensitivity.problem import Sensitivity
from kofn.sensitivity.result import SensitivityResult
from kofn.systems.checks import lacks_required_level
from kofn.systems.design import builds_of
from kofn.systems.models.group import limits_its_units, mixes
from kofn.systems.spec.subsystem import MOST_UNITS
from kofn.systems.warnings import design_warnings

# These are worked out again, or were not always true.
_WITHDRAWN = (
    "The system has single points of failure",
    "A chance of failure of",
    "The waiting spares of",
    "In the nominal problem:",
)
# A job that its user had stopped was said to be out of time.
_REWORDED = {
    r"The search stopped at its time limit": "The search ended early",
    r"The time limit passed (before any design was found); allow more time": r"The search ended \1",
    r"^Time ran out": "The job ended",
    r": time ran out": ": the job ended first",
    r"; raise time_limit_seconds for the rest": "",
}


def corrected(problem: Problem[Any], result: Result) -> Result:
    """Return the result as this release would word it. One of this release comes back as it is."""
    if not _is_earlier(result):
        return result
    kept = [_reworded(text) for text in result.warnings if not text.startswith(_WITHDRAWN)]
    result = changed(result, warnings=kept)
    if isinstance(problem, Evaluation) and isinstance(result, EvaluationResult):
        return _evaluation(problem, result)
    if isinstance(problem, Allocation) and isinstance(result, AllocationResult):
        return _allocation(problem, result)
    if isinstance(problem, SafetyFunction) and isinstance(result, SafetyFunctionResult):
        return _safety_function(problem, result)
    if isinstance(problem, Sensitivity) and isinstance(result, SensitivityResult):
        nominal = corrected(problem.problem, result.nominal).warnings
        return _warned(result, (f"In the nominal problem: {text}" for text in nominal))
    return result


def doubted_proof(problem: Problem[Any], result: Result) -> str | None:
    """Return why the proof in a stored allocation may be false, if it is of such a kind."""
    if not (isinstance(problem, Allocation) and isinstance(result, AllocationResult)):
        return None
    if not _is_earlier(result):
        return None
    untried = [
        group.name
        for group in problem.subsystems
        if (group.redundancy == "best" and mixes(group))
        or (
            group.redundancy == "mixed"
            and group.active_units is None
            and any(unit.start_failure for unit in group.alternatives)
        )
    ]
    if result.nearest:
        rows = zip(problem.subsystems, result.nearest.design, strict=True)
        untried += [
            one.name for one, row in rows if row.units == MOST_UNITS and not limits_its_units(one)
        ]
    if not untried:
        return None
    return (
        f"Release {result.version} did not try every way to build {listing(untried)}, so there may "
        "be a better design. Solve it again."
    )


def _is_earlier(result: Result) -> bool:
    return tuple(map(int, re.findall(r"\d+", result.version)[:2])) < (1, 3)


def _reworded(text: str) -> str:
    for old, new in _REWORDED.items():
        text = re.sub(old, new, text)
    return text


def _warned(result: Result, warnings: Iterable[str]) -> Result:
    return changed(result, warnings=list(dict.fromkeys([*result.warnings, *warnings])))


def _evaluation(problem: Evaluation, result: EvaluationResult) -> Result:
    first = allowed_indices(problem)[0]
    index = "mean_performance" if lacks_required_level(problem) else first
    warnings = design_warnings(problem, builds_of(problem, result.design), vars(result), first)
    return _warned(changed(result, importance_index=index, single_points_of_failure=None), warnings)


def _allocation(problem: Allocation, result: AllocationResult) -> Result:
    from kofn.allocation.answer.warnings import about_the_design

    warnings: list[str] = []
    if result.design:
        warnings += about_the_design(problem, builds_of(problem, result.design), vars(result))
    if result.frontier and problem.by_life_cycle:
        result = changed(result, frontier=None, frontier_thinned=None)
        warnings.append("The stored frontier is not shown: it left out designs of high upkeep.")
    if result.status == "unknown" and result.nearest:
        result = changed(result, ended_by="size_limit")
    return _warned(changed(result, reason=result.reason and _reworded(result.reason)), warnings)


def _safety_function(problem: SafetyFunction, result: SafetyFunctionResult) -> Result:
    from kofn.safety_function.rating import data_warnings
    from kofn.safety_function.solver import why_not_safer

    if result.nearest:
        proved = "least found" not in (result.reason or "")
        reason = why_not_safer(problem, result.nearest, counted_control(1, 1e-3), proved=proved)
        result = changed(result, reason=reason)
    return _warned(result, data_warnings(problem))
