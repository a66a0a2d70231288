"""Solves runs, and keeps of them what the result needs."""

import hashlib
import operator
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kofn.core.control import Control
from kofn.numerics.arrays import Bools, Floats, Ints
from kofn.sensitivity.inner.interface import Design, InnerProblem, Pick, RunFigures
from kofn.sensitivity.inputs.draws import Draws
from kofn.sensitivity.runs.storage import as_design, as_pick, pack, unpack

NO_DESIGN = 0

_MOST_LISTED_GROUPS = 3000


class Runs(NamedTuple):
    """Each array has a row for each finished run."""

    numbers: Ints
    optimum: Ints
    """The fingerprint of the run's best design, which is the nominal one wherever that ties."""
    change: Ints
    """How far that is from the nominal design."""
    proved: Bools
    figures: Floats
    nominal_figures: Floats
    nominal_feasible: Bools
    clipped: Ints


def fingerprint(design: Design | None) -> int:
    """Stands for a design in 63 bits, however many subsystems it has."""
    if design is None:
        return NO_DESIGN
    numbers = np.array(
        [number for counts, variant in design for number in (variant, *counts)], "<i4"
    )
    return int.from_bytes(hashlib.blake2b(numbers.tobytes(), digest_size=8).digest()) >> 1 | 1


def distance(design: Design | None, nominal: Design | None) -> int:
    """The units added and removed, and at least 1 for each group that differs.

    With no nominal design, all that can change is whether there is a design.
    """
    if nominal is None:
        return int(design is not None)
    if design is None:
        return sum(sum(pick.counts) for pick in nominal)
    return sum(
        max(1, sum(map(abs, map(operator.sub, pick.counts, given.counts))))
        for pick, given in zip(design, nominal, strict=True)
        if pick != given
    )


def most_listed(inner: InnerProblem) -> int:
    """How many rival designs a result lists."""
    size = sum(1 + len(group.choices or ()) // 10 for group in inner.groups)
    return min(1000, max(10, _MOST_LISTED_GROUPS // size))


@dataclass(frozen=True)
class RunSolver:
    """Solves a study's runs, a block at a time, and sets the nominal design against each."""

    inner: InnerProblem
    draws: Draws
    nominal: Design | None
    run_count: int
    block_size: int

    def block_of(self, run: int) -> range:
        """Runs are always solved in the same company, so that they round the same way."""
        first = run - run % self.block_size
        return range(first, min(first + self.block_size, self.run_count))

    def solve(
        self, block: range, control: Control, most_seconds: float
    ) -> tuple[Runs, list[Design | None]]:
        """Searches for at most `most_seconds` a run. Raises `OutOfTime` if `control` runs out."""
        factors = self.draws.factors(block)
        search = control.without_progress(seconds=most_seconds * len(block))
        designs, figures, proved = self.inner.solve(factors, self.nominal, search)
        if not proved.all():
            control.check()
        nominal_figures, feasible = self._assess_nominal(designs, figures, factors, control)
        stays = feasible & ~self.inner.is_beaten(nominal_figures, figures)
        figures[stays] = nominal_figures[stays]
        designs = [self.nominal if kept else one for kept, one in zip(stays, designs, strict=True)]
        marks = {one: (fingerprint(one), distance(one, self.nominal)) for one in set(designs)}
        optimum, change = np.array([marks[design] for design in designs]).T
        runs = Runs(
            numbers=np.arange(block.start, block.stop),
            optimum=optimum,
            change=change,
            proved=proved,
            figures=figures,
            nominal_figures=nominal_figures,
            nominal_feasible=feasible,
            clipped=self.inner.scaling.scale(factors).clipped,
        )
        return runs, designs

    def _assess_nominal(
        self, optima: list[Design | None], figures: Floats, factors: Floats, control: Control
    ) -> RunFigures:
        """Where the nominal design is a run's optimum, the solver's own figures stand."""
        if self.nominal is None:
            return RunFigures(np.full_like(figures, np.nan), np.zeros(len(optima), dtype=bool))
        is_optimum = np.array([design == self.nominal for design in optima])
        if is_optimum.all():
            return RunFigures(figures, is_optimum)
        own_figures, feasible = self.inner.assess(self.nominal, factors, control)
        return RunFigures(
            np.where(is_optimum[:, None], figures, own_figures), feasible | is_optimum
        )


class FinishedRuns:
    """Finished runs. Its size goes by the runs plus the subsystems, never by their product."""

    def __init__(self, runner: RunSolver) -> None:
        self._nominal = runner.nominal
        self._most_designs = most_listed(runner.inner)
        _, figures, flags = runner.inner.no_optima(0)
        whole = np.zeros(0, dtype=np.int64)
        self._pieces = [Runs(whole, whole, whole, flags, figures, figures, flags, whole)]
        self.departures: Counter[tuple[int, Pick]] = Counter()
        """How often each group is built in each way other than the nominal one."""
        self.designs: dict[int, Design] = {}
        """Some of the optima, by fingerprint. Any other can be had by solving its run again."""

    @property
    def runs(self) -> Runs:
        return Runs(*map(np.concatenate, zip(*self._pieces, strict=True)))

    def add(self, runs: Runs, designs: Iterable[Design | None]) -> None:
        self._pieces.append(runs)
        for design, count in Counter(filter(None, designs)).items():
            for group, pick in enumerate(design):
                if self._nominal is None or pick != self._nominal[group]:
                    self.departures[group, pick] += count
            if len(self.designs) < self._most_designs:
                self.designs[fingerprint(design)] = design

    def to_bytes(self) -> bytes:
        """Empty if there are no runs."""
        runs = self.runs
        if not len(runs.numbers):
            return b""
        return pack(
            **runs._asdict(),
            departures=list(self.departures.items()),
            fingerprints=list(self.designs),
            designs=list(self.designs.values()),
        )

    def add_bytes(self, part: bytes) -> None:
        """Takes in a part's runs. Its designs are left for `designs_in` to pick from."""
        *columns, departures = unpack(part, *Runs._fields, "departures")
        self._pieces.append(Runs(*columns))
        for (group, pick), count in departures:
            self.departures[group, as_pick(pick)] += count


def designs_in(parts: Iterable[bytes], wanted: Iterable[int]) -> dict[int, Design]:
    """Those of the wanted designs that the parts kept, by fingerprint."""
    missing = set(wanted)
    found = {}
    for part in parts:
        if missing and missing.intersection(*unpack(part, "fingerprints")):
            for key, stored in zip(*unpack(part, "fingerprints", "designs"), strict=True):
                if key in missing:
                    found[key] = as_design(stored)
            missing -= found.keys()
    return found
