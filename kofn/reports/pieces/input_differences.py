"""Where problems differ, so that nobody takes a change of data for a better design.

Parts are matched by name. Order counts only where it means something, as among waiting spares.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, NamedTuple

from kofn.analysis.comparison import link_names
from kofn.core.problem import Problem
from kofn.link_capacity.spec import CapacityLink, TrafficDemand
from kofn.reports.pieces.common import given, stated
from kofn.reports.pieces.summary import cell_text
from kofn.reports.pieces.wording import exact, label, term
from kofn.systems.spec.structure import (
    AtLeast,
    Branching,
    Demand,
    Link,
    Modes,
    Network,
    Not,
    Series,
    Structure,
    parts_of,
)
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import System

# The design itself is in a table of its own.
_OF_THE_DESIGN = ("name", "units", "choice_units")
_UNORDERED = ("votes", "test_intervals", "times", "states")
_LONGEST_WHOLE = 120
_LONGEST_SHOWN = 300


class Term(NamedTuple):
    """An input that has parts, such as a structure. Those with no order are sorted."""

    heading: str
    parts: tuple["Term", ...] = ()

    def __str__(self) -> str:
        if not self.parts:
            return self.heading
        listed = ", ".join(map(str, self.parts))
        return f"{self.heading} ({listed})" if self.heading else listed


_ALIKE = Term("…")


def input_differences(problems: Sequence[Problem[Any]]) -> dict[str, list[str]]:
    """Return each input that differs, under a name such as `Pump: MTBF`, with its values."""
    kinds = [term(problem.kind) for problem in problems]
    are_alike = len(set(kinds)) == 1
    inputs = [dict(_inputs(problem, with_defaults=are_alike)) for problem in problems]
    differences = {} if are_alike else {"Kind of problem": kinds}
    for owner, name in dict.fromkeys(key for one in inputs for key in one):
        # Of a part that only some have, it is enough to say so.
        having = [not name or (owner, "") in one or not owner for one in inputs]
        values = [one.get((owner, name)) for one in inputs]
        if len({value for value, has in zip(values, having, strict=True) if has}) > 1:
            heading = f"{owner}: {name}" if owner and name else owner or label(name)
            differences[heading] = _texts(values, "not given" if name else "absent")
    return differences


def _inputs(
    problem: Problem[Any], *, with_defaults: bool
) -> Iterator[tuple[tuple[str, str], Term]]:
    """Yield each input under the name of the part that has it, if any, and its own name."""
    skipped = [] if with_defaults else [*(vars(problem).keys() - stated(problem).keys())]
    if isinstance(problem, System):
        skipped += ["structure", "blocks", "performance"]
        yield from ((("", name), value) for name, value in _logic(problem))
    yield from _fields(problem, "", "", skipped)


def _fields(
    record: object, owner: str, lead: str, skipped: Sequence[str] = ()
) -> Iterator[tuple[tuple[str, str], Term]]:
    for field in getattr(record, "__dataclass_fields__", ()):
        value, name = getattr(record, field), lead + term(field)
        if value is None or field in skipped or field == "kind":
            continue
        if isinstance(value, Mapping):
            start = "" if field == "resources" else f"{name}: "
            yield from (((owner, start + key), _term(item)) for key, item in value.items())
        elif is_dataclass(value):
            yield from _fields(value, owner, f"{name}: ")
        elif parts := _named_parts(value):
            for part_name, part in parts.items():
                whose = f"{owner}, {part_name}" if owner else part_name
                yield (whose, ""), Term("present")
                yield from _fields(part, whose, "", (*_OF_THE_DESIGN, "from_", "to"))
            if isinstance(record, Subsystem) and record.mixing and record.redundancy != "active":
                yield (owner, "order of choices"), Term(", ".join(parts))
        else:
            yield (owner, name), _term(value, is_sorted=field in _UNORDERED)


def _named_parts(value: object) -> dict[str, object]:
    if not isinstance(value, list | tuple) or not value:
        return {}
    if isinstance(value[0], CapacityLink | TrafficDemand):
        noun = "Link" if isinstance(value[0], CapacityLink) else "Demand"
        names = link_names((one.from_, one.to) for one in value)
        return {f"{noun} {name}": one for name, one in zip(names, value, strict=True)}
    return {one.name: one for one in value if hasattr(one, "name")}


def _term(value: object, *, is_sorted: bool = False) -> Term:
    if not isinstance(value, list | tuple):
        return Term(cell_text(given(value)))
    items = (
        sorted(value, key=lambda item: item if isinstance(item, float) else str(item))
        if is_sorted
        else value
    )
    return Term("; ".join(str(_term(item)) for item in items))


def _logic(system: System) -> Iterator[tuple[str, Term]]:
    """Yield the inputs that say when the system works."""
    match system.performance:
        case Demand(levels):
            steps = (Term(f"{exact(one.level)} with weight {exact(one.weight)}") for one in levels)
            yield "demand", Term("", tuple(sorted(steps)))
        case Branching(outputs=outputs, levels=levels):
            yield "outputs", Term("", tuple(sorted(map(_structure, outputs))))
            yield "levels of performance", _term(levels)
        case Modes(modes=modes):
            ways = (
                Term(f"level {exact(one.level)}", (_structure(one.structure),)) for one in modes
            )
            yield "modes", Term("", tuple(sorted(ways)))
        case None if system.is_series or system.structure is None:
            yield "structure", Term("all in series")
        case None if system.structure is not None:
            yield "structure", _structure(system.structure)
    if (level := getattr(system.performance, "required_level", None)) is not None:
        yield "required level", _term(level)
    for name, block in (system.blocks or {}).items():
        yield f"block {name}", _structure(block)


def _structure(structure: Structure) -> Term:
    """Return it in one form, however it was nested and ordered."""
    if isinstance(structure, str):
        return Term(structure)
    if isinstance(structure, Network):
        first, *others = structure.terminals
        is_directed = any(link.directed for link in structure.links)
        ends = [first, *sorted(others)] if is_directed else sorted(structure.terminals)
        nodes = (Term(f"node {node} by {name}") for node, name in structure.nodes.items())
        links = map(_link, structure.links)
        return Term(f"network joining {' and '.join(ends)}", tuple(sorted([*links, *nodes])))
    parts = list(map(_structure, parts_of(structure)))
    if isinstance(structure, Not):
        return Term("not", tuple(parts))
    needed = structure.at_least if isinstance(structure, AtLeast) else 1
    if isinstance(structure, Series) or needed == len(parts):
        heading = "series"
    elif needed > 1:
        return Term(f"at least {needed} of", tuple(sorted(parts)))
    else:
        heading = "parallel"
    flat = [
        one
        for part in parts
        for one in (part.parts if part.heading == heading and part.parts else [part])
    ]
    return Term(heading, tuple(sorted(flat))) if len(flat) > 1 else flat[0]


def _link(link: Link) -> Term:
    ends = (
        f"{link.from_} to {link.to}" if link.directed else "–".join(sorted((link.from_, link.to)))
    )
    return Term(f"{ends} by {link.subsystem}")


def _texts(values: Sequence[Term | None], missing: str) -> list[str]:
    present = [value for value in values if value is not None]
    if max(len(str(value)) for value in present) > _LONGEST_WHOLE and len(set(present)) > 1:
        present = _without_what_is_alike(present)
    texts = iter(map(str, present))
    whole = [missing if value is None else next(texts) for value in values]
    return [text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…" for text in whole]


def _without_what_is_alike(terms: Sequence[Term]) -> list[Term]:
    """Return the terms with a mark in place of the parts that all of them have."""
    common = Counter(terms[0].parts)
    for one in terms[1:]:
        common &= Counter(one.parts)
    own = [list((Counter(one.parts) - common).elements()) for one in terms]
    if all(len(parts) == 1 for parts in own):
        own = [[part] for part in _without_what_is_alike([parts[0] for parts in own])]
    mark = [_ALIKE] if common else []
    return [Term(one.heading, (*parts, *mark)) for one, parts in zip(terms, own, strict=True)]
