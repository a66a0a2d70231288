"""From gates, which say when something fails, to blocks, which say when it works.

So `or` becomes a series and `and` a parallel block. Constants are worked into the logic.
"""

from collections.abc import Iterator
from typing import Any

from kofn.core.faults import show
from kofn.formats.open_psa.common_causes import CommonCause
from kofn.formats.open_psa.definitions import EVENTS, Definition, Definitions
from kofn.formats.open_psa.document import Element
from kofn.systems.structures.named_blocks import Circle, in_order

Logic = bool | str | dict[str, Any]
"""A structure as JSON; or whether it fails, where that is certain."""

_REFERENCES = ("event", *EVENTS)
_ARGUMENTS = {"not": 1, "imply": 2}
_CONNECTIVES = (*_ARGUMENTS, "and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality")
# Formulas nested deeper get blocks of their own.
_MOST_NESTING = 6


class Gates:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._uses: dict[str, list[str]] = {}
        self._logic: dict[str, Logic] = {}
        self.blocks: dict[str, Logic] = {}
        self.events: dict[str, Definition] = {}
        """The basic events that some gate uses. A shared event has its common-cause group."""
        self.common_causes: dict[Definition, CommonCause] = {}
        for gate in definitions.gates:
            self._uses[gate.name] = [used.name for used in self._references(gate)]
        self._order = self._in_order()

    @property
    def unused(self) -> list[str]:
        """The gates that no other uses."""
        used = {name for names in self._uses.values() for name in names}
        return [name for name in self._uses if name not in used]

    def translate(self, top: str) -> Logic:
        """Fills in `blocks`, also with some that constants have made needless."""
        wanted = {top}
        for name in reversed(self._order):
            wanted.update(self._uses[name] if name in wanted else ())
        for name in filter(wanted.__contains__, self._order):
            gate = self._definitions.named(name)
            assert gate is not None
            self._logic[name] = False
            with self._definitions.collecting():
                logic = self._formula(gate.element.content[0], gate, depth=0)
                self._logic[name] = logic if isinstance(logic, bool) else name
                self.blocks[name] = logic
        return self._logic[top]

    def _references(self, gate: Definition) -> Iterator[Definition]:
        pending = gate.element.content
        if len(pending) != 1:
            detail = f"the gate {show(gate.name)} has {len(pending)} formulas, but must have one"
            self._definitions.faults.append(gate.element.fault(detail))
        while pending:
            element = pending.pop()
            pending += reversed(element.children)
            with self._definitions.collecting():
                if element.tag in _REFERENCES:
                    yield self._definitions.find(element, gate.scope)
                elif element.tag not in (*_CONNECTIVES, "constant"):
                    element.refuse(
                        f"<{element.tag[:60]}> in the gate {show(gate.name)} is not supported; "
                        f"use one of {', '.join(_CONNECTIVES)}"
                    )

    def _in_order(self) -> list[str]:
        try:
            return in_order(self._uses)
        except Circle as circle:
            first = self._definitions.named(circle.members[0])
            assert first is not None
            members = " → ".join(map(show, circle.members[:40]))
            detail = f"gates use each other in a circle: {members}; remove one of those uses"
            self._definitions.faults.append(first.element.fault(detail))
            return []

    def _formula(self, element: Element, gate: Definition, depth: int) -> Logic:
        if element.tag == "constant":
            return _constant(element)
        if element.tag in _REFERENCES:
            return self._event(self._definitions.find(element, gate.scope))
        wanted = _ARGUMENTS.get(element.tag)
        if not element.children or wanted not in (None, len(element.children)):
            element.refuse(
                f"<{element.tag}> in the gate {show(gate.name)} has {len(element.children)} "
                f"arguments, but must have {wanted or 'some'}"
            )
        parts = [self._formula(child, gate, depth + 1) for child in element.children]
        logic = self._connected(element, gate, parts)
        return self._as_block(logic, gate) if depth % _MOST_NESTING == _MOST_NESTING - 1 else logic

    def _connected(self, element: Element, gate: Definition, parts: list[Logic]) -> Logic:
        match element.tag:
            case "and" | "or" | "nand" | "nor" | "not":
                logic = _at_least(len(parts) if element.tag.endswith("and") else 1, parts)
                return _not(logic) if element.tag.startswith("n") else logic
            case "imply":
                return _at_least(1, [_not(parts[0]), parts[1]])
            case "atleast":
                return _at_least(self._count(element, "min", gate, parts), parts)
            case "cardinality":
                parts = [self._as_block(part, gate) for part in parts]
                low, high = (self._count(element, end, gate, parts) for end in ("min", "max"))
                return _at_least(2, [_at_least(low, parts), _not(_at_least(high + 1, parts))])
        logic = parts[0]
        for part in parts[1:]:
            both = [self._as_block(logic, gate), self._as_block(part, gate)]
            differ = _at_least(2, [_at_least(1, both), _not(_at_least(2, both))])
            logic = differ if element.tag == "xor" else _not(differ)
        return logic

    def _count(self, element: Element, name: str, gate: Definition, parts: list[Logic]) -> int:
        text, said = element.attribute(name), f"<{element.tag}> in the gate {show(gate.name)}"
        if not (text.isascii() and text.isdigit() and len(text) < 9) or (
            name == "min" and int(text) > len(parts)
        ):
            element.refuse(f"{name} of {said} is {show(text)}, but must be from 0 to {len(parts)}")
        names = [part for part in parts if isinstance(part, str)]
        if name == "min" and len(set(names)) < len(names):
            self._definitions.warnings.append(
                f"{element.place}: {said} repeats an argument, which so counts twice."
            )
        return int(text)

    def _event(self, event: Definition) -> Logic:
        if event.kind == "gate":
            return self._logic[event.name]
        if event.kind == "house-event":
            if not event.element.content:
                self._definitions.warnings.append(
                    f"The house event {show(event.name)} has no value, so it is false."
                )
            return any(map(_constant, event.element.content))
        self.events[event.name] = event
        if event.group is None:
            return event.name
        if event.group not in self.common_causes:
            self.common_causes[event.group] = CommonCause(event.group)
        if (block := f"{event.name} (any cause)") in self.blocks:
            return block
        events = self.common_causes[event.group].shared.items()
        shared = [name for name, members in events if event.name in members]
        self.events |= dict.fromkeys(shared, event.group)
        if len(shared) < 2:
            return {"series": [event.name, *shared]}
        self.blocks[block] = {"series": [event.name, *shared]}
        return block

    def _as_block(self, logic: Logic, gate: Definition) -> Logic:
        """So that using it twice does not write it twice."""
        if not isinstance(logic, dict):
            return logic
        self.blocks[name := f"{gate.name} ({len(self.blocks) + 1})"] = logic
        return name


def _constant(element: Element) -> bool:
    value = element.attributes.get("value", "").strip().lower()
    if element.tag not in ("constant", "bool") or value not in ("true", "false", "1", "0"):
        element.refuse(f'<{element.tag[:60]}> must be <constant value="true"/> or "false" here')
    return value in ("true", "1")


def _not(logic: Logic) -> Logic:
    if isinstance(logic, bool):
        return not logic
    return logic["not"] if isinstance(logic, dict) and "not" in logic else {"not": logic}


def _at_least(failures: int, parts: list[Logic]) -> Logic:
    """What fails when so many of the parts do."""
    failures -= sum(part is True for part in parts)
    parts = [part for part in parts if not isinstance(part, bool)]
    if not 0 < failures <= len(parts):
        return failures <= 0
    if len(parts) == 1:
        return parts[0]
    if failures in (1, len(parts)):
        return {"series" if failures == 1 else "parallel": parts}
    return {"at_least": len(parts) - failures + 1, "of": parts}
