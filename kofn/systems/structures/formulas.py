"""Formulas: a system's logic with names turned into numbers, ready to be taken apart.

A formula is a subsystem's number, or a gate that applies a rule to other formulas.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import ClassVar, NamedTuple
from weakref import WeakValueDictionary


class Vote(NamedTuple):
    """Works when `needed` of its `size` parts do."""

    needed: int
    size: int

    @property
    def is_series(self) -> bool:
        return self.needed == self.size

    @property
    def is_parallel(self) -> bool:
        return self.needed == 1

    @property
    def fatal(self) -> int:
        """How many parts must fail for it to fail."""
        return self.size - self.needed + 1


class Arc(NamedTuple):
    """A link between numbered nodes."""

    tail: int
    head: int
    directed: bool


class Graph(NamedTuple):
    """Works when the first terminal reaches the others, none of which can fail.

    Its parts are those of `arcs`, followed by those of `failing_nodes`.
    """

    arcs: tuple[Arc, ...]
    failing_nodes: tuple[int, ...]
    terminals: tuple[int, ...]


class Levels(NamedTuple):
    """Delivers `levels[j]` when j parts have failed. Only a whole system can have this rule."""

    levels: tuple[float, ...]


class Negation(Enum):
    """Works when its one part does not."""

    NOT = auto()


Rule = Vote | Graph | Levels | Negation


class Gate:
    """A rule applied to other formulas.

    Equal gates are one object. Otherwise comparing two would walk every path below them.
    """

    rule: Rule
    parts: tuple[Formula, ...]
    _hash: int
    _made: ClassVar[WeakValueDictionary[object, Gate]] = WeakValueDictionary()

    def __new__(cls, rule: Rule, parts: tuple[Formula, ...]) -> Gate:
        gate = super().__new__(cls)
        # A hash of the contents, and not of the address, keeps the order of sets the same.
        gate.rule, gate.parts, gate._hash = rule, parts, hash((rule is Negation.NOT or rule, parts))
        return cls._made.setdefault((rule, parts), gate)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def support(self) -> frozenset[int]:
        """The subsystems that appear anywhere in it."""
        leaves = frozenset(part for part in self.parts if isinstance(part, int))
        return leaves.union(*(part.support for part in self.parts if isinstance(part, Gate)))

    @property
    def has_independent_parts(self) -> bool:
        sizes = (len(part.support) if isinstance(part, Gate) else 1 for part in self.parts)
        return sum(sizes) == len(self.support)

    @property
    def is_series(self) -> bool:
        return isinstance(self.rule, Vote) and self.rule.is_series

    @property
    def is_parallel(self) -> bool:
        return isinstance(self.rule, Vote) and self.rule.is_parallel


Formula = int | Gate

ALWAYS = Gate(Vote(0, 0), ())
NEVER = Gate(Vote(1, 0), ())


def support_of(formula: Formula) -> frozenset[int]:
    """The subsystems that appear in it."""
    return formula.support if isinstance(formula, Gate) else frozenset((formula,))


def all_of(parts: Iterable[Formula]) -> Formula:
    """A series, flattened and without repeats."""
    flat = _flattened(parts, lambda gate: gate.is_series)
    if NEVER in flat:
        return NEVER
    return next(iter(flat)) if len(flat) == 1 else Gate(Vote(len(flat), len(flat)), tuple(flat))


def any_of(parts: Iterable[Formula]) -> Formula:
    """A parallel block, flattened and without repeats."""
    flat = _flattened(parts, lambda gate: gate.is_parallel)
    if ALWAYS in flat:
        return ALWAYS
    return next(iter(flat)) if len(flat) == 1 else Gate(Vote(1, len(flat)), tuple(flat))


def at_least(needed: int, parts: Sequence[Formula]) -> Formula:
    """A vote in its simplest form. A part that is listed twice votes twice."""
    needed -= sum(part == ALWAYS for part in parts)
    open_parts = tuple(part for part in parts if isinstance(part, int) or part.parts)
    if needed <= 0:
        return ALWAYS
    if needed > len(open_parts):
        return NEVER
    if needed == len(open_parts):
        return all_of(open_parts)
    return any_of(open_parts) if needed == 1 else Gate(Vote(needed, len(open_parts)), open_parts)


def negated(part: Formula) -> Formula:
    if isinstance(part, Gate) and part.rule is Negation.NOT:
        return part.parts[0]
    return NEVER if part is ALWAYS else ALWAYS if part is NEVER else Gate(Negation.NOT, (part,))


def is_monotone(gates: Iterable[Gate]) -> bool:
    """Whether no subsystem's working can ever do harm."""
    return all(gate.rule is not Negation.NOT for gate in gates)


def _flattened(parts: Iterable[Formula], alike: Callable[[Gate], bool]) -> dict[Formula, None]:
    flat: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, Gate) and alike(part):
            flat.update(dict.fromkeys(part.parts))
        else:
            flat[part] = None
    return flat


def gates_in(formula: Formula) -> list[Gate]:
    """Every distinct gate, each after its parts."""
    found: dict[Gate, None] = {}

    def visit(gate: Gate) -> None:
        for part in gate.parts:
            if isinstance(part, Gate) and part not in found:
                visit(part)
        found[gate] = None

    if isinstance(formula, Gate):
        visit(formula)
    return list(found)
