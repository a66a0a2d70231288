"""A design as an Open-PSA fault tree, whose top event is that the system fails.

A group of independent units becomes a gate over them. Any other group becomes one basic event with
the group's own chance. Each gate has a single formula, which every reader takes.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import Fault, InvalidProblem
from kofn.core.problem import Problem, Result
from kofn.formats.jobs import load_problem
from kofn.systems.evaluator import basis_of
from kofn.systems.models.group import is_independent
from kofn.systems.spec.structure import AtLeast, Network, Not, Parallel, Series, Structure, parts_of
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import COMPLEMENTS, Index, System
from kofn.systems.structures.formulas import Formula, Graph, Vote, gates_in
from kofn.systems.structures.named_blocks import block_depths
from kofn.systems.structures.networks.reduction import network_formula
from kofn.systems.structures.networks.sweep import graph_diagram

_MOST_UNITS_WRITTEN = 64
_MOST_NETWORK_NODES = 20_000
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Event = tuple[str, str] | bool
"""The kind and the name of one; or a constant."""


def to_open_psa(problem: Problem[Any], result: Result) -> str:
    """The design of an evaluation or an allocation. Raises `InvalidProblem` to say why not."""
    return fault_tree_of({"problem": problem.to_dict(), "result": result.to_dict()})


def fault_tree_of(job: Mapping[str, Any]) -> str:
    system, design = load_problem(job["problem"]), job["result"].get("design")
    if not isinstance(system, System):
        _refuse(f"only an evaluation or an allocation has one, and this is of kind {system.kind}")
    if system.performance is not None:
        _refuse("a system that degrades has no single top event")
    if not design:
        _refuse("there is no design")
    indices: list[Index] = ["reliability", "availability"]
    if not (index := next((one for one in indices if COMPLEMENTS[one] in design[0]), None)):
        _refuse("the design has no chance of failure; ask for reliability or availability")
    try:
        return _Writer(system, index).text(design)
    except (TooLarge, OutOfTime):
        _refuse(f"a network in it would take over {_MOST_NETWORK_NODES:,} gates")


def _refuse(reason: str) -> NoReturn:
    raise InvalidProblem([Fault((), f"there is no fault tree of this job: {reason}")])


class _Writer:
    def __init__(self, system: System, index: Index) -> None:
        self._system, self._index, self._control = system, index, Control(30)
        self._root = Element("opsa-mef")
        self._tree = SubElement(self._root, "define-fault-tree", name="design")
        self._data = SubElement(self._root, "model-data")
        self._uses: dict[str, int] = {}
        self._named: dict[str, Event] = {}

    def text(self, design: Sequence[Mapping[str, Any]]) -> str:
        system, blocks = self._system, self._system.blocks or {}
        for group, built in zip(system.subsystems, design, strict=True):
            self._named[group.name] = self._group(group, built)
        for name in block_depths(blocks):
            self._named[name] = self._structure(blocks[name], name)
        top = self._structure(system.structure or Series([*self._named]), "System")
        if isinstance(top, bool) or top[0] != "gate":
            self._gate("System", None, [top])
        indent(self._root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(self._root, "unicode")}\n'

    def _group(self, group: Subsystem, built: Mapping[str, Any]) -> Event:
        basis = basis_of(self._system, self._index, self._control)
        is_vote = is_independent(group, basis.repaired)
        if built["units"] == 1 or built["units"] > _MOST_UNITS_WRITTEN or not is_vote:
            return self._basic_event(group.name, built[COMPLEMENTS[self._index]])
        counts = built.get("choice_units") or {group.name: built["units"]}
        units = [unit for unit in group.alternatives for _ in range(counts.get(unit.name, 0))]
        chances = basis.unit_chances(units).fails[:, 0].tolist()
        events = [
            self._basic_event(f"{group.name} unit {at}", chance)
            for at, chance in enumerate(chances, 1)
        ]
        return self._failing(len(events) - group.required + 1, events, group.name)

    def _structure(self, structure: Structure, name: str) -> Event:
        if isinstance(structure, str):
            return self._named[structure]
        if isinstance(structure, Network):
            return self._network(structure, name)
        parts = [self._structure(part, f"{name[:200]} part") for part in parts_of(structure)]
        match structure:
            case Not():
                return self._gate(name, "not", parts)
            case AtLeast(needed):
                return self._failing(len(parts) - needed + 1, parts, name)
        return self._failing(len(parts) if isinstance(structure, Parallel) else 1, parts, name)

    def _network(self, network: Network, name: str) -> Event:
        """A mesh is written as its decision diagram, with two gates for each node."""
        names = list(dict.fromkeys(map(str, parts_of(network))))
        formula = network_formula(network, {one: place for place, one in enumerate(names)})
        done: dict[Formula, Event] = dict(enumerate(map(self._named.__getitem__, names)))
        for gate in gates_in(formula):
            parts = [done[part] for part in gate.parts]
            own = name if gate is formula else f"{name} part"
            if isinstance(gate.rule, Vote):
                done[gate] = self._failing(gate.rule.fatal, parts, own)
            elif isinstance(gate.rule, Graph):
                diagram = graph_diagram(gate.rule, self._control)
                if diagram.size > _MOST_NETWORK_NODES / 2:
                    raise TooLarge
                nodes: list[Event] = [not outcome for outcome in diagram.outcomes]
                for tested, layer in diagram.layers:
                    for high, low in zip(diagram.high[layer], diagram.low[layer], strict=True):
                        cut = self._failing(2, [parts[tested], nodes[low]], f"{name} part")
                        nodes.append(self._failing(1, [nodes[high], cut], f"{name} part"))
                done[gate] = self._failing(1, nodes[-1:], own)
        return done[formula]

    def _failing(self, failures: int, parts: list[Event], name: str) -> Event:
        """The event that so many of the parts fail."""
        failures -= parts.count(True)
        parts = [part for part in parts if not isinstance(part, bool)]
        if not 0 < failures <= len(parts):
            return failures <= 0
        if failures in (1, len(parts)):
            distinct = list(dict.fromkeys(parts))
            return self._gate(
                name, None if len(distinct) == 1 else "or" if failures == 1 else "and", distinct
            )
        # Readers refuse an argument that is repeated, so a repeat goes through a gate of its own.
        parts = [
            self._gate(f"{name} part", None, [part]) if part in parts[:at] else part
            for at, part in enumerate(parts)
        ]
        return self._gate(name, "atleast", parts, min=str(failures))

    def _gate(
        self, name: str, connective: str | None, parts: list[Event], **attributes: str
    ) -> Event:
        gate = self._defined(self._tree, "gate", name)
        formula = SubElement(gate, connective, attributes) if connective else gate
        for part in parts:
            if isinstance(part, bool):
                SubElement(formula, "constant", value=str(part).lower())
            else:
                SubElement(formula, part[0], name=part[1])
        return "gate", gate.attrib["name"]

    def _basic_event(self, name: str, chance: float) -> Event:
        event = self._defined(self._data, "basic-event", name)
        SubElement(event, "float", value=repr(chance))
        return "basic-event", event.attrib["name"]

    def _defined(self, parent: Element, kind: str, name: str) -> Element:
        """The format allows few characters in a name, so the label holds the user's own."""
        stem = identifier = re.sub(r"\W+", "_", name[:100], flags=re.ASCII).strip("_")
        if not stem[:1].isalpha():
            stem = identifier = f"E{stem}"
        while identifier.lower() in self._uses:
            self._uses[stem.lower()] += 1
            identifier = f"{stem}_{self._uses[stem.lower()]}"
        self._uses[identifier.lower()] = 1
        element = SubElement(parent, f"define-{kind}", name=identifier)
        if identifier != name and (label := _NOT_IN_XML.sub(" ", name).strip()):
            SubElement(element, "label").text = label
        return element
