"""A structure as a series of complete menus, from which every undominated design follows."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from kofn.allocation.menus import Menu, SeriesMenus
from kofn.allocation.structured.branch_and_bound import BranchAndBound
from kofn.allocation.structured.chain import Chain
from kofn.allocation.structured.condensing import Condensed
from kofn.allocation.structured.keepers import Shortlist
from kofn.allocation.structured.objective import Objective
from kofn.allocation.structured.search import links_of, with_every_subsystem
from kofn.arrays import Floats, Ints
from kofn.control import Control, TooLarge
from kofn.structures.logic import ModularLogic
from kofn.structures.modules import Module

_MOST_STEPS_PER_MODULE = 400


def as_series(
    menus: Sequence[Menu], logic: ModularLogic, weights: Floats, limits: Floats, control: Control
) -> tuple[SeriesMenus, Callable[[Ints], Ints]]:
    """The series, and what turns its rows into those of `menus` along the last axis.

    The arguments are those of `search_structure`. Raises `TooLarge` or `OutOfTime`.
    """
    condensed = Condensed(menus, weights / weights.sum(), limits)
    root = with_every_subsystem(logic)
    if len(weights) > 1:
        chain = Chain(condensed, [], [root])
    else:
        links = [condensed.condense(link, control) for link in links_of(root)]
        listed = [link for link in links if isinstance(link, int)]
        chain = Chain(condensed, listed, [link for link in links if isinstance(link, Module)])
    for module in chain.modules:
        least_risk = Objective(module.limits, math.inf, np.zeros_like(limits), risk_price=1.0)
        everything = Shortlist(least_risk, math.inf, module.known)
        search = BranchAndBound(module.space, everything)
        search.run(control, _MOST_STEPS_PER_MODULE)
        control.check()
        if not search.finished:
            raise TooLarge
        module.learn(everything.designs)
    series = chain.menus()
    series.risk[: series.starts[1]] -= math.log(logic.scale * weights.sum())
    return series, chain.subsystem_rows
