"""The design and the inputs of a system of redundant groups, as tables."""

from collections.abc import Sequence

from service.views.common import FIGURES, figure_cell, given, given_columns, given_facts
from service.views.summary import Column, Fact, Json, Table
from service.views.wording import count, label, number, series

_UNIT_FIELDS = (
    "reliability",
    "failure_probability",
    "availability",
    "failure_rate",
    "mtbf",
    "mttr",
    "capacity",
)
_GROUP_FIELDS = ("required", "units", "min_units", "max_units")
_GROUP_OPTIONS = (
    "redundancy",
    "active_units",
    "mixing",
    "dormant_ratio",
    "switch",
    "common_cause",
    "repair_crews",
)
_MOST_SPELLED_OUT = 6
_LONGEST_PHRASE = 200


def units_phrase(design: Sequence[Json]) -> str:
    """'1 × Pump and 2 × Valve', or just the totals where that would be too long to read."""
    if len(design) <= _MOST_SPELLED_OUT:
        phrase = series(map(_group_phrase, design))
        if len(phrase) <= _LONGEST_PHRASE:
            return phrase
    units = sum(group["units"] for group in design)
    return f"{count(units, 'unit')} in {count(len(design), 'subsystem')}"


def _group_phrase(group: Json) -> str:
    phrase = f"{group['units']} × {group['name']}"
    match list(group.get("choice_units") or ()):
        case []:
            return phrase
        case [only]:
            return f"{phrase} ({only})"
    return f"{phrase} ({_choices_text(group)})"


def _choices_text(group: Json) -> str | None:
    choices = group.get("choice_units") or {}
    return " + ".join(f"{units} × {name}" for name, units in choices.items()) or None


def design_table(title: str, system: Json, point: Json, note: str = "") -> Table:
    """One row for each group of `point`: a result, or anything else with a design."""
    subsystems, design = system["subsystems"], point["design"]
    units = [group["units"] for group in design]
    columns = [
        Column("Subsystem", [group["name"] for group in design], "System"),
        Column("Units", units, sum(units)),
    ]
    # Under a demand curve it is capacity that decides how many must work.
    if "demand" not in system.get("performance", ()):
        columns.append(Column("Required", [one.get("required", 1) for one in subsystems]))
    columns.append(Column("Choice", [_choices_text(group) for group in design]))
    if any(group["redundancy"] != "active" for group in design):
        columns.append(Column("Redundancy", [_redundancy_text(group) for group in design]))
    for field in FIGURES:
        cells = [figure_cell(group, field) for group in design]
        columns.append(Column(label(field), cells, figure_cell(point, field)))
    columns.append(Column("Birnbaum importance", [group.get("birnbaum") for group in design]))
    builds = list(map(unit_counts, subsystems, design))
    for name, total in point["resources"].items():
        columns.append(Column(name, [_usage(build, name) for build in builds], total))
    return Table.of_columns(title, columns, note)


def _redundancy_text(group: Json) -> str:
    running = group.get("active_units")
    return str(group["redundancy"]) if running is None else f"mixed, {running} running"


def unit_counts(subsystem: Json, group: Json) -> list[tuple[Json, int]]:
    """Each kind of unit in a group, and how many there are of it."""
    if not (counts := group.get("choice_units")):
        return [(subsystem, group["units"])]
    return [(unit, counts[unit["name"]]) for unit in subsystem["choices"] if unit["name"] in counts]


def _usage(build: list[tuple[Json, int]], resource: str) -> float:
    return float(sum(units * unit.get("resources", {}).get(resource, 0) for unit, units in build))


def resource_facts(point: Json, budgets: Json) -> list[Fact]:
    """What a design uses, beside each budget."""
    facts = []
    for name, used in point["resources"].items():
        budget = f" (budget {number(budgets[name])})" if name in budgets else ""
        facts.append(Fact((name.capitalize() if name.islower() else name) + budget, used))
    return facts


def parts_table(system: Json) -> Table:
    """The inputs: one row for each unit, with the group's options on its first."""
    rows = [
        (subsystem, unit, {} if at else subsystem)
        for subsystem in system["subsystems"]
        for at, unit in enumerate(subsystem.get("choices", [subsystem]))
    ]
    subsystems, units, groups = zip(*rows, strict=True)
    used = [unit.get("resources", {}) for unit in units]
    resources = dict.fromkeys(name for amounts in used for name in amounts)
    options = [{name: one[name] for name in one if name in _GROUP_OPTIONS} for one in groups]
    columns = [
        Column("Subsystem", [subsystem["name"] for subsystem in subsystems]),
        Column("Choice", [None if unit is owner else unit["name"] for owner, unit, _ in rows]),
        *given_columns(units, _UNIT_FIELDS),
        Column("Lifetime", [_lifetime_text(unit.get("lifetime")) for unit in units]),
        Column("States", [_states_text(unit.get("states")) for unit in units]),
        *(Column(name, [given(amounts.get(name)) for amounts in used]) for name in resources),
        *given_columns(groups, _GROUP_FIELDS),
        Column("Options", [given(chosen) for chosen in options]),
        Column("Fixed choice", [_choices_text(group) for group in groups]),
    ]
    return Table.of_columns("Parts", columns)


def _lifetime_text(life: Json | None) -> str | None:
    if life is None:
        return None
    return (
        f"{label(life['distribution'])}, shape {given(life['shape'])}, scale {given(life['scale'])}"
    )


def _states_text(states: Sequence[Json] | None) -> str | None:
    if states is None:
        return None
    return series(
        f"{given(one['capacity'])} with p = {given(one['probability'])}" for one in states
    )


def performance_settings(system: Json) -> list[Fact]:
    performance = system.get("performance", {})
    demand = [
        f"{given(level['level'])} (weight {given(level.get('weight', 1))})"
        for level in performance.get("demand", ())
    ]
    return [
        Fact("Demand levels", series(demand, most=24) or None),
        Fact("Performance with 0, 1, 2, … outputs lost", given(performance.get("levels"))),
        *given_facts(performance, ["required_level"]),
    ]
