"""The state of the search: the best design so far, the cuts, and a trial flow for each failure."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from kofn.core.control import Control, OutOfTime
from kofn.link_capacity.cuts import Cuts, bottlenecks
from kofn.link_capacity.network import TOLERANCE, Topology
from kofn.link_capacity.rerouting import Flow, Rerouter
from kofn.numerics.arrays import Floats

PROVED_GAP = 1e-8

# No more of a whole unit than this is put down to rounding, however large the traffic.
_MOST_NOISE = 1e-4


class Sizing:
    """Capacities are always worked out from the flows, so they suffice whatever HiGHS answers."""

    def __init__(self, network: Topology, whole_units: bool, control: Control) -> None:
        """Starts from the cheapest paths. Raises `OutOfTime` if there is no time even for that."""
        self.network, self.whole_units = network, whole_units
        self.flows: list[Flow] = []
        for failed in range(network.link_count):
            control.check()
            self.flows.append(Flow.cheapest(network, failed))
        self.capacities = self._capacities_for(self.flows)
        self.bound = 0.0
        self.cuts = Cuts(network)
        self._trial = list(self.flows)
        self._rerouters = [Rerouter(network, *each) for each in enumerate(self.flows)]
        self._rng = np.random.default_rng(0)

    @property
    def cost(self) -> float:
        return float(self.network.costs @ self.capacities)

    @property
    def proved(self) -> bool:
        return self.cost - self.bound <= PROVED_GAP * self.cost

    def cut_by_bottlenecks(self, capacities: Floats, control: Control) -> bool:
        """Whether a quick hunt adds cuts that these capacities break."""
        known = len(self.cuts)
        for lengths in bottlenecks(self.network, capacities, self._rng):
            control.check()
            self.cuts.add_if_broken(lengths, None, capacities)
        return len(self.cuts) > known

    def cut_by_failure(self, failed: int, capacities: Floats, control: Control) -> bool:
        """Fits this failure's trial flow into the capacities, or adds a cut and returns True."""
        if self._trial[failed].fits(capacities):
            return False
        if (rerouted := self._rerouters[failed].reroute(capacities, control)) is None:
            return False
        self._trial[failed], prices = rerouted
        if self._trial[failed].fits(capacities):
            return False
        return self.cuts.add_if_broken(prices, failed, capacities)

    def keep_trial_if_cheaper(self) -> None:
        capacities = self._capacities_for(self._trial)
        if self.network.costs @ capacities < self.cost:
            self.capacities, self.flows = capacities, list(self._trial)

    def straighten(self, control: Control) -> Flow:
        """Takes needless detours out of the flows while time lasts. Returns the intact flow."""
        intact = self.flows[0]
        with suppress(OutOfTime):
            intact = self._straightened(None, intact, control)
            for failed, flow in enumerate(self.flows):
                control.report(failed / len(self.flows))
                self.flows[failed] = self._straightened(failed, flow, control)
        self.capacities = self._capacities_for([intact, *self.flows])
        return intact

    def _straightened(self, failed: int | None, flow: Flow, control: Control) -> Flow:
        room = np.maximum(self.capacities, flow.loads)
        rerouted = Rerouter(self.network, failed, flow, direct=True).reroute(room, control)
        if rerouted and (self._capacities_for(rerouted[:1]) <= room * (1 + 1e-11)).all():
            return rerouted[0]
        return flow

    def _capacities_for(self, flows: Sequence[Flow]) -> Floats:
        loads: Floats = np.max([flow.loads for flow in flows], axis=0)
        if not self.whole_units:
            return loads
        unit = self.network.unit
        whole = np.ceil(loads * unit - min(TOLERANCE * unit, _MOST_NOISE))
        return np.asarray(np.maximum(whole, loads > 0) / unit)
