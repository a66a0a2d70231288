"""The subproblem of one failure: a multicommodity flow, by column generation over paths.

Under the links' dual prices, only a shortest path can improve the flow. When none does, it is best.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from kofn.core.control import Control
from kofn.link_capacity.network import TOLERANCE, Topology
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.highs import add_rows, new_model, run

# Added to every link's length, so that among free paths the one with the fewest links is found.
_HOP = 1e-13
_SMALLEST_SHARE = 1e-11
_PRIMAL_SIMPLEX, _DEVEX_PRICING = 4, 1


class Flow(NamedTuple):
    """Paths that between them carry every demand in full."""

    paths: sparse.csr_array
    """A row for each path, which marks its links."""
    demands: Ints
    traffic: Floats
    loads: Floats
    """For each link."""

    @classmethod
    def along(
        cls, network: Topology, paths: sparse.csr_array, demands: Ints, shares: Floats
    ) -> "Flow":
        """The sums are made here, so a flow is sound however inexact the shares are."""
        used = np.flatnonzero(shares > _SMALLEST_SHARE)
        paths, demands, shares = paths[used], demands[used], shares[used]
        traffic = network.traffic[demands] * (shares / np.bincount(demands, shares)[demands])
        return cls(paths, demands, traffic, traffic @ paths)

    @classmethod
    def cheapest(cls, network: Topology, failed: int | None) -> "Flow":
        paths = network.shortest_paths(network.costs, failed)
        return cls(paths, np.arange(len(network.traffic)), network.traffic, network.traffic @ paths)

    def fits(self, capacities: Floats) -> bool:
        return bool((self.loads <= capacities + TOLERANCE).all())


class Rerouter:
    """The linear program for one failure. It keeps its paths and its basis between solves.

    Each demand is shared among its known paths, and every link may exceed its capacity by the same
    overload, which is minimised. With `direct`, none is allowed and the sum of loads is minimised.
    The links' prices then serve as lengths, and any shorter path joins the known ones.
    """

    def __init__(
        self, network: Topology, failed: int | None, start: Flow, *, direct: bool = False
    ) -> None:
        self._network, self._failed, self._direct = network, failed, direct
        self._paths, self._demands = start.paths, start.demands
        self._basis: highspy.HighsBasis | None = None

    def reroute(self, capacities: Floats, control: Control) -> tuple[Flow, Floats] | None:
        """A flow, and prices that show why if it does not fit; None if HiGHS fails.

        Raises `OutOfTime`.
        """
        network, model = self._network, self._model(capacities)
        first = True
        while run(model, control):
            control.check()
            solution, self._basis = model.getSolution(), model.getBasis()
            prices, worths = np.split(np.array(solution.row_dual), [network.link_count])
            prices = np.maximum(-prices, 0)
            least = model.getObjectiveValue()
            stalled = not first and model.getInfo().simplex_iteration_count == 0
            if stalled or least < TOLERANCE / 2:
                break
            lengths = prices + self._direct
            paths = network.shortest_paths(lengths + _HOP, self._failed)
            spent = network.traffic * (paths @ lengths)
            better = np.flatnonzero(spent < worths - TOLERANCE / 10)
            # Once half of the overload is proved unavoidable, the prices make a good enough cut.
            proved = not self._direct and spent.sum() - prices @ capacities > least / 2
            if proved or not len(better):
                break
            self._add_paths(model, paths[better], better)
            self._paths = sparse.vstack([self._paths, paths[better]], "csr")
            self._demands = np.append(self._demands, better)
            model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            first = False
        else:
            self._basis = None
            control.check()
            return None
        shares = np.array(solution.col_value[1:])
        return Flow.along(network, self._paths, self._demands, shares), prices

    def _model(self, capacities: Floats) -> highspy.Highs:
        """Built afresh each time, as a live model for every failure would take far more memory."""
        links, demands = len(capacities), len(self._network.traffic)
        model = new_model(np.ones(1), np.zeros(1), np.array([0 if self._direct else np.inf], float))
        model.setOptionValue("presolve", "off")
        model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)
        overload = sparse.csr_array(np.append(-np.ones(links), np.zeros(demands))[:, None])
        lower = np.append(np.full(links, -np.inf), np.ones(demands))
        add_rows(model, overload, lower, np.append(capacities, np.ones(demands)))
        self._add_paths(model, self._paths, self._demands)
        if self._basis is not None:
            model.setBasis(self._basis)
        return model

    def _add_paths(self, model: highspy.Highs, paths: sparse.csr_array, demands: Ints) -> None:
        """A column holds its demand's traffic in the rows of its links, and 1 in the demand's."""
        count, hops, ends = len(demands), np.diff(paths.indptr), paths.indptr[1:]
        traffic = self._network.traffic[demands]
        rows = np.insert(paths.indices, ends, self._network.link_count + demands)
        values = np.insert(np.repeat(traffic, hops), ends, 1)
        starts = paths.indptr[:-1] + np.arange(count)
        costs, unbounded = self._direct * traffic * hops, np.full(count, np.inf)
        model.addCols(count, costs, np.zeros(count), unbounded, len(rows), starts, rows, values)
