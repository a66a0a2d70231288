"""Kettelle's dynamic program: one stage per subsystem, over every undominated state.

A partial design that uses more and is less reliable than another stays so however both are
completed. So the last stage holds every undominated design.
"""

from dataclasses import dataclass

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import INFEASIBLE, TIE, Goal, Outcome
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.pareto import comparable, undominated

_CANDIDATES_AT_ONCE = 500_000
_MOST_STATES = 400_000
_MOST_WORK = 8_000_000


@dataclass(frozen=True)
class Layer:
    """The undominated partial designs after one stage, cheapest first."""

    usage: Floats
    hazard: Floats
    parent: Ints
    row: Ints


def run_stages(
    menus: SeriesMenus, goal: Goal, control: Control, most_work: float = _MOST_WORK
) -> list[Layer]:
    """Keeps the states that can still be completed. Raises `TooLarge` or `OutOfTime`."""
    table = np.column_stack([menus.usage, menus.hazard])
    least = np.minimum.reduceat(table, menus.starts[:-1])
    still_to_come = np.vstack([np.cumsum(least[::-1], axis=0)[-2::-1], np.zeros(table.shape[1])])
    limits = np.append(goal.limits, goal.max_hazard)
    resources = menus.usage.shape[1]
    # Dominance in four or more columns takes time that grows with the square of the states.
    effort = 1 if resources < 2 else 8 if resources == 2 else 100
    states, work = np.zeros((1, table.shape[1])), 0
    layers = []
    for index in range(len(menus)):
        control.report(index / len(menus))
        rows = table[menus.starts[index] : menus.starts[index + 1]]
        best, kept = states[:0], np.zeros(0, dtype=np.int64)
        step = max(1, _CANDIDATES_AT_ONCE // len(rows))
        for first in range(0, len(states), step):
            control.check()
            grown = (states[first : first + step, None] + rows).reshape(-1, table.shape[1])
            fitting = np.flatnonzero((grown + still_to_come[index] <= limits).all(axis=1))
            work += effort * len(fitting)
            if work > most_work or len(best) > _MOST_STATES:
                raise TooLarge
            best, kept = (
                np.vstack([best, grown[fitting]]),
                np.append(kept, fitting + first * len(rows)),
            )
            survivors = undominated(comparable(best))
            best, kept = best[survivors], kept[survivors]
        states = best
        layers.append(Layer(states[:, :-1], states[:, -1], *np.divmod(kept, len(rows))))
    return layers


def trace(layers: list[Layer], states: Ints) -> Ints:
    """The menu rows that lead to these states of the last layer: a row per state."""
    rows = np.empty((len(states), len(layers)), dtype=np.int64)
    for index in reversed(range(len(layers))):
        rows[:, index], states = layers[index].row[states], layers[index].parent[states]
    return rows


def best_of_stages(layers: list[Layer], goal: Goal) -> Outcome:
    last = layers[-1]
    if not len(last.hazard):
        return INFEASIBLE
    objective = goal.objective(last.usage, last.hazard)
    tied = np.flatnonzero(objective <= objective.min() * (1 + TIE))
    best = tied[0] if goal.cost_column is None else tied[np.argmin(last.hazard[tied])]
    return Outcome(trace(layers, np.array([best]))[0], float(objective[best]), proved=True)
