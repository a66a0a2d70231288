"""The cheapest capacities that obey the cuts so far. Their cost bounds the true one from below."""

import math
import sys

import highspy
import numpy as np
from scipy.sparse import csr_array

from kofn.core.control import Control
from kofn.link_capacity.cuts import Cuts
from kofn.link_capacity.network import Topology
from kofn.numerics.arrays import Floats
from kofn.numerics.highs import add_rows, new_model, run

# Costs are scaled to make a known design cost this much. Lowering a vast one keeps bounds valid.
_KNOWN_COST = 1e5
_DEAREST = 1e12
_MOST_ROWS_PER_LINK = 4


class SolverFailed(Exception):
    """HiGHS gave no answer to a program that has one."""


class FractionalMaster:
    """A linear program that holds only those rows of the cuts that have lately mattered."""

    def __init__(self, network: Topology, cuts: Cuts, known_cost: float) -> None:
        self._cuts, self._scale = cuts, max(known_cost / _KNOWN_COST, sys.float_info.min)
        self._costs = np.minimum(network.costs, _DEAREST * self._scale) / self._scale
        # No link ever needs more than all the traffic, and a free one may as well have that.
        self._ample = float(network.traffic.sum())
        self.capacities = np.where(network.costs == 0, self._ample, 0.0)
        self._model = new_model(self._costs, self.capacities, np.full(network.link_count, np.inf))
        self._held: list[tuple[int, int]] = []
        self.bound, self._cuts_seen = 0.0, 0

    def update(self, control: Control) -> None:
        """Brings `capacities` and `bound` up to date with the cuts. Raises `OutOfTime`."""
        if self._cuts_seen == len(self._cuts):
            return
        while missing := sorted(set(self._cuts.broken(self.capacities)).difference(self._held)):
            cuts, failed = np.transpose(missing)
            rows = csr_array(self._cuts.rows(cuts, failed))
            add_rows(self._model, rows, self._cuts.rhs[cuts], np.full(len(cuts), np.inf))
            self._held += missing
            # It is quick, and stopping it would leave `capacities` behind the rows.
            if not run(self._model, Control()):
                raise SolverFailed
            solution = self._model.getSolution()
            self.capacities = np.maximum(solution.col_value, 0)
            prices = np.maximum(solution.row_dual, 0)
            # Rows go only after progress, so that the same ones cannot come and go for ever.
            if (bound := self._bound_from(prices)) > self.bound:
                self.bound = bound
                self._drop_slack_rows()
            control.check()
        self._cuts_seen = len(self._cuts)

    def _bound_from(self, prices: Floats) -> float:
        """Any prices give a bound, so this one does not rest on HiGHS's tolerances."""
        cuts, failed = np.transpose(self._held)
        overpaid = np.maximum(prices @ self._cuts.rows(cuts, failed) - self._costs, 0).sum()
        return float(prices @ self._cuts.rhs[cuts] - overpaid * self._ample) * self._scale

    def _drop_slack_rows(self) -> None:
        if len(self._held) > _MOST_ROWS_PER_LINK * len(self._costs):
            basic = highspy.HighsBasisStatus.kBasic
            slack = [status == basic for status in self._model.getBasis().row_status]
            self._model.deleteRows(sum(slack), np.flatnonzero(slack).astype(np.int32))
            self._held = [row for row, gone in zip(self._held, slack, strict=True) if not gone]


class WholeMaster:
    """An integer program, in the user's units, that holds the rows that `hold` has asked for."""

    def __init__(self, network: Topology, cuts: Cuts, known_cost: float) -> None:
        self._cuts, self._unit, links = cuts, network.unit, network.link_count
        # A power of two lets HiGHS see that whole costs make a whole total, and round its bound up.
        self._scale = 2.0 ** math.frexp(known_cost * self._unit / _KNOWN_COST)[1]
        costs = np.minimum(network.costs, _DEAREST * self._scale) / self._scale
        ample = np.full(links, math.ceil(network.traffic.sum() * self._unit), float)
        self._model = new_model(costs, np.where(network.costs == 0, ample, 0.0), ample)
        self._columns = np.arange(links, dtype=np.int32)
        whole = np.full(links, highspy.HighsVarType.kInteger, np.uint8)
        self._model.changeColsIntegrality(links, self._columns, whole)
        self._held: set[tuple[int, int]] = set()

    def hold(self, capacities: Floats) -> bool:
        """Takes in the rows that these capacities break, and says whether any was new."""
        if missing := sorted(set(self._cuts.broken(capacities)) - self._held):
            rows, rhs = self._cuts.whole_rows(*np.transpose(missing))
            add_rows(self._model, csr_array(rows), rhs, np.full(len(rhs), np.inf))
            self._held.update(missing)
        return bool(missing)

    def propose(self, best: Floats, control: Control) -> tuple[Floats, float, bool]:
        """Tries to beat `best`. At the deadline it gives what it has.

        That is: capacities in scaled traffic, a bound on Σ cost × capacity, and whether it had
        time to prove them its best.
        """
        self._model.setSolution(len(best), self._columns, best * self._unit)
        finished = run(self._model, control)
        solution, bound = self._model.getSolution(), self._model.getInfo().mip_dual_bound
        if not solution.value_valid:
            raise SolverFailed
        bound = bound * self._scale / self._unit if math.isfinite(bound) else 0.0
        return np.round(solution.col_value) / self._unit, bound, finished
