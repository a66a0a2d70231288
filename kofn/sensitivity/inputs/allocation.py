"""Which inputs of an allocation each name in `vary` moves."""

import copy
import dataclasses
from collections.abc import Iterator, Mapping, Sequence

from kofn.allocation.spec import AllocationSpec
from kofn.core.faults import Fault, show, suggest
from kofn.sensitivity.inputs.draws import FAILURE_NAMES, FAILURE_PROBABILITY, FAILURE_RATE, Input
from kofn.sensitivity.inputs.failure_data import BOTH_FAILURE_NAMES, name_for, why_not
from kofn.sensitivity.inputs.scaling import MTTR, UPKEEP, Scaling
from kofn.systems.checks import natural_index
from kofn.systems.spec.subsystem import Subsystem, Unit

FAILURE_LOSS = "failure_loss"
DOWNTIME_COST = "downtime_cost"

_VARIED_AS = {
    **dict.fromkeys(("reliability", "unreliability", "availability"), FAILURE_PROBABILITY),
    **dict.fromkeys(("mtbf", "mttf", "lifetime"), FAILURE_RATE),
}


class AllocationInputs:
    """The columns of the factors: units by name in `vary`, and last any `failure_loss`."""

    def __init__(self, problem: AllocationSpec, vary: Mapping[str, float]) -> None:
        self._problem, self._vary = problem, vary
        self.groups = [_with_own_choices(group) for group in problem.subsystems]
        self._owned = [(group, unit) for group in self.groups for unit in group.alternatives]
        index = natural_index(problem) if problem.index == "mean_performance" else problem.index
        self._repaired = index == "availability"
        self._by_life_cycle = problem.by_life_cycle
        self._loss = DOWNTIME_COST if self._by_life_cycle else FAILURE_LOSS
        self.varies_loss = self._loss in vary and (
            self._by_life_cycle or problem.failure_loss is not None
        )
        moved = {name: places for name in sorted(vary) if (places := self._moved_by(name))}
        units = [unit for _, unit in self._owned]
        self.scaling = Scaling(units, moved, problem.mission_time, self._repaired)
        self.inputs = [self._input(name, place) for name in moved for place in moved[name]]
        self.inputs += [Input(self._loss)] * self.varies_loss

    def faults(self) -> Iterator[Fault]:
        for name in self._vary:
            if detail := self._objection(name):
                yield Fault((name,), detail)

    def _moved_by(self, name: str) -> list[int]:
        def is_moved(unit: Unit) -> bool:
            if name in FAILURE_NAMES:
                return name == name_for(unit, self._vary)
            if name == MTTR:
                return self._repaired and unit.mttr is not None and unit.availability is None
            if name in UPKEEP and self._by_life_cycle and getattr(unit, name):
                return True
            return name != self._loss and (
                name in unit.resources or name in (unit.resources_by_units or ())
            )

        return [place for place, (_, unit) in enumerate(self._owned) if is_moved(unit)]

    def _input(self, name: str, place: int) -> Input:
        group, unit = self._owned[place]
        return Input(name, group.name, None if unit is group else unit.name)

    def _objection(self, name: str) -> str | None:
        places = self.scaling.moved.get(name)
        if name in FAILURE_NAMES:
            return self._failure_objection(name, places) if places else BOTH_FAILURE_NAMES
        if places or (name == self._loss and self.varies_loss):
            return None
        if name == MTTR:
            return f"mttr has no part in this problem's {self._problem.index}; remove it"
        if name == FAILURE_LOSS:
            return "failure_loss cannot be varied, since the problem gives none; remove it"
        if name in (*UPKEEP, DOWNTIME_COST):
            return f"{name} has no part in this problem; give it, and minimize life_cycle_cost"
        if name in _VARIED_AS:
            return f"{name} cannot be varied by that name; vary {_VARIED_AS[name]}"
        resources = dict.fromkeys(one for _, unit in self._owned for one in unit.resources)
        remedy = suggest(name, [*FAILURE_NAMES, *resources])
        return f"{show(name)} is neither failure data nor a resource that a unit uses; {remedy}"

    def _failure_objection(self, name: str, places: Sequence[int]) -> str | None:
        for place in places:
            unit = self._owned[place][1]
            if why := why_not(unit, name, self._problem.mission_time, self._repaired):
                return f"{name} cannot be varied, since {show(unit.name)} {why}"
        return None


def _with_own_choices(group: Subsystem) -> Subsystem:
    """Subsystems that share one `Unit` object still get a factor each."""
    if group.choices is None:
        return group
    return dataclasses.replace(group, choices=[copy.copy(unit) for unit in group.choices])
