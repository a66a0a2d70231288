"""Minimal cut sets: the sets of subsystems whose failure, and no less, fails the system."""

from collections.abc import Sequence
from typing import NamedTuple

from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.systems.structures.blocks import Cut
from kofn.systems.structures.logic import ModularLogic
from kofn.systems.structures.modules import Module
from kofn.systems.structures.size import Allowance

MOST_LISTED = 1000
_MOST_STEPS = 600_000


class CutSets(NamedTuple):
    sets: list[Cut]
    """Subsystems by number; smallest first. Single points of failure are never left out."""
    warning: str | None
    """What is missing, if anything."""


def minimal_cut_sets(logic: ModularLogic, order: int, control: Control) -> CutSets:
    """Those of up to `order` subsystems, or of as many as can be found in about a second."""
    found, complete_to = cuts_up_to(logic.root, order, control)
    sets = sorted((tuple(sorted(cut)) for cut in found), key=lambda cut: (len(cut), cut))
    room = MOST_LISTED + sum(len(cut) == 1 for cut in sets)
    warning = None
    if len(sets) > room:
        warning = (
            f"cut_sets lists only the first {room:,} of the {len(sets):,} minimal cut sets of up "
            f"to {complete_to} subsystems"
        )
    elif complete_to < order:
        warning = (
            f"cut_sets stops at order {complete_to}, since those of order {complete_to + 1} "
            "take too long to find"
        )
    return CutSets(sets[:room], warning)


def cuts_up_to(root: Module | int, order: int, control: Control) -> tuple[list[Cut], int]:
    """The cuts up to the highest order that the allowance covers, and that order."""
    found: list[Cut] = []
    low, high, trial = 0, order, order
    while low < high:
        try:
            found, low = _cuts(root, trial, Allowance(_MOST_STEPS, control)), trial
        except (TooLarge, OutOfTime):
            high = trial - 1
        trial = low + 1
    return found, low


def _cuts(part: Module | int, order: int, allowance: Allowance) -> list[Cut]:
    """Smallest first. The parts of a module share nothing, so minimal cuts join to minimal cuts."""
    if isinstance(part, int):
        return [(part,)]
    within = [_cuts(inner, order, allowance) for inner in part.parts]
    weights = [len(cuts[0]) if cuts else order + 1 for cuts in within]
    found: list[Cut] = []
    for inputs in part.block.cuts(weights, order, allowance):
        spare = order - sum(weights[position] for position in inputs)
        if spare >= 0:
            found += _joined([within[position] for position in inputs], spare, allowance)
    return sorted(found, key=len)


def _joined(choices: Sequence[list[Cut]], spare: int, allowance: Allowance) -> list[Cut]:
    """One cut from each list, in all at most `spare` larger than the first of each."""
    joined: list[Cut] = [()]
    room = spare
    for cuts in choices:
        room += len(cuts[0])
        allowance.spend(len(joined) * len(cuts))
        joined = [start + cut for start in joined for cut in cuts if len(start) + len(cut) <= room]
    return joined
