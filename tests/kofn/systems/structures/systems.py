"""Random systems, and what they do by definition: one state of the subsystems at a time."""

import itertools
import random

import numpy as np

from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Link,
    Mode,
    Modes,
    Network,
    Parallel,
    Series,
)
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import System


def names(count):
    return [f"S{number}" for number in range(count)]


def system_of(count, **form):
    return System(subsystems=[Subsystem(name=name) for name in names(count)], **form)


def works(structure, up):
    """Whether a structure works when the subsystems named in `up` do."""
    match structure:
        case str():
            return structure in up
        case Series(parts):
            return all(works(part, up) for part in parts)
        case Parallel(parts):
            return any(works(part, up) for part in parts)
        case AtLeast(needed, parts):
            return sum(works(part, up) for part in parts) >= needed
    dead = {node for node, subsystem in structure.nodes.items() if subsystem not in up}
    arcs = [(link.from_, link.to) for link in structure.links if link.subsystem in up]
    arcs += [
        (link.to, link.from_)
        for link in structure.links
        if link.subsystem in up and not link.directed
    ]
    supplied = {structure.terminals[0]} - dead
    while more := {head for tail, head in arcs if tail in supplied} - dead - supplied:
        supplied |= more
    return supplied.issuperset(structure.terminals)


def delivered(system, up, mean_performance=False):
    """The level of performance, or else 1 if the system works and 0 if not."""
    form = system.performance
    if form is None:
        return float(works(system.structure, up))
    if isinstance(form, Branching):
        level = form.levels[sum(not works(output, up) for output in form.outputs)]
    else:
        level = max((mode.level for mode in form.modes if works(mode.structure, up)), default=0)
    return float(level if mean_performance else level >= form.required_level)


def truth_table(system, mean_performance=False):
    """One axis per subsystem, on which 0 is failed and 1 is working."""
    every = [subsystem.name for subsystem in system.subsystems]
    states = itertools.product((False, True), repeat=len(every))
    table = [
        delivered(system, set(itertools.compress(every, on)), mean_performance) for on in states
    ]
    return np.reshape(table, (2,) * len(every))


def mean_of(table, chances_up, chances_down):
    """The mean of a truth table at each point (column) of the chances."""
    mean = table[..., None] * np.ones(chances_up.shape[1])
    for up, down in zip(chances_up, chances_down, strict=True):
        mean = mean[0] * down + mean[1] * up
    return mean


def random_network(rng, pick, node_count=None):
    """A network whose terminals are joined. `pick` gives each next subsystem."""
    nodes = [f"N{number}" for number in range(node_count or rng.randint(2, 6))]
    one_way = rng.choice([0, 0, 0.5, 1])
    ends = [(rng.choice(nodes[:place]), nodes[place]) for place in range(1, len(nodes))]
    ends += [rng.sample(nodes, 2) for _ in range(rng.randint(1, len(nodes) + 2))]
    rng.shuffle(ends)
    return Network(
        links=[
            Link(from_=tail, to=head, subsystem=pick(), directed=rng.random() < one_way)
            for tail, head in ends
        ],
        terminals=[
            nodes[0],
            *rng.sample(nodes[1:], rng.choice([1, rng.randint(1, len(nodes) - 1)])),
        ],
        nodes={node: pick() for node in rng.sample(nodes, rng.choice([0, 0, 1, 2]))},
    )


def random_structure(rng, pick, depth):
    if depth == 0 or rng.random() < 0.15:
        return pick()
    if rng.random() < 0.2:
        return random_network(rng, pick)
    parts = [random_structure(rng, pick, depth - 1) for _ in range(rng.randint(2, 4))]
    return rng.choice([Series(parts), Parallel(parts), AtLeast(rng.randint(1, len(parts)), parts)])


def random_form(rng, count):
    """The `structure` or `performance` of a system of `count` subsystems, often shared."""
    unused = rng.sample(names(count), count)

    def pick():
        return unused.pop() if unused and rng.random() < 0.9 else rng.choice(names(count))

    def level():
        return rng.choice([0, 1, 2, 2, 3, 5, 8])

    kind = rng.choice(["blocks", "blocks", "network", "network", "outputs", "modes"])
    if kind == "blocks":
        return {"structure": random_structure(rng, pick, rng.randint(2, 3))}
    if kind == "network":
        return {"structure": random_network(rng, pick, rng.randint(4, 6))}
    parts = [random_structure(rng, pick, rng.randint(1, 2)) for _ in range(rng.randint(1, 4))]
    if kind == "modes":
        modes = [Mode(structure=part, level=level()) for part in parts]
        return {"performance": Modes(modes=modes, required_level=level())}
    levels = sorted((level() for _ in range(len(parts) + 1)), reverse=True)
    return {"performance": Branching(outputs=parts, levels=levels, required_level=level())}


def random_system(seed, most=10):
    rng = random.Random(seed)
    count = rng.randint(3, most)
    return system_of(count, **random_form(rng, count))


def grid(rows, columns, *, directed=False, all_terminals=False):
    """Corner to corner, with the links shuffled."""
    ends = [
        ((row, column), (row, column + 1)) for row in range(rows) for column in range(columns - 1)
    ]
    ends += [
        ((row, column), (row + 1, column)) for row in range(rows - 1) for column in range(columns)
    ]
    random.Random(0).shuffle(ends)
    links = [
        Link(from_=str(tail), to=str(head), subsystem=name, directed=directed)
        for name, (tail, head) in zip(names(len(ends)), ends, strict=True)
    ]
    nodes = [str(node) for node in itertools.product(range(rows), range(columns))]
    terminals = nodes if all_terminals else [nodes[0], nodes[-1]]
    return system_of(len(links), structure=Network(links=links, terminals=terminals))


def chained_bridges(count):
    """As one network."""
    ends = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    links = [
        Link(from_=f"N{3 * at + tail}", to=f"N{3 * at + head}", subsystem=f"S{5 * at + link}")
        for at in range(count)
        for link, (tail, head) in enumerate(ends)
    ]
    return system_of(5 * count, structure=Network(links=links, terminals=["N0", f"N{3 * count}"]))


def tree(hubs, leaves):
    """A root, its hubs, and an output for each of their leaves."""
    count = hubs * leaves
    outputs = [Series(["S0", f"S{1 + at // leaves}", f"S{1 + hubs + at}"]) for at in range(count)]
    levels = [(count - lost) ** 2 for lost in range(count + 1)]
    form = Branching(outputs=outputs, levels=levels, required_level=levels[count // 2])
    return system_of(1 + hubs + count, performance=form)


def cuts_by_enumeration(system, order):
    table = truth_table(system)
    count = len(system.subsystems)

    def fails(failed):
        return not table[tuple(int(number not in failed) for number in range(count))]

    return [
        cut
        for size in range(order + 1)
        for cut in itertools.combinations(range(count), size)
        if fails(cut) and not any(fails(set(cut) - {member}) for member in cut)
    ]
