"""The cut sets of an evaluation: their number, the likeliest, and those up to an order."""

import math

from kofn.core.control import OutOfTime, TooLarge
from kofn.core.faults import listing
from kofn.evaluation.assessment import Assessment
from kofn.evaluation.result import CutSet
from kofn.systems.spec.system import COMPLEMENTS, Index
from kofn.systems.structures.cut_sets import minimal_cut_sets
from kofn.systems.structures.logic import ModularLogic, compile_logic


def add_cut_sets(assessment: Assessment, index: Index, order: int) -> None:
    system = assessment.system
    if system.has_negation:
        assessment.warnings.append("There are no cut sets, since the structure has a negation.")
    elif system.demand is None and (system.structure or not system.is_series):
        _add_all_cut_sets(assessment, index)
        if not system.is_series:
            _add_small_cut_sets(assessment, order)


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


def _add_small_cut_sets(assessment: Assessment, order: int) -> None:
    logic, groups = assessment.logic(), assessment.system.subsystems
    assert isinstance(logic, ModularLogic)
    found = minimal_cut_sets(logic, order, assessment.control)
    sets = [[groups[member].name for member in members] for members in found.sets]
    singles = [members[0] for members in sets if len(members) == 1]
    assessment.figures |= {"cut_sets": sets, "single_points_of_failure": singles}
    if singles:
        assessment.warnings.append(f"The system has single points of failure: {listing(singles)}.")
    if found.warning:
        assessment.warnings.append(found.warning)
