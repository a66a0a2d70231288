"""From the forms that users write to formulas."""

import sys
from collections.abc import Mapping
from itertools import accumulate

from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Modes,
    Network,
    Not,
    Parallel,
    Series,
    Structure,
)
from kofn.systems.spec.system import System
from kofn.systems.structures.formulas import (
    ALWAYS,
    Formula,
    Gate,
    Levels,
    all_of,
    any_of,
    at_least,
    negated,
)
from kofn.systems.structures.named_blocks import block_depths
from kofn.systems.structures.networks.reduction import network_formula

_FRAMES_PER_LEVEL = 6


def system_formula(system: System, mean_performance: bool) -> tuple[Formula, float]:
    """The formula and the scale of its value. Subsystems are numbered in input order."""
    return _level_formula(system) if mean_performance else (_working_formula(system), 1.0)


def _working_formula(system: System) -> Formula:
    named = _named(system)
    if system.structure is not None:
        return _formula(system.structure, named)
    performance = system.performance
    if performance is None:
        return all_of(named.values())
    if not isinstance(performance, Branching | Modes) or performance.required_level is None:
        raise ValueError("only outputs or modes with a required_level either work or fail")
    required = performance.required_level
    if isinstance(performance, Branching):
        outputs = [_formula(output, named) for output in performance.outputs]
        good_levels = sum(level >= required for level in performance.levels)
        return at_least(len(outputs) + 1 - good_levels, outputs)
    if required == 0:
        return ALWAYS
    good_modes = (mode for mode in performance.modes if mode.level >= required)
    return any_of(_formula(mode.structure, named) for mode in good_modes)


def _level_formula(system: System) -> tuple[Gate, float]:
    """The level of performance as a share of a scale, and that scale: the top level."""
    named = _named(system)
    performance = system.performance
    if isinstance(performance, Branching):
        outputs = [_formula(output, named) for output in performance.outputs]
        levels = list(performance.levels)
    elif isinstance(performance, Modes):
        # "Any of the j best modes" acts as an output: losing j of those leaves the next mode.
        modes = sorted(performance.modes, key=lambda mode: -mode.level)
        structures = (_formula(mode.structure, named) for mode in modes)
        outputs = list(accumulate(structures, lambda better, mode: any_of((better, mode))))
        levels = [*(mode.level for mode in modes), 0.0]
    else:
        raise ValueError("only outputs and modes have levels of performance")
    scale = float(levels[0]) or 1.0
    return Gate(Levels(tuple(level / scale for level in levels)), tuple(outputs)), scale


def _named(system: System) -> dict[str, Formula]:
    """The formula of each subsystem and block."""
    named: dict[str, Formula] = {one.name: number for number, one in enumerate(system.subsystems)}
    blocks = system.blocks or {}
    depths = block_depths(blocks)
    # Formulas are walked recursively, and real fault trees are hundreds of gates deep.
    frames = _FRAMES_PER_LEVEL * max(depths.values(), default=0)
    if frames > sys.getrecursionlimit() / 2:
        sys.setrecursionlimit(2 * frames)
    for name in depths:
        named[name] = _formula(blocks[name], named)
    return named


def _formula(structure: Structure, named: Mapping[str, Formula]) -> Formula:
    match structure:
        case str():
            return named[structure]
        case Series(parts):
            return all_of(_formula(part, named) for part in parts)
        case Parallel(parts):
            return any_of(_formula(part, named) for part in parts)
        case AtLeast(needed, parts):
            return at_least(needed, [_formula(part, named) for part in parts])
        case Not(part):
            return negated(_formula(part, named))
        case Network():
            return network_formula(structure, named)
