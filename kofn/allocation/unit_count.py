"""The number of units in all, as one more resource that every unit uses once.

It is put into the problem before a search and taken out of the result after it.
"""

from dataclasses import is_dataclass
from typing import Any, TypeVar

from kofn.allocation.spec import AllocationSpec
from kofn.core.records import changed
from kofn.systems.spec.subsystem import Subsystem, Unit

COUNT = "units"

RecordT = TypeVar("RecordT")
UnitT = TypeVar("UnitT", bound=Unit)


def counts_units(problem: AllocationSpec) -> bool:
    """Whether the goal names `units`, and no resource of the user's has that name."""
    return (
        COUNT in (problem.minimize, *problem.frontier_resources, *problem.budgets)
        and COUNT not in problem.resource_names
    )


def with_count(problem: AllocationSpec) -> AllocationSpec:
    """The problem itself, unless it counts units."""
    if not counts_units(problem):
        return problem
    return changed(problem, subsystems=list(map(_counted_group, problem.subsystems)))


def without_count(record: RecordT) -> RecordT:
    """A result with the count taken out of every `resources` in it."""
    changes: dict[str, Any] = {}
    for name, value in vars(record).items():
        if name == "resources" and value:
            changes[name] = {key: amount for key, amount in value.items() if key != COUNT}
        elif is_dataclass(value):
            changes[name] = without_count(value)
        elif name != "design" and value and isinstance(value, list) and is_dataclass(value[0]):
            changes[name] = list(map(without_count, value))
    return changed(record, **changes)


def _counted_group(group: Subsystem) -> Subsystem:
    if group.choices:
        return changed(group, choices=list(map(_counted, group.choices)))
    return _counted(group)


def _counted(unit: UnitT) -> UnitT:
    return changed(unit, resources={**unit.resources, COUNT: 1.0})
