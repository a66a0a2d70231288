"""From an evaluation to its result: every index that the data allow."""

from collections.abc import Iterator

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.core.faults import Fault, InvalidProblem
from kofn.evaluation.assessment import Assessment, best_build
from kofn.evaluation.checks import allowed_indices
from kofn.evaluation.cut_sets import add_cut_sets
from kofn.evaluation.lives import reliability_curve, repair_figures
from kofn.evaluation.result import EvaluationResult
from kofn.evaluation.spec import EvaluationSpec
from kofn.systems.checks import data_allow, data_faults, lacks_required_level
from kofn.systems.design import group_designs, labelled, resources_used
from kofn.systems.models.group import fixed_counts
from kofn.systems.models.model import NoFormula
from kofn.systems.spec.system import Index
from kofn.systems.warnings import design_warnings, unused_data, unweighed_mixtures


def solve(problem: EvaluationSpec, control: Control) -> EvaluationResult:
    indices = allowed_indices(problem)
    builds = [
        best_build(problem, group, fixed_counts(group) or (), indices[0], control)
        for group in problem.subsystems
    ]
    assessment = Assessment(problem, builds, control, problem.seed)
    try:
        assessment.logic(mean_performance=lacks_required_level(problem))
    except TooLarge:
        detail = (
            "the structure is too large to solve exactly, and one with a negation cannot be "
            "estimated; evaluate a part of it, or replace each negation by its usual state"
        )
        raise InvalidProblem([Fault(("structure",), detail)]) from None
    if not lacks_required_level(problem):
        _add_indices(problem, assessment, indices)
        add_cut_sets(assessment, indices[0], problem.cut_set_order)
    if problem.performance is not None and indices[0] != "mttf":
        assessment.add_mean_performance(indices[0])
    figures = assessment.figures
    design = group_designs(builds, assessment.group_figures)
    warnings = [
        *assessment.warnings,
        *left_out(problem, indices),
        *design_warnings(problem, builds, figures, indices[0]),
    ]
    if figures.get("exact") is False:
        warnings.append(
            "The structure is too large to solve exactly, so its figures are estimates."
        )
    return EvaluationResult(
        **figures,
        resources=resources_used(builds),
        design=labelled(problem, design),
        warnings=warnings,
    )


def _add_indices(problem: EvaluationSpec, assessment: Assessment, indices: list[Index]) -> None:
    builds, control = assessment.builds, assessment.control
    for done, index in enumerate(indices):
        control.report(done / (len(indices) + 1))
        if index == "mttf":
            assessment.add_mttf()
        else:
            assessment.add_probability(index)
    if "availability" in indices:
        assessment.add_plant_figures()
    if problem.times is not None:
        curve = reliability_curve(
            problem, builds, assessment.logic(), np.array(problem.times), control
        )
        assessment.figures |= {
            "curve": curve.works.tolist(),
            "unreliability_curve": curve.fails.tolist(),
        }
    if problem.is_series and "availability" in indices and data_allow(problem, "mttf"):
        try:
            assessment.figures |= repair_figures(problem, builds, control)
        except NoFormula as why:
            assessment.warnings.append(f"mttf_with_repair is left out, because {why}.")


def left_out(problem: EvaluationSpec, indices: list[Index]) -> Iterator[str]:
    """Yield why an index is missing that some of the data were clearly meant for."""
    units = [unit for group in problem.subsystems for unit in group.alternatives]
    repaired = "availability" not in indices and any(unit.mttr is not None for unit in units)
    if repaired and (obstacle := next(data_faults(problem, "availability"), None)):
        yield f"availability is left out: {obstacle.detail}."
    yield from unused_data(problem, indices)
    yield from unweighed_mixtures(problem, repaired=indices[0] == "availability")
    timeless = "reliability" not in indices or all(unit.states for unit in units)
    if timeless and problem.mission_time is not None:
        yield "mission_time is not used, because some units give only an availability or states."
