"""Faults between the fields of an allocation problem."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import COUNT, with_count
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import Fault, Path, listing, show, suggest
from kofn.core.limits import SMALLEST
from kofn.systems.checks import data_allow, data_faults, lacks_required_level, system_faults
from kofn.systems.evaluator import logic_of
from kofn.systems.models.checks import placed_units
from kofn.systems.models.group import limits_its_units, most_priced
from kofn.systems.models.model import COUNTLESS
from kofn.systems.spec.subsystem import Unit
from kofn.systems.spec.system import COMPLEMENTS


def allocation_faults(problem: AllocationSpec) -> Iterator[Fault]:
    yield from system_faults(problem)
    problem = with_count(problem)
    unknown_resources = list(_resource_faults(problem))
    yield from unknown_resources
    if problem.has_negation:
        yield Fault(
            ("structure" if problem.structure else "performance",),
            "the system has a 'not', so a better subsystem could make it worse and no bound would "
            "hold; use the kind 'evaluation', or replace each negation by its usual state",
        )
    yield from _vanishing_amounts(problem)
    if goal_faults := list(_goal_faults(problem)):
        yield from goal_faults
        if problem.maximize is None:
            return
    yield from _index_faults(problem)
    yield from _method_faults(problem)
    if not unknown_resources:
        yield from _unrestrained_units(problem)


def _goal_faults(problem: AllocationSpec) -> Iterator[Fault]:
    if problem.maximize is None and problem.minimize is None:
        yield Fault(
            ("maximize",),
            "the goal is missing; give maximize with budgets, or minimize with a target",
        )
    elif problem.maximize is not None:
        for name in ("minimize", "target", "failure_loss"):
            if getattr(problem, name) is not None:
                yield Fault((name,), f"{name} does not go with maximize; remove one of them")
    elif problem.by_life_cycle and (fault := _life_cycle_fault(problem)):
        yield fault
    elif problem.target is None and problem.failure_loss is None and not problem.by_life_cycle:
        yield Fault(
            ("target",), "minimize needs a reason to buy anything; give target or failure_loss"
        )
    elif problem.target is not None and problem.failure_loss is not None:
        yield Fault(("failure_loss",), "failure_loss and target are both given; keep one")
    elif problem.target is not None and len(problem.target.given) != 1:
        has = listing(problem.target.given) or "no field"
        yield Fault(
            ("target",), f"target has {has}, but must have one of {listing(vars(problem.target))}"
        )


def _life_cycle_fault(problem: AllocationSpec) -> Fault | None:
    if problem.life_cycle is None:
        detail = "life_cycle is missing, but life_cycle_cost needs it; give at least its horizon"
        return Fault(("life_cycle",), detail)
    if problem.failure_loss is not None:
        detail = "failure_loss does not go with life_cycle_cost; give life_cycle.downtime_cost"
        return Fault(("failure_loss",), detail)
    if problem.index != "availability":
        detail = "life_cycle_cost goes with a target on availability or downtime only; change it"
        return Fault(("target",), detail)
    return None


def _resource_faults(problem: AllocationSpec) -> Iterator[Fault]:
    known = problem.resource_names
    named: list[tuple[Path, str | None]] = [(("budgets", name), name) for name in problem.budgets]
    named.append((("minimize",), None if problem.by_life_cycle else problem.minimize))
    axes = problem.frontier_resources
    for place, axis in enumerate(axes):
        named.append((("frontier",) if axis is problem.frontier else ("frontier", place), axis))
    if len(set(axes)) < len(axes):
        yield Fault(("frontier", 1), f"frontier names {show(axes[1])} twice; give it once")
    for path, name in named:
        if name is not None and name not in known:
            remedy = suggest(name, known) if known else "give each unit its resources"
            if path == ("minimize",) and not known:
                remedy += f", or minimize {show(COUNT)} for the fewest units"
            yield Fault(path, f"{path[0]} names {show(name)}, which no unit uses; {remedy}")


def _vanishing_amounts(problem: AllocationSpec) -> Iterator[Fault]:
    """Prices are hazards divided by amounts, and must stay finite."""
    units = (unit for group in problem.subsystems for unit in group.alternatives)
    amounts = chain.from_iterable(unit.resources.values() for unit in units)
    if min(filter(None, amounts), default=1) >= SMALLEST:
        return
    for place, group in enumerate(problem.subsystems):
        for path, unit in placed_units(group):
            for name, amount in unit.resources.items():
                if 0 < amount < SMALLEST:
                    detail = f"{name} is {show(amount)}, but must be 0 or at least {SMALLEST}"
                    yield Fault(("subsystems", place, *path, "resources", name), detail)


def _index_faults(problem: AllocationSpec) -> Iterator[Fault]:
    index = problem.index
    if problem.by_life_cycle:
        return
    field = "maximize" if problem.maximize else "target" if problem.target else "failure_loss"
    if index == "mean_performance" and problem.performance is None:
        yield Fault((field,), "mean_performance needs a system that degrades; give performance")
    elif index == "mttf" and problem.demand:
        yield Fault(
            (field,),
            "mttf has no sound formula under a demand curve, whose level varies; use availability, "
            "reliability or mean_performance",
        )
    elif index != "mean_performance" and lacks_required_level(problem):
        yield Fault(
            ("performance", "required_level"),
            f"required_level is missing, but {index} needs it to say when the system has failed",
        )
    else:
        yield from data_faults(problem, index)
        if index == "mttf" and data_allow(problem, index):
            yield from _endless_lives(problem)


def _endless_lives(problem: AllocationSpec) -> Iterator[Fault]:
    def never_fails(unit: Unit) -> bool:
        return unit.failure_rate == 0 or unit.reliability == 1 or unit.failure_probability == 0

    endless = [any(map(never_fails, group.alternatives)) for group in problem.subsystems]
    if any(endless) and _can_live_on(problem, endless):
        place = endless.index(True)
        yield Fault(
            ("subsystems", place),
            f"{show(problem.subsystems[place].name)} has a unit that never fails, so mttf could be "
            "infinite; give it a failure rate above 0",
        )


def _can_live_on(problem: AllocationSpec, working: list[bool]) -> bool:
    works = np.array(working, dtype=float)[:, None]
    try:
        return bool(logic_of(problem, Control(1)).chances(works, 1 - works)[0][0] > 0)
    except (TooLarge, OutOfTime):
        return True


def _method_faults(problem: AllocationSpec) -> Iterator[Fault]:
    if problem.is_series and problem.index in COMPLEMENTS:
        return
    why = "works stage by stage, which needs a series judged by reliability or availability"
    if problem.method == "dp":
        yield Fault(("method",), f"method is 'dp', which {why}; use 'auto', which is exact too")
    elif problem.explain and problem.method == "auto":
        yield Fault(
            ("explain",), f"explain shows the working of 'dp', which {why}; set method to 'descent'"
        )


def _unrestrained_units(problem: AllocationSpec) -> Iterator[Fault]:
    restraints = [*problem.budgets, *([problem.minimize] if problem.minimize else [])]
    by_life_cycle = problem.by_life_cycle
    if by_life_cycle and problem.life_cycle:
        restraints[-1] = problem.life_cycle.resource

    def is_restrained(unit: Unit) -> bool:
        has_upkeep = by_life_cycle and unit.running_cost
        return bool(
            any(map(unit.resources.get, restraints)) or has_upkeep or most_priced(unit) < COUNTLESS
        )

    for place, group in enumerate(problem.subsystems):
        if limits_its_units(group):
            continue
        for unit in group.alternatives:
            if not is_restrained(unit):
                uses = f"uses none of {listing(restraints)}" if restraints else "meets no budget"
                yield Fault(
                    ("subsystems", place, "max_units"),
                    f"{show(unit.name)} {uses}, so nothing limits how many to buy; give max_units, "
                    "or a resource that is limited",
                )
                break
