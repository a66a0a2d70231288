"""The baselines: the same problem as an integer program, written without kofn.

It has a binary variable for each undominated way to build each subsystem, and a gap of zero. Its
objective and its reliability constraint are scaled, since solvers' tolerances are absolute. CP-SAT
takes whole numbers: resources exactly, and hazards to twelve digits. It may use every core.
"""

import math
import time
from collections.abc import Callable
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, vstack

from kofn.numerics.arrays import Floats, Ints


class Program(NamedTuple):
    """Pick one column of each range, for the least objective with `rows` within `limits`."""

    ranges: list[range]
    objective: Floats
    """The cost, or −ln(reliability)."""
    rows: Floats
    limits: Floats
    has_target: bool

    @property
    def scaled_objective(self) -> Floats:
        return self.objective if self.has_target else 1e6 * self.objective


class Baseline(NamedTuple):
    seconds: float
    """Of the solve alone, without building the model."""
    objective: float
    finished: bool


def solve(solver: str, problem: dict[str, Any], time_limit_seconds: float) -> Baseline:
    """OR-Tools has a HiGHS of its own, so each solver needs its own process."""
    program = _program(problem)
    run = SOLVERS[solver](program, time_limit_seconds)
    started = time.perf_counter()
    chosen, finished = run()
    seconds = time.perf_counter() - started
    fits = (
        len(chosen) and (program.rows[:, chosen].sum(axis=1) <= program.limits * (1 + 1e-12)).all()
    )
    objective = float(program.objective[chosen].sum()) if fits else math.inf
    return Baseline(seconds, objective, finished)


Run = Callable[[], tuple[Ints, bool]]
"""Gives the columns chosen, and whether they are proved best."""


def _highs(program: Program, seconds: float) -> Run:
    import highspy

    groups, columns = len(program.ranges), len(program.objective)
    owner = np.repeat(np.arange(groups), list(map(len, program.ranges)))
    one_each = csc_array((np.ones(columns), (owner, np.arange(columns))))
    matrix = vstack([one_each, csc_array(program.rows)], format="csc")
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = program.scaled_objective
    model.col_lower_, model.col_upper_ = [0.0] * columns, [1.0] * columns
    model.row_lower_ = [1.0] * groups + [-math.inf] * len(program.limits)
    model.row_upper_ = [1.0] * groups + program.limits.tolist()
    model.integrality_ = [highspy.HighsVarType.kInteger] * columns
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", seconds)
    solver.passModel(model)

    def run() -> tuple[Ints, bool]:
        solver.run()
        finished = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.flatnonzero(np.rint(solver.getSolution().col_value)), finished

    return run


def _scip(program: Program, seconds: float) -> Run:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    picks = [model.addVar(vtype="B", obj=cost) for cost in program.scaled_objective.tolist()]
    for own in program.ranges:
        model.addCons(quicksum(picks[column] for column in own) == 1)
    for row, limit in zip(program.rows.tolist(), program.limits.tolist(), strict=True):
        model.addCons(quicksum(each * pick for each, pick in zip(row, picks, strict=True)) <= limit)

    def run() -> tuple[Ints, bool]:
        model.optimize()
        values = list(map(model.getVal, picks)) if model.getNSols() else []
        return np.flatnonzero(np.rint(values)), model.getStatus() == "optimal"

    return run


def _cp_sat(program: Program, seconds: float) -> Run:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    picks = [model.new_bool_var("") for _ in program.objective]

    def whole(row: Floats) -> tuple[Any, float]:
        exact = (
            scale for scale in (1, 1e7) if np.allclose(row * scale, np.rint(row * scale), 0, 1e-6)
        )
        scale = next(exact, 1e12 / row.max())
        return cp_model.LinearExpr.weighted_sum(
            picks, np.rint(row * scale).astype(int).tolist()
        ), scale

    for own in program.ranges:
        model.add_exactly_one(picks[column] for column in own)
    for row, limit in zip(program.rows, program.limits.tolist(), strict=True):
        total, scale = whole(row)
        model.add(total <= math.floor(limit * scale * (1 + 1e-14)))
    model.minimize(whole(program.objective)[0])
    solver.parameters.max_time_in_seconds = seconds

    def run() -> tuple[Ints, bool]:
        status = solver.solve(model)
        return np.flatnonzero(list(solver.response_proto.solution)), status == cp_model.OPTIMAL

    return run


SOLVERS = {"SCIP": _scip, "HiGHS": _highs, "CP-SAT": _cp_sat}


def _program(problem: dict[str, Any]) -> Program:
    budgets = problem.get("budgets", {})
    names = [*budgets, *([problem["minimize"]] if "minimize" in problem else [])]
    menus = [_menu(group, names) for group in problem["subsystems"]]
    table = np.concatenate(menus)
    ranges = [range(*ends) for ends in pairwise(np.cumsum([0, *map(len, menus)]))]
    rows, limits = table[:, : len(budgets)].T, np.array(list(budgets.values()))
    if "target" not in problem:
        return Program(ranges, table[:, -1], rows, limits, has_target=False)
    scaled = table[:, -1] * 1e3 / -math.log(problem["target"]["reliability"])
    return Program(ranges, table[:, -2], np.vstack([rows, scaled]), np.append(limits, 1e3), True)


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
