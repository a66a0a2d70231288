"""The order in which named blocks can be built: each after those that it uses."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from kofn.systems.spec.structure import Structure, parts_of, within

MOST_DEPTH = 1000


class Circle(Exception):
    def __init__(self, members: list[str]) -> None:
        self.members = members
        """Each uses the next, and the last is the first again."""


def in_order(uses: Mapping[str, list[str]]) -> list[str]:
    """The keys, each after those that it uses. Raises `Circle`."""
    graph = {name: [one for one in used if one in uses] for name, used in uses.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise Circle(error.args[1][::-1]) from None


def block_depths(blocks: Mapping[str, Structure]) -> dict[str, int]:
    """How many levels lie below each block, in the order of building. Raises `Circle`."""
    uses = {
        name: [part for part in within(block) if isinstance(part, str)]
        for name, block in blocks.items()
    }
    depths: dict[str, int] = {}
    for name in in_order(uses):
        depths[name], level = 0, [blocks[name]]
        while level := [inner for part in level for inner in parts_of(part)]:
            depths[name] += 1
        depths[name] += max(depths.get(used, 0) for used in uses[name])
    return depths
