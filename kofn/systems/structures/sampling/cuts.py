"""The small minimal cuts of a formula that has no diagram, as hitting sets of its paths.

A cut meets every path. So the search keeps the paths that it has found, and tries only sets that
meet all of them. Each such set is either a cut or yields a new path.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from kofn.systems.structures.blocks import Cut
from kofn.systems.structures.formulas import Gate
from kofn.systems.structures.sampling.paths import PathFinder, PathSet
from kofn.systems.structures.size import Allowance


def small_cuts(root: Gate, order: int, allowance: Allowance) -> list[Cut]:
    """Those of up to `order` subsystems."""
    return _Search(root, allowance).cuts(order)


class _Search:
    def __init__(self, root: Gate, allowance: Allowance) -> None:
        self._finder = PathFinder(root)
        self._allowance = allowance
        self._paths: list[PathSet] = []
        self._paths_through: dict[int, int] = defaultdict(int)
        """For each subsystem, a bit for each path that it is on."""
        self._cuts: dict[Cut, None] = {}

    def cuts(self, order: int) -> list[Cut]:
        for size in range(order + 1):
            self._complete((), size, set())
        return list(self._cuts)

    def _complete(self, chosen: Cut, missing: int, tried: set[int]) -> None:
        """Find the cuts made of `chosen` and `missing` more, none of them among `tried`."""
        self._allowance.spend(2 ** len(chosen))
        subsets = (some for size in range(len(chosen) + 1) for some in combinations(chosen, size))
        if any(subset in self._cuts for subset in subsets):
            return
        path = next(self._unmet(chosen), None)
        if path is None and (path := self._new_path(chosen, set())) is None:
            self._cuts[chosen] = None
        elif missing == 1:
            self._finish(chosen, set(path - tried))
        elif missing and self._disjoint_count(chosen, missing + 1) <= missing:
            fresh = sorted(path - tried)
            for leaf in fresh:
                self._complete(tuple(sorted((*chosen, leaf))), missing - 1, tried)
                tried.add(leaf)
            tried.difference_update(fresh)

    def _finish(self, chosen: Cut, candidates: set[int]) -> None:
        """The last member of a cut lies on every path that the others miss."""
        for path in self._unmet(chosen):
            candidates &= path
            if not candidates:
                return
        while len(candidates) > 1 and (other := self._new_path(chosen, candidates)) is not None:
            if candidates <= other:
                break
            candidates &= other
        for leaf in sorted(candidates):
            self._complete(tuple(sorted((*chosen, leaf))), 0, set())

    def _disjoint_count(self, chosen: Cut, enough: int) -> int:
        """How many paths that share nothing are found, each needing a member of its own."""
        used = set(chosen)
        for count in range(enough):
            self._allowance.spend(self._finder.width // 4)
            if not (path := self._finder.find(used)):
                return count
            used |= path
        return enough

    def _unmet(self, chosen: Cut) -> Iterator[PathSet]:
        """The newest first."""
        unmet = (1 << len(self._paths)) - 1
        for leaf in chosen:
            unmet &= ~self._paths_through[leaf]
        while unmet:
            newest = unmet.bit_length() - 1
            unmet ^= 1 << newest
            self._allowance.spend(1 + len(self._paths[newest]) // 200)
            yield self._paths[newest]

    def _new_path(self, failed: Cut, avoid: set[int]) -> PathSet | None:
        self._allowance.spend(1 + self._finder.width // 4)
        path = self._finder.find(set(failed), avoid)
        if path is not None:
            for leaf in path:
                self._paths_through[leaf] |= 1 << len(self._paths)
            self._paths.append(path)
        return path
