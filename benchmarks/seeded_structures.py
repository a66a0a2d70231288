"""Seeded networks and allocation problems for the benchmarks of structures."""

import random
from collections.abc import Sequence
from itertools import product

from kofn.allocation.problem import Allocation
from kofn.systems.spec.structure import AtLeast, Link, Network, Series, Structure
from kofn.systems.spec.subsystem import Subsystem, Unit

# Nodes 0 and 3 are the ends, and the third link is the one across the middle.
BRIDGE = ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3))


def network(ends: Sequence[tuple[int, int]], first_number: int = 0) -> Network:
    """From node 0 to the highest, with subsystems S0, S1 and so on."""
    links = [
        Link(from_=f"N{tail}", to=f"N{head}", subsystem=f"S{number}")
        for number, (tail, head) in enumerate(ends, first_number)
    ]
    return Network(links=links, terminals=["N0", f"N{max(map(max, ends))}"])


def grid_ends(rows: int, columns: int) -> list[tuple[int, int]]:
    """The links of a grid, shuffled."""
    ends = []
    for row, column in product(range(rows), range(columns)):
        node = row * columns + column
        ends += [(node, node + 1)] * (column + 1 < columns)
        ends += [(node, node + columns)] * (row + 1 < rows)
    random.Random(0).shuffle(ends)
    return ends


def chained_bridges(count: int) -> Network:
    """Written as one network."""
    return network([(3 * at + tail, 3 * at + head) for at in range(count) for tail, head in BRIDGE])


def series_with_bridges(subsystems: int, bridges: int) -> Series:
    meshes = [network(BRIDGE, 5 * number) for number in range(bridges)]
    return Series([*meshes, *(f"S{number}" for number in range(5 * bridges, subsystems))])


def nested_votes(count: int) -> Structure:
    """Series and votes in turn. A vote survives the loss of one part."""

    def over(numbers: range, in_series: bool) -> Structure:
        if len(numbers) == 1:
            return f"S{numbers[0]}"
        ways = min(len(numbers), 5 if in_series else 2 + numbers[0] % 2)
        parts = [over(numbers[first::ways], not in_series) for first in range(ways)]
        return Series(parts) if in_series else AtLeast(ways - 1, parts)

    return over(range(count), True)


def one_budget(
    structure: Structure | None, count: int, units_each: float, max_units: int | None = None
) -> Allocation:
    """One kind of unit per subsystem, and a budget for about `units_each` of each."""
    rng = random.Random(count)
    subsystems = [
        Subsystem(
            name=f"S{number}",
            reliability=round(rng.uniform(0.65, 0.95), 3),
            resources={"cost": round(rng.uniform(1, 10), 2)},
            max_units=max_units,
        )
        for number in range(count)
    ]
    budget = round(units_each * sum(each.resources["cost"] for each in subsystems), 2)
    return Allocation(
        subsystems=subsystems, structure=structure, maximize="reliability", budgets={"cost": budget}
    )


def two_budgets(structure: Structure, count: int, choices: int, seed: int) -> Allocation:
    """Choices that may be mixed, no `max_units`, and budgets for about 1.6 units each."""
    rng = random.Random(seed)

    def unit(number: int) -> Unit:
        resources = {name: round(rng.uniform(1, 5), 2) for name in ("cost", "weight")}
        return Unit(name=f"T{number}", reliability=rng.randint(60, 85) / 100, resources=resources)

    subsystems = [
        Subsystem(name=f"S{number}", mixing=True, choices=[unit(each) for each in range(choices)])
        for number in range(count)
    ]
    budgets = dict.fromkeys(("cost", "weight"), 4.8 * count)
    return Allocation(
        subsystems=subsystems, structure=structure, maximize="reliability", budgets=budgets
    )
