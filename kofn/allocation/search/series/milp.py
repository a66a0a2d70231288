"""Hands a core with too many states to HiGHS, as a small and well-scaled integer program."""

import math

import highspy
import numpy as np
from scipy.sparse import csr_array

from kofn.allocation.search.series.core import VALUE, WEIGHTS, Core
from kofn.core.control import Control
from kofn.numerics import highs
from kofn.numerics.arrays import Floats, Ints

_MOST_ROWS = 60_000


def solve_core(core: Core, best: Ints | None, control: Control) -> tuple[Ints | None, float]:
    """The best design that HiGHS finds, and a bound on the value of all others."""
    knapsack = core.knapsack
    gap = math.inf if best is None else float(knapsack.value[best].sum()) - core.bound
    rows = core.rows_within(min(gap + core.rounding, 1e300))
    if not len(rows):
        return core.base if knapsack.fits(core.base) else None, math.inf
    if len(rows) > _MOST_ROWS or control.expired():
        return None, -math.inf
    changes = core.changes(rows)
    # HiGHS's tolerances are absolute, so it is shown a gap of about 1,000.
    unit = 1.0 if knapsack.whole_value else 1e-3 * min(gap, np.abs(changes[:, VALUE]).max()) or 1.0
    model = _model(core, rows, changes, changes[:, VALUE] / unit)
    finished = highs.run(model, control)
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, math.inf if best is None else -math.inf
    design = _checked_design(core, rows, model)
    bound = core.base_value + unit * model.getInfo().mip_dual_bound - 1e-6 * unit
    if not finished or design is None:
        return design, bound if math.isfinite(bound) else -math.inf
    if None in knapsack.columns:
        extra = (float(knapsack.value[design].sum()) - core.base_value) / unit
        as_cheap = _most_reliable(core, rows, changes, changes[:, VALUE] / unit, extra, control)
        design = knapsack.better(design, as_cheap)
    return design, math.inf


def _model(core: Core, rows: Ints, changes: Floats, costs: Floats) -> highspy.Highs:
    """A variable for each row: how many of its subsystem's twins take it in place of the base."""
    owners, place = np.unique(core.knapsack.owner[rows], return_inverse=True)
    twins = core.twin_count[owners].astype(float)
    model = highs.new_model(costs, np.zeros(len(rows)), twins[place])
    everything = np.arange(len(rows), dtype=np.int32)
    model.changeColsIntegrality(len(rows), everything, np.ones(len(rows), dtype=np.uint8))
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_abs_gap", 1e-6)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    one_each = csr_array((np.ones(len(rows)), (place, everything)))
    highs.add_rows(model, one_each, np.zeros_like(twins), twins)
    weights = changes[:, WEIGHTS:].T
    scale = np.maximum(np.abs(weights).max(axis=1), 1e-300)
    reach = np.minimum(core.slack, scale * twins.sum()) / scale
    highs.add_rows(model, csr_array(weights / scale[:, None]), np.full(len(scale), -np.inf), reach)
    return model


def _checked_design(core: Core, rows: Ints, model: highspy.Highs) -> Ints | None:
    solution = model.getSolution()
    if not solution.value_valid:
        return None
    counts = np.rint(solution.col_value).astype(np.int64)
    design = core.design(zip(rows[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True))
    return design if core.knapsack.fits(design) else None


def _most_reliable(
    core: Core, rows: Ints, changes: Floats, costs: Floats, most_cost: float, control: Control
) -> Ints | None:
    hazard = changes[:, WEIGHTS:] @ core.knapsack.tie_weights
    model = _model(core, rows, changes, 1e3 * hazard / (np.abs(hazard).max() or 1.0))
    highs.add_rows(model, csr_array(costs[None]), np.array([-np.inf]), np.array([most_cost + 1e-7]))
    highs.run(model, control)
    return _checked_design(core, rows, model)
