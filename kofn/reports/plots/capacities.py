"""A network with its link capacities, and how full each link is after each failure."""

from collections.abc import Sequence

import numpy as np

from kofn.link_capacity.result import LinkCapacityResult, Routing, SizedLink
from kofn.link_capacity.spec import CapacityLink, LinkCapacitySpec
from kofn.reports.pieces.summary import Drawing
from kofn.reports.pieces.wording import percent, rounded
from kofn.reports.plots.canvas import (
    BLUE,
    CHART_WIDTH,
    INK,
    MUTED,
    RED,
    WIDTH,
    as_svg,
    draw_lines,
    new_board,
    new_figure,
    plain_ticks,
    shorten,
)
from kofn.reports.plots.cells import BLUES, draw_cells, draw_key
from kofn.reports.plots.graph_layout import fits, lay_out_graph

_MARGIN = 44
_MOST_LINKS_ON_A_PHONE = 10
_MOST_LINKS_LABELLED = 70
_MOST_NODES_NAMED = 80
_MOST_LINKS_NAMED = 24
_MOST_LINKS_IN_GRID = 100
_LOAD_BANDS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.99, 1)


def link_name(links: Sequence[CapacityLink | SizedLink], at: int, room: int = 200) -> str:
    """Return its ends, and its place in the input, which tells apart links side by side."""
    return f"{at + 1}: {shorten(links[at].from_, room)}–{shorten(links[at].to, room)}"


def draw_capacities(problem: LinkCapacitySpec, result: LinkCapacityResult) -> Drawing:
    pairs = [(link.from_, link.to) for link in problem.links]
    if not fits(pairs):
        return Drawing((), "Left out: the network is too large to draw.")
    room = CHART_WIDTH if len(pairs) <= _MOST_LINKS_ON_A_PHONE else WIDTH
    graph = lay_out_graph(pairs, (room - 2 * _MARGIN, 560), longest_link=170)
    capacities = [link.capacity for link in result.links or ()]
    critical = {link.link for link in result.critical_links or ()}
    height = graph.height + _MARGIN
    with new_board((graph.width - room) / 2, -_MARGIN / 2, height, room) as (figure, axes):
        for at, route in enumerate(graph.routes):
            if at in critical:
                draw_lines(axes, [route], color=RED, linewidth=3)
            elif not capacities or not capacities[at]:
                draw_lines(axes, [route], color=MUTED, linewidth=1, ls=":" if capacities else "-")
            else:
                width = 1 + 5 * capacities[at] / max(capacities)
                draw_lines(axes, [route], color=BLUE, linewidth=width, alpha=0.75)
                if len(pairs) <= _MOST_LINKS_LABELLED:
                    backdrop = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
                    text, size = rounded(capacities[at]), 12 if len(pairs) <= 24 else 10
                    axes.text(
                        *route.label, text, size=size, ha="center", va="center", bbox=backdrop
                    )
        outline = {"boxstyle": "round,pad=0.4,rounding_size=0.5", "color": INK}
        for node, point in graph.nodes.items():
            if len(graph.nodes) <= _MOST_NODES_NAMED:
                name = shorten(node, 12)
                axes.text(*point, name, size=11, c="white", ha="center", va="center", bbox=outline)
            else:
                axes.plot(*point, "o", color=INK, markersize=4)
        svg = as_svg(figure)
    if capacities:
        return Drawing([svg], "A thicker link has more capacity; a dotted one needs none.")
    return Drawing([svg], "The loss of a red link cuts traffic off." if critical else "The links.")


def draw_loads(links: Sequence[SizedLink], routings: Sequence[Routing]) -> Drawing:
    if len(links) > _MOST_LINKS_IN_GRID:
        return Drawing((), f"Left out: there are more than {_MOST_LINKS_IN_GRID} links.")
    capacities = np.array([link.capacity or np.inf for link in links])
    used = np.array([routing.loads for routing in routings]) / capacities
    np.fill_diagonal(used, np.nan)
    places, shades = range(1, len(links) + 1), BLUES[:0:-1]
    width = CHART_WIDTH if len(links) <= _MOST_LINKS_ON_A_PHONE else WIDTH
    with new_figure(min(560, 150 + 24 * len(links)), width) as figure:
        axes = figure.add_subplot(xlabel="Link", ylabel="Failed link")
        draw_cells(axes, places, places, used.T, np.array(_LOAD_BANDS), shades)
        axes.plot(places, places, "x", color=RED, markersize=min(8, 240 / len(links)))
        axes.invert_yaxis()
        plain_ticks(axes.xaxis, whole=True, most=24)
        plain_ticks(axes.yaxis, whole=True, most=20)
        if len(links) <= _MOST_LINKS_NAMED:
            axes.set_yticks(places, [link_name(links, place - 1, 8) for place in places])
        draw_key(figure, "Capacity in use", [percent(edge) for edge in _LOAD_BANDS], shades)
        svg = as_svg(figure)
    return Drawing([svg], "Each row is one failure, marked ×, and the loads after it.")
