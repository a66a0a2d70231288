"""A series allocation as an integer program in free MPS, for any solver to prove again.

There is a binary for each undominated way to build each subsystem. No search picks among them.
"""

import json
import math
import textwrap
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np

from kofn.allocation.menus.options import OWNER, Options
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.targets import goal_of
from kofn.allocation.spec import AllocationSpec
from kofn.allocation.unit_count import with_count
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import Fault, InvalidProblem
from kofn.core.problem import Problem
from kofn.numerics.chances import hazard_of
from kofn.systems.spec.system import COMPLEMENTS
from kofn.version import VERSION

MOST_COLUMNS = 300_000
_SECONDS = 30
# Solvers' tolerances are absolute, so the sums that matter are scaled to about 10 to this power.
_DIGITS = 5
# Solvers take larger numbers for infinite. Lowering one this far above the optimum changes nothing.
_LARGEST = 1e13
# SCIP and CBC read each line into a buffer of fixed size, also if it is a comment.
_LONGEST_COMMENT = 79


def to_mps(problem: Problem[Any]) -> str:
    """The model of a series allocation. Raises `InvalidProblem` to say why there is none."""
    if reason := _why_no_model(problem):
        _refuse(reason)
    assert isinstance(problem, AllocationSpec)
    counted = with_count(problem)
    allocator = Allocator(counted, Control(_SECONDS))
    goal = goal_of(counted, allocator.resources)
    try:
        options = allocator.complete_options(goal.limits)
        if options is None:
            _refuse("a subsystem cannot be built within the budgets, so it would have no variable")
        if len((options := options.pruned).rows.usage) > MOST_COLUMNS:
            raise TooLarge
    except (TooLarge, OutOfTime):
        _refuse(f"it would pass {MOST_COLUMNS:,} variables; lower max_units, or turn off mixing")
    lines = _lines(options, goal, allocator.resources, problem.index)
    return "".join(f"{_wrapped(line)}\n" for line in lines)


def _wrapped(line: str) -> str:
    if len(line) <= _LONGEST_COMMENT or not line.startswith("*"):
        return line
    return textwrap.fill(line, _LONGEST_COMMENT, subsequent_indent="*   ", break_on_hyphens=False)


def _why_no_model(problem: Problem[Any]) -> str | None:
    if not isinstance(problem, AllocationSpec):
        return f"only an allocation has one, and this is of kind {problem.kind}"
    if not problem.is_series:
        return "the system is not a series, so its index is not a sum over subsystems"
    if problem.index not in COMPLEMENTS:
        return f"{problem.index} is not a sum over subsystems; use reliability or availability"
    if problem.by_life_cycle:
        return "the cost of downtime is not linear in −ln(availability); minimize a resource"
    if problem.failure_loss is not None:
        return "the expected loss is not linear; give a target in place of failure_loss"
    return None


def _refuse(reason: str) -> NoReturn:
    raise InvalidProblem([Fault((), f"there is no MPS model of this problem: {reason}")])


def _lines(options: Options, goal: Goal, resources: list[str], index: str) -> Iterator[str]:
    rows, column = options.rows, goal.cost_column
    hazard = hazard_of(rows.works, rows.fails)[:, 0]
    # The relaxation's bound is used for the scale alone.
    size = search_series(options.series_menus, goal, Control(0)).bound
    power = _power_for(size) if column is None else max(0, _power_for(size) - _DIGITS)
    objective = hazard if column is None else rows.usage[:, column]
    coefficients = {"objective": objective * float(f"1e{power}")}
    limits: dict[str, float] = {}
    yield f"* Redundancy allocation, written by kofn {VERSION}"
    yield f"* objective_scale: 1e{power}"
    minimised = f"-ln({index})" if column is None else json.dumps(resources[column])
    yield f"* objective: {minimised}, times that scale"
    for place in np.flatnonzero(goal.limits < math.inf).tolist():
        name, scale = f"budget{place + 1}", float(f"1e{max(0, _power_for(goal.limits[place]))}")
        coefficients[name], limits[name] = rows.usage[:, place] * scale, goal.limits[place] * scale
        yield f"* {name}: {json.dumps(resources[place])}, times {scale:g}"
    if goal.max_hazard < math.inf:
        scale = float(f"1e{_power_for(goal.max_hazard)}")
        if not goal.max_hazard:
            hazard = np.sign(hazard + options.least_failure[rows.recipe[:, OWNER]])
        coefficients["target"], limits["target"] = hazard * scale, goal.max_hazard * scale
        yield f"* target: -ln({index}), times {scale:g}"
    owners = rows.recipe[:, OWNER]
    places = zip(
        owners.tolist(), (np.arange(len(owners)) - options.starts[owners]).tolist(), strict=True
    )
    variables = [f"x{owner + 1}_{row + 1}" for owner, row in places]
    for variable, recipe in zip(variables, rows.recipe.tolist(), strict=True):
        yield f"* {variable}: {_described(options, recipe)}"
    groups = [f"pick{place + 1}" for place in range(len(options.groups))]
    yield from ("NAME kofn", "ROWS", " N objective", *(f" L {name}" for name in limits))
    yield from (f" E {name}" for name in groups)
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    table = np.minimum(list(coefficients.values()), _LARGEST).T.tolist()
    for variable, owner, values in zip(variables, owners.tolist(), table, strict=True):
        entries = zip([*coefficients, groups[owner]], [*values, 1], strict=True)
        yield from (f" {variable} {name} {value!r}" for name, value in entries if value)
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" limit {name} {float(limit)!r}" for name, limit in limits.items())
    yield from (f" limit {name} 1" for name in groups)
    yield from ("BOUNDS", *(f" BV binary {variable}" for variable in variables), "ENDATA")


def _power_for(size: float) -> int:
    return min(_DIGITS - math.floor(math.log10(size)), 290) if 0 < size < math.inf else 0


def _described(options: Options, recipe: list[int]) -> str:
    """Names are written as JSON, so that none can break the line."""
    build = options.build(*recipe)
    units = " + ".join(f"{count} x {json.dumps(unit.name)}" for unit, count in build.lots)
    redundancy, running = build.arrangement
    return f"{units}, {redundancy}" + (f", {running} running" if running else "")
