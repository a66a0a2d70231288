"""Importance measures, from the system's chance of failure with one subsystem perfect or failed.

That chance is linear in each subsystem's, so Birnbaum's importance gives both.
"""

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.evaluator import Evaluator

# A difference this small beside the whole has lost its digits, and is worked out afresh.
_CANCELLED = 1e-5
_MOST_AFRESH = 300


def risk_measures(
    fails: float, birnbaum: Floats, groups: Chances, evaluator: Evaluator, control: Control | None
) -> dict[str, Floats]:
    """By their names in a result. With no `control`, as for an estimate, none is done afresh."""
    if not fails:
        return {}
    removed = (groups.fails * birnbaum) @ evaluator.weights
    perfect, failed = fails - removed, fails + (groups.works * birnbaum) @ evaluator.weights
    for chances, works in (perfect, 1.0), (failed, 0.0):
        for place in np.flatnonzero(chances < _CANCELLED * fails)[: _MOST_AFRESH if control else 0]:
            changed = Chances(groups.works.copy(), groups.fails.copy())
            changed.works[place], changed.fails[place] = works, 1 - works
            chances[place] = evaluator.logic.chances(*changed, control)[1] @ evaluator.weights
    with np.errstate(divide="ignore", over="ignore"):
        return {
            "criticality": np.minimum(removed / fails, 1),
            "risk_achievement_worth": failed.clip(0, 1) / fails,
            "risk_reduction_worth": fails / perfect.clip(0, 1),
        }
