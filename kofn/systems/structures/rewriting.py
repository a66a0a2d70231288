"""Rewrites that bring out the independent pieces hidden in a formula with shared subsystems."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence

from kofn.systems.structures.formulas import (
    ALWAYS,
    NEVER,
    Formula,
    Gate,
    Graph,
    Negation,
    Vote,
    all_of,
    any_of,
    at_least,
    gates_in,
    negated,
    support_of,
)
from kofn.systems.structures.networks.paths import leaders

_MOST_PARTS_COMPARED = 40


def independent_groups(parts: Sequence[Formula]) -> list[list[Formula]]:
    """The parts in as many groups as possible such that no two groups share a subsystem."""
    first_user: dict[int, int] = {}
    sharing = set()
    for position, part in enumerate(parts):
        for leaf in support_of(part):
            if (other := first_user.setdefault(leaf, position)) != position:
                sharing.add((position, other, False))
    leader = leaders(sharing)
    groups: dict[int, list[Formula]] = defaultdict(list)
    for position, part in enumerate(parts):
        groups[leader.get(position, position)].append(part)
    return list(groups.values())


def factored(root: Gate) -> Formula:
    """The formula with the subsystems that fail it alone, or that carry it alone, in front.

    Two trains on one supply, `(s and a) or (s and b)`, become `s and (a or b)`.
    """
    if vital := _deciding_leaves(root, lambda vote: vote.fatal):
        return all_of([*vital, replaced(root, dict.fromkeys(vital, ALWAYS), votes_only=True)])
    if enough := _deciding_leaves(root, lambda vote: vote.needed):
        return any_of([*enough, replaced(root, dict.fromkeys(enough, NEVER), votes_only=True)])
    return root


def _deciding_leaves(root: Gate, quorum: Callable[[Vote], int]) -> list[int]:
    deciding: dict[Gate, list[int]] = {}
    for gate in gates_in(root):
        deciding[gate] = []
        if isinstance(gate.rule, Vote):
            votes = Counter(
                leaf
                for part in gate.parts
                for leaf in (deciding[part] if isinstance(part, Gate) else (part,))
            )
            needed = quorum(gate.rule)
            deciding[gate] = [leaf for leaf, count in votes.items() if count >= needed]
    return deciding[root]


def replaced(root: Gate, changes: Mapping[Formula, Formula], votes_only: bool = False) -> Formula:
    """The formula with each key of `changes` replaced by its value."""
    done = dict(changes)

    def rewrite(formula: Formula) -> Formula:
        if formula in done or isinstance(formula, int):
            return done.get(formula, formula)
        if isinstance(formula.rule, Vote):
            done[formula] = at_least(formula.rule.needed, [*map(rewrite, formula.parts)])
        elif formula.rule is Negation.NOT:
            done[formula] = negated(rewrite(formula.parts[0]))
        elif not votes_only:
            done[formula] = Gate(formula.rule, tuple(map(rewrite, formula.parts)))
        return done.get(formula, formula)

    return rewrite(root)


def enclosed_gates(root: Gate) -> list[Gate]:
    """The outermost gates below the root whose subsystems appear nowhere but in them.

    This is Dutuit and Rauzy's test for a module: in a depth-first walk, all visits to what lies
    below such a gate fall within its first visit.
    """
    first: dict[Formula, int] = {}
    last: dict[Formula, int] = {}
    left: dict[Gate, int] = {}
    clock = 0

    def walk(formula: Formula) -> None:
        nonlocal clock
        last[formula] = clock = clock + 1
        if first.setdefault(formula, clock) == clock and isinstance(formula, Gate):
            for part in formula.parts:
                walk(part)
            left[formula] = clock

    walk(root)
    enclosed = set()
    for gate, leaving in left.items():
        if gate.parts:
            earliest = min(first[part] for part in gate.parts)
            latest = max(last[part] for part in gate.parts)
            if first[gate] < earliest and latest <= leaving:
                enclosed.add(gate)
            first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    enclosed.discard(root)
    outer: set[Formula] = {root}
    for gate in reversed(left):
        if gate in outer and gate not in enclosed:
            outer.update(gate.parts)
    return [gate for gate in left if gate in outer and gate in enclosed]


def companions(root: Gate) -> list[Gate]:
    """Sets of subsystems that only ever appear together in series, or together in parallel."""
    together: dict[tuple[Gate, ...], list[int]] = defaultdict(list)
    for part, gates in _users(root).items():
        if isinstance(part, int):
            together[tuple(gates)].append(part)
    bundles = []
    for shared_by, leaves in together.items():
        if len(leaves) == 1:
            continue
        if all(gate.is_series for gate in shared_by):
            bundles.append(Gate(Vote(len(leaves), len(leaves)), tuple(leaves)))
        elif all(gate.is_parallel for gate in shared_by):
            bundles.append(Gate(Vote(1, len(leaves)), tuple(leaves)))
    return bundles


def interchangeable_leaves(root: Gate) -> list[list[int]]:
    """Sets of subsystems that can be swapped without changing the formula.

    They are used by the same gates; or each is used once, beside the same other parts, by gates
    that are themselves used alike, as are the outputs on one hub of a tree.
    """
    users = _users(root)
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for leaf, gates in users.items():
        if not isinstance(leaf, int):
            continue
        place: Hashable = tuple(gates)
        if len(gates) == 1 and len((only := gates[0]).parts) <= _MOST_PARTS_COMPARED:
            beside = Counter(part for part in only.parts if part != leaf)
            if all(len(users[part]) > 1 for part in beside):
                gates = [only, *users.get(only, ())]
                place = only.rule, frozenset(beside.items()), tuple(gates[1:])
        if not any(isinstance(gate.rule, Graph) for gate in gates):
            alike[place].append(leaf)
    return [leaves for leaves in alike.values() if len(leaves) > 1]


def _users(root: Gate) -> dict[Formula, list[Gate]]:
    """The gates that use each part, once for each use."""
    users = defaultdict(list)
    for gate in gates_in(root):
        for part in gate.parts:
            users[part].append(gate)
    return dict(users)
