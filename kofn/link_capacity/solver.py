"""From a link-capacity problem to its result."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from kofn.core.control import Control
from kofn.core.faults import show
from kofn.link_capacity.benders import search
from kofn.link_capacity.network import Topology
from kofn.link_capacity.rerouting import Flow
from kofn.link_capacity.result import CriticalLink, LinkCapacityResult, Route, Routing, SizedLink
from kofn.link_capacity.sizing import Sizing
from kofn.link_capacity.spec import LinkCapacitySpec

# Routes are listed up to this many hops in all, which is about 6 MB of JSON.
MOST_HOPS = 250_000
# The rest of the time is kept for tidying the routes.
_SEARCH_SHARE = 0.9


def solve(problem: LinkCapacitySpec, control: Control) -> LinkCapacityResult:
    network = Topology(problem)
    if infeasible := _single_points_of_failure(problem, network, control):
        return infeasible
    sizing = Sizing(network, problem.whole_units, control)
    search(sizing, control.phase(0, 0.85, _SEARCH_SHARE * control.remaining_seconds))
    ended_by = None if sizing.proved else control.ended_by()
    intact = sizing.straighten(control.phase(0.85, 1))

    capacities = (sizing.capacities * network.unit).tolist()
    if not problem.whole_units:
        capacities = [_tidy(capacity) for capacity in capacities]
    links = [
        SizedLink(from_=link.from_, to=link.to, capacity=capacity, cost=capacity * link.cost)
        for link, capacity in zip(problem.links, capacities, strict=True)
    ]
    cost = math.fsum(link.cost for link in links)
    bound = cost if sizing.proved else sizing.bound * network.unit
    listed = sum(flow.paths.nnz for flow in sizing.flows) <= MOST_HOPS
    unprotected = network.traffic_distance(network.distances(network.costs, None))
    return LinkCapacityResult(
        status="optimal" if sizing.proved else "feasible",
        ended_by=ended_by,
        cost=cost,
        bound=bound,
        gap=(cost - bound) / cost if cost else 0.0,
        links=links,
        routing=[_routing(network, links, *each, listed) for each in enumerate(sizing.flows)],
        intact_routing=_routing(network, links, None, intact, listed),
        unprotected_cost=unprotected * network.unit,
        warnings=list(_warnings(network, sizing.proved, listed)),
    )


def _single_points_of_failure(
    problem: LinkCapacitySpec, network: Topology, control: Control
) -> LinkCapacityResult | None:
    """The result that says why no capacities are enough, if so."""
    always = network.stranded(None)
    critical = []
    for index, link in enumerate(problem.links):
        control.check()
        if len(cut := np.setdiff1d(network.stranded(index), always)):
            traffic = float(network.traffic[cut].sum()) * network.unit
            critical.append(
                CriticalLink(link=index, from_=link.from_, to=link.to, traffic_cut=traffic)
            )
    if len(always):
        reason = f"No path joins {_pair(network, always[0])}, even with every link working."
    elif critical:
        first, others = critical[0], len(critical) - 1
        reason = (
            f"If the link from {show(first.from_)} to {show(first.to)} fails, no path joins "
            f"{_pair(network, network.stranded(first.link)[0])}; add a link that bypasses it."
        )
        reason += f" critical_links lists {others} more like it." if others else ""
    else:
        return None
    return LinkCapacityResult(
        status="infeasible",
        cost=None,
        bound=None,
        gap=None,
        links=None,
        routing=None,
        reason=reason,
        critical_links=critical,
    )


def _pair(network: Topology, demand: int) -> str:
    ends = network.origins[demand], network.destinations[demand]
    return " and ".join(show(network.names[node]) for node in ends)


def _routing(
    network: Topology, links: list[SizedLink], failed: int | None, flow: Flow, listed: bool
) -> Routing:
    loads = (flow.loads * network.unit).tolist()
    return Routing(
        failed_link=failed,
        loads=[min(_tidy(load), link.capacity) for load, link in zip(loads, links, strict=True)],
        routes=list(_routes(network, flow)) if listed else None,
    )


def _routes(network: Topology, flow: Flow) -> Iterator[Route]:
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    starts, marked = flow.paths.indptr.tolist(), flow.paths.indices.tolist()
    for path in flow.demands.argsort(kind="stable").tolist():
        origin = network.origins.item(flow.demands[path])
        used = marked[starts[path] : starts[path + 1]]
        nodes, links = _walk(origin, {link: ends[link] for link in used})
        traffic = _tidy(flow.traffic.item(path) * network.unit)
        yield Route(nodes=[network.names[node] for node in nodes], links=links, traffic=traffic)


def _walk(origin: int, ends: dict[int, tuple[int, int]]) -> tuple[list[int], list[int]]:
    """A path's nodes and links in order, from the ends of each of its links."""
    exits = defaultdict(list)
    for link, (tail, head) in ends.items():
        exits[tail].append((link, head))
        exits[head].append((link, tail))
    nodes, links = [origin], []
    for _ in ends:
        link, following = exits[nodes[-1]].pop()
        exits[following].remove((link, nodes[-1]))
        nodes.append(following)
        links.append(link)
    return nodes, links


def _tidy(value: float) -> float:
    """Without the last digits, which are the noise of the simplex method."""
    return float(f"{value:.12g}")


def _warnings(network: Topology, proved: bool, listed: bool) -> Iterator[str]:
    if not len(network.traffic):
        yield "No demand has any traffic, so no capacity is needed."
    if not proved:
        yield "The search ended without a proof. These capacities suffice, but may not be cheapest."
    if not listed:
        yield f"The routing gives loads only, as its routes have over {MOST_HOPS:,} hops in all."
