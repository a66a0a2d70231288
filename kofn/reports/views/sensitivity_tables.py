"""The tables of a sensitivity study."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kofn.allocation.result import AllocationResult
from kofn.analysis.account import AllocationAnalysis, StudyAnalysis
from kofn.analysis.design import named_resources
from kofn.core.resource_units import summed
from kofn.reports.pieces.common import INDICES, figure_cell
from kofn.reports.pieces.summary import Cell, Fact, Table
from kofn.reports.pieces.system_words import build_text, counts_units, index_label, used_by
from kofn.reports.pieces.wording import (
    Chance,
    Exact,
    Rounded,
    count,
    headed,
    percent,
    series,
    term,
)
from kofn.reports.plots.drivers import driver_name
from kofn.reports.views.total_cost import design_phrase
from kofn.sensitivity.result import (
    Percentiles,
    RatedDesign,
    RobustDesign,
    SensitivityResult,
    SubsystemSpread,
)
from kofn.systems.spec.system import COMPLEMENTS
from kofn.total_cost.result import CostedDesign

MOST_RIVALS = 12

_MOST_UNITS_LISTED = 14
_MOST_CHANGES_LISTED = 4
_PERCENTILES = {"min": "Least", "p5": "5%", "p50": "Median", "p95": "95%", "max": "Most"}


def share_text(share: float | None) -> str | None:
    return None if share is None else percent(share)


def interval_text(ends: Sequence[float] | None) -> str | None:
    return f"{percent(ends[0])} to {percent(ends[1])}" if ends else None


def rivals_note(result: SensitivityResult) -> str:
    listed = len(result.designs[:MOST_RIVALS])
    note = f"The commonest {listed} of {count(result.distinct_designs, 'distinct design')}."
    if (
        isinstance(result.nominal, AllocationResult)
        and len(result.subsystems) <= _MOST_UNITS_LISTED
    ):
        names = series((one.name for one in result.subsystems), most=_MOST_UNITS_LISTED)
        note += f" A design gives the units of {names}, in that order."
    return note


def rated_text(rated: RatedDesign, result: SensitivityResult) -> str:
    """Return the units of each subsystem; or where that is too long to read, the changes."""
    if isinstance(rated.design, CostedDesign):
        return design_phrase(rated.design)
    if len(rated.design) <= _MOST_UNITS_LISTED:
        return ", ".join(map(build_text, rated.design))
    return changes_text(rated, result)


def changes_text(rated: RatedDesign, result: SensitivityResult) -> str:
    """Return how a design differs from the one for the data as given."""
    if isinstance(rated.design, CostedDesign):
        return design_phrase(rated.design)
    nominal = getattr(result.nominal, "design", None) or rated.design
    changes = [
        f"{group.name} with {build_text(group)}, not {build_text(before)}"
        for group, before in zip(rated.design, nominal, strict=True)
        if build_text(group) != build_text(before)
    ]
    if len(changes) > _MOST_CHANGES_LISTED:
        changes[_MOST_CHANGES_LISTED:] = [count(len(changes) - _MOST_CHANGES_LISTED, "more change")]
    return "; ".join(changes) or count(sum(group.units for group in rated.design), "unit")


def _unit(study: StudyAnalysis, resource: str) -> str | None:
    """Return a resource's unit. Whatever a total-cost problem reports as a resource is a cost."""
    is_resource = isinstance(study.nominal, AllocationAnalysis) and resource in study.units
    is_cost = not isinstance(study.nominal, AllocationAnalysis) or resource == "life_cycle_cost"
    return study.units[resource] if is_resource else study.cost_unit if is_cost else None


def _rated_row(study: StudyAnalysis, rated: RatedDesign) -> Iterator[Fact]:
    """Yield a design and its figures at the data as given."""
    yield Fact("Design", rated_text(rated, study.result))
    if not isinstance(study.nominal, AllocationAnalysis):
        yield Fact(headed("Total cost", study.cost_unit), Rounded(rated.objective, 4))
        yield Fact("Reliability", figure_cell(rated, "reliability"))
        return
    problem = study.nominal.problem
    if counts_units(problem, problem.minimize):
        yield Fact("Number of units", int(used_by(rated, problem.minimize or "")))
    if problem.by_life_cycle:
        yield Fact(headed("Life-cycle cost", study.cost_unit), Rounded(rated.objective, 4))
    for name in summed(rated.resources, named_resources(problem), study.units):
        yield Fact(headed(name, study.units.get(name)), Exact(rated.resources[name]))
    for index in INDICES:
        yield Fact(index_label(index, problem, with_unit=True), figure_cell(rated, index))


def study_tables(study: StudyAnalysis) -> Iterator[Table]:
    result = study.result
    if result.robust:
        yield from _robust_tables(study, result.robust)
    rivals = (
        [
            Fact("Rank", f"{rank} (nominal)" if rival.is_nominal else str(rank)),
            Fact("Optimal in", percent(rival.share)),
            Fact("95% interval", interval_text(rival.interval)),
            *_rated_row(study, rival),
        ]
        for rank, rival in enumerate(result.designs[:MOST_RIVALS], start=1)
    )
    note = f"{rivals_note(result)} Their figures are for the data as given."
    yield Table.of("The optima of the runs", rivals, note)
    drivers = (
        [
            Fact("Input", driver_name(driver)),
            Fact("Influence", round(driver.influence, 3)),
            Fact("Beyond chance", driver.significant),
            Fact("Optimal when low", share_text(driver.optimal_share_low)),
            Fact("Optimal when high", share_text(driver.optimal_share_high)),
            Fact("Correlation with objective", round(driver.objective_correlation, 2)),
        ]
        for driver in result.drivers
    )
    yield Table.of("What drives the change", drivers)
    yield _spread_table(result.subsystems)
    yield replace(Table.of("Spread over the runs", _percentile_rows(study)), by_row=True)


def _robust_tables(study: StudyAnalysis, robust: RobustDesign) -> Iterator[Table]:
    row = [
        *_rated_row(study, robust),
        Fact("Feasible in", percent(robust.feasible_share)),
        Fact("95% interval", interval_text(robust.feasible_interval)),
        Fact("Reaches the confidence", robust.validated),
    ]
    note = f"Measured on {count(robust.fresh_runs, 'fresh draw')}."
    yield Table.of("The robust design", [row], note=note)
    if isinstance(robust.design, Sequence) and len(robust.design) > _MOST_UNITS_LISTED:
        rows = [[group.name, build_text(group)] for group in robust.design]
        yield Table("The robust design, by subsystem", ["Subsystem", "Units"], rows)


def _spread_table(subsystems: Sequence[SubsystemSpread]) -> Table:
    rows = (
        [
            Fact("Subsystem", spread.name),
            Fact("Nominal units", spread.nominal_units),
            Fact("Least", spread.min_units),
            Fact("Mean", spread.mean_units),
            Fact("Most", spread.max_units),
            Fact("Changed in", share_text(spread.changed_share)),
            Fact("Choices used", _choices_used(spread)),
        ]
        for spread in sorted(subsystems, key=lambda spread: -(spread.changed_share or 0))
    )
    return Table.of("How each subsystem is built, least settled first", rows)


def _choices_used(spread: SubsystemSpread) -> str | None:
    shares = (spread.choices or {}).items()
    return series(f"{name} {percent(share)}" for name, share in shares if share) or None


def _percentile_rows(study: StudyAnalysis) -> Iterator[list[Fact]]:
    result = study.result
    problem = study.nominal.problem if isinstance(study.nominal, AllocationAnalysis) else None

    def row(name: str, spread: Percentiles, complement: Percentiles | None = None) -> list[Fact]:
        values = [getattr(spread, key) for key in _PERCENTILES]
        cells: list[Cell] = list(map(Chance, values)) if complement else values
        if complement:
            # The least index goes with the greatest complement.
            cells[0], cells[-1] = (
                Chance(spread.min, complement.max),
                Chance(spread.max, complement.min),
            )
        return [Fact("Figure", name), *map(Fact, _PERCENTILES.values(), cells)]

    spreads_of = {"each run's optimum": result.percentiles, "nominal": result.nominal_percentiles}
    for whose, spreads in spreads_of.items():
        if spreads is None:
            continue
        figures = {name: one for name, one in vars(spreads).items() if isinstance(one, Percentiles)}
        objective = figures.pop("objective")
        if objective not in [*figures.values(), *spreads.resources.values()]:
            name = "Life-cycle cost" if problem and problem.by_life_cycle else "Total cost"
            yield row(f"{headed(name, study.cost_unit)}, {whose}", objective)
        for name, spread in figures.items():
            heading = index_label(name, problem, with_unit=True)
            yield row(f"{heading}, {whose}", spread, figures.get(COMPLEMENTS.get(name, "")))
        for name, spread in spreads.resources.items():
            yield row(f"{headed(term(name), _unit(study, name))}, {whose}", spread)
    if result.regret:
        yield row(headed("Regret of the nominal design", study.cost_unit), result.regret)
