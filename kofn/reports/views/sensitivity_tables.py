"""The tables of a sensitivity study."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kofn.reports.pieces.common import INDICES, by_life_cycle, cost_unit, figure_cell, units_of
from kofn.reports.pieces.summary import Cell, Fact, Json, Table
from kofn.reports.pieces.system_tables import counts_units, used_by
from kofn.reports.pieces.wording import Chance, count, headed, label, percent, series, term
from kofn.reports.plots.drivers import driver_name
from kofn.reports.views.total_cost import design_phrase
from kofn.systems.spec.system import COMPLEMENTS

MOST_RIVALS = 12

_MOST_UNITS_LISTED = 14
_PERCENTILES = {"min": "Least", "p5": "5%", "p50": "Median", "p95": "95%", "max": "Most"}


def share_text(share: float | None) -> str | None:
    return None if share is None else percent(share)


def interval_text(ends: Sequence[float] | None) -> str | None:
    return f"{percent(ends[0])} to {percent(ends[1])}" if ends else None


def rivals_note(result: Json) -> str:
    listed = len(result["designs"][:MOST_RIVALS])
    return f"The commonest {listed} of {count(result['distinct_designs'], 'distinct design')}."


def rated_text(rated: Json, result: Json) -> str:
    """The units of each subsystem; or where that is too long to read, the changes."""
    design, nominal = rated["design"], result["nominal"].get("design")
    if isinstance(design, dict):
        return design_phrase(design)
    if len(design) <= _MOST_UNITS_LISTED:
        return ", ".join(map(_group_text, design))
    changes = [
        f"{group['name']} to {_group_text(group)}"
        for group, before in zip(design, nominal or design, strict=True)
        if _group_text(group) != _group_text(before)
    ]
    return series(changes, most=4) or count(sum(group["units"] for group in design), "unit")


def _group_text(group: Json) -> str:
    choices = (group.get("choice_units") or {}).items()
    built = "+".join(f"{units}×{name}" for name, units in choices) or str(group["units"])
    return built if group["redundancy"] == "active" else f"{built} {group['redundancy']}"


def _unit(problem: Json, resource: str) -> str | None:
    """Every figure that a total-cost problem reports as a resource is a cost."""
    is_resource = "subsystems" in problem and resource != "Life-cycle cost"
    return units_of(problem).get(resource) if is_resource else cost_unit(problem)


def _rated_row(problem: Json, rated: Json, result: Json) -> list[Fact]:
    """A design and its figures at the data as given."""
    is_costed = isinstance(rated["design"], dict)
    resources = {"Total cost": rated["objective"]} if is_costed else rated["resources"]
    if by_life_cycle(problem):
        resources = {"Life-cycle cost": rated["objective"], **resources}
    if counts_units(problem, problem.get("minimize")):
        resources = {"Number of units": used_by(rated, problem["minimize"]), **resources}
    return [
        Fact("Design", rated_text(rated, result)),
        *(Fact(headed(name, _unit(problem, name)), used) for name, used in resources.items()),
        *(Fact(label(index), figure_cell(rated, index)) for index in INDICES),
    ]


def study_tables(problem: Json, result: Json) -> Iterator[Table]:
    """`problem` is the one that is studied."""
    if robust := result.get("robust"):
        yield from _robust_tables(problem, robust, result)
    rivals = (
        [
            Fact("Rank", f"{rank} (nominal)" if rival["is_nominal"] else str(rank)),
            Fact("Optimal in", percent(rival["share"])),
            Fact("95% interval", interval_text(rival["interval"])),
            *_rated_row(problem, rival, result),
        ]
        for rank, rival in enumerate(result["designs"][:MOST_RIVALS], start=1)
    )
    note = f"{rivals_note(result)} Their figures are for the data as given."
    yield Table.of("The optima of the runs", rivals, note)
    drivers = (
        [
            Fact("Input", driver_name(driver)),
            Fact("Influence", round(driver["influence"], 3)),
            Fact("Beyond chance", driver["significant"]),
            Fact("Optimal when low", share_text(driver["optimal_share_low"])),
            Fact("Optimal when high", share_text(driver["optimal_share_high"])),
            Fact("Correlation with objective", round(driver["objective_correlation"], 2)),
        ]
        for driver in result["drivers"]
    )
    yield Table.of("What drives the change", drivers)
    yield _spread_table(result["subsystems"])
    yield replace(Table.of("Spread over the runs", _percentile_rows(problem, result)), by_row=True)


def _robust_tables(problem: Json, robust: Json, result: Json) -> Iterator[Table]:
    row = [
        *_rated_row(problem, robust, result),
        Fact("Feasible in", percent(robust["feasible_share"])),
        Fact("95% interval", interval_text(robust["feasible_interval"])),
        Fact("Reaches the confidence", robust["validated"]),
    ]
    note = f"Measured on {count(robust['fresh_runs'], 'fresh draw')}."
    yield Table.of("The robust design", [row], note=note)
    if len(robust["design"]) > _MOST_UNITS_LISTED:
        rows = [[group["name"], _group_text(group)] for group in robust["design"]]
        yield Table("The robust design, by subsystem", ["Subsystem", "Units"], rows)


def _spread_table(subsystems: Sequence[Json]) -> Table:
    rows = (
        [
            Fact("Subsystem", spread["name"]),
            Fact("Nominal units", spread["nominal_units"]),
            Fact("Least", spread["min_units"]),
            Fact("Mean", round(spread["mean_units"], 2)),
            Fact("Most", spread["max_units"]),
            Fact("Changed in", share_text(spread["changed_share"])),
            Fact("Choices used", _choices_used(spread.get("choices", {}))),
        ]
        for spread in sorted(subsystems, key=lambda spread: -(spread["changed_share"] or 0))
    )
    return Table.of("How each subsystem is built, least settled first", rows)


def _choices_used(shares: Json) -> str | None:
    return series(f"{name} {percent(share)}" for name, share in shares.items() if share) or None


def _percentile_rows(problem: Json, result: Json) -> Iterator[list[Fact]]:
    def row(name: str, spread: Json, complement: Json | None = None) -> list[Fact]:
        cells: list[Cell] = [spread[key] for key in _PERCENTILES]
        if complement:
            # The least index goes with the greatest complement.
            cells[0] = Chance(spread["min"], complement["max"])
            cells[-1] = Chance(spread["max"], complement["min"])
            cells[1:-1] = [Chance(spread[key]) for key in list(_PERCENTILES)[1:-1]]
        return [Fact("Figure", name), *map(Fact, _PERCENTILES.values(), cells)]

    for whose, field in ("each run's optimum", "percentiles"), ("nominal", "nominal_percentiles"):
        spreads = result[field] or {}
        others = [*spreads.get("resources", {}).values(), *map(spreads.get, INDICES)]
        for name, spread in spreads.items():
            if name != "resources" and not (name == "objective" and spread in others):
                figure = headed(label(name), cost_unit(problem) if name == "objective" else None)
                yield row(f"{figure}, {whose}", spread, spreads.get(COMPLEMENTS.get(name)))
        for name, spread in spreads.get("resources", {}).items():
            yield row(f"{headed(term(name), _unit(problem, name))}, {whose}", spread)
    if result["regret"]:
        yield row(headed("Regret of the nominal design", cost_unit(problem)), result["regret"])
