"""The view of a link-capacity problem."""

from collections.abc import Iterator
from functools import partial

from kofn.reports.pieces.common import amount_fact, cost_unit, given, search_proof
from kofn.reports.pieces.summary import Column, Fact, Json, Plot, Summary, Table
from kofn.reports.pieces.wording import count, headed, percent, quantity, sentence
from kofn.reports.plots.capacities import draw_capacities, draw_loads, link_name

_MOST_ROUTES_LISTED = 150


def summarize(problem: Json, result: Json) -> Summary:
    plots = [Plot("The network", partial(draw_capacities, problem, result))]
    if result["routing"]:
        plots.append(Plot("Loads after each failure", partial(draw_loads, result)))
    unit = cost_unit(problem)
    bound = "" if result["bound"] is None else f"a cost below {quantity(result['bound'], unit)}"
    whole = problem.get("whole_units", False)
    return Summary(
        title="Link capacity",
        answer=_answer(result, unit),
        proof=search_proof(result, "survives every single failure at a lower cost", bound),
        facts=_facts(result, unit),
        design=_links_table(result, unit) if result["links"] else None,
        tables=list(_further_tables(problem, result)),
        plots=plots,
        settings=[Fact("Capacities", "whole numbers" if whole else "any amount")],
        inputs=[
            _pairs_table(
                "Links", problem["links"], "cost", headed("Cost per unit of capacity", unit)
            ),
            _pairs_table("Demands", problem["demands"], "traffic", "Traffic"),
        ],
        assumptions=[
            "One link fails at a time, and nodes never fail.",
            "Traffic is undirected. It may be split over paths, and after a failure all of it may "
            "be rerouted, not only what used the failed link.",
            "A link's cost is in proportion to its capacity, which both directions share.",
        ],
    )


def _answer(result: Json, unit: str | None) -> str:
    if not result["links"]:
        return f"No capacities are enough. {sentence(result['reason'])}"
    found = "" if result["status"] == "optimal" else " found"
    answer = (
        f"The cheapest capacities{found} that carry all traffic after any one of the "
        f"{count(len(result['links']), 'link')} fails cost {quantity(result['cost'], unit)}"
    )
    if unprotected := result.get("unprotected_cost"):
        extra = percent(max(0, result["cost"] / unprotected - 1))
        answer += f", which is {extra} more than with no protection"
    return answer + "."


def _facts(result: Json, unit: str | None) -> list[Fact]:
    if not result["links"]:
        return []
    return [
        amount_fact("Cost", result["cost"], unit),
        amount_fact("Cost with no protection", result.get("unprotected_cost"), unit),
        Fact("Total capacity", sum(link["capacity"] for link in result["links"])),
    ]


def _links_table(result: Json, unit: str | None) -> Table:
    links = result["links"]
    intact = result["intact_routing"]["loads"]
    fullest = [
        max((routing["loads"][at], routing["failed_link"]) for routing in result["routing"])
        for at in range(len(links))
    ]
    causes = [
        link_name(links, failed) if peak > usual else None
        for (peak, failed), usual in zip(fullest, intact, strict=True)
    ]
    columns = [
        Column("Link", range(1, len(links) + 1)),
        Column("From", [link["from"] for link in links], "All"),
        Column("To", [link["to"] for link in links]),
        Column("Capacity", [link["capacity"] for link in links]),
        Column("Load when intact", intact),
        Column("Fullest on losing", causes),
        Column(headed("Cost", unit), [link["cost"] for link in links], result["cost"]),
    ]
    return Table.of_columns(
        "Capacities", columns, "The result's JSON has the routing for each failure."
    )


def _further_tables(problem: Json, result: Json) -> Iterator[Table]:
    if critical := result.get("critical_links"):
        yield Table(
            "Single points of failure",
            ["Link", "From", "To", "Traffic cut off"],
            [[one["link"] + 1, one["from"], one["to"], one["traffic_cut"]] for one in critical],
        )
    routes = [
        (routing["failed_link"], route)
        for routing in result["routing"] or ()
        for route in routing.get("routes", ())
    ]
    if 0 < len(routes) <= _MOST_ROUTES_LISTED:
        yield Table(
            "Routing after each failure",
            ["Failed link", "Path", "Traffic"],
            [
                [link_name(problem["links"], failed), " – ".join(route["nodes"]), route["traffic"]]
                for failed, route in routes
            ],
        )


def _pairs_table(title: str, pairs: list[Json], field: str, heading: str) -> Table:
    rows = [[pair["from"], pair["to"], given(pair.get(field, 1))] for pair in pairs]
    return Table(title, ["From", "To", heading], rows)
