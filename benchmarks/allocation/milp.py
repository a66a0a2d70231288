"""The baseline: the same problem as an integer program on HiGHS, written without kofn.

It has a binary variable for each undominated way to build each subsystem. Its objective and its
reliability constraint are scaled, since HiGHS's tolerances are absolute, and its gap is zero.
"""

import math
import time
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, vstack

from kofn.numerics.arrays import Floats


class Baseline(NamedTuple):
    seconds: float
    """Of the solve alone, without building the model."""
    objective: float
    """The cost, or −ln(reliability)."""
    finished: bool


def solve_with_highs(problem: dict[str, Any], time_limit_seconds: float = math.inf) -> Baseline:
    budgets = problem.get("budgets", {})
    names = [*budgets, *([problem["minimize"]] if "minimize" in problem else [])]
    menus = [_menu(group, names) for group in problem["subsystems"]]
    table = np.concatenate(menus)
    owner = np.repeat(np.arange(len(menus)), [len(menu) for menu in menus])
    rows, limits, objective = table[:, : len(budgets)].T, list(budgets.values()), table[:, -1]
    if "target" in problem:
        scale = 1e3 / -math.log(problem["target"]["reliability"])
        rows, limits, objective = (
            np.vstack([rows, scale * table[:, -1]]),
            [*limits, 1e3],
            table[:, -2],
        )
    one_each = csc_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    matrix = vstack([one_each, csc_array(rows)], format="csc")

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = objective if "target" in problem else 1e6 * objective
    model.col_lower_, model.col_upper_ = [0.0] * len(owner), [1.0] * len(owner)
    model.row_lower_ = [1.0] * len(menus) + [-math.inf] * len(limits)
    model.row_upper_ = [1.0] * len(menus) + limits
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(owner)
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", time_limit_seconds)
    solver.passModel(model)
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    chosen = np.rint(solver.getSolution().col_value)
    finished = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Baseline(seconds, float(objective @ chosen) if chosen.any() else math.inf, finished)


def _menu(group: dict[str, Any], names: list[str]) -> Floats:
    """A row per way: its resources, then −ln(reliability)."""
    units = group.get("choices", [group])
    sizes = range(1, group["max_units"] + 1)
    if group.get("mixing"):
        ways = [list(way) for size in sizes for way in combinations_with_replacement(units, size)]
    else:
        ways = [[unit] * size for size in sizes for unit in units]
    table = np.array(
        [
            [sum(unit["resources"][name] for unit in way) for name in names]
            + [-math.log1p(-math.prod(1 - unit["reliability"] for unit in way))]
            for way in ways
        ]
    )
    covers = (table[:, None] <= table).all(axis=2)
    undominated: Floats = table[~(covers & ~covers.T).any(axis=0)]
    return undominated
