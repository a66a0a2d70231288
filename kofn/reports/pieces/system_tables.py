"""The design and the inputs of a system of redundant groups, as tables."""

from collections.abc import Sequence

from kofn.allocation.unit_count import COUNT
from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.common import (
    FIGURES,
    amount_fact,
    by_life_cycle,
    figure_cell,
    given,
    given_columns,
    given_facts,
    names_resource,
    units_of,
)
from kofn.reports.pieces.plant import life_cycle_settings
from kofn.reports.pieces.summary import Column, Fact, Json, Table
from kofn.reports.pieces.wording import count, headed, label, quantity, series
from kofn.systems.costs import Lot, resources_of
from kofn.systems.design import joined_labels
from kofn.systems.spec.subsystem import FIELDS, GROUP_DATA, UNIT_DATA
from kofn.systems.spec.system import LIFE_CYCLE_COST

_UNIT_FIELDS = [name for name in UNIT_DATA if name not in ("lifetime", "states")]
_GROUP_FIELDS = ("required", "units", "min_units", "max_units")
_GROUP_OPTIONS = [name for name in GROUP_DATA if name not in (*_GROUP_FIELDS, "choice_units")]
_YEARLY = (
    ("Hours down a year", "downtime_hours_per_year", 1),
    ("Outages a year", "failure_frequency", HOURS_PER_YEAR),
)
_MOST_SPELLED_OUT = 6
_LONGEST_PHRASE = 200
_MOST_LABEL_COLUMNS = 32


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
    return f"{phrase} ({choices_text(group)})"


def choices_text(group: Json) -> str | None:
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
    columns.append(Column("Choice", [choices_text(group) for group in design]))
    if any(group["redundancy"] != "active" for group in design):
        columns.append(Column("Redundancy", [_redundancy_text(group) for group in design]))
    for field in FIGURES:
        cells = [figure_cell(group, field) for group in design]
        columns.append(Column(label(field), cells, figure_cell(point, field)))
    columns.append(Column("Birnbaum importance", [group.get("birnbaum") for group in design]))
    usages = list(map(_usage, subsystems, design))
    for name, total in point["resources"].items():
        heading = headed(name, units_of(system).get(name))
        columns.append(Column(heading, [used.get(name, 0.0) for used in usages], total))
    if "failure_frequency" in point:
        for heading, field, factor in _YEARLY:
            yearly = [one[field] * factor if field in one else None for one in design]
            columns.append(Column(heading, yearly, point[field] * factor))
    if "availability" in point and point.keys() & {"reliability", "mttf"}:
        note = f"{note} Reliability and MTTF are without repair.".strip()
    if "mttf" in point:
        note = f"{note} MTTF is in hours.".strip()
    return labelled_table(title, columns, [group.get("labels", {}) for group in design], note)


def labelled_table(
    title: str, columns: list[Column], labels: Sequence[Json], note: str = ""
) -> Table:
    """Labels come last: they move no column of a CSV, and are the first to go on below."""
    headings = list(dict.fromkeys(heading for row in labels for heading in row))
    if len(headings) > _MOST_LABEL_COLUMNS:
        note = f"{note} The first {_MOST_LABEL_COLUMNS} of {len(headings):,} labels.".strip()
    # A program that reads the CSV by heading must not get a label in place of a figure.
    taken = {"Remark", *(column.heading for column in columns)}
    texts = [
        Column(f"{name} (label)" if name in taken else name, [row.get(name) for row in labels])
        for name in headings[:_MOST_LABEL_COLUMNS]
    ]
    return Table.of_columns(title, [*columns, *texts], note)


def _redundancy_text(group: Json) -> str:
    running = group.get("active_units")
    return str(group["redundancy"]) if running is None else f"mixed, {running} running"


def unit_counts(subsystem: Json, group: Json) -> list[tuple[Json, int]]:
    """Each kind of unit in a group, and how many there are of it."""
    if not (counts := group.get("choice_units")):
        return [(subsystem, group["units"])]
    return [(unit, counts[unit["name"]]) for unit in subsystem["choices"] if unit["name"] in counts]


def _usage(subsystem: Json, group: Json) -> dict[str, float]:
    kinds = unit_counts(subsystem, group)
    lots = (Lot(one.get("resources", {}), one.get("resources_by_units"), n) for one, n in kinds)
    return resources_of(lots, subsystem.get("overhead_by_units"), group["units"])


def counts_units(system: Json, resource: str | None) -> bool:
    """Whether this name in a goal means the number of units in all."""
    return resource == COUNT and not names_resource(system, COUNT)


def measure_of(system: Json, resource: str) -> str:
    if resource == LIFE_CYCLE_COST and by_life_cycle(system):
        return "life-cycle cost"
    return "number of units" if counts_units(system, resource) else resource


def used_by(point: Json, resource: str) -> float:
    """How much a design uses of a resource that a goal names, which may be the count of units."""
    used: float | None = point["resources"].get(resource)
    return sum(group["units"] for group in point["design"]) if used is None else used


def resource_facts(system: Json, point: Json) -> list[Fact]:
    """What a design uses, beside each budget."""
    budgets, facts = system.get("budgets", {}), []
    named = filter(None, [None if by_life_cycle(system) else system.get("minimize"), *budgets])
    for name in dict.fromkeys([*point["resources"], *named]):
        unit = units_of(system).get(name)
        heading = name.capitalize() if name.islower() else name
        budget = f" (budget {quantity(budgets[name], unit)})" if name in budgets else ""
        facts.append(amount_fact(heading + budget, used_by(point, name), unit))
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
        *(
            Column(FIELDS[name].heading, [given(unit.get(name)) for unit in units])
            for name in _UNIT_FIELDS
        ),
        Column("Lifetime", [_lifetime_text(unit.get("lifetime")) for unit in units]),
        Column("States", [_states_text(unit.get("states")) for unit in units]),
        *(
            Column(headed(name, units_of(system).get(name)), [given(one.get(name)) for one in used])
            for name in resources
        ),
        *given_columns(groups, _GROUP_FIELDS),
        Column("Options", [given(chosen) for chosen in options]),
        Column("Fixed choice", [choices_text(group) for group in groups]),
    ]
    labels = [
        joined_labels(one.get("labels", {}) for one in (group, unit)) for _, unit, group in rows
    ]
    return labelled_table("Parts", columns, labels)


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


def system_settings(system: Json) -> list[Fact]:
    performance = system.get("performance", {})
    demand = [
        f"{given(level['level'])} (weight {given(level.get('weight', 1))})"
        for level in performance.get("demand", ())
    ]
    return [
        *given_facts(system, ["mission_time"], {"mission_time": "h"}),
        Fact("Demand levels", series(demand, most=24) or None),
        Fact("Performance with 0, 1, 2, … outputs lost", given(performance.get("levels"))),
        *given_facts(performance, ["required_level"]),
        *life_cycle_settings(system),
    ]
