"""The view of a link-capacity problem."""

from collections.abc import Iterator, Sequence
from functools import partial

from kofn.analysis.account import Analysis
from kofn.link_capacity.problem import LinkCapacity
from kofn.link_capacity.result import LinkCapacityResult, SizedLink
from kofn.reports.pieces.common import amount_fact, search_proof
from kofn.reports.pieces.summary import Cell, Column, Fact, Plot, Summary, Table
from kofn.reports.pieces.wording import Exact, count, headed, percent, quantity, sentence
from kofn.reports.plots.capacities import draw_capacities, draw_loads, link_name

_MOST_ROUTES_LISTED = 150


def summarize(analysis: Analysis[LinkCapacity, LinkCapacityResult]) -> Summary:
    problem, result, unit = analysis.problem, analysis.result, analysis.cost_unit
    plots = [Plot("The network", partial(draw_capacities, problem, result))]
    if result.links and result.routing:
        plots.append(
            Plot("Loads after each failure", partial(draw_loads, result.links, result.routing))
        )
    bound = "" if result.bound is None else f"a cost below {quantity(result.bound, unit)}"
    rival = "survives every single failure at a lower cost"
    action, outcome = _decision(result, unit)
    links: list[list[Cell]] = [[link.from_, link.to, Exact(link.cost)] for link in problem.links]
    demands: list[list[Cell]] = [
        [demand.from_, demand.to, Exact(demand.traffic)] for demand in problem.demands
    ]
    return Summary(
        title="Link capacity",
        decision=action,
        outcome=outcome,
        proof=search_proof(result.status, result.ended_by, rival, bound, result.gap),
        facts=_facts(result, unit),
        design=_links_table(result, result.links, unit) if result.links else None,
        tables=list(_further_tables(problem, result)),
        plots=plots,
        settings=[Fact("Capacities", "whole numbers" if problem.whole_units else "any amount")],
        inputs=[
            Table("Links", ["From", "To", headed("Cost per unit of capacity", unit)], links),
            Table("Demands", ["From", "To", "Traffic"], demands),
        ],
        assumptions=[
            "One link fails at a time, and nodes never fail.",
            "Traffic is undirected. It may be split over paths, and after a failure all of it may "
            "be rerouted, not only what used the failed link.",
            "A link's cost is in proportion to its capacity, which both directions share.",
        ],
    )


def _decision(result: LinkCapacityResult, unit: str | None) -> tuple[str, str]:
    if not result.links or result.cost is None:
        return "No capacities are enough.", sentence(result.reason or "")
    used = count(sum(link.capacity > 0 for link in result.links), "link")
    price = quantity(result.cost, unit) if unit else f"cost {quantity(result.cost, None)}"
    outcome = "All traffic is then carried after any one link fails."
    if result.unprotected_cost:
        extra = percent(max(0, result.cost / result.unprotected_cost - 1), 2)
        outcome += f" That costs {extra} more than no protection."
    return f"Give {used} the capacities below, for {price}.", outcome


def _facts(result: LinkCapacityResult, unit: str | None) -> list[Fact]:
    if not result.links or result.cost is None:
        return []
    unprotected = None if result.unprotected_cost is None else Exact(result.unprotected_cost)
    return [
        amount_fact("Cost", Exact(result.cost), unit),
        amount_fact("Cost with no protection", unprotected, unit),
        Fact("Total capacity", Exact(sum(link.capacity for link in result.links))),
    ]


def _links_table(result: LinkCapacityResult, links: Sequence[SizedLink], unit: str | None) -> Table:
    assert result.intact_routing and result.routing and result.cost is not None
    intact = result.intact_routing.loads
    fullest = [
        max((routing.loads[at], failed) for failed, routing in enumerate(result.routing))
        for at in range(len(links))
    ]
    causes = [
        link_name(links, failed) if peak > usual else None
        for (peak, failed), usual in zip(fullest, intact, strict=True)
    ]
    columns = [
        Column("Link", range(1, len(links) + 1)),
        Column("From", [link.from_ for link in links], "All"),
        Column("To", [link.to for link in links]),
        Column("Capacity", [Exact(link.capacity) for link in links]),
        Column("Load when intact", list(map(Exact, intact))),
        Column("Fullest on losing", causes),
        Column(headed("Cost", unit), [Exact(link.cost) for link in links], Exact(result.cost)),
    ]
    return Table.of_columns(
        "Capacities", columns, "The result's JSON has the routing for each failure."
    )


def _further_tables(problem: LinkCapacity, result: LinkCapacityResult) -> Iterator[Table]:
    if critical := result.critical_links:
        yield Table(
            "Single points of failure",
            ["Link", "From", "To", "Traffic cut off"],
            [[one.link + 1, one.from_, one.to, Exact(one.traffic_cut)] for one in critical],
        )
    routes = [
        (failed, route)
        for failed, routing in enumerate(result.routing or ())
        for route in routing.routes or ()
    ]
    if 0 < len(routes) <= _MOST_ROUTES_LISTED:
        yield Table(
            "Routing after each failure",
            ["Failed link", "Path", "Traffic"],
            [
                [link_name(problem.links, failed), " – ".join(route.nodes), Exact(route.traffic)]
                for failed, route in routes
            ],
        )
