"""A structure as a series of menus, from which every undominated design follows."""

import math
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from kofn.allocation.menus.menus import Menu, SeriesMenus
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.dynamic_programming import run_stages, trace
from kofn.allocation.search.structured.branch_and_bound import BranchAndBound
from kofn.allocation.search.structured.chain import Chain, OpenModule
from kofn.allocation.search.structured.condensing import Condensed
from kofn.allocation.search.structured.incumbents import Shortlist
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.search import links_of, with_every_subsystem
from kofn.core.control import Control, TooLarge
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import Module

_MOST_STEPS_PER_MODULE = 400
# In a long chain no module takes all of a budget, so each is first listed up to a few even shares.
_FIRST_SHARE = 2.5


def as_series(
    menus: Sequence[Menu], logic: ModularLogic, weights: Floats, limits: Floats, control: Control
) -> tuple[SeriesMenus, Callable[[Ints], Ints]]:
    """The series, and what turns its rows into those of `menus` along the last axis.

    The arguments are those of `search_structure`. Raises `TooLarge` or `OutOfTime`.
    """
    condensed = Condensed(menus, weights / weights.sum(), limits)
    root = with_every_subsystem(logic)
    if len(weights) > 1:
        chain = Chain(condensed, [], [root], control)
    else:
        links = [condensed.condense(link, control) for link in links_of(root)]
        listed = [link for link in links if isinstance(link, int)]
        modules = [link for link in links if isinstance(link, Module)]
        chain = Chain(condensed, listed, modules, control)
    shares = np.ones(len(chain.modules))
    if len(limits) == 1:
        shares *= [_FIRST_SHARE * len(module.space) / len(menus) for module in chain.modules]
    short = np.ones(len(chain.modules), dtype=bool)
    while short.any():
        for module, share in compress(zip(chain.modules, shares, strict=True), short):
            _list_designs(module, _cap(module, share), control)
        short = _wanting_more(chain, shares, limits, control)
        shares[short] *= 2
    series = chain.menus()
    series.hazard[: series.starts[1]] -= math.log(logic.scale * weights.sum())
    return series, chain.subsystem_rows


def _cap(module: OpenModule, share: float) -> Floats:
    """What the module can use with this share of what the budgets have to spare."""
    if share >= 1:
        return module.limits
    least = np.minimum.reduceat(module.space.usage, module.space.starts).sum(axis=0)
    cap: Floats = least + share * (module.limits - least)
    return cap


def _list_designs(module: OpenModule, cap: Floats, control: Control) -> None:
    least_hazard = Objective(cap, math.inf, np.zeros_like(cap), hazard_price=1.0)
    everything = Shortlist(least_hazard, math.inf, module.known)
    search = BranchAndBound(module.space, everything)
    search.run(control, _MOST_STEPS_PER_MODULE)
    control.check()
    if not search.finished:
        raise TooLarge
    if len(everything.designs.hazard):
        module.known = everything.designs


def _wanting_more(chain: Chain, shares: Floats, limits: Floats, control: Control) -> Bools:
    """The modules that an undominated design would take beyond their caps, were that perfect."""
    capped = shares < 1
    if not capped.any():
        return capped
    menus = chain.menus()
    links = len(menus) - len(shares) + np.flatnonzero(capped)
    ends = menus.starts[links + 1]
    caps = [_cap(module, share) for module, share in zip(chain.modules, shares, strict=True)]
    hopeful = SeriesMenus(
        menus.starts + ends.searchsorted(menus.starts, side="right"),
        np.insert(menus.usage, ends, np.array(caps)[capped], axis=0),
        np.insert(menus.hazard, ends, 0.0),
    )
    layers = run_stages(hopeful, Goal(limits), control.without_progress())
    designs = trace(layers, np.arange(len(layers[-1].hazard)))
    wanting = np.zeros_like(capped)
    wanting[capped] = (designs[:, links] == np.diff(menus.starts)[links]).any(axis=0)
    return wanting
