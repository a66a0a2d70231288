"""The design before anything is added: the installed units, and elsewhere the fewest allowed."""

from kofn.allocation.result import EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.records import changed
from kofn.evaluation.assessment import Assessment, best_build
from kofn.systems.checks import data_allow, lacks_required_level, natural_index
from kofn.systems.design import group_designs, labelled, resources_used
from kofn.systems.models.checks import group_faults, index_faults
from kofn.systems.models.group import fixed_counts, unit_range
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import Index
from kofn.systems.structures.logic import Logic


def baseline(
    problem: AllocationSpec, control: Control, logic: Logic | None = None
) -> EvaluatedDesign | Fault:
    """Return that design with its figures, or why it has none. `logic` saves compiling it again.

    An open arrangement is picked by the goal's index, so that no gain is claimed for nothing.
    """
    index: Index = natural_index(problem) if problem.index == "mean_performance" else problem.index
    groups = list(map(_as_it_stands, problem.subsystems))
    for group in groups:
        # The checks have seen only the builds that the search may choose.
        if group.choices or group.resources_by_units:
            faults = [*group_faults(group, problem.demand is not None)]
            faults += index_faults(group, index, problem.mission_time)
            if problem.life_cycle:
                faults += index_faults(group, "availability", problem.mission_time)
            if faults:
                return faults[0]
    system = changed(problem, subsystems=groups)
    builds = [
        best_build(system, group, fixed_counts(group) or (), index, control) for group in groups
    ]
    assessment = Assessment(system, builds, control, logic=logic, with_importance=False)
    if index == "mttf":
        assessment.add_mttf()
    if not lacks_required_level(problem):
        chances: list[Index] = ["reliability", "availability"]
        for chance in chances:
            if chance == index or data_allow(system, chance):
                assessment.add_probability(chance)
    if "availability" in assessment.figures:
        assessment.add_plant_figures()
    if problem.performance is not None and index != "mttf":
        assessment.add_mean_performance(index)
    return EvaluatedDesign(
        **{name: value for name, value in assessment.figures.items() if name != "exact"},
        resources=resources_used(builds),
        design=labelled(system, group_designs(builds, assessment.group_figures)),
    )


def _as_it_stands(group: Subsystem) -> Subsystem:
    """Return the subsystem with its counts fixed. Unless it says which, they are of choice one."""
    counts = group.choice_units if group.installed is None else group.installed
    if counts is None or isinstance(counts, int):
        counts = {group.alternatives[0].name: counts or unit_range(group)[0]}
    units = sum(counts.values())
    return changed(
        group,
        units=units,
        choice_units=counts if group.choices else None,
        min_units=None,
        max_units=None,
        active_units=group.active_units and min(group.active_units, units),
    )
