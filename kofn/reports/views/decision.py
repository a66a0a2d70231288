"""What an allocation says to do, what that costs and what it buys."""

import re
from collections.abc import Iterator, Mapping, Sequence

from kofn.allocation.spec import AllocationSpec
from kofn.analysis.account import AllocationAnalysis
from kofn.analysis.changes import Units, Upgrade
from kofn.analysis.design import DesignAnalysis, named_resources
from kofn.core.resource_units import is_money
from kofn.reports.pieces.common import figure_cell, price_phrase, reason_sentences, target_text
from kofn.reports.pieces.summary import cell_text
from kofn.reports.pieces.system_words import (
    counts_units,
    downtime_hours,
    downtime_text,
    index_term,
    merit_phrase,
    purchase_unit,
    units_phrase,
)
from kofn.reports.pieces.wording import (
    count,
    digits_to_tell_apart,
    estimate,
    mission_text,
    period,
    quantity,
    rounded,
    sentence,
    series,
)
from kofn.systems.spec.system import GroupDesign

_MOST_SPELLED_OUT = 6
_ROUNDING = 1e-9
_COMMON_NOUN = re.compile("[A-Z]?[a-z]{2,}( [a-z]+)*(?<!s)")


def decision(analysis: AllocationAnalysis) -> tuple[str, str]:
    """Return what to do and what it costs; and what it buys. The smallest design is not needed."""
    problem, result, design = analysis.problem, analysis.result, analysis.design
    if not (result.design and design):
        return reason_sentences(result.reason or "No design was found before the search ended.")
    if problem.has_installed and (upgrade := analysis.upgrade):
        action, outcome = _from_what_stands(problem, design, upgrade)
        return action, " ".join([outcome, *_against_target(problem), *_expected_loss(analysis)])
    built = units_phrase(result.design, with_total=counts_units(problem, problem.minimize))
    outcomes = [f"It {merit_phrase(design)}.", *_against_target(problem), *_expected_loss(analysis)]
    if problem.life_cycle and result.life_cycle_cost:
        total = estimate(result.life_cycle_cost.total, purchase_unit(problem))
        outcomes.append(
            f"Its life-cycle cost is {total} over {period(problem.life_cycle.horizon)}."
        )
    return f"Build {built}{_price(design, design.resources)}.", " ".join(outcomes)


def against_the_smallest(analysis: AllocationAnalysis) -> str:
    """Return what the design buys where nothing is said to be installed."""
    design, upgrade = analysis.design, analysis.upgrade
    if not (design and upgrade) or upgrade.is_installed:
        return ""
    if not (upgrade.added or upgrade.removed):
        return "It is the smallest design."
    phrases = []
    for name in _priced(design):
        if extra := upgrade.price[name]:
            amount = quantity(abs(extra), analysis.units.get(name))
            phrases.append(f"{name} is {amount} {'more' if extra > 0 else 'less'}")
    phrases.append(_change(design, upgrade) + _saving(analysis.problem, upgrade))
    return f"Compared with the smallest design, {series(phrases)}."


def _from_what_stands(
    problem: AllocationSpec, design: DesignAnalysis, upgrade: Upgrade
) -> tuple[str, str]:
    steps = []
    if upgrade.added:
        steps.append(f"add {_units_text(upgrade.added)}{_price(design, upgrade.price)}")
    if upgrade.removed:
        steps.append(f"remove {_units_text(upgrade.removed)}")
    if not steps:
        steps.append("add nothing" if upgrade.rearranged else "keep the design as it stands")
    if upgrade.rearranged:
        steps.append(f"run {series(map(_arrangement, upgrade.rearranged), most=3)}")
    action, outcome = ", and ".join(steps), f"It {merit_phrase(design)}."
    if upgrade.added or upgrade.removed:
        outcome = sentence(_change(design, upgrade) + _saving(problem, upgrade))
    is_free = problem.by_life_cycle and not (problem.target or problem.budgets)
    if is_free and upgrade.removed and (upgrade.saving or 0) < 0:
        # The search prices what stands as new, so here its optimum is no advice to change.
        return (
            "Do not change to the design below: it is the best for a new plant, but what stands "
            "is paid for.",
            f"It would {action}. {outcome} Give min units to see what is worth adding.",
        )
    return sentence(action), outcome


def _arrangement(row: GroupDesign) -> str:
    if row.redundancy == "standby":
        return f"{row.name} with its spares in standby"
    return f"{row.active_units or 'all'} of the {row.units} units of {row.name}"


def _units_text(lots: Sequence[Units]) -> str:
    """Return '1 pump and 1 drive' where the names are plain nouns, and else '2 × P-101'."""
    if len(lots) > _MOST_SPELLED_OUT:
        subsystems = count(len({lot.subsystem for lot in lots}), "subsystem")
        return f"{count(sum(lot.number for lot in lots), 'unit')} in {subsystems}"
    is_plain = all(lot.number == 1 and _COMMON_NOUN.fullmatch(lot.subsystem) for lot in lots)
    return series(
        (f"1 {lot.subsystem.lower()}" if is_plain else f"{lot.number:,} × {lot.subsystem}")
        + (f" ({lot.choice})" if lot.choice else "")
        for lot in lots
    )


def _priced(design: DesignAnalysis) -> list[str]:
    """Return the resources that the goal names; or money, if it names none."""
    names = [name for name in named_resources(design.system) if name in design.resources]
    return names or [name for name in design.resources if is_money(name)]


def _price(design: DesignAnalysis, amounts: Mapping[str, float]) -> str:
    used = {name: max(0.0, amounts[name]) for name in _priced(design)}
    return price_phrase(used, design.system.resource_units or {})


def _against_target(problem: AllocationSpec) -> Iterator[str]:
    if problem.target:
        target = target_text(problem.target, index_term(problem.index, problem))
        yield f"That meets the target of {target}."


def _expected_loss(analysis: AllocationAnalysis) -> Iterator[str]:
    result = analysis.result
    if result.expected_loss is not None and result.objective is not None:
        loss, total = (
            estimate(one, analysis.cost_unit) for one in (result.expected_loss, result.objective)
        )
        yield f"With an expected loss of {loss}, the total is {total}."


def _change(design: DesignAnalysis, upgrade: Upgrade) -> str:
    """Return how the leading index moves, as in 'downtime falls from 6 days to 2 hours a year'."""
    system, index, ends = design.system, design.index, (upgrade.before, upgrade.after)
    name, tail = index_term(index, system), " h" if index == "mttf" else ""
    values = [getattr(one, index) for one in ends]
    if None in values:
        return f"{name} is {rounded(values[1])}{tail}"
    if index == "availability":
        name, tail = "the time short of the demand" if system.demand else "downtime", " a year"
        values = [downtime_hours(one) for one in ends]
        digits = digits_to_tell_apart(values, 2, downtime_text)
        old, new = (downtime_text(hours, digits) for hours in values)
    elif index == "reliability":
        values = [-(one.unreliability or 0.0) for one in ends]
        old, new = (cell_text(figure_cell(one, index)) for one in ends)
        tail = f" over {mission_text(system.mission_time)}" if system.mission_time else ""
    else:
        old, new = (rounded(value, digits_to_tell_apart(values)) for value in values)
    if old == new:
        return f"{name} stays at {new}{tail}"
    return f"{name} {'rises' if values[1] > values[0] else 'falls'} from {old} to {new}{tail}"


def _saving(problem: AllocationSpec, upgrade: Upgrade) -> str:
    cycle, cost, saving = problem.life_cycle, upgrade.after.life_cycle_cost, upgrade.saving
    if not (cycle and cost and saving) or abs(saving) < _ROUNDING * cost.total:
        return ""
    amount, horizon = estimate(abs(saving), purchase_unit(problem)), period(cycle.horizon)
    if saving < 0:
        return f", and it costs {amount} more over {horizon}"
    is_the_cause = problem.index == "availability" and not upgrade.removed
    return f", {'which' if is_the_cause else 'and it'} saves {amount} over {horizon}"
