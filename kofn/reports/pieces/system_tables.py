"""The design and the inputs of a system of redundant groups, as tables."""

from collections.abc import Iterator, Mapping, Sequence

from kofn.allocation.result import EvaluatedDesign
from kofn.analysis.design import DesignAnalysis
from kofn.reports.pieces.common import (
    FIGURES,
    figure_cell,
    given,
    given_columns,
    given_facts,
    life_cycle_settings,
    stated,
    yearly,
)
from kofn.reports.pieces.summary import Cell, Column, Fact, Table
from kofn.reports.pieces.system_words import (
    build_text,
    choices_text,
    downtime_hours,
    failure_term,
    index_label,
    purchase_unit,
    qualified_term,
)
from kofn.reports.pieces.wording import Exact, Rounded, exact, headed, label, risk_share, series
from kofn.systems.design import joined_labels
from kofn.systems.spec.structure import Branching
from kofn.systems.spec.subsystem import FIELDS, GROUP_DATA, UNIT_DATA, Lifetime, UnitState
from kofn.systems.spec.system import COMPLEMENTS, GroupDesign, Index, System

_UNIT_FIELDS = [name for name in UNIT_DATA if name not in ("lifetime", "states")]
_GROUP_FIELDS = ("required", "units", "min_units", "max_units", "installed")
_GROUP_OPTIONS = [name for name in GROUP_DATA if name not in (*_GROUP_FIELDS, "choice_units")]
_MOST_LABEL_COLUMNS = 32


def design_table(
    title: str, design: DesignAnalysis, note: str = "", standing: EvaluatedDesign | None = None
) -> Table:
    """Return a row for each group, with its figures by the leading index alone."""
    has_lives = design.index == "mttf" and design.groups[0].mttf is not None
    indices: list[Index] = ["mttf"] if has_lives else design.chance_indices[:1]
    name, *built = _build_columns(design)
    columns = [
        name,
        *([_standing_column(standing.design)] if standing else ()),
        *built,
        *(column for index in indices for column in _index_columns(design, index)),
        *_share_column(design),
        *_resource_columns(design),
    ]
    for index in indices:
        note = f"By {qualified_term(index)}. A subsystem's figures are for it alone. {note}".strip()
    if design.system.demand and indices:
        note += " It works while it can meet the demand."
    return labelled_table(title, columns, [row.labels or {} for row in design.groups], note.strip())


def other_index_tables(design: DesignAnalysis) -> Iterator[Table]:
    """Yield the groups' figures by the indices that `design_table` leaves out."""
    others = design.chance_indices[1:]
    if design.index != "mttf" and design.groups[0].mttf is not None:
        others = [*others, "mttf"]
    elif design.index == "mttf":
        others = design.chance_indices
    unrepaired = [index for index in others if index != "availability"]
    repaired = [index for index in others if index == "availability"]
    for title, indices in ("without repair", unrepaired), ("with repair", repaired):
        if columns := [column for index in indices for column in _index_columns(design, index)]:
            yield Table.of_columns(f"Each subsystem {title}", [_names(design), *columns])


def design_records(title: str, design: DesignAnalysis) -> Table:
    """Return every figure of every group. Programs read these headings, so they stay."""
    rows, whole = design.groups, design.figures
    by_index = [None if row.birnbaum is None else design.importance_index for row in rows]
    columns = [
        *_build_columns(design),
        *(Column(label(field), [figure_cell(row, field) for row in rows]) for field in FIGURES),
        Column("Birnbaum importance", [row.birnbaum for row in rows]),
        *_resource_columns(design),
    ]
    if whole.failure_frequency is not None:
        columns.append(Column("Hours down a year", list(map(downtime_hours, rows))))
        columns.append(Column("Outages a year", [yearly(row.failure_frequency) for row in rows]))
    columns.append(Column("Downtime share", [row.downtime_share for row in rows]))
    columns.append(Column("Importance index", by_index))
    return labelled_table(title, columns, [row.labels or {} for row in rows])


def _names(design: DesignAnalysis) -> Column:
    return Column("Subsystem", [row.name for row in design.groups], "System")


def _build_columns(design: DesignAnalysis) -> Iterator[Column]:
    rows, units = design.groups, [row.units for row in design.groups]
    yield _names(design)
    yield Column("Units", units, sum(units))
    # Under a demand curve it is capacity that decides how many must work.
    if not design.system.demand:
        yield Column("Required", [group.required for group in design.system.subsystems])
    yield Column("Choice", list(map(choices_text, rows)))
    if any(row.redundancy != "active" for row in rows):
        yield Column("Redundancy", list(map(_redundancy_text, rows)))


def _standing_column(rows: Sequence[GroupDesign]) -> Column:
    """Return plain counts, which line up with those of the design, unless there is more to say."""
    texts, units = list(map(build_text, rows)), [row.units for row in rows]
    if all(map(str.isdigit, texts)):
        return Column("As it stands", units, sum(units))
    return Column("As it stands", texts)


def _redundancy_text(row: GroupDesign) -> str:
    return row.redundancy if row.active_units is None else f"mixed, {row.active_units} running"


def _index_columns(design: DesignAnalysis, index: Index) -> Iterator[Column]:
    records: list[GroupDesign | EvaluatedDesign] = [*design.groups, design.figures]

    def column(heading: str, cells: Sequence[Cell]) -> Column:
        return Column(heading, cells[:-1], cells[-1])

    def two_digits(value: float | None) -> Cell:
        return None if value is None else Rounded(value, 2)

    yield column(index_label(index, with_unit=True), [figure_cell(one, index) for one in records])
    if index == "reliability":
        yield column("Unreliability", [figure_cell(one, COMPLEMENTS[index]) for one in records])
    elif index == "availability":
        heading = "Hours short a year" if design.system.demand else "Hours down a year"
        yield column(heading, [two_digits(downtime_hours(one)) for one in records])
        yield column(
            "Outages a year", [two_digits(yearly(one.failure_frequency)) for one in records]
        )


def _share_column(design: DesignAnalysis) -> Iterator[Column]:
    """Yield an evaluation's weak spots. An allocation has its figures without them."""
    if design.evaluation and len(design.groups) > 1 and (shares := design.shares(design.index)):
        is_downtime = design.index == "availability"
        cells = [risk_share(shares[row.name]) for row in design.groups]
        yield Column("Share of downtime" if is_downtime else "Share of failures", cells)


def _resource_columns(design: DesignAnalysis) -> Iterator[Column]:
    units = design.system.resource_units or {}
    for name, total in design.resources.items():
        cells = [Exact(used.get(name, 0.0)) for used in design.usage]
        yield Column(headed(name, units.get(name)), cells, Exact(total))


def labelled_table(
    title: str, columns: list[Column], labels: Sequence[Mapping[str, str]], note: str = ""
) -> Table:
    """Return a table with the labels last, where they are the first to go on below."""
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


def cut_set_table(
    title: str, design: DesignAnalysis, sets: Sequence[Sequence[str]], note: str = ""
) -> Table:
    """Return the sets with their chances by each index, the likeliest by the first in front."""
    chances = {index: design.cut_chances(sets, index) for index in design.chance_indices}
    leading = next(iter(chances.values()), [0.0] * len(sets))
    order = sorted(range(len(sets)), key=lambda at: (len(sets[at]) > 1, -leading[at]))
    singles = {(name,) for name in design.tolerance.single_points or ()}
    columns = [
        Column("If these subsystems fail, the system fails", [", ".join(sets[at]) for at in order]),
        Column("Order", [len(sets[at]) for at in order]),
        *(
            Column(label(failure_term(index)), [values[at] for at in order])
            for index, values in chances.items()
        ),
        Column(
            "Remark",
            ["one failed unit is enough" if tuple(sets[at]) in singles else None for at in order],
        ),
    ]
    meanings = {
        "availability": "Unavailability is the share of time that all of a set are down at once.",
        "reliability": "Unreliability is the chance that all of a set fail during the mission.",
    }
    return Table.of_columns(
        title, columns, " ".join([*map(meanings.__getitem__, chances), note]).strip()
    )


def small_cut_set_table(design: DesignAnalysis) -> Table | None:
    if not (found := design.cut_sets):
        return None
    note = f"Sets of more than {found.order} subsystems were not sought"
    note += f"; {found.missing}." if found.missing else "."
    return cut_set_table("Minimal cut sets", design, found.sets, note)


def parts_table(system: System) -> Table:
    """Return the inputs: one row for each unit, with the group's options on its first."""
    rows = [
        (subsystem, unit, at)
        for subsystem in system.subsystems
        for at, unit in enumerate(subsystem.alternatives)
    ]
    units = [unit for _, unit, _ in rows]
    groups = [{} if at else stated(subsystem) for subsystem, _, at in rows]
    resources = dict.fromkeys(name for unit in units for name in unit.resources)
    options = [{name: one[name] for name in one if name in _GROUP_OPTIONS} for one in groups]
    measured_in = system.resource_units or {}
    columns = [
        Column("Subsystem", [subsystem.name for subsystem, _, _ in rows]),
        Column("Choice", [None if unit is owner else unit.name for owner, unit, _ in rows]),
        *(
            Column(FIELDS[name].heading, [given(getattr(one, name)) for one in units])
            for name in _UNIT_FIELDS
        ),
        Column("Lifetime", [_lifetime_text(unit.lifetime) for unit in units]),
        Column("States", [_states_text(unit.states or ()) for unit in units]),
        *(
            Column(
                headed(name, measured_in.get(name)),
                [given(one.resources.get(name)) for one in units],
            )
            for name in resources
        ),
        *given_columns(groups, _GROUP_FIELDS),
        Column("Options", [given(chosen) for chosen in options]),
        Column("Fixed choice", [given(group.get("choice_units")) for group in groups]),
    ]
    labels = [
        joined_labels([group.get("labels", {}), unit.labels or {}])
        for group, unit in zip(groups, units, strict=True)
    ]
    return labelled_table("Parts", columns, labels, "Each row is for one unit.")


def _lifetime_text(life: Lifetime | None) -> str | None:
    if life is None:
        return None
    return f"{label(life.distribution)}, shape {exact(life.shape)}, scale {exact(life.scale)}"


def _states_text(states: Sequence[UnitState]) -> str | None:
    phrases = (f"{exact(one.capacity)} with p = {exact(one.probability)}" for one in states)
    return series(phrases) or None


def system_settings(system: System) -> list[Fact]:
    performance = system.performance
    demand = [
        f"{exact(one.level)} (weight {exact(one.weight)})"
        for one in (system.demand.demand if system.demand else ())
    ]
    levels = performance.levels if isinstance(performance, Branching) else None
    return [
        *given_facts(system, ["mission_time"], {"mission_time": "h"}),
        Fact("Demand levels", series(demand, most=24) or None),
        Fact("Performance with 0, 1, 2, … outputs lost", given(levels)),
        *(given_facts(performance, ["required_level"]) if performance else ()),
        *life_cycle_settings(system.life_cycle, purchase_unit(system)),
    ]
