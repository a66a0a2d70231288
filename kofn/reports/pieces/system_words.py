"""Words for a system of redundant groups: its indices, its builds and its key figures."""

from collections.abc import Iterator, Sequence

from kofn.allocation.result import DesignPoint, EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import COUNT
from kofn.analysis.design import DesignAnalysis
from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.common import amount_fact, figure_cell, life_cycle_facts, resource_fact
from kofn.reports.pieces.summary import Fact, cell_text
from kofn.reports.pieces.wording import (
    count,
    digits_to_tell_apart,
    duration,
    headed,
    how_often,
    label,
    mission_text,
    per_year,
    percent,
    risk_share,
    rounded,
    series,
    term,
)
from kofn.sensitivity.result import RatedDesign
from kofn.systems.spec.system import COMPLEMENTS, GroupDesign, Index, Indices, System

_REPAIR = {
    "availability": " with repair",
    "reliability": " without repair",
    "mttf": " without repair",
}
_MOST_SPELLED_OUT = 8
_LONGEST_PHRASE = 200


def index_term(field: str, system: System | None = None) -> str:
    """Return an index's name. Under a demand curve, the mean performance is not all delivered."""
    is_capacity = field == "mean_performance" and system is not None and system.demand
    return "mean capacity" if is_capacity else term(field)


def index_label(field: str, system: System | None = None, *, with_unit: bool = False) -> str:
    return headed(label(index_term(field, system)), "h" if with_unit and field == "mttf" else None)


def qualified_term(index: Index, system: System | None = None) -> str:
    """Return an index's name, and whether it allows for repair."""
    return index_term(index, system) + _REPAIR.get(index, "")


def failure_term(index: Index) -> str:
    """Return the same for the complement of a probability."""
    return COMPLEMENTS[index] + _REPAIR[index]


def risk_term(index: Index, system: System) -> str:
    """Return what a subsystem's share is a share of."""
    if index == "reliability":
        return "chance of failure without repair"
    return "time short of the demand" if system.demand else "downtime"


def downtime_hours(figures: Indices | GroupDesign) -> float | None:
    return None if figures.unavailability is None else HOURS_PER_YEAR * figures.unavailability


def downtime_text(hours: float, digits: int = 2) -> str:
    """Return the downtime of a year."""
    if hours < 1 / 3600:
        return "under a second" if hours else "0 hours"
    return duration(hours, digits)


def index_phrase(design: DesignAnalysis, index: Index, figures: Indices | None = None) -> str:
    """Return such as `MTTF 900 h`. A reliability means nothing without its mission."""
    system = design.system
    phrase = (
        f"{index_term(index, system)} {cell_text(figure_cell(figures or design.figures, index))}"
    )
    if index == "reliability" and system.mission_time is not None:
        phrase += f" over {mission_text(system.mission_time)}"
    if index == "mttf":
        phrase += " h"
    return phrase + _repair_remark(design, index)


def _repair_remark(design: DesignAnalysis, index: str) -> str:
    """Return whether an index allows for repair, where a reader could take it either way."""
    if index == "availability" or not design.has_repair_data:
        return ""
    return _REPAIR[design.basis_index if index == "mean_performance" else index]


def merit_phrase(design: DesignAnalysis, *, estimated: bool = False) -> str:
    """Return how good the design is by its leading index, to follow 'It'."""
    figures, hours = design.figures, downtime_hours(design.figures)
    if design.index != "availability" or hours is None:
        return f"has {'an estimated ' if estimated else ''}{index_phrase(design, design.index)}"
    state = "short of the demand" if design.system.demand else "down"
    phrase = f"is {'estimated to be ' if estimated else ''}{state} {downtime_text(hours)} a year"
    phrase += f" ({index_phrase(design, 'availability')})"
    if figures.failure_frequency:
        phrase += f", with an outage {how_often(figures.failure_frequency)}"
    return phrase


def weak_spot_sentences(design: DesignAnalysis, index: Index) -> Iterator[str]:
    """Yield which subsystems the system's failures owe most to, if there is more than one."""
    shares = {name: risk_share(share) for name, share in design.shares(index).items()}
    if len(shares) > 1:
        most = next(iter(shares.values()))
        leaders = [name for name in shares if shares[name] == most]
        which = " or ".join(leaders) if len(leaders) < 3 else f"any one of {series(leaders, 4)}"
        most = most.replace(">", "Over ").replace("<", "Under ")
        yield f"{most} of the {risk_term(index, design.system)} would go if {which} were perfect."


def tolerance_sentence(design: DesignAnalysis) -> str:
    """Return which single failures stop the system, or how many it survives; if that is known."""
    failures, singles = design.tolerance
    harm = "leaves the peak demand unmet" if design.system.demand else "stops the system"
    if singles:
        verb = "is a single point" if len(singles) == 1 else "are single points"
        return f"{series(singles, most=4)} {verb} of failure: one failed unit {harm}."
    if not failures:
        return ""
    survived = f", nor do any {failures:,} together" if failures > 1 else ""
    return (
        f"No single failure of a unit {harm}{survived}. Switches and common causes are not counted."
    )


def reasons(design: DesignAnalysis) -> Iterator[str]:
    """Yield what holds of any design: where it is weak, and what it delivers."""
    for index in design.chance_indices:
        yield from weak_spot_sentences(design, index)
    if sentence := tolerance_sentence(design):
        yield sentence
    if (supply := design.supply) and supply.demanded:
        digits = min(5, digits_to_tell_apart([supply.delivered, supply.demanded]))
        yield (
            f"On average,{_REPAIR[design.basis_index]}, it delivers "
            f"{rounded(supply.delivered, digits)} of a demand of "
            f"{rounded(supply.demanded, digits)}, which is "
            f"{percent(supply.short / supply.demanded, 2)} short. Its mean capacity is not what it "
            "delivers: output above the demand is not delivered."
        )


def units_phrase(design: Sequence[GroupDesign], *, with_total: bool) -> str:
    """Return '1 × Pump and 2 × Valve', or just the totals where that would be too long to read."""
    total = count(sum(group.units for group in design), "unit")
    if len(design) <= _MOST_SPELLED_OUT:
        phrase = series(map(_group_phrase, design))
        if len(phrase) <= _LONGEST_PHRASE:
            return f"{total}: {phrase}" if with_total else phrase
    return f"{total} in {count(len(design), 'subsystem')}, as below"


def _group_phrase(group: GroupDesign) -> str:
    choices = list(group.choice_units or ())
    details = [choices_text(group) if len(choices) > 1 else "".join(choices), _waiting(group)]
    detail = ", ".join(filter(None, details))
    return f"{group.units} × {group.name}" + (f" ({detail})" if detail else "")


def choices_text(group: GroupDesign, *, in_order: bool = True) -> str | None:
    """Return how many there are of each choice: in the order given, or else by name."""
    choices = (group.choice_units or {}).items()
    listed = choices if in_order else sorted(choices)
    return " + ".join(f"{units} × {name}" for name, units in listed) or None


def _waiting(group: GroupDesign) -> str:
    if group.redundancy == "active" or group.units in (1, group.active_units):
        return ""
    return "standby" if group.active_units is None else f"{group.active_units} running"


def build_text(group: GroupDesign) -> str:
    """Return how one subsystem is built, in a few words that tell it from any other build."""
    # Spares that wait are called in the order given. Among units that all run it means nothing.
    built = choices_text(group, in_order=bool(_waiting(group))) or str(group.units)
    return f"{built} ({waiting})" if (waiting := _waiting(group)) else built


def counts_units(system: System, resource: str | None) -> bool:
    """Return whether this name in a goal means the number of units in all."""
    return resource == COUNT and COUNT not in system.resource_names


def measure_of(problem: AllocationSpec, resource: str) -> str:
    if resource == problem.minimize and problem.by_life_cycle:
        return "life-cycle cost"
    return "number of units" if counts_units(problem, resource) else resource


def used_by(point: EvaluatedDesign | DesignPoint | RatedDesign, resource: str) -> float:
    """Return how much a design uses of a resource that a goal names, or its count of units."""
    if resource in point.resources or not isinstance(point.design, Sequence):
        return point.resources[resource]
    return sum(group.units for group in point.design) if resource == COUNT else 0.0


def purchase_unit(system: System) -> str | None:
    return (system.resource_units or {}).get(
        system.life_cycle.resource if system.life_cycle else ""
    )


def system_facts(design: DesignAnalysis, money: Sequence[Fact] = ()) -> list[Fact]:
    """Return a design's figures, the most telling first. `money` goes beside its costs."""
    system, figures = design.system, design.figures
    cycle = life_cycle_facts(figures.life_cycle_cost, purchase_unit(system))
    by_index = {index: _index_facts(design, index) for index in (*_REPAIR, "mean_performance")}
    lead, resources = by_index.pop(design.index), _resource_facts(design)
    others = [fact for facts in by_index.values() for fact in facts]
    up_front = 2 if design.index == "availability" or design.supply else 1
    if cycle:
        return [
            *lead[:up_front],
            cycle[0],
            *money,
            *lead[up_front:],
            *others,
            *cycle[1:],
            *resources,
        ]
    if design.index == "availability" and figures.failure_frequency is not None:
        up_front = 3
    return [*lead[:up_front], *money, *resources, *lead[up_front:], *others]


def _index_facts(design: DesignAnalysis, index: str) -> list[Fact]:
    system, figures = design.system, design.figures
    suffix = _repair_remark(design, index)
    facts = [
        amount_fact(
            index_label(field, system) + suffix,
            figure_cell(figures, field),
            "h" if field == "mttf" else None,
        )
        for field in filter(None, (index, COMPLEMENTS.get(index)))
    ]
    if index == "mean_performance" and design.supply:
        facts.insert(0, Fact(f"Mean output delivered{suffix}", design.supply.delivered))
    if index == "availability" and (hours := downtime_hours(figures)) is not None:
        often, long = figures.failure_frequency, figures.mean_down_time
        facts = [
            Fact(
                "Short of demand" if system.demand else "Downtime", f"{downtime_text(hours)} a year"
            ),
            Fact("Outages", None if often is None else per_year(often)),
            *facts,
            Fact("Mean length of an outage", None if long is None else duration(long)),
        ]
    return [fact for fact in facts if fact.value is not None]


def _resource_facts(design: DesignAnalysis) -> list[Fact]:
    """Return what a design uses, beside each budget."""
    system, used = design.system, dict(design.resources)
    budgets = system.budgets if isinstance(system, AllocationSpec) else {}
    if isinstance(system, AllocationSpec) and COUNT in (system.minimize, *budgets):
        used = {COUNT: used_by(design.figures, COUNT)} | used
    units = system.resource_units or {}
    return [resource_fact(name, used[name], units.get(name), budgets.get(name)) for name in used]
