"""Shares, percentiles and spreads over the runs."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from kofn.numerics.arrays import Floats
from kofn.sensitivity.inner.interface import USAGE, Design, GroupLabel, InnerProblem, Pick
from kofn.sensitivity.result import FigureSpreads, Percentiles, SubsystemSpread, UnitsShare

_Z_95 = 1.959963984540054
_LEVELS = {"min": 0, "p5": 5, "p25": 25, "p50": 50, "p75": 75, "p95": 95, "max": 100}


def interval(hits: int, runs: int) -> tuple[float, float]:
    """Wilson's 95% interval for a share, which stays sound at 0 and at 1.

    >>> [round(end, 4) for end in interval(20, 20)]
    [0.8389, 1.0]
    """
    squared = _Z_95**2
    centre = (hits + squared / 2) / (runs + squared)
    reach = _Z_95 * math.sqrt(hits * (runs - hits) / runs + squared / 4) / (runs + squared)
    return (centre - reach if hits else 0.0), (centre + reach if hits < runs else 1.0)


def percentiles(values: Floats) -> Percentiles:
    found = np.percentile(values, list(_LEVELS.values()), method="inverted_cdf").tolist()
    mean = min(max(float(values.mean()), found[0]), found[-1])
    return Percentiles(mean=mean, **dict(zip(_LEVELS, found, strict=True)))


def figure_spreads(inner: InnerProblem, figures: Floats) -> FigureSpreads | None:
    """Over the runs that have figures."""
    figures = figures[~np.isnan(figures[:, 0])]
    if not len(figures):
        return None
    usage = inner.by_resource(figures[:, USAGE].T).items()
    return FigureSpreads(
        resources={name: percentiles(column) for name, column in usage},
        **{name: percentiles(values) for name, values in inner.named_figures(figures).items()},
    )


def subsystem_spreads(
    inner: InnerProblem,
    nominal: Design | None,
    departures: Mapping[tuple[int, Pick], int],
    runs: int,
) -> list[SubsystemSpread]:
    """`runs` counts those with a design."""
    if not runs:
        return []
    picks: list[Counter[Pick]] = [Counter() for _ in inner.groups]
    for (group, pick), count in departures.items():
        picks[group][pick] = count
    return [
        _spread(label, nominal[group] if nominal else None, picks[group], runs)
        for group, label in enumerate(inner.groups)
    ]


def _spread(
    label: GroupLabel, nominal: Pick | None, picks: Counter[Pick], runs: int
) -> SubsystemSpread:
    changed = picks.total()
    if nominal and changed < runs:
        picks[nominal] = runs - changed
    by_units: Counter[int] = Counter()
    for pick, count in picks.items():
        by_units[sum(pick.counts)] += count
    choices = {
        name: sum(count for pick, count in picks.items() if pick.counts[place]) / runs
        for place, name in enumerate(label.choices or ())
    }
    return SubsystemSpread(
        name=label.name,
        nominal_units=sum(nominal.counts) if nominal else None,
        min_units=min(by_units),
        max_units=max(by_units),
        mean_units=sum(units * count for units, count in by_units.items()) / runs,
        units=[UnitsShare(units=units, share=by_units[units] / runs) for units in sorted(by_units)],
        changed_share=changed / runs if nominal else None,
        choices=choices or None,
    )
