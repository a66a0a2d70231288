"""Solves a series allocation for many runs, exactly, on menus that are made for all at once.

Each group lists its builds up to a few units beyond the nominal design. An *open end* stands for
all larger ones: it never fails, and uses no more than any of them. So an optimum without an open
end is the true one, and the runs that choose one are solved again with longer lists.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.search import search_series
from kofn.core.control import Control
from kofn.core.limits import LARGEST
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import hazard_of
from kofn.sensitivity.inner.interface import HAZARD, MINIMISED, USAGE, Design, Optima, Pick, pick_of
from kofn.sensitivity.inner.knapsacks import ABSENT, Knapsacks, Solutions, solve_knapsacks
from kofn.sensitivity.inner.measures import measure_of_runs
from kofn.sensitivity.inputs.scaling import Scaled, Scaling
from kofn.systems.models.build import Build, counts_of
from kofn.systems.models.group import (
    arrangements,
    like_model,
    unit_range,
    usable_choices,
)
from kofn.systems.models.measures import Measure
from kofn.systems.spec.subsystem import Subsystem

# Up to here the runs are searched together too.
FEW_GROUPS = 40

_MOST_OPTIONS = 64
_HEADROOMS = (3, 8, 20)


class _Options(NamedTuple):
    """Some ways to build one group."""

    picks: list[Pick | None]
    """None for an open end."""
    hazards: Floats
    """By option and run."""
    counts: Ints
    """By option and alternative."""


class SeriesOfRuns(NamedTuple):
    """The groups and the goal of an allocation with no mixing."""

    groups: Sequence[Subsystem]
    resources: Sequence[str]
    goal: Goal
    scaling: Scaling

    def solve(
        self, scaled: Scaled, nominal: Design | None, optima: Optima, control: Control
    ) -> None:
        """Fills in `optima` for the runs that it can prove. Raises `OutOfTime`."""
        left = np.arange(len(scaled.speeds))
        for headroom in _HEADROOMS:
            some = scaled.take(left)
            measure = measure_of_runs(self.scaling, some, control)
            menus = []
            for place, group in enumerate(self.groups):
                units = sum(nominal[place].counts) if nominal else unit_range(group)[0]
                if (menu := _menu(group, units + headroom, measure)) is None:
                    return
                menus.append(menu)
            left = self._solve_menus(menus, some, left, optima, control)
            if not len(left):
                return

    def _solve_menus(
        self, menus: list[_Options], scaled: Scaled, runs: Ints, optima: Optima, control: Control
    ) -> Ints:
        """Returns the runs that chose an open end."""
        tables = self._tables(menus, scaled)
        if len(menus) <= FEW_GROUPS:
            options, settled = solve_knapsacks(self._knapsacks(tables, menus), control)
        else:
            options, settled = self._one_by_one(tables, menus, control)
        chosen = np.take_along_axis(tables, options[None, :, :, None], axis=3)[..., 0].sum(axis=2).T
        distinct, which = np.unique(options, axis=0, return_inverse=True)
        designs = [_design(menus, row) for row in distinct.tolist()]
        has_design = np.array([design is not None for design in designs])[which]
        optima.proved[runs[settled & (has_design | (options[:, 0] < 0))]] = True
        optima.figures[runs[has_design]] = chosen[has_design]
        for run, design in zip(runs.tolist(), which.tolist(), strict=True):
            optima.designs[run] = designs[design]
        return runs[settled & ~optima.proved[runs]]

    def _one_by_one(self, tables: Floats, menus: list[_Options], control: Control) -> Solutions:
        sizes = np.array([len(menu.picks) for menu in menus])
        starts, runs = np.cumsum([0, *sizes]), tables.shape[1]
        rows = tables[:, :, np.arange(tables.shape[3]) < sizes[:, None]]
        solutions = Solutions(np.full((runs, len(menus)), -1), np.zeros(runs, dtype=bool))
        for run in range(runs):
            if control.expired():
                break
            series = SeriesMenus(starts, rows[USAGE, run].T, rows[HAZARD, run])
            options, _, solutions.settled[run] = search_series(
                series, self.goal, control.without_progress()
            )
            if options is not None and solutions.settled[run]:
                solutions.options[run] = options
        return solutions

    def _tables(self, menus: list[_Options], scaled: Scaled) -> Floats:
        """By figure, run, group and option."""
        width = max(len(menu.picks) for menu in menus)
        tables = np.zeros(
            (USAGE.start + len(self.resources), len(scaled.speeds), len(menus), width)
        )
        amounts = self.scaling.amounts(scaled, self.resources)
        first = 0
        for place, (picks, hazards, counts) in enumerate(menus):
            own = amounts[:, :, first : first + counts.shape[1]]
            first += counts.shape[1]
            tables[HAZARD, :, place, : len(picks)] = hazards.T
            tables[USAGE, :, place, : len(picks)] = np.einsum("kru,ou->kro", own, counts)
        cost = self.goal.cost_column
        tables[MINIMISED] = tables[HAZARD] if cost is None else tables[USAGE][cost]
        return tables

    def _knapsacks(self, tables: Floats, menus: list[_Options]) -> Knapsacks:
        values = tables[MINIMISED].copy()
        for place, menu in enumerate(menus):
            values[:, place, len(menu.picks) :] = ABSENT
        # The hazard comes first, so that of equally cheap designs the most reliable wins.
        limits = np.array([self.goal.max_hazard, *self.goal.limits])
        counted = np.isfinite(limits)
        counted[0] = self.goal.cost_column is not None
        return Knapsacks(values, tables[HAZARD:][counted], np.minimum(limits[counted], LARGEST))


def _design(menus: list[_Options], options: list[int]) -> Design | None:
    picks = [menu.picks[option] for menu, option in zip(menus, options, strict=True)]
    return tuple(filter(None, picks)) if options[0] >= 0 and all(picks) else None


def _menu(group: Subsystem, listed: int, measure: Measure) -> _Options | None:
    """None if it would be too long."""
    least, most, allowed = unit_range(group)
    listed = min(listed, most)
    ladders = [
        (choice, group.alternatives[choice], arrangement, np.arange(max(least, fewest), listed + 1))
        for choice in usable_choices(group)
        for arrangement, fewest in arrangements(group, listed, measure.repaired)
        if fewest <= listed
    ]
    if sum(len(units) for *_, units in ladders) > _MOST_OPTIONS:
        return None
    picks: list[Pick | None] = []
    hazards, counts = [], []
    for choice, unit, arrangement, units in ladders:
        rungs = [counts_of(len(group.alternatives), choice, count) for count in units.tolist()]
        picks += (pick_of(Build(group, rung, arrangement)) for rung in rungs)
        counts += rungs
        hazards.append(hazard_of(*like_model(group, arrangement, unit).ladder(measure, units)))
    if listed < allowed:
        for choice in usable_choices(group):
            picks.append(None)
            counts.append(counts_of(len(group.alternatives), choice, listed + 1))
            hazards.append(np.zeros((1, measure.points)))
    return _Options(picks, np.concatenate(hazards), np.array(counts))
