"""What can be wrong with a structure or a performance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from kofn.core.faults import Fault, Path, show, suggest
from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Demand,
    Modes,
    Network,
    Not,
    Parallel,
    Series,
    Structure,
)
from kofn.systems.spec.system import System
from kofn.systems.structures.named_blocks import MOST_DEPTH, Circle, block_depths
from kofn.systems.structures.networks.paths import reached

MOST_NESTING = 32
# Looking for the likeliest name is slow, and a long list of faults has one cause.
_MOST_SUGGESTIONS = 50
_MOST_MEMBERS_SHOWN = 40


def structure_faults(system: System) -> Iterable[Fault]:
    """Every fault in `structure` and `performance`, and every subsystem that they leave out."""
    if system.structure is None and system.blocks and (system.demand or not system.performance):
        yield Fault(("structure",), "blocks are given, but no structure; name the top block there")
        return
    if system.structure is None and system.performance is None:
        return
    if system.structure is not None and system.performance is not None:
        yield Fault(("performance",), "performance replaces structure; give only one of them")
    checker = _Checker([subsystem.name for subsystem in system.subsystems], system.blocks or {})
    yield from checker.blocks()
    if system.structure is not None:
        yield from checker.structure(system.structure, ("structure",))
    match system.performance:
        case Demand(demand):
            if not any(entry.weight for entry in demand):
                detail = "every weight in demand is 0, but at least one must be above 0"
                yield Fault(("performance", "demand"), detail)
            return
        case Branching(outputs=outputs) as branching:
            for position, output in enumerate(outputs):
                yield from checker.structure(output, ("performance", "outputs", position))
            yield from _level_faults(branching)
        case Modes(modes=modes):
            for position, mode in enumerate(modes):
                path = ("performance", "modes", position, "structure")
                yield from checker.structure(mode.structure, path)
    yield from checker.unused("structure" if system.performance is None else "performance")


def _level_faults(branching: Branching) -> Iterator[Fault]:
    path = ("performance", "levels")
    count = len(branching.outputs)
    if len(branching.levels) != count + 1:
        yield Fault(
            path,
            f"levels has {len(branching.levels)} entries, but must have {count + 1}: "
            f"one for each number of outputs lost, from 0 to {count}",
        )
    for lost, (before, level) in enumerate(pairwise(branching.levels), start=1):
        if level > before:
            yield Fault(
                (*path, lost),
                f"levels rises from {show(before)} to {show(level)} with {lost} lost, but must "
                "not rise as outputs are lost; start with the level when none is lost",
            )


class _Checker:
    """Walks structures, and notes which subsystems they use."""

    def __init__(self, names: Sequence[str], blocks: Mapping[str, Structure]) -> None:
        self._names, self._blocks = names, blocks
        self._used = dict.fromkeys([*names, *blocks], False)
        self._suggestions_left = _MOST_SUGGESTIONS
        self._saw_all = True

    def blocks(self) -> Iterator[Fault]:
        subsystems = set(self._names) if self._blocks else set()
        for name, block in self._blocks.items():
            if name in subsystems:
                yield Fault(("blocks", name), f"{show(name)} names a subsystem too; rename one")
            yield from self.structure(block, ("blocks", name))
        try:
            depths = block_depths(self._blocks)
        except Circle as circle:
            members = " → ".join(map(show, circle.members[:_MOST_MEMBERS_SHOWN]))
            detail = f"blocks use each other in a circle: {members}; remove one of those uses"
            yield Fault(("blocks", circle.members[0]), detail)
            return
        if deep := next((name for name, depth in depths.items() if depth > MOST_DEPTH), None):
            detail = f"{show(deep)} is more than {MOST_DEPTH:,} levels deep; flatten it"
            yield Fault(("blocks", deep), detail)

    def structure(self, structure: Structure, path: Path, depth: int = 1) -> Iterator[Fault]:
        if isinstance(structure, str):
            yield from self._subsystem(structure, path)
            return
        if depth > MOST_NESTING:
            self._saw_all = False
            yield Fault(
                path, f"blocks are nested more than {MOST_NESTING} deep; name some in blocks"
            )
            return
        match structure:
            case Network():
                yield from self._network(structure, (*path, "network"))
                return
            case Not(part):
                yield from self.structure(part, (*path, "not"), depth + 1)
                return
            case Series(parts):
                key = "series"
            case Parallel(parts):
                key = "parallel"
            case AtLeast(needed, parts):
                key = "of"
                if needed > len(parts):
                    yield Fault(
                        (*path, "at_least"),
                        f"at_least is {needed}, but must be at most {len(parts)}, "
                        "the number of parts that it chooses from",
                    )
        for position, part in enumerate(parts):
            yield from self.structure(part, (*path, key, position), depth + 1)

    def unused(self, field: str) -> Iterator[Fault]:
        for position, name in enumerate(self._names):
            if self._saw_all and not self._used[name]:
                yield Fault(
                    ("subsystems", position),
                    f"subsystem {show(name)} is not used in {field}; add it there or remove it",
                )
        for name in self._blocks:
            if self._saw_all and not self._used[name]:
                detail = f"block {show(name)} is not used; add it to {field} or remove it"
                yield Fault(("blocks", name), detail)

    def _subsystem(self, name: str, path: Path) -> Iterator[Fault]:
        if name in self._used:
            self._used[name] = True
        else:
            what = "subsystem or block" if self._blocks else "subsystem"
            yield Fault(path, f"no {what} is named {show(name)}; {self._remedy(name, self._used)}")

    def _network(self, network: Network, path: Path) -> Iterator[Fault]:
        for position, link in enumerate(network.links):
            yield from self._subsystem(link.subsystem, (*path, "links", position, "subsystem"))
            if link.from_ == link.to:
                yield Fault(
                    (*path, "links", position, "to"),
                    f"the link leads from {show(link.to)} to itself; join two different nodes",
                )
        nodes = dict.fromkeys(end for link in network.links for end in (link.from_, link.to))
        for node, subsystem in network.nodes.items():
            yield from self._subsystem(subsystem, (*path, "nodes", node))
            if node not in nodes:
                detail = f"node {show(node)} is on no link; {self._remedy(node, nodes)}"
                yield Fault((*path, "nodes", node), detail)
        yield from self._terminals(network, nodes, (*path, "terminals"))

    def _terminals(self, network: Network, nodes: dict[str, None], path: Path) -> Iterator[Fault]:
        source = network.terminals[0]
        links = [(link.from_, link.to, link.directed) for link in network.links]
        supplied = reached(links, [source]) if source in nodes else nodes
        hint = " or turn one round" if any(link.directed for link in network.links) else ""
        seen = set()
        for position, terminal in enumerate(network.terminals):
            if terminal in seen:
                yield Fault((*path, position), f"terminal {show(terminal)} is repeated; remove it")
            elif terminal not in nodes:
                detail = f"terminal {show(terminal)} is on no link; {self._remedy(terminal, nodes)}"
                yield Fault((*path, position), detail)
            elif terminal not in supplied:
                yield Fault(
                    (*path, position),
                    f"no path leads from terminal {show(source)} to terminal {show(terminal)}, "
                    f"even with everything working; add a link{hint}",
                )
            seen.add(terminal)

    def _remedy(self, name: str, known: Iterable[str]) -> str:
        self._suggestions_left -= 1
        return suggest(name, known) if self._suggestions_left >= 0 else "check its spelling"
