"""The design and the inputs of a system of redundant groups, as tables."""

from collections import Counter
from collections.abc import Iterator, Sequence

from service.views.common import given, given_facts, index_facts
from service.views.summary import Cell, Fact, Json, Table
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


def units_phrase(design: Sequence[Json]) -> str:
    """'1 × Pump and 2 × Valve', or just the totals for a large system."""
    if len(design) > _MOST_SPELLED_OUT:
        units = sum(group["units"] for group in design)
        return f"{count(units, 'unit')} in {count(len(design), 'subsystem')}"
    return series(f"{group['units']} × {group['name']}{_choices_aside(group)}" for group in design)


def _choices_aside(group: Json) -> str:
    choices = group.get("choice_units") or {}
    return (
        f" ({next(iter(choices)) if len(choices) == 1 else _choices_text(group)})"
        if choices
        else ""
    )


def _choices_text(group: Json) -> str | None:
    choices = group.get("choice_units") or {}
    return " + ".join(f"{units} × {name}" for name, units in choices.items()) or None


def design_table(title: str, system: Json, point: Json, note: str = "") -> Table:
    """One row for each group of `point`: a result, or anything else with a design."""
    resources = list(point["resources"])
    design = point["design"]
    plain = all(group["redundancy"] == "active" for group in design)
    by_capacity = "demand" in system.get("performance", ())
    rows: list[list[tuple[str, Cell]]] = []
    for subsystem, group in zip(system["subsystems"], design, strict=True):
        used = _usage(subsystem, group)
        rows.append(
            [
                ("Subsystem", group["name"]),
                ("Units", group["units"]),
                ("Required", None if by_capacity else subsystem.get("required", 1)),
                ("Choice", _choices_text(group)),
                ("Redundancy", None if plain else _redundancy_text(group)),
                *index_facts(group),
                ("Birnbaum importance", group.get("birnbaum")),
                *((name, used[name]) for name in resources),
            ]
        )
    total: list[Cell] = ["System", sum(group["units"] for group in design), None, None, None]
    total += [*(fact.value for fact in index_facts(point)), None, *point["resources"].values()]
    return Table.of(title, rows, total, note)


def _redundancy_text(group: Json) -> str:
    running = group.get("active_units")
    return str(group["redundancy"]) if running is None else f"mixed, {running} running"


def unit_counts(subsystem: Json, group: Json) -> list[tuple[Json, int]]:
    """Each kind of unit in a group, and how many there are of it."""
    if not (counts := group.get("choice_units")):
        return [(subsystem, group["units"])]
    return [(unit, counts[unit["name"]]) for unit in subsystem["choices"] if unit["name"] in counts]


def _usage(subsystem: Json, group: Json) -> Counter[str]:
    used: Counter[str] = Counter()
    for unit, units in unit_counts(subsystem, group):
        used.update({name: units * each for name, each in unit.get("resources", {}).items()})
    return used


def resource_facts(point: Json, budgets: Json) -> list[Fact]:
    """What a design uses, beside each budget."""
    facts = []
    for name, used in point["resources"].items():
        budget = f" (budget {number(budgets[name])})" if name in budgets else ""
        facts.append(Fact((name.capitalize() if name.islower() else name) + budget, used))
    return facts


def parts_table(system: Json) -> Table:
    """The inputs: one row for each unit, with the group's options on its first."""
    subsystems = system["subsystems"]
    resources = dict.fromkeys(
        name
        for subsystem in subsystems
        for unit in subsystem.get("choices", [subsystem])
        for name in unit.get("resources", ())
    )
    return Table.of(
        "Parts", (row for one in subsystems for row in _part_rows(one, list(resources)))
    )


def _part_rows(subsystem: Json, resources: list[str]) -> Iterator[list[tuple[str, Cell]]]:
    group = subsystem
    for unit in subsystem.get("choices", [subsystem]):
        yield [
            ("Subsystem", subsystem["name"]),
            ("Choice", None if unit is subsystem else unit["name"]),
            *given_facts(unit, _UNIT_FIELDS),
            ("Lifetime", _lifetime_text(unit.get("lifetime"))),
            ("States", _states_text(unit.get("states"))),
            *((name, given(unit.get("resources", {}).get(name))) for name in resources),
            *given_facts(group, _GROUP_FIELDS),
            ("Options", given({name: group[name] for name in _GROUP_OPTIONS if name in group})),
            ("Fixed choice", _choices_text(group)),
        ]
        group = {}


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
