"""The failures that stop a design: its cut sets, its single points and its fault tolerance."""

import math
from collections.abc import Sequence

import numpy as np

from kofn.core.control import OutOfTime, TooLarge
from kofn.core.faults import listing
from kofn.evaluation.assessment import Assessment, is_sampled
from kofn.evaluation.result import CutSet, Tolerance
from kofn.systems.checks import lacks_required_level
from kofn.systems.design import capacity_of
from kofn.systems.models.build import Build
from kofn.systems.models.capacity import meets
from kofn.systems.spec.system import COMPLEMENTS, Index
from kofn.systems.structures.blocks import VoteBlock
from kofn.systems.structures.cut_sets import minimal_cut_sets
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.logic import ModularLogic, compile_logic
from kofn.systems.structures.modules import Module


def add_cut_sets(assessment: Assessment, index: Index, order: int) -> None:
    system = assessment.system
    if system.has_negation:
        assessment.warnings.append("There are no cut sets, since the structure has a negation.")
        return
    if system.demand is None and (system.structure or not system.is_series):
        _add_all_cut_sets(assessment, index)
    sets, missing = small_cut_sets(assessment, order)
    failures, singles = tolerance(assessment, sets)
    assessment.figures |= {
        "cut_sets": sets,
        "fault_tolerance": failures,
        "single_points_of_failure": singles,
    }
    # In a plain series they are no surprise.
    if singles and sets is not None:
        assessment.warnings.append(f"The system has single points of failure: {listing(singles)}.")
    if missing:
        assessment.warnings.append(missing)


def _add_all_cut_sets(assessment: Assessment, index: Index) -> None:
    from kofn.systems.structures.all_cut_sets import all_cuts

    system, control = assessment.system, assessment.control
    logic, names = assessment.logic(), [group.name for group in system.subsystems]
    if not isinstance(logic, ModularLogic):
        logic = compile_logic(system, control)
    fails = assessment.group_figures.get(COMPLEMENTS.get(index, ""))
    patience = control.without_progress(seconds=control.remaining_seconds / 2)
    try:
        total, likeliest = all_cuts(
            logic.root, [0.5] * len(names) if fails is None else fails.tolist(), patience
        )
    except (TooLarge, OutOfTime):
        assessment.warnings.append("cut_set_count is left out: counting them would take long.")
        return
    if total < math.inf:
        assessment.figures["cut_set_count"] = int(total) if total <= 2**53 else total
    else:
        assessment.warnings.append("cut_set_count is left out: there are over 1e308.")
    if fails is not None:
        assessment.figures["likeliest_cut_sets"] = [
            CutSet(subsystems=[names[member] for member in sorted(cut)], probability=chance)
            for chance, cut in likeliest
        ]


def small_cut_sets(assessment: Assessment, order: int) -> tuple[list[list[str]] | None, str | None]:
    """Return the minimal cut sets up to an order, if there is a structure; and what is missing."""
    system = assessment.system
    if system.has_negation or lacks_required_level(system):
        return None, None
    if not isinstance(logic := assessment.logic(), ModularLogic):
        return None, None
    found = minimal_cut_sets(logic, order, assessment.control)
    return [[system.subsystems[at].name for at in cut] for cut in found.sets], found.warning


def tolerance(assessment: Assessment, sets: Sequence[Sequence[str]] | None = None) -> Tolerance:
    """Return how many failed units the system survives. `sets` saves finding its cut sets."""
    system, builds = assessment.system, assessment.builds
    if system.has_negation or lacks_required_level(system):
        return Tolerance(None, None)
    peak = system.demand.peak if system.demand else None
    fatal = [_fatal_failures(build, peak) for build in builds]
    fewest, logic, stops_it = min(fatal), assessment.logic(), [True] * len(builds)
    if is_sampled(logic):
        alone = {
            names[0] for names in sets or small_cut_sets(assessment, 1)[0] or () if len(names) == 1
        }
        stops_it = [build.group.name in alone for build in builds]
    elif isinstance(logic, ModularLogic):
        fewest, working = _lightest_cut(logic.root, fatal), np.ones((len(builds), 1))
        stops_it = (logic.birnbaum(working, 1 - working, assessment.control)[:, 0] > 0.5).tolist()
    each = zip(builds, fatal, stops_it, strict=True)
    singles = [build.group.name for build, count, stops in each if stops and count == 1]
    if is_sampled(logic):
        return Tolerance(None, singles)
    if not fewest:  # It does not work even with no failure.
        return Tolerance(None, [])
    return Tolerance(int(min(fewest - 1, sum(build.units for build in builds))), singles)


def _fatal_failures(build: Build, peak: float | None) -> float:
    """Return the fewest failed units that stop a group, or leave it short of the peak demand."""
    if peak is None:
        return build.units - build.group.required + 1
    full, losses = capacity_of(build)
    left = (full - np.cumsum([0, *losses])).clip(0).tolist()
    return next((lost for lost, rest in enumerate(left) if not meets(rest, peak)), math.inf)


def _lightest_cut(part: Module | int, weights: Sequence[float]) -> float:
    """Return the least sum of weights over any cut set, of any order."""
    if isinstance(part, int):
        return weights[part]
    inputs = [_lightest_cut(inner, weights) for inner in part.parts]
    if isinstance(part.block, VoteBlock):
        return sum(sorted(inputs)[: part.block.vote.fatal])
    diagram = part.block
    assert isinstance(diagram, Diagram)
    # The shortest way down to failure, where a working input is free.
    distance = np.zeros(diagram.size)
    distance[: len(diagram.outcomes)] = np.where(diagram.outcomes > 0, math.inf, 0)
    for tested, nodes in diagram.layers:
        failed = distance[diagram.low[nodes]] + inputs[tested]
        distance[nodes] = np.minimum(distance[diagram.high[nodes]], failed)
    return float(distance[-1])
