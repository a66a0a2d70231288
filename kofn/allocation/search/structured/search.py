"""The exact search for any structure, branching system or set of modes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kofn.allocation.menus.menus import Menu, SeriesMenus
from kofn.allocation.search.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.structured.best_design import best_design
from kofn.allocation.search.structured.chain import Chain
from kofn.allocation.search.structured.condensing import Condensed
from kofn.allocation.search.structured.decomposition import search_chain
from kofn.allocation.search.structured.objective import Objective
from kofn.allocation.search.structured.surrogate import Surrogate
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import HOPELESS, hazard_of
from kofn.systems.structures.blocks import VoteBlock
from kofn.systems.structures.diagrams.diagram import Diagram
from kofn.systems.structures.formulas import Vote
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import Module, leaves_of

Start = Callable[[], Ints | None]

_SHARE_FOR_CONDENSING = 0.3
_SHARE_FOR_SURROGATE = 0.8
_MOMENT_SECONDS = 0.7
# A chain with no more positions than this outside its largest module is searched as a whole.
_FEW_OTHER_POSITIONS = 2


def search_structure(
    menus: Sequence[Menu],
    logic: ModularLogic,
    weights: Floats,
    goal: Goal,
    control: Control,
    start: Start,
) -> Outcome:
    """The index is `logic.scale` · Σ `weights` · P(works) over the menus' points.

    `start` gives a good allowed design if it can, and is called only where that helps. At the time
    limit or a memory bound, the outcome has the best design found and a proved bound.
    """
    # Within, hazard is that of the index as a share of the most that it could be.
    offset = math.log(logic.scale * weights.sum())
    max_hazard = goal.max_hazard + offset
    goal = replace(goal, max_hazard=max_hazard if max_hazard < HOPELESS else math.inf)
    root, shares = with_every_subsystem(logic), weights / weights.sum()
    if len(goal.limits) > 1 and len(weights) == 1:
        outcome = _search_with_surrogate(menus, root, goal, control, start)
    else:
        outcome = _search(Condensed(menus, shares, goal.limits), root, goal, control, start)
    if outcome.rows is None and not outcome.proved:
        outcome = outcome._replace(rows=start())
    if goal.cost_column is None:
        return outcome._replace(bound=outcome.bound - offset)
    return outcome


def with_every_subsystem(logic: ModularLogic) -> Module | int:
    """The root, in series with a module that always works for each subsystem that it ignores."""
    root = logic.root
    if isinstance(root, Module) and not root.parts:
        root = Module(root.block, (0,))
    ignored = set(range(logic.subsystem_count)).difference(leaves_of(root))
    always = Diagram.constant(1.0)
    idle = [Module(always, (number,)) for number in sorted(ignored)]
    return _in_series([*links_of(root), *idle]) if idle else root


def links_of(root: Module | int) -> Sequence[Module | int]:
    """The parts that are in series at the top."""
    return root.parts if isinstance(root, Module) and root.vote and root.vote.is_series else [root]


def _in_series(parts: Sequence[Module | int]) -> Module:
    return Module(VoteBlock(Vote(len(parts), len(parts))), tuple(parts))


def _search_with_surrogate(
    menus: Sequence[Menu], root: Module | int, goal: Goal, control: Control, start: Start
) -> Outcome:
    """Most problems end within the first moment. The rest get a bound and a design, and go on."""
    logic = ModularLogic(root, len(menus))

    def solve(some: Sequence[Menu], aim: Goal, within: Control, rows: Ints | None) -> Outcome:
        return _search(Condensed(some, np.ones(1), aim.limits), root, aim, within, lambda: rows)

    def hazard(rows: Ints) -> float:
        chosen = [(menu.works[row], menu.fails[row]) for menu, row in zip(menus, rows, strict=True)]
        return float(hazard_of(*logic.chances(*np.swapaxes(chosen, 0, 1)))[0])

    moment = control.phase(0, 0.1, min(_MOMENT_SECONDS, control.remaining_seconds / 10))
    outcome = _search(Condensed(menus, np.ones(1), goal.limits), root, goal, moment, start)
    if outcome.proved or control.expired():
        return outcome
    surrogate = Surrogate(menus, goal, solve, hazard)
    surrogate.learn(start())
    surrogate.learn(outcome.rows, outcome.bound)
    surrogate.run(control.phase(0.1, 0.6, _SHARE_FOR_SURROGATE * control.remaining_seconds))
    if surrogate.outcome.proved and goal.cost_column is None:
        return surrogate.outcome
    outcome = solve(menus, goal, control.phase(0.6, 1), surrogate.best)
    surrogate.learn(outcome.rows, outcome.bound)
    return outcome if outcome.proved else surrogate.outcome


def _search(
    condensed: Condensed, root: Module | int, goal: Goal, control: Control, start: Start
) -> Outcome:
    condensing = control.without_progress(seconds=_SHARE_FOR_CONDENSING * control.remaining_seconds)
    links = [condensed.condense(link, condensing) for link in links_of(root)]
    listed = [link for link in links if isinstance(link, int)]
    modules = [link for link in links if isinstance(link, Module)]
    sizes = [len(list(leaves_of(module))) for module in modules]
    others = len(listed) + sum(sizes) - max(sizes, default=0)
    if len(condensed.weights) > 1 or (modules and others <= _FEW_OTHER_POSITIONS):
        return _search_whole(condensed, _in_series(links), goal, control, start)
    chain = Chain(condensed, listed, modules, control)
    if not modules:
        outcome = search_series(chain.menus(), goal, control)
        if outcome.rows is None:
            return outcome
        return outcome._replace(rows=chain.subsystem_rows(outcome.rows))
    return _search_priced(chain, condensed.menus[: condensed.subsystem_count], goal, control, start)


def _search_whole(
    condensed: Condensed, root: Module, goal: Goal, control: Control, start: Start
) -> Outcome:
    space, numbers = condensed.space_of(root)
    if (rows := start()) is not None:
        rows = space.from_menu_rows(condensed.at_least_as_good(rows)[numbers])
    outcome = best_design(space, Objective.of(goal), rows, control)
    if outcome.rows is None:
        return outcome
    chosen = space.to_menu_rows(outcome.rows)
    return outcome._replace(rows=condensed.subsystem_rows(numbers, chosen))


def _search_priced(
    chain: Chain, menus: Sequence[Menu], goal: Goal, control: Control, start: Start
) -> Outcome:
    """Prices need an allowed design: one within the budgets and, for a target, the safest such."""
    if not chain.has_large_module:
        outcome = search_chain(chain, goal, control)
        if outcome.rows is not None:
            return outcome
    if (rows := start()) is not None:
        chain.learn_around(rows)
        return search_chain(chain, goal, control)
    within_budgets = Goal(goal.limits)
    usage_only = SeriesMenus.joining([(menu.usage, np.zeros(len(menu.usage))) for menu in menus])
    fitting = search_series(usage_only, within_budgets, control.without_progress())
    if fitting.rows is None:
        return fitting
    chain.learn_around(fitting.rows)
    if goal.max_hazard < math.inf:
        safest = search_chain(chain, within_budgets, control.without_progress())
        if safest.bound > goal.max_hazard:
            return INFEASIBLE
    return search_chain(chain, goal, control)
