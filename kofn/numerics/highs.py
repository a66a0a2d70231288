"""HiGHS on one thread, silent, and stopped by a `Control`."""

import highspy
import numpy as np
from highspy.highs import HighsCallbackEvent
from scipy.sparse import csr_array

from kofn.core.control import Cancelled, Control
from kofn.numerics.arrays import Floats

_OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 0.0,
}


def new_model(costs: Floats, lower: Floats, upper: Floats) -> highspy.Highs:
    """A program that minimises `costs` over variables within these bounds."""
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        model.setOptionValue(name, value)
    model.addVars(len(costs), lower, upper)
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    return model


def add_rows(model: highspy.Highs, rows: csr_array, lower: Floats, upper: Floats) -> None:
    """Adds the constraints lower ≤ rows·x ≤ upper."""
    model.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)


def run(model: highspy.Highs, control: Control) -> bool:
    """Whether it reached an optimum. It stops early at the deadline, and raises `Cancelled`."""
    cancelled = False

    def poll(event: HighsCallbackEvent) -> None:
        nonlocal cancelled
        try:
            event.interrupt(control.expired())
        except Cancelled:
            # An exception must not unwind through native code.
            cancelled = True
            event.interrupt()

    hooks = model.cbSimplexInterrupt, model.cbMipInterrupt
    for hook in hooks:
        hook.subscribe(poll)
    try:
        if model.run() == highspy.HighsStatus.kError:
            # HiGHS refuses one thread if the caller's process has already started it with more.
            model.setOptionValue("threads", 0)
            model.clearSolver()
            model.run()
    finally:
        for hook in hooks:
            hook.unsubscribe(poll)
    if cancelled:
        raise Cancelled
    return model.getModelStatus() == highspy.HighsModelStatus.kOptimal
